"""A run's main numbers for a program to read, from the studies' tables alone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

import pandas as pd

from experiments.jobs import Row
from experiments.metrics import (
    breakdown,
    conditions,
    first_family,
    is_hard,
    listed,
    on_one_layer,
    outcomes,
)
from experiments.studies import solvers
from experiments.studies.scaling import at_shared_size


@dataclass(frozen=True)
class Headline:
    """The numbers on the paper, solvers and layers. A part is empty if its study was not run."""

    paper: dict[str, Row]
    """The evidence for the paper's claims, by the study that gave it."""
    engines: pd.DataFrame
    """By solver, the fastest first. ``KIND_correct`` of ``KIND_solves`` counts the LPs with
    ``ordinary`` weights, and the ``paper`` and ``scaled`` ones with tiny weights. A column per
    cause splits the rest of ``paper``, of which ``warned`` followed a warning. The ``sgm_`` columns
    time the primal LP at ``family`` and ``n``."""
    layers: pd.DataFrame
    """By layer, the rows of ``scaling`` at the largest size that they share, fastest first."""
    columns: pd.DataFrame
    """The same for column generation."""


def headline(tables: Mapping[str, pd.DataFrame]) -> Headline:
    """The main numbers, from each study's table as its CSV file holds it."""
    # Earlier releases wrote the tables without these columns.
    tables = {name: _completed(name, table) for name, table in tables.items()}
    paper = {name: find(tables[name]) for name, find in _EVIDENCE.items() if name in tables}
    engines = _engines(tables["solvers"]) if "solvers" in tables else pd.DataFrame()
    layers, columns = (
        _largest(tables["scaling"], formulation).set_index("layer")
        if "scaling" in tables
        else pd.DataFrame()
        for formulation in ("paper", "columns")
    )
    return Headline(paper, engines, layers, columns)


def _completed(name: str, table: pd.DataFrame) -> pd.DataFrame:
    defaults: dict[str, Row] = {
        "gaps": {"solver": "highs"},
        "solvers": {"warned": 0, "clock": "solve_s"},
        "scaling": {"solver": "highs-tuned"},
    }
    return table.assign(**{k: v for k, v in defaults.get(name, {}).items() if k not in table})


def _largest(table: pd.DataFrame, formulation: str) -> pd.DataFrame:
    """The layers' rows, fastest first, at the largest size at which most of them have a time."""
    is_first = (table["family"] == table["family"].iloc[0]) & (
        table["solver"] == table["solver"].dropna().iloc[0]
    )
    timed = table[is_first & table["total_s"].notna() & (table["formulation"] == formulation)]
    return timed[at_shared_size(timed)].sort_values("total_s")


def _gaps(table: pd.DataFrame) -> Row:
    return {
        "solves": table["instances"].sum(),
        "correct": table["correct"].sum(),
        "others": breakdown(table),
        "max_rel_gap": table["max_rel_gap"].max(),
        "n": table["n"].max(),
        "conditions": conditions(table),
        "solver": listed(table["solver"].unique()),
    }


def _checks(table: pd.DataFrame) -> Row:
    checked = table["lp_checked"].sum()
    return {"checked": checked, "agreed": checked - table["lp_disagreements"].sum()}


def _nearest(table: pd.DataFrame, n: int) -> Row:
    """The first family's row at the size nearest to n, with the solver's checks of all rows."""
    first = first_family(table)
    return first.loc[(first["n"] - n).abs().idxmin()].to_dict() | _checks(table)


def _examples(table: pd.DataFrame) -> Row:
    same = table["agreement"] == "same"
    misprinted = list(table.loc[~same, "example"].unique())
    return {"values": len(table), "same": same.sum(), "misprinted": misprinted}


_EVIDENCE: dict[str, Callable[[pd.DataFrame], Row]] = {
    "gaps": _gaps,
    "uniqueness": partial(_nearest, n=6),
    "determinant": partial(_nearest, n=10),
    "examples": _examples,
}


def _engines(table: pd.DataFrame) -> pd.DataFrame:
    part = on_one_layer(table)
    cells = part[part["family"] == min(part["family"], key=is_hard)]
    cells = pd.concat(solvers.cells(cells[cells["n"] == cells["n"].max()]))
    lps = part[part["formulation"] != "binary"]
    hard = lps["family"].map(is_hard).astype(bool)
    tiny = {name: lps[hard & (lps["formulation"] == name)] for name in ("paper", "scaled")}
    groups = {"ordinary": lps[~hard], **tiny}
    board = pd.DataFrame(index=pd.concat([cells, *groups.values()])["solver"].unique())
    for kind, part in groups.items():
        totals = part.groupby("solver")[["correct", "instances"]].sum()
        board[[f"{kind}_correct", f"{kind}_solves"]] = totals.reindex(board.index, fill_value=0)
    causes = outcomes(groups["paper"]).drop(columns="correct").groupby(groups["paper"]["solver"])
    board = board.join(causes.sum().reindex(board.index, fill_value=0))

    board["warned"] = groups["paper"].groupby("solver")["warned"].sum().reindex(board.index)

    primal = cells[cells["model"] == cells["model"].iloc[0]]
    times = ["layer", "model", "family", "n", "instances", "median_correct_s", "clock"]
    times += list(primal.filter(like="sgm_"))
    won = {model: solvers.leaders(cell) for model, cell in cells.groupby("model", sort=False)}
    fastest = [[model for model in won if name in won[model]] for name in board.index]
    board = board.join(primal.set_index("solver")[times]).assign(fastest_on=fastest)
    return board.sort_values("sgm_engine_s")
