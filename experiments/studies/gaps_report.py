"""The headings, caption, findings and figure of the study ``gaps``."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from experiments.metrics import TOLERANCE, conditions, sampled, tally, title, titles, under
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Rows
from models.formulations import BUILT_IN

HEADINGS = {"n": "n", "problem": "Problem"}
MEANINGS = {
    "median_rel_gap": "The median relative gap, |objective − optimum| / max(1, optimum), of the "
    "solves that gave an answer.",
    "max_duality_gap": "The largest relative difference between the objectives of (P) and (D) on "
    "one instance.",
    "max_dual_gap": "The largest relative gap of the duals of (P) or (D), as a solution of the "
    "other problem.",
    "max_dual_residual": "The largest violation of a constraint by those duals.",
    "answered": "The number of solves that gave an answer, and so have an objective and a gap.",
    "mean_objective": "The mean objective of those answers.",
    "mean_optimum": "The mean optimum of all the instances, from the closed form.",
}
PROBLEM_NAMES = {"primal": "(P)", "dual": "(D)", "perm": "(P-Perm)"}
USUAL = {("primal", "paper"), ("dual", "paper"), ("perm", "assignment")}
FLOOR = 1e-17


def _names(table: pd.DataFrame, rows: Rows) -> pd.Series:
    """What each row's model is called: its problem, with its formulation if that was a choice."""
    pairs = list(zip(table["problem"], table["formulation"], strict=True))
    is_usual = "formulation" not in rows.named and set(pairs) <= USUAL
    names = [PROBLEM_NAMES[problem] + ("" if is_usual else f" {name}") for problem, name in pairs]
    return pd.Series(names, table.index)


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """A row for each family, size, model and solver, with the layers side by side."""
    groups = {
        "mean_objective": "Mean objective",
        "median_rel_gap": "Median gap",
        "max_rel_gap": "Largest gap",
    }
    groups |= {"answered": "Answered"} if (table["answered"] < table["instances"]).any() else {}
    groups |= {"correct": "Correct"} if (table["correct"] < table["instances"]).any() else {}
    table = table.assign(problem=_names(table, rows))
    table[["mean_objective", "mean_optimum"]] = table[["mean_objective", "mean_optimum"]].map(
        lambda value: f"{value:.3f}", na_action="ignore"
    )
    keys, layers, found = ["family", "n", "problem", "solver"], table["layer"].unique(), []
    for key, cell in table.groupby(keys, sort=False):
        row = dict(zip(keys, key, strict=True))
        if table["instances"].nunique() > 1:
            row[under("", "Instances")] = cell["instances"].max()
        row[under("Mean objective", "Formula")] = cell["mean_optimum"].iloc[0]
        by_layer = cell.set_index("layer").reindex(layers)
        for column, group in groups.items():
            row |= {under(group, title(name)): value for name, value in by_layer[column].items()}
        found.append(row)
    return pd.DataFrame(found)


def table_caption(table: pd.DataFrame) -> str:
    said = (
        f"The optimum by the formula and by {titles(table['solver'])} through each layer, on "
        f"{sampled(table)}. The gap is |objective − optimum| / max(1, optimum)."
    )
    if (table["answered"] < table["instances"]).any():
        said += " A layer's objectives and gaps are only those of the solves that it answered."
    return said


def findings(table: pd.DataFrame) -> Iterator[str]:
    yield " ".join(
        f"With {title(solver)} through {titles(part['layer'])}, {tally(part)}."
        for solver, part in table.groupby("solver", sort=False)
    )
    if table["max_rel_gap"].max() > 0:
        row = table.loc[table["max_rel_gap"].idxmax()]
        model = BUILT_IN.get((row.problem, row.formulation))
        yield (
            f"The largest gap was {row.max_rel_gap:.2g}: {title(row.solver)} through "
            f"{title(row.layer)}, on the {model.title if model else f'model {row.formulation}'} "
            f"with {conditions(table.loc[[row.name]])}."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The largest relative gap in each row of the table. 0 is drawn at 1e-17, and the dotted line
    is the tolerance."""
    names = _names(table, rows)
    drawing, places = style.labelled_panels(table["solver"].map(title), names, height=2.3)
    families, layers = style.distinct(table["family"]), list(table["layer"].unique())
    series = table.groupby(["family", "layer"], sort=False).ngroup()
    for (solver, name, k), part in table.groupby([table["solver"], names, series], sort=False):
        look = families[part["family"].iloc[0]] | style.filled(layers.index(part["layer"].iloc[0]))
        look.update(linestyle="", label="_")
        sizes = style.side_by_side(part["n"], k, series.max() + 1, table["n"])
        gaps = part["max_rel_gap"].clip(lower=FLOOR)
        places[title(solver), name].plot(sizes, gaps, **look)
    for axes in drawing.axes:
        axes.axhline(TOLERANCE, color="black", linestyle=":")
        axes.set(yscale="log", xmargin=0.15)
        axes.set_ylim(
            FLOOR / 10, 10 * np.nanmax([TOLERANCE, *table["max_rel_gap"].clip(upper=1e9)])
        )
        style.size_axis(axes, table["n"], label="")
        axes.tick_params(axis="x", labelrotation=90 if table["n"].nunique() > 4 else 0)
    for look in families.values():
        drawing.axes[0].plot([], [], **look)[0].set_linestyle("")
    for k, layer in enumerate(layers):
        drawing.axes[0].plot([], [], "kh", label=title(layer), **style.filled(k))
    style.outer_labels(drawing, x="n", y="largest relative gap")
    style.legend(drawing, 3)
    return drawing
