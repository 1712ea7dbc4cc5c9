"""What ``hunt`` prints."""

from experiments.bugs.hunt.folder import TABLE
from experiments.bugs.hunt.kinds import Kind
from experiments.bugs.hunt.tally import LEAST_CORRECT_SHARE, Tally
from experiments.console.terminal import counted, print_table, say, shorten
from experiments.judging import Verdict

_MOST_GROUPS = 20


def show(found: Tally) -> None:
    """Print how much was decided, each group of faults, and where the reports are."""
    cases, correct = found.verdicts.total(), found.verdicts[Verdict.CORRECT]
    faults = found.faults.total()
    undecided = cases - correct - faults
    finding = counted(faults, "fault") if faults else "no fault found"
    in_groups = f"{finding} in {counted(len(found.groups), 'group')}" if faults else "0 faults"
    say(f"{found.solver}: {finding} in {counted(cases, 'case')}.")
    say(f"{correct:,} correct, {in_groups}, {undecided:,} undecided.")
    kinds = list(dict.fromkeys(kind for kind, _ in found.outcomes))
    if len(kinds) > 1:
        outcomes = "correct", "fault", "undecided"
        rows = ([kind, *(f"{found.outcomes[kind, o]:,}" for o in outcomes)] for kind in kinds)
        say()
        print_table(["Kind", "Correct", "Faults", "Undecided"], rows, [False, True, True, True])
    if faults:
        say()
        _groups(found)
    if faults or len(kinds) > 1:
        say()
    if unsure := undecided - found.exceptions.total():
        say(f"On {counted(unsure, 'case')} it reached a limit, was unsure or was nearly right.")
    for text, count in found.exceptions.most_common(1):
        raised = counted(found.exceptions.total(), "solve")
        say(f"{raised} raised an exception, which may be a fault of barysimplex.")
        say(shorten(f"{count:,} of them: {text}" if text else "Their text was not kept."))
    if not found.has_enough_correct:
        say(f"Under {LEAST_CORRECT_SHARE:.0%} of the answers were correct, which --strict refuses.")
    say(f"Each case has a row in {found.folder / TABLE}")
    if kinds == [Kind.OPTIMUM]:
        say("To test minimising, duals, and infeasible and unbounded models too, add --kind all")


def _groups(found: Tally) -> None:
    ranked = sorted(found.groups, key=lambda g: (g not in found.reported, -found.groups[g]))
    rows = (
        [f"{found.groups[g]:,}", f"{found.reported[g]}/" if g in found.reported else "", g]
        for g in ranked[:_MOST_GROUPS]
    )
    print_table(["Faults", "Report", "Group"], rows, [True, False, False])
    if rest := len(ranked[_MOST_GROUPS:]):
        say(f"and {counted(rest, 'more group')}")
