import re
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption(
        "--only-skip",
        metavar="PATTERN",
        help="fail any test that is skipped for a reason that does not match this pattern",
    )
    parser.addoption(
        "--leave-out", metavar="FILE", help="a file with the ID of a test on each line"
    )


def pytest_collection_modifyitems(config, items):
    """Unlike --deselect, this keeps a test whose ID only starts with one of those given."""
    if file := config.getoption("--leave-out"):
        left_out = set(Path(file).read_text().splitlines())
        items[:] = [item for item in items if item.nodeid not in left_out]


def fail_unexpected_skip(report, config):
    """Where everything is installed, a skip means that something is not being tested."""
    pattern = config.getoption("--only-skip")
    if pattern is not None and report.skipped and isinstance(report.longrepr, tuple):
        reason = report.longrepr[2].removeprefix("Skipped: ")
        if not re.fullmatch(pattern, reason):
            report.outcome, report.longrepr = "failed", f"unexpected skip: {reason}"
    return report


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item):
    return fail_unexpected_skip((yield), item.config)


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report(collector):
    return fail_unexpected_skip((yield), collector.config)
