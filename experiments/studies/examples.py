"""Do the paper's three examples come out as printed, in closed form and through every layer?

The names are the paper's: (P) is the primal LP and Ū its optimum, (D) is the dual, and (P-Perm) is
the permuted problem, with the optimum Û.

Example 1 is misprinted: its matrices belong to q = (1/8, 1/8, 1/4, 1/2), not to the q that stands
above them. Both are shown. Rows are numbered from 1, as in the paper.
"""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import pandas as pd

import closedform as cf
import models
from experiments import main
from experiments.instances import Given
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import listed, title, under
from experiments.plots.style import PHONE, Figure, draw_solutions, draw_triangle, legend
from experiments.study import EXAMPLES, Example, Plan, Rows, default_layers

HEADINGS = {
    "example": "Example",
    "quantity": "Quantity",
    "printed": "In the paper",
    "closed_form": "Computed exactly",
}
MEANINGS = {
    "example": "The example's name in the paper.",
    "quantity": "What is compared: an optimum, a determinant or a row of a matrix.",
    "printed": "The paper's value as a fraction, or what follows from its printed matrix.",
    "closed_form": "The value that the closed form gives in exact arithmetic.",
    "agreement": "`same` if the two are equal, and `misprint` if they are not.",
    **{
        f"{layer} {solver}".strip(): f"The solver's objective through the layer `{layer}`."
        for layer in models.LAYERS
        for solver in ("", *models.SOLVERS)
    },
}
OBJECTIVES = {"primal": "optimum of (P)", "dual": "optimum of (D)", "perm": "optimum of (P-Perm)"}


def jobs(plan: Plan) -> Iterator[Job]:
    yield Measure(printed_against_computed)
    defaults = [(problem, formulations[0]) for problem, formulations in models.PROBLEMS.items()]
    setups = plan.setups(defaults, plan.layers(default_layers()), plan.solvers(["highs"]))
    for name, example in EXAMPLES.items():
        instance = Given("paper", name, example.p.astype(float), example.q.astype(float))
        yield from (Solve(instance, setup) for setup in setups)


def printed_against_computed() -> list[Row]:
    return [
        {
            "example": name,
            "quantity": quantity,
            "printed": _text(printed),
            "closed_form": _text(computed),
            "agreement": "same" if np.all(printed == computed) else "misprint",
        }
        for name, example in EXAMPLES.items()
        for quantity, printed, computed in _quantities(example)
    ]


def _quantities(example: Example) -> Iterator[tuple[str, object, object]]:
    p, q, u = example.p, example.q, example.u_bar
    best = cf.max_trace(p, q)
    yield OBJECTIVES["primal"], u.trace(), best.trace
    yield OBJECTIVES["dual"], u.trace(), cf.dual(p, q).objective
    yield "|det Ū|", u.diagonal().prod(), best.abs_det
    for i, row in enumerate(best.matrix.toarray()):
        yield f"row {i + 1} of Ū", u[i], row
    if example.u_hat is not None:
        matched = example.u_hat[range(len(p)), example.matching]
        permuted = cf.max_permuted_trace(p, q)
        yield OBJECTIVES["perm"], matched.sum(), permuted.trace
        yield "|det Û|", matched.prod(), permuted.abs_det


def _text(value: object) -> str:
    return f"({', '.join(map(str, value))})" if isinstance(value, np.ndarray) else str(value)


def table(rows: Rows) -> pd.DataFrame:
    solves, keys = rows.solves, ["example", "quantity"]
    solves = solves.assign(example=solves["instance"], quantity=solves["problem"].map(OBJECTIVES))
    if solves["solver"].nunique() > 1:
        solves["layer"] += " " + solves["solver"]
    objectives = solves.pivot(index=keys, columns="layer", values="objective")
    by_layer = objectives[solves["layer"].unique()].reset_index()
    return rows.measurements.merge(by_layer, on=keys, how="left")


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The optima and the determinants, without the rows of the matrices."""
    part = table[table["quantity"].isin([OBJECTIVES["primal"], OBJECTIVES["perm"], "|det Ū|"])]
    routes = rows.solves[["solver", "layer"]].drop_duplicates()
    if "layer" not in rows.named and routes["layer"].isin(["pyomo", "pulp"]).any():
        routes = routes[routes["layer"].isin(["pyomo", "pulp"])]
    has_rivals = routes["solver"].nunique() > 1
    for solver, layers in routes.groupby("solver", sort=False)["layer"]:
        for layer in layers:
            objectives = part[f"{layer} {solver}" if has_rivals else layer]
            heading = under(title(solver), title(layer))
            part = part.assign(**{heading: objectives.map("{:.4f}".format, na_action="ignore")})
    return part


def table_caption(table: pd.DataFrame) -> str:
    return (
        "The optima and determinants of the paper's examples, as printed and as computed. "
        "examples.csv also has (D), the matrices, and any other layers."
    )


def findings(table: pd.DataFrame) -> Iterator[str]:
    differing = table[table["agreement"] != "same"]
    optima = table[table["quantity"].isin(OBJECTIVES.values())]
    exact = optima["closed_form"].map(lambda text: float(Fraction(text)))
    gap = optima.select_dtypes("number").sub(exact, axis=0).abs().max().max()
    yield (
        f"Of the {len(table)} values in examples.csv, {len(table) - len(differing)} are as "
        f"printed; the rest are in {listed(differing['example'].unique())}."
    )
    if pd.notna(gap):
        yield f"The largest error in any layer's optimum was {gap:.1g}."


def figure_simplex(table: pd.DataFrame, rows: Rows) -> Figure:
    """The problem for n = 3: push the rows of U toward the corners of the triangle, as far as the
    condition allows that their mean with the weights q is the given point p."""
    return draw_triangle(np.array([0.4, 0.4, 0.2]), np.array([0.3, 0.35, 0.35]))


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The paper's Figure 1: in Example 2, the permuted problem gives the larger simplex."""
    p, q = EXAMPLES["Example 2"].p, EXAMPLES["Example 2"].q
    found = {"primal LP": cf.max_trace(p, q), "permuted": cf.max_permuted_trace(p, q)}
    titled = {f"{name}\ntrace {s.trace}, |det| {s.abs_det}": s for name, s in found.items()}
    drawing = draw_solutions(titled, p, ["e₁", "e₂", "e₃", "e₄"])
    drawing.set_size_inches(PHONE, 3.7)
    legend(drawing, 2)
    return drawing


if __name__ == "__main__":
    main()
