"""The files that ``barysimplex synthesize`` writes."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import closedform as cf
from experiments.files.figures import write_figure
from experiments.files.numbers import looks_numeric
from experiments.files.samples import Samples
from experiments.files.sheet import heading
from experiments.files.writing import Verbatim, write_csv, write_frame
from experiments.plots.groups import draw_groups
from models.answer import Array

MATRIX, CDFS, QUANTILES, FIGURE = "matrix.csv", "cdf.csv", "quantiles.csv", "groups.png"
DRAWS, ASSIGNED = "draws.csv", "assigned.csv"
LEVELS = np.array([0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99])
_GRID_POINTS = 201


@dataclass(frozen=True)
class Grouping:
    groups: cf.Groups
    labels: Sequence[str]

    def write_description(self, out: Path, quantity: str) -> pd.DataFrame:
        """Write the matrix, the CDFs, the quantiles and the figure. Returns the quantile table."""
        groups, labels = self.groups, self.labels
        components = [f"S{j + 1}" for j in range(groups.matrix.shape[1])]
        rows = ([label, *row] for label, row in zip(labels, groups.matrix, strict=True))
        write_csv(out / MATRIX, ["group", *components], rows)

        quantiles = np.array([group.ppf(LEVELS) for group in groups.conditionals])
        table = pd.DataFrame(quantiles, columns=[f"q{100 * level:02.0f}" for level in LEVELS])
        means = [group.mean() for group in groups.conditionals]
        table = pd.DataFrame({"group": labels, "weight": groups.weights, "mean": means}).join(table)
        write_frame(out / QUANTILES, table)

        x = self._grid(quantiles.min(), quantiles.max())
        cdfs = np.array([group.cdf(x) for group in groups.conditionals])
        columns = np.vstack([x, (groups.weights @ cdfs).clip(0, 1), cdfs])
        write_csv(out / CDFS, ["x", "mixture", *labels], columns.T)
        write_figure(out / FIGURE, draw_groups, groups, x, labels, quantity)
        return table

    def write_draws(self, out: Path, count: int, rng: np.random.Generator) -> None:
        """``count`` draws of a group by its weight and then of a value from that group."""
        chosen = rng.choice(len(self.labels), count, p=self.groups.weights)
        values = np.empty(count)
        for i, group in enumerate(self.groups.conditionals):
            members = np.flatnonzero(chosen == i)
            values[members] = group.rvs(len(members), rng)
        write_csv(
            out / DRAWS, ["group", "x"], zip((self.labels[i] for i in chosen), values, strict=True)
        )

    def write_assigned(self, out: Path, samples: Samples, rng: np.random.Generator) -> None:
        """The user's own rows, each with a group."""
        name = "group"
        while name in map(heading, samples.header):
            name = f"new_{name}"
        assigned = self.groups.assign(samples.values, rng)

        def rows() -> Iterator[list[Any]]:
            for row, i in zip(samples.rows, assigned, strict=True):
                yield [*(Verbatim(c) if looks_numeric(c) else c for c in row), self.labels[i]]

        write_csv(out / ASSIGNED, [*samples.header, name], rows())

    def _grid(self, low: float, high: float) -> Array:
        """Even steps over the bulk of every group; whole numbers if the marginal has no others."""
        x = np.linspace(low, high, _GRID_POINTS)
        if hasattr(self.groups.conditionals[0], "pmf") and low % 1 == high % 1 == 0:
            whole = np.arange(low, min(high, low + _GRID_POINTS) + 1)
            if all(group.pmf(whole).sum() >= 0.98 for group in self.groups.conditionals):
                return np.append(low - 1, whole)
        return np.unique(x)
