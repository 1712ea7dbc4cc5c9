"""The solver's side beside the closed form's: whether they agree, and the tables that say so."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence

import numpy as np
import pandas as pd

from experiments.jobs import Row
from experiments.judging import TOLERANCE, judge
from experiments.metrics import listed, out_of, title, titles, under, with_checks
from experiments.study.meanings import RUNS
from experiments.study.rows import Rows
from models import Answer
from models.answer import Array

__all__ = [
    "AGREEMENTS",
    "MEANINGS",
    "agreement",
    "by_instance",
    "by_solver",
    "credits",
    "error",
    "log_abs_det",
    "same",
    "scope",
    "side_by_side",
    "solves_shown",
    "summed_up",
]

AGREEMENTS = ("agreed", "tied", "undecided", "disagreed")
MEANINGS = {
    "lp_checked": "The number of solves, in all layers and with all solvers, that were compared "
    "with the closed form and not left undecided.",
    "lp_disagreements": "The number of those solves that contradict the closed form.",
    "lp_solver": "The solvers of those solves.",
    "instance": RUNS["instance"],
    "agreement": "`agreed` if both sides say the same; `tied` if the solver's matching has the "
    "best trace and another |det|; `undecided` if a solve gave no optimum, or the solver's "
    "tolerances could explain the difference; and otherwise `disagreed`.",
    "solved": "The number of instances that were given to this solver through this layer.",
    **{name: f"The number of those whose `agreement` is `{name}`." for name in AGREEMENTS},
}
_ROUTE = ["family", "n", "layer", "solver"]


def error(answer: Answer, p: Array, q: Array, problem: str = "primal") -> float:
    """How far an answer to (P), or to the assignment LP, is from an optimum of that problem.

    It is the larger of the relative gap and the violation of a constraint, or NaN if the solver
    claims no optimum. The gap is that of the variables, whatever objective they were solved for.
    """
    if answer.objective is None:
        return math.nan
    cells = judge(answer, problem, "", p, q)
    value = answer.objective if answer.u is None else answer.u.trace()
    gap = abs(value - cells["optimum"]) / max(1, cells["optimum"])
    return float(np.nan_to_num([gap, cells["residual"]], nan=math.inf).max())


def log_abs_det(answer: Answer | None) -> float:
    """ln |det| of a solver's matrix, or NaN if it gave none."""
    if answer is None or answer.u is None or not np.isfinite(answer.u).all():
        return math.nan
    return float(np.linalg.slogdet(answer.u).logabsdet)


def same(found: Sequence[float], exact: Sequence[float]) -> bool:
    """Whether each number from a solver is within 1e-6 of the closed form's."""
    return bool(np.allclose(found, exact, rtol=0, atol=TOLERANCE))


def agreement(errors: Sequence[float], q: Array, *, same: bool, tied: bool = False) -> str:
    """One of ``agreed``, ``tied``, ``undecided`` and ``disagreed``.

    Parameters
    ----------
    errors
        The ``error`` of each solve, and the size of any other difference between the sides.
    q
        The instance's weights. A solver's tolerance of about 1e-7 on Uᵀq = p lets an entry of U
        move by 1e-7 / min q, so an error of up to ten times that decides nothing.
    same, tied
        Whether both sides say the same, or else say different things that are both right.
    """
    if all(size <= TOLERANCE for size in errors) and (same or tied):
        return "agreed" if same else "tied"
    least = q[q > 0].min()
    return "disagreed" if any(size * least > TOLERANCE for size in errors) else "undecided"


def by_instance(
    rows: Rows, formula: Callable[[Array, Array], Row], columns: Sequence[str]
) -> pd.DataFrame:
    """A row for each solve, with the cells that its ``then`` returned.

    Parameters
    ----------
    rows
        A study's rows.
    formula
        Gives the closed form's cells for a solve that had no optimum to follow up.
    columns
        Those that come first. Any other cell that ``then`` returned follows ``agreement``.
    """
    solves = rows.solves
    own = [name for name in solves if name not in RUNS and name != "follow_up_failure"]
    names = list(dict.fromkeys(["instance", *_ROUTE, *columns, "agreement", *own]))
    found = solves.reindex(columns=names).to_dict("records")
    for solve, cells in zip(solves.itertuples(), found, strict=True):
        if pd.isna(cells["agreement"]):
            closed_form = formula(*rows.weights(solve))
            cells |= {name: closed_form[name] for name in closed_form.keys() & set(names)}
            cells["agreement"] = "undecided"
    table = pd.DataFrame(found, columns=names)
    # As in runs.csv, yes and no are written as 1 and 0.
    flags = [c for c in names if pd.api.types.infer_dtype(table[c], skipna=True) == "boolean"]
    return table.astype(dict.fromkeys(flags, "boolean")).astype(dict.fromkeys(flags, "Int64"))


