"""What ``reduce`` prints."""

from pathlib import Path

from experiments.bugs.faults import count_ignored, ignored_size, is_models_fault
from experiments.bugs.reduce.reducer import Reduction, program_of
from experiments.bugs.report.words import outcome, route
from experiments.bugs.variants import is_direct, is_users_model
from experiments.console.terminal import say


def show(found: Reduction | None, folder: Path) -> None:
    """Print the result of ``reduce``, whose report is in ``folder``."""
    if found is None:
        say("The solver's answer is right: nothing to reduce.")
        return
    setup, size = found.setup, ignored_size(found.setup)
    say(f"Reduced from n = {found.instance.n} to n = {found.case.n}: {outcome(found.row)}")
    if is_models_fault(setup, found.row, found.variants):
        say(f"The fault is in {setup.formulation}.py: another engine gives the same wrong answer.")
    elif is_users_model(setup):
        say(f"The fault may be in {setup.formulation}.py, and not in the solver.")
    elif count_ignored(program_of(found.case, setup), size):
        say(f"It is probably no bug: the solver ignores coefficients of {size:g} or less.")
    where = "with no layer" if is_direct(setup) else f"only as {route(setup)}"
    say(f"It shows {where}. The report is {folder / 'README.md'}")
