"""What ``hunt`` prints."""

from collections import Counter
from collections.abc import Mapping
from pathlib import Path

from experiments.console.terminal import print_table, say
from experiments.judging import Verdict


def show(
    solver: str,
    verdicts: Counter[str],
    faults: Counter[str],
    reports: Mapping[Path, str],
    table: Path,
) -> None:
    """Print the number of faults of each kind, and where their reports are."""
    cases = verdicts.total()
    found = _counted(faults.total(), "fault") if faults else "no fault found"
    say(f"{solver}: {found} in {_counted(cases, 'case')}.")
    if faults:
        say()
        rows = (
            [
                cause,
                f"{count:,}",
                " ".join(f"{path}/" for path in reports if reports[path] == cause),
            ]
            for cause, count in faults.most_common()
        )
        print_table(["Fault", "Cases", "Reports"], rows, [False, True, False])
        say()
    if undecided := cases - verdicts[Verdict.CORRECT] - faults.total():
        say(
            f"It reached a limit or was unsure on {_counted(undecided, 'case')}, which is no fault."
        )
    say(f"Each case has a row in {table}")


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"
