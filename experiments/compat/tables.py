"""The measurements and tables of ``uniqueness`` and ``determinant`` in formats 1 to 3.

There a job measured a whole sample, and solvers were checked on ``matrix`` with no follow-up.
"""

from dataclasses import replace

import pandas as pd

import closedform as cf
from experiments.families import parse_family
from experiments.instances import Given
from experiments.jobs import Row
from experiments.metrics import listed, wilson_interval, with_checks
from experiments.studies import determinant, determinant_report
from experiments.study import Block, Rows, Sample, Study
from experiments.study.distribution import merge_blocks

_MEANINGS = {
    "lp_checked": "The number of solves on which an earlier release checked the closed form.",
    "lp_solver": "The solver of those solves. Whichever it was, HiGHS measured the optimal face.",
}


class _WholeSample(Block):
    """A sample as one block, however long, in which every instance has its own generator."""

    _shares_generators = False


def share_unique(family: str, n: int, seed: int, count: int, *given: Given) -> list[Row]:
    unique = sum(cf.is_unique(*i.weights()) for i in Sample(family, n, seed, count, given))
    row = {"family": family, "n": n, "instances": count, "unique_share": unique / count}
    expected = cf.uniqueness_probability(n) if family == "dirichlet" and not given else None
    return [row | wilson_interval(unique, count) | {"expected": expected}]


def compare_volumes(family: str, n: int, seed: int, count: int, *given: Given) -> list[Row]:
    blocks = determinant.by_formula(_WholeSample(family, n, seed, range(count), count, given))
    return list(
        determinant_report.with_quantiles(merge_blocks(pd.DataFrame(blocks))).to_dict("records")
    )


def _uniqueness(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    decided = checks["face_width"].notna()
    disagrees = decided & ((checks["face_width"] <= 1e-7) != (checks["unique"] == 1))
    shares = rows.measurements.astype({"expected": float})
    shares = with_checks(shares, checks, lp_checked=decided, lp_disagreements=disagrees)
    return shares.assign(lp_solver=listed(checks["solver"].unique()))


def _determinant(rows: Rows) -> pd.DataFrame:
    checks = rows.solves
    solved = checks["status"] == "optimal"
    agrees = (checks["verdict"] == "correct") & (checks["log_det_gap"] <= 1e-9)
    names = list(determinant_report.MEANINGS)
    first = names[: names.index("lp_checked")]
    later = names[names.index("perm_better_ci_low") : names.index("log_abs_det")]
    volumes = rows.measurements.reindex(columns=["family", "n", "instances", *first])
    # Formats 1 and 2 stored no quartiles and no means. Only the exact one can be made up for.
    is_old = volumes["mean_log_abs_det"].isna() & (volumes["family"] == "dirichlet")
    exact = volumes["n"].map(lambda n: parse_family("dirichlet").exact_mean("log_abs_det", n))
    volumes["expected_log_abs_det"] = exact.where(is_old, volumes["expected_log_abs_det"])
    table = with_checks(volumes, checks, lp_checked=solved, lp_disagreements=solved & ~agrees)
    return table.join(rows.measurements.reindex(columns=later))


def with_former_table(study: Study, format_version: int) -> Study:
    """A built-in study as it reads the rows of a folder of this format."""
    table = {"uniqueness": _uniqueness, "determinant": _determinant}.get(study.name)
    if format_version > 3 or table is None or study.script is not None:
        return study
    return replace(study, table=table, more_tables={}, meanings={**study.meanings, **_MEANINGS})
