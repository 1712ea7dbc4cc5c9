"""Running the cases on the workers, confirming and grouping each fault, and reporting it."""

from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path

from experiments.bugs.faults import Fault, last_words, words_of
from experiments.bugs.hunt import solving, zones
from experiments.bugs.hunt.kinds import Kind, Question
from experiments.bugs.hunt.shrinking import shrink
from experiments.bugs.hunt.solving import Key
from experiments.bugs.report import Finding, Tolerances, write_finding
from experiments.bugs.trials import Trials
from experiments.bugs.variants import cures, if_possible, try_variants
from experiments.jobs import Row, Setup
from experiments.judging import Verdict
from experiments.running.tasks import Call
from experiments.store.commandline import command_line
from models import UnsupportedError

SHRINKING_BUDGET_S = 30
"""No step of shrinking starts after this time. It covers the solves that try each cure too."""

_BATCH = 60
# How far past its limit a solver may run: in the search, and before a report calls it a hang.
_GRACE_S, _LAST_GRACE_S = 2.0, 10.0
_SHRINKING_S, _SHRINKING_GRACE_S = 0.2, 0.3
_ORIGIN = (
    "`barysimplex hunt` made the model as case {number} of seed {seed}, of the kind `{kind}`, by "
    "random steps from a transportation problem with a known optimum. It had {columns} variables "
    "and {rows} rows, as in `original.mps`, and was then shrunk by steps that kept the fault "
    "in its group: {group}."
)
_NO_INTERIOR = (
    "\n\nIn this kind, one row admits only the optimal points of the others. So the feasible set "
    "has no interior, and a rounding error as large as the solver's tolerance may hide it."
)


