"""What the studies run on: the routes that are installed, and the kinds of weights."""

from collections.abc import Iterable, Sequence
from itertools import product
from typing import TypeVar

import pandas as pd

import models
from experiments.jobs import Setup, setups
from experiments.study import Plan

T = TypeVar("T")
BARE = ("matrix", "highspy")
"""The names, in new folders and in old ones, of solving with no modelling layer between."""


def layers(variants: bool = False) -> list[str]:
    """Each layer once, and if asked for, its routes that are not the default."""
    names = [name for name, layer in models.LAYERS.items() if not layer.alias_of]
    return [name for name in names if variants or not is_variant(name)]


def is_variant(layer: str) -> bool:
    """Such as ``linopy-direct``."""
    return "-" in layer


def engines() -> list[str]:
    """Each engine with its defaults, but for those whose licence forbids publishing figures."""
    solvers = models.SOLVERS.items()
    return [name for name, solver in solvers if name == solver.engine and not solver.licensed]


def routes(
    plan: Plan,
    formulations: Sequence[tuple[str, str]],
    layers: Iterable[str],
    solvers: Iterable[str],
) -> list[Setup]:
    """Every combination that exists and is installed, with a note on what is not installed."""
    found = []
    for layer, solver in product(layers, solvers):
        try:
            found += setups(formulations, [layer], [solver])
        except models.NotInstalledError as error:
            plan.note(f"skipping: {error}")
    return sorted(found, key=lambda way: formulations.index((way.problem, way.formulation)))


def in_turn(ways: Sequence[T], turn: int) -> list[T]:
    """Rotated, so that each goes first as often as another, and drift falls on all alike."""
    start = turn % max(len(ways), 1)
    return [*ways[start:], *ways[:start]]


def is_hard(family: str) -> bool:
    """Whether the weights span more decades than a solver's tolerances resolve."""
    name, _, parameter = family.partition(":")
    if name == "loguniform":
        return float(parameter) > 6
    return name == "dirichlet" and float(parameter or 1) < 0.5


def on_one_layer(table: pd.DataFrame) -> pd.DataFrame:
    """The rows on which engines are compared: those of `matrix`, if the folder has them."""
    reach = table.groupby("layer", sort=False)["solver"].nunique()
    return table[table["layer"] == ("matrix" if "matrix" in reach else reach.idxmax())]