def by_solver(solves: pd.DataFrame, **more: tuple[str, object]) -> pd.DataFrame:
    """A row for each family, n, layer and solver of ``by_instance``, with each agreement counted.

    Further columns are given as pandas' named aggregations, such as ``share=("unique", "mean")``.
    """
    marked = solves.assign(**{name: solves["agreement"] == name for name in AGREEMENTS})
    counts = {"solved": ("agreement", "size"), **{name: (name, "sum") for name in AGREEMENTS}}
    return marked.groupby(_ROUTE, sort=False).agg(**counts, **more).reset_index()


def summed_up(table: pd.DataFrame, rows: Rows, order: Iterable[str]) -> pd.DataFrame:
    """Add the solvers' side to a row for each family and n, pooled over layers and solvers.

    ``lp_checked`` counts the solves that were decided, ``lp_disagreements`` those that disagreed,
    and ``lp_solver`` names the solvers that decided any. The columns in ``order`` come first.
    """
    found = rows.solves.reindex(columns=["agreement"])["agreement"]
    decided = found.notna() & (found != "undecided")
    table = with_checks(
        table, rows.solves, lp_checked=decided, lp_disagreements=found == "disagreed"
    )
    solvers = rows.solves[decided].groupby(["family", "n"])["solver"].unique()
    table["lp_solver"] = [
        listed(solvers.get(key, ())) for key in zip(table.family, table.n, strict=True)
    ]
    first = [name for name in ("family", "n", "instances", *order) if name in table]
    return table[list(dict.fromkeys([*first, *table]))]


def solves_shown(rows: Rows) -> pd.DataFrame:
    """The rows of ``by_instance`` that belong to the main table. A study may have none."""
    return rows.tables.get("solves", pd.DataFrame(columns=[*_ROUTE, "agreement"]))


def scope(table: pd.DataFrame, rows: Rows) -> str:
    """Words for a caption if the table has larger instances than were solved, and otherwise ""."""
    largest = solves_shown(rows)["n"].max()
    return f", up to n = {largest:,}" if largest < table["n"].max() else ""


def side_by_side(
    table: pd.DataFrame, rows: Rows, heading: str, sum_up: Callable[[pd.DataFrame, bool], object]
) -> pd.DataFrame:
    """The table with a row for each solver, and the solved instances' figures side by side.

    The new columns are the solver, the count, the formula's figure and each layer's. The figures
    stand under ``heading``, and come from ``sum_up(solves, is_formula)``.
    """
    if (solves := solves_shown(rows)).empty:
        return table
    found = []
    for (family, n, solver), part in solves.groupby(["family", "n", "solver"], sort=False):
        instances = part.drop_duplicates("instance")
        row = {"family": family, "n": n, "solver": solver, under("", "Solved"): len(instances)}
        row[under(heading, "Formula")] = sum_up(instances, True)
        for layer in solves["layer"].unique():
            mine = part[part["layer"] == layer]
            row[under(heading, title(layer))] = sum_up(mine, False) if len(mine) else None
        found.append(row)
    return table.merge(pd.DataFrame(found), how="left", on=["family", "n"])


def credits(rows: Rows) -> Iterator[str]:
    """One finding on how often each solver's own answers agreed with the closed form."""
    if said := " ".join(_credits(rows)):
        yield said


def _credits(rows: Rows) -> Iterator[str]:
    for solver, part in solves_shown(rows).groupby("solver", sort=False):
        counts = part["agreement"].value_counts()
        rest = ", ".join(f"{counts[name]:,} {name}" for name in AGREEMENTS[1:] if name in counts)
        yield (
            f"Through {titles(part['layer'])}, {title(solver)} agreed with the formula in "
            f"{out_of(counts.get('agreed', 0), len(part))} solves"
            + (f" (the rest: {rest})." if rest else ".")
        )
