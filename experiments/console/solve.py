"""What ``barysimplex solve`` prints, writes and draws."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path

import closedform as cf
from closedform.arithmetic import Array
from experiments.console import terminal
from experiments.files.figures import write_figure
from experiments.files.weights import WeightSet
from experiments.files.writing import write_csv

_OBJECTIVES = {"trace": cf.max_trace, "permuted": cf.max_permuted_trace, "volume": cf.max_volume}
_MAX_WRITTEN_N = 1_000
_MAX_PRINTED_N = 12
_MAX_PRINTED_MATCHING = 40
_MAX_PRINTED_DIGITS = 60


@dataclass(frozen=True)
class SolvedInstance:
    weights: WeightSet
    objective: str
    p: Array
    solution: cf.Solution
    unique: bool
    """Whether no other matrix is optimal for this matching. For (P) there is only one matching."""

    @classmethod
    def of(cls, weights: WeightSet, objective: str, normalize: bool) -> "SolvedInstance":
        with weights.explained():
            p, q = cf.check_weights(*weights.vectors, normalize=normalize)
        solution = _OBJECTIVES["permuted" if objective == "perm" else objective](p, q)
        return cls(weights, objective, p, solution, cf.is_unique(p[solution.matching], q))

    @property
    def _labels(self) -> list[str]:
        return self.weights.labels or list(map(str, range(len(self.p))))

    def document(self) -> dict[str, object]:
        """The result for strict JSON: fractions are strings, and the logarithm of 0 is null."""
        solution = self.solution
        found: dict[str, object] = {"instance": self.weights.name} if self.weights.name else {}
        found |= {
            "n": len(self.p),
            "trace": _jsonable(solution.trace),
            "abs_det": _jsonable(solution.abs_det),
            "log_abs_det": solution.log_abs_det if solution.log_abs_det > -math.inf else None,
            "matching": solution.matching.tolist(),
            "unique": self.unique,
        }
        if self.weights.labels:
            found["labels"] = self.weights.labels
        if len(self.p) <= _MAX_WRITTEN_N:
            found["matrix"] = [
                list(map(_jsonable, row)) for row in solution.matrix.toarray().tolist()
            ]
        return found

    def show(self) -> None:
        solution, n = self.solution, len(self.p)
        if self.weights.name:
            terminal.say(f"== instance {self.weights.name}")
        if n <= _MAX_PRINTED_N:
            rows = zip(self._labels, solution.matrix.toarray(), strict=True)
            cells = ([label, *(_text(entry, 6) for entry in row)] for label, row in rows)
            terminal.print_table(["", *self._labels], cells, [False] + [True] * n)
            terminal.say()
        else:
            terminal.note("the matrix is too large to print; pass --out FILE to write it")
        shown = solution.matching[:_MAX_PRINTED_MATCHING]
        more = " ..." if n > len(shown) else ""
        scope = "" if self.objective == "trace" else ", for this matching"
        terminal.say(f"n         {n}")
        terminal.say(f"trace     {_text(solution.trace)}")
        terminal.say(f"|det|     {self._determinant()}")
        terminal.say(f"matching  {' '.join(map(str, shown))}{more}")
        if self.objective != "trace" and (labels := self.weights.labels):
            terminal.say(f"by label  {', '.join(labels[j] for j in shown)}{more}")
        terminal.say(f"unique    {'yes' if self.unique else 'no'}{scope}")

    def write(self, path: Path) -> str:
        """Write a CSV file, and say what is in it."""
        matrix, labels = self.solution.matrix, self._labels
        if len(labels) <= _MAX_WRITTEN_N:
            rows = zip(labels, matrix.toarray().tolist(), strict=True)
            write_csv(path, ["label", *labels], ([label, *row] for label, row in rows))
            return "the matrix"
        factors = (f.tolist() for f in (matrix.columns, matrix.pivots, matrix.left, matrix.right))
        write_csv(
            path, ["label", "matching", "d", "spill", "w"], zip(labels, *factors, strict=True)
        )
        return "the factors of U[i, j] = d[i] * (j == matching[i]) + spill[i] * w[j]"

    def draw(self, path: Path) -> None:
        from experiments.plots.simplex import draw_solutions

        title = f"trace {_text(self.solution.trace, 6)}, |det| {self._determinant(6)}"
        write_figure(path, draw_solutions, {title: self.solution}, self.p, self.weights.labels)

    def _determinant(self, digits: int = 12) -> str:
        size, logarithm = self.solution.abs_det, self.solution.log_abs_det
        if -math.inf < logarithm < -700:  # Too small for a float.
            return f"10^{logarithm / math.log(10):.{digits}g}"
        return _text(size, digits)


def show(results: Sequence[SolvedInstance], as_json: bool) -> None:
    """Print the results. As JSON, one instance is an object and several are a list."""
    if as_json:
        documents = [result.document() for result in results]
        print(json.dumps(documents if len(documents) > 1 else documents[0], allow_nan=False))
    else:
        for result in results:
            result.show()


def _jsonable(value: float | Fraction) -> float | str:
    return str(value) if isinstance(value, Fraction) else value


def _text(value: float | Fraction, digits: int = 12) -> str:
    if not isinstance(value, Fraction):
        return f"{value:.{digits}g}"
    exact = str(value)
    return exact if len(exact) <= _MAX_PRINTED_DIGITS else f"about {float(value):.{digits}g}"
