"""What ``barysimplex synthesize`` writes and says."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np
import pandas as pd

import closedform as cf
from closedform.arithmetic import Array
from closedform.limits import MAX_DENSE_N
from experiments.console import terminal
from experiments.files.figures import write_figure
from experiments.files.reader.sheet import heading
from experiments.files.samples import Samples
from experiments.files.writing import Progress, tracked, write_csv, write_frame
from experiments.plots.groups import draw_groups

MATRIX, CDFS, QUANTILES, FIGURE = "matrix.csv", "cdf.csv", "quantiles.csv", "groups.png"
DRAWS, ASSIGNED = "draws.csv", "assigned.csv"
LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
_T = TypeVar("_T")
_GRID_POINTS = 201
_MAX_PRINTED_GROUPS = 30
_QUICK_SIZE = 300
_DRAWS_AT_ONCE = 10**6
_MAX_BETA_COMPONENTS = 5_000


def most_components(family: str) -> int:
    """Beta transforms overlap, so the work grows with the square of their number."""
    return _MAX_BETA_COMPONENTS if family == "beta" else MAX_DENSE_N


@dataclass(frozen=True)
class Grouping:
    groups: cf.Groups
    labels: Sequence[str]
    progress: Progress

    def write_description(self, out: Path, quantity: str) -> pd.DataFrame:
        """Write the matrix, the CDFs, the quantiles and the figure. Returns the quantile table."""
        groups, labels = self.groups, self.labels
        components = [f"S{j + 1}" for j in range(groups.matrix.shape[1])]
        rows = (
            [label, *row]
            for label, row in zip(self._each("rows of U", labels), groups.matrix, strict=True)
        )
        write_csv(out / MATRIX, ["group", *components], rows)

        quantiles = np.array(
            [group.ppf(LEVELS) for group in self._each("quantiles", groups.conditionals)]
        )
        table = pd.DataFrame(quantiles, columns=[f"q{100 * level:02.0f}" for level in LEVELS])
        means = [group.mean() for group in self._each("means", groups.conditionals)]
        table = pd.DataFrame({"group": labels, "weight": groups.weights, "mean": means}).join(table)
        write_frame(out / QUANTILES, table)

        x = self._grid(quantiles.min(), quantiles.max())
        cdfs = np.array([group.cdf(x) for group in self._each("CDFs", groups.conditionals)])
        columns = np.vstack([x, (groups.weights @ cdfs).clip(0, 1), cdfs])
        write_csv(out / CDFS, ["x", "mixture", *labels], columns.T)
        write_figure(out / FIGURE, draw_groups, groups, x, labels, quantity)
        return table

    def write_draws(self, out: Path, count: int, rng: np.random.Generator) -> None:
        """Write ``count`` draws, each of a group by its weight and then of a value from it."""

        def rows() -> Iterator[tuple[str, float]]:
            starts = range(0, count, _DRAWS_AT_ONCE)
            progress = self.progress if len(starts) > 1 else None
            for done in tracked(starts, len(starts), "millions of draws", progress):
                size = min(_DRAWS_AT_ONCE, count - done)
                chosen = rng.choice(len(self.labels), size, p=self.groups.weights)
                values = np.empty(size)
                for i, group in enumerate(self.groups.conditionals):
                    members = np.flatnonzero(chosen == i)
                    values[members] = group.rvs(len(members), rng)
                yield from zip(map(self.labels.__getitem__, chosen), values.tolist(), strict=True)

        write_csv(out / DRAWS, ["group", "x"], rows())

    def write_assigned(self, out: Path, samples: Samples, rng: np.random.Generator) -> None:
        """Write the user's own rows, each with a group."""
        name = "group"
        while name in map(heading, samples.header):
            name = f"new_{name}"
        assigned = self.groups.assign(samples.values, rng)
        rows = ([*row, self.labels[i]] for row, i in zip(samples.rows(), assigned, strict=True))
        write_csv(out / ASSIGNED, [*samples.header, name], rows)

    def show(self, quantiles: pd.DataFrame, family: str, method: str) -> None:
        columns = ["group", "weight", "mean", "q05", "q50", "q95"]
        terminal.print_frame(quantiles[columns].head(_MAX_PRINTED_GROUPS))
        terminal.say()
        terminal.say_sentences(self._findings(family, method))

    def _findings(self, family: str, method: str) -> Iterator[str]:
        """Whether the groups are in order and apart, and if not, the flag that cures it."""
        groups, labels = self.groups, self.labels

        def pairs(places: list[int]) -> str:
            named = ", ".join(f"{labels[i]} and {labels[i + 1]}" for i in places[:5])
            return f"{named} (and {len(places) - 5} more pairs)" if len(places) > 5 else named

        if groups.is_ordered:
            yield "The groups are stochastically ordered."
        else:
            yield (
                f"Groups {pairs(groups.out_of_order)} cross or are out of order. "
                "Pass --method monotone to keep the groups in order."
            )
        if same := groups.coinciding:
            least = groups.weights.min()
            enough = math.ceil(1 / least) if least * most_components(family) >= 1 else None
            if not np.allclose(
                groups.matrix[same], groups.matrix[np.add(same, 1)], rtol=0, atol=1e-12
            ):
                cure = "The marginal has too few values to tell them apart; try --family beta."
            elif enough and method == "monotone":
                cure = f"Pass --components {enough} or more to separate them."
            else:
                cure = "They are too small to separate in order; pass --method trace."
            yield f"Groups {pairs(same)} coincide. {cure}"

    def _each(self, what: str, items: Sequence[_T]) -> Iterator[_T]:
        is_long = max(self.groups.matrix.shape) > _QUICK_SIZE
        return tracked(items, len(items), what, self.progress if is_long else None)

    def _grid(self, low: float, high: float) -> Array:
        """Even steps over the bulk of every group; whole numbers if the marginal has no others."""
        x = np.linspace(low, high, _GRID_POINTS)
        if hasattr(self.groups.conditionals[0], "pmf") and low % 1 == high % 1 == 0:
            whole = np.arange(low, min(high, low + _GRID_POINTS) + 1)
            if all(group.pmf(whole).sum() >= 0.98 for group in self.groups.conditionals):
                return np.append(low - 1, whole)
        return np.unique(x)