@dataclass(frozen=True)
class Hunter:
    """One solver, the cases of one seed, and the workers that bring them together."""

    trials: Trials
    setup: Setup
    seed: int

    def gives_duals(self) -> bool:
        probe = Call(solving.probe_duals, (self.setup,), self.setup)
        is_declared = solving.abilities(self.setup).duals
        return is_declared and not self.trials.pool.run(probe, self.trials.limits).get("withholds")

    def rows(self, keys: Iterable[Key]) -> Iterator[Row]:
        """A row for each key, in order."""
        for (number, kind), row in self._first_answers(keys):
            if row is None or row["cause"]:
                row = self._confirmed(self._question((number, kind)), row)
            is_correct = row["verdict"] == Verdict.CORRECT
            yield row | {"case": number, "kind": kind} | ({"message": ""} if is_correct else {})

    def _first_answers(self, keys: Iterable[Key]) -> Iterator[tuple[Key, Row | None]]:
        """Solve the keys in batches. The row is None where the worker was killed or died."""
        numbered, following = enumerate(keys), 0
        again: deque[list[tuple[int, Key]]] = deque()
        done: dict[int, tuple[Key, Row | None]] = {}

        def calls() -> Iterator[tuple[list[tuple[int, Key]], Call]]:
            while batch := again.popleft() if again else list(islice(numbered, _BATCH)):
                arguments = self.setup, self.seed, [key for _, key in batch], limits.seconds
                grace_s = solving.BATCH_S + _GRACE_S
                yield batch, Call(solving.solve_batch, arguments, self.setup, grace_s=grace_s)

        pool, limits = self.trials.pool, self.trials.limits
        while True:
            for batch, _, finished in pool.complete(calls(), limits):
                rows = finished.cells.get("rows", [None])
                if rows == [None] and len(batch) > 1:  # The worker died on one, so try each.
                    again.extend([item] for item in batch)
                    continue
                done |= {k: (key, row) for (k, key), row in zip(batch, rows, strict=False)}
                if rest := batch[len(rows) :]:
                    again.append(rest)
                while following in done:
                    yield done.pop(following)
                    following += 1
            if not again:
                return

    def _confirmed(self, question: Question, first: Row | None) -> Row:
        """A fault counts only if a fresh process shows it again, and otherwise it is no pass."""
        row = self._solve(self.setup, question, fresh=True)
        if row["cause"]:
            return row | {"group": self._group(question, row)}
        fault = first["cause"] if first else "a crash or a hang"
        message = f"{fault} did not show again in a fresh process"
        return row | {"verdict": zones.UNDECIDED, "message": message}

    def _group(self, question: Question, row: Row, grace_s: float = _GRACE_S) -> str:
        """The text that faults share if they look like one bug.

        It names only the first cure, since a further one often works by luck and splits the group.
        """
        trial = partial(self._solve, question=question, grace_s=grace_s)
        outcomes = ((label, if_possible(trial, other)) for label, other in cures(self.setup))
        cured = (label for label, new in outcomes if new and new["verdict"] == Verdict.CORRECT)
        has_optimum = question.kind not in (Kind.INFEASIBLE, Kind.UNBOUNDED)
        parts = [
            row["cause"] if has_optimum else f"{row['cause']} on an {question.kind} model",
            f"cured by {cure}" if (cure := next(cured, "")) else "no cure found",
        ]
        said = words_of(row.get("warning", "")) or last_words(row)
        return "; ".join([*parts, f"said: {said:.80}"] if said else parts)

    def report(self, key: Key, folder: Path) -> bool:
        """Shrink a faulty case and write its report, unless the fault does not show again."""
        original = self._question(key)
        if not (first := self._solve(self.setup, original, _LAST_GRACE_S, fresh=True))["cause"]:
            return False
        group = self._group(original, first)
        question = self._shrunk(original, first["cause"], group)
        row = self._solve(self.setup, question, _LAST_GRACE_S, fresh=True)
        if row["cause"] != first["cause"] or self._group(question, row) != group:
            question, row = original, first
        program, proof = question.pose()

        def try_other(other: Setup) -> Row:
            if program.integer.any() and not solving.abilities(other).integers:
                raise UnsupportedError(f"{other.solver} takes no integers")
            return self._solve(other, question)

        named = {"number": key[0], "kind": key[1], "seed": self.seed, "group": group}
        origin = _ORIGIN.format(**named, rows=first["rows"], columns=first["columns"])
        gap = zones.near(float(proof.optimum(program)))
        finding = Finding(
            program,
            proof,
            self.setup,
            row,
            origin=origin + (_NO_INTERIOR if question.kind == Kind.FEASIBLE else ""),
            commands=[self._command(*key)],
            variants=try_variants(self.setup, try_other),
            limits=self.trials.limits,
            tolerances=Tolerances(zones.VIOLATION, gap, zones.RELATIVE_ERROR),
            original=original.pose()[0],
        )
        write_finding(finding, folder)
        return True

    def _shrunk(self, question: Question, cause: str, group: str) -> Question:
        limits = self.trials.limits
        if cause == Fault.HANG:
            limits = replace(limits, seconds=_SHRINKING_S)
        brief = replace(self, trials=replace(self.trials, limits=limits))

        def shows(candidate: Question) -> bool:
            candidate.case.adapt(solving.abilities(self.setup))
            row = brief._solve(self.setup, candidate, _SHRINKING_GRACE_S)
            is_same = row["cause"] == cause
            return is_same and brief._group(candidate, row, _SHRINKING_GRACE_S) == group

        return shrink(question, shows, SHRINKING_BUDGET_S)

    def _question(self, key: Key) -> Question:
        return solving.question_for(self.setup, self.seed, *key)

    def _solve(
        self, setup: Setup, question: Question, grace_s: float = _GRACE_S, fresh: bool = False
    ) -> Row:
        arguments = setup, question, self.trials.limits.seconds
        row = self.trials.run(Call(solving.solve_question, arguments, setup, fresh, grace_s))
        return row if "rows" in row else row | solving.describe(*question.pose())

    def _command(self, number: int, kind: Kind) -> str:
        own = self.setup.script or self.setup.executable
        return command_line(
            "hunt",
            solver=f"./{own.path.name}" if own else self.setup.solver,
            option=[f"{key}={value}" for key, value in self.setup.options],
            seed=str(self.seed),
            kind=None if kind == Kind.OPTIMUM else kind,
            case=str(number),
            out=f"case-{number}",
        )
