"""Running the cases on the workers, confirming each fault, and reporting some of them."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from experiments.bugs import report
from experiments.bugs.hunt import trial
from experiments.bugs.hunt.case import Case
from experiments.bugs.hunt.proof import prove
from experiments.bugs.hunt.shrinking import shrink
from experiments.bugs.variants import try_variants
from experiments.jobs import Limits, Row, Setup
from experiments.judging import Verdict
from experiments.running.pool import Pool
from experiments.running.tasks import Call
from experiments.store.commandline import command_line
from models import UnsupportedError

_BATCH = 40
# How far past its limit a solver may run: in the search, and before a report calls it a hang.
_GRACE_S, _LAST_GRACE_S = 2.0, 10.0
_SHRINKING_S, _SHRINKING_GRACE_S = 0.2, 0.3
_SHRINKING_TRIALS, _COST_OF_SLOW_TRIAL = 4000, 40
_CAUSES = {Verdict.CRASHED: "crash", Verdict.TIME_LIMIT: "hang"}
_ORIGIN = (
    "`barysimplex hunt` made the model as case {number} of seed {seed}, by random steps from a "
    "transportation problem with a known optimum. It had {columns} variables and {rows} rows, and "
    "was then shrunk for as long as the fault stayed."
)


@dataclass(frozen=True)
class Hunter:
    """One solver, the cases of one seed, and the workers that bring them together."""

    pool: Pool
    setup: Setup
    seed: int
    limits: Limits

    def rows(self, numbers: range) -> Iterator[Row]:
        """A row for each case, in order. A fault counts only if a fresh process shows it again."""
        waiting: deque[tuple[range, bool]] = deque()
        batches = (numbers[k : k + _BATCH] for k in range(0, len(numbers), _BATCH))
        done: dict[int, Row] = {}
        following = numbers.start

        def calls() -> Iterator[tuple[tuple[range, bool], Call]]:
            while True:
                batch, fresh = waiting.popleft() if waiting else (next(batches, range(0)), False)
                if not batch:
                    return
                arguments = self.setup, self.seed, batch, self.limits.seconds
                grace_s = trial.BATCH_S + _GRACE_S
                yield (batch, fresh), Call(trial.solve_batch, arguments, self.setup, fresh, grace_s)

        while following < numbers.stop:
            for (batch, fresh), _, finished in self.pool.complete(calls(), self.limits):
                rows = finished.cells.get("rows", [])
                if not rows and len(batch) > 1:  # The worker died on one of them, so try each.
                    waiting.extend((batch[k : k + 1], False) for k in range(len(batch)))
                    continue
                rows = rows or [
                    _killed(finished.cells, trial.case_for(self.setup, self.seed, batch[0]))
                ]
                for k, row in enumerate(rows):
                    if row["cause"] and not fresh:
                        waiting.append((batch[k : k + 1], True))
                    else:
                        done[batch[k]] = row | {"case": batch[k]}
                if rest := batch[len(rows) :]:
                    waiting.append((rest, False))
                while following in done:
                    yield done.pop(following)
                    following += 1

    def report(self, number: int, cause: str, folder: Path) -> bool:
        """Shrink a faulty case and write its report, unless the fault does not show again."""
        original = trial.case_for(self.setup, self.seed, number)
        for case in (self._shrunk(original, cause), original):
            row = self._solve(self.setup, case, self.limits, _LAST_GRACE_S, fresh=True)
            if row["cause"] == cause:
                break
        else:
            return False

        def try_other(other: Setup) -> Row:
            if any(c.integer for c in case.columns) and not trial.abilities(other).integers:
                raise UnsupportedError(f"{other.solver} takes no integers")
            return self._solve(other, case, self.limits, _GRACE_S, fresh=False)

        sizes = {"rows": len(original.rows), "columns": len(original.columns)}
        finding = report.Finding(
            case.program(),
            prove(case),
            self.setup,
            row,
            origin=_ORIGIN.format(number=number, seed=self.seed, **sizes),
            commands=[self._command(number)],
            variants=try_variants(self.setup, try_other),
            limits=self.limits,
            tolerance=trial.VIOLATION,
        )
        report.write_finding(finding, folder)
        return True

    def _shrunk(self, case: Case, cause: str) -> Case:
        brief = replace(self.limits, seconds=_SHRINKING_S) if cause == "hang" else self.limits
        trials_left = _SHRINKING_TRIALS

        def shows(candidate: Case) -> bool:
            nonlocal trials_left
            if trials_left <= 0:
                return False
            candidate.adapt(trial.abilities(self.setup))
            row = self._solve(self.setup, candidate, brief, _SHRINKING_GRACE_S, fresh=False)
            trials_left -= _COST_OF_SLOW_TRIAL if row["verdict"] == Verdict.TIME_LIMIT else 1
            return bool(row["cause"] == cause)

        return shrink(case, shows)

    def _solve(self, setup: Setup, case: Case, limits: Limits, grace_s: float, fresh: bool) -> Row:
        call = Call(trial.solve_case, (setup, case, limits.seconds), setup, fresh, grace_s)
        cells = self.pool.run(call, limits)
        return cells if "cause" in cells else _killed(cells, case)

    def _command(self, number: int) -> str:
        own = self.setup.script or self.setup.executable
        return command_line(
            "hunt",
            solver=f"./{own.path.name}" if own else self.setup.solver,
            option=[f"{key}={value}" for key, value in self.setup.options],
            seed=str(self.seed),
            case=str(number),
            out=f"case-{number}",
        )


def _killed(cells: Row, case: Case) -> Row:
    """The row of a case whose worker crashed or was killed at a limit."""
    return cells | trial.describe(case) | {"cause": _CAUSES.get(cells["verdict"], "")}
