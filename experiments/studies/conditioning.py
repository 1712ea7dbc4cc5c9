"""How much does scaling the model help when some weights are tiny?

`loguniform:D` spreads the weights evenly over D orders of magnitude. `dirichlet:0.1` and
`dirichlet:0.01` give a few large weights, many tiny ones and some exact zeros. The findings are
about the families with tiny weights: D above 6, or a concentration under 0.5. Such coefficients are
smaller than solvers' default tolerances, so a failure is first of all a fault of the model.

`paper` is the LP as the paper writes it, unscaled. `scaled` is the same LP with every coefficient
at most 1 and one redundant constraint left out. Each solver gets the primal and the dual as one
sparse matrix with every digit (the layer `matrix`). HiGHS also gets the scaled ones at a larger n.

A plain name is an engine with the defaults of its library, or for `cbc` and `glpk` of its command.
A name with a hyphen is the best setting that we know of for that engine. HiGHS warns when it
ignores coefficients of 1e-9 or less. SCIP ignores them too, but without a warning.

One family is solved again through Pyomo and PuLP, which may round the numbers or reorder the model.
A layer that is named gets every family.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

import models
from experiments import main, metrics
from experiments.jobs import Job, Solve
from experiments.metrics import conditions, is_hard, on_one_layer, out_of, title, titles
from experiments.plots import style
from experiments.plots.style import PHONE, Figure
from experiments.study import Plan, Rows, default_solvers

TIME_LIMIT = 2  # A hundred times what these solves take, unless an engine is stuck.
HEADINGS = {
    "solver": "Solver",
    "lps": "LPs",
    "paper": "Correct, unscaled",
    "scaled": "Correct, scaled",
    "warned_failures": "Failures after a warning",
    "warned_successes": "Correct after a warning",
}
MEANINGS = {
    "lost_by_layer": "The number of solves that are not correct through this layer, though the "
    "same solver is correct on `matrix`.",
    "gained_by_layer": "The number that are correct through this layer, and not on `matrix`.",
    "layer_rounds": "What the layer is known to round for this solver.",
    **{
        f"{verdict}_share": f"The share of the solves, from 0 to 1, with the verdict `{verdict}`."
        for verdict in ("correct", "wrong", "failed")
    },
}
HARD = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
FORMULATIONS = {"paper": "unscaled", "scaled": "scaled"}
MODELS = list(product(["primal", "dual"], FORMULATIONS))
SHOWN = {
    "family": lambda table: table["family"].map(is_hard),
    "n": lambda table: table["n"].isin(table.loc[table["formulation"] == "paper", "n"]),
    "layer": ["matrix"],
}


def jobs(plan: Plan) -> Iterator[Job]:
    spread = [f"loguniform:{orders}" for orders in (3, 6, 9, 12, 18, 30)] + HARD[:2]
    families = plan.pick(smoke=["loguniform:3", "loguniform:30"], quick=spread, full=spread)
    samples = plan.samples(families, [20], count := plan.pick(smoke=2, quick=4, full=8))
    direct = plan.setups(MODELS, ["matrix"], plan.solvers(default_solvers(with_best=True)))
    layered = plan.setups(MODELS, plan.layers(["pyomo", "pulp"]), plan.solvers(default_solvers()))
    first_hard = min((sample.family for sample in samples), key=lambda family: family not in HARD)
    again = [sample for sample in samples if plan.grid.layer or sample.family == first_hard]
    larger = plan.samples(families, plan.pick(smoke=[20], quick=[60], full=[60]), count)
    scaled = [setup for setup in direct if (setup.formulation, setup.solver) == ("scaled", "highs")]
    cells = [
        *product(samples, direct),
        *product(again, layered),
        *product([sample for sample in larger if sample.family in HARD], scaled),
    ]
    for sample, setup in dict.fromkeys(cells):
        yield from (Solve(instance, setup) for instance in sample)


def table(rows: Rows) -> pd.DataFrame:
    solves = metrics.with_warnings(metrics.with_duals(rows.solves))
    correct = solves["verdict"] == "correct"
    twins = [solves[key] for key in ("instance", "problem", "formulation", "solver")]
    twin = correct.astype(float).where(solves["layer"] == "matrix").groupby(twins).transform("max")
    summed = ("duals_judged", "duals_wrong", "lost_by_layer", "gained_by_layer", "warned")
    counts = metrics.count_verdicts(
        solves.assign(lost_by_layer=~correct & (twin == 1), gained_by_layer=correct & (twin == 0)),
        ["family", "n", "problem", "formulation", "solver", "layer"],
        max_rel_gap=("rel_gap", "max"),
        **{name: (name, "sum") for name in (*summed, "warned_correct")},
    )
    shares = {f"{v}_share": counts[v] / counts["instances"] for v in ("correct", "wrong", "failed")}
    rounds = [models.rounding(row.layer, row.solver) or None for row in counts.itertuples()]
    return counts.assign(**shares, layer_rounds=rounds)


def _keys(table: pd.DataFrame, rows: Rows) -> list[str]:
    """What gets a row of its own. The families are summed up, unless the command named them."""
    keys = ["family", "n", "layer"] if "family" in rows.named else ["n", "layer"]
    return [*(key for key in keys if table[key].nunique() > 1), "solver"]


def _labels(table: pd.DataFrame, keys: list[str]) -> pd.Series:
    names = {"family": style.plain, "n": "n = {}".format}
    parts = [table[key].map(names.get(key, lambda name: style.plain(title(name)))) for key in keys]
    return pd.Series(list(map(", ".join, zip(*parts, strict=True))), table.index)


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """Each solver's correct answers before and after scaling, if it has had both equally often."""
    keys, counts = _keys(table, rows), ["instances", "correct", "warned", "warned_correct"]
    paper, scaled = (
        table[counts]
        .mul(table["formulation"] == name, axis=0)
        .groupby([table[key] for key in keys], sort=False)
        .sum()
        for name in FORMULATIONS
    )
    both = paper.rename(columns={"instances": "lps", "correct": "paper"})
    both = both.assign(scaled=scaled["correct"])[paper["instances"] == scaled["instances"]]
    both = both.astype(int).reset_index()
    has_warned = both["warned"] + both["warned_correct"] > 0
    warnings = pd.DataFrame(
        {
            "warned_failures": list(map(out_of, both["warned"], both["lps"] - both["paper"])),
            "warned_successes": list(map(out_of, both["warned_correct"], both["paper"])),
        }
    )
    return both.join(warnings[has_warned])


def table_caption(table: pd.DataFrame, rows: Rows) -> str:
    said = (
        f"Correct answers to (P) and (D) together, with {conditions(table)}, as the paper writes "
        f"them and scaled, through {titles(table['layer'])}."
    )
    if main_rows(table, rows)["warned_failures"].notna().any():
        said += " The warnings are the engine's, on loading an unscaled LP."
    return said


def findings(table: pd.DataFrame, rows: Rows) -> Iterator[str]:
    both = main_rows(table, rows)
    if len(both):
        weights = "tiny weights" if table["family"].map(is_hard).all() else conditions(table)
        yield (
            f"With {weights}, the solvers together got "
            f"{out_of(both['paper'].sum(), both['lps'].sum())} LPs right unscaled, and "
            f"{both['scaled'].sum():,} scaled."
        )
    if len(paper := table[table["formulation"] == "paper"]) and (rest := metrics.breakdown(paper)):
        yield f"Without scaling, the others were {rest}."
    scaled = table[table["formulation"] == "scaled"].groupby("solver", sort=False)
    counts = scaled[["warned_correct", "correct"]].sum().query("warned_correct > 0")
    if cases := [f"{out_of(*pair)} for {title(name)}" for name, *pair in counts.itertuples()]:
        yield f"A warning also came before correct answers to scaled LPs: {', '.join(cases)}."
    changes = rows.whole_table.groupby("layer", sort=False)[
        ["lost_by_layer", "gained_by_layer"]
    ].sum()
    if "matrix" in changes.index and len(changes := changes.drop("matrix")):
        cases = [
            f"{title(name)} lost {lost} and gained {won}"
            for name, lost, won in changes.itertuples()
        ]
        yield (
            "In correct answers in all of conditioning.csv, against the same solvers without a "
            f"layer, {'; '.join(cases)}."
        )
    if judged := table["duals_judged"].sum():
        wrong = table["duals_wrong"].sum()
        yield f"Of {judged:,} correct solves that gave duals, {wrong:,} gave wrong ones."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How many of the LPs with tiny weights each solver gets right, before and after the model is
    scaled. A name with a hyphen is the best known setting of the engine above it."""
    both = main_rows(table, rows)
    drawing, ((axes,),) = style.panels(1, 1, width=PHONE, height=0.7 + 0.42 * len(both))
    looks = {
        "paper": {"label": "as the paper writes it", "fc": "#F2A97E", "hatch": "///", "ec": "w"},
        "scaled": {"label": "scaled", "fc": style.SERIES[0]},
    }
    for offset, (column, look) in zip((-0.2, 0.2), looks.items(), strict=True):
        bars = axes.barh(np.arange(len(both)) + offset, both[column], 0.38, lw=0, **look)
        axes.bar_label(bars, padding=2, fontsize=10)
    style.row_axis(axes, list(_labels(both, _keys(table, rows))))
    total = max(both["lps"], default=1)
    most = "" if both["lps"].nunique() <= 1 else "at most "
    axes.set(
        xlabel=f"correct answers, of {most}{total:,} LPs", xlim=(0, 1.12 * total), xticks=[0, total]
    )
    style.legend(drawing)
    return drawing


def figure_spread(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of correct answers as the weights spread over more orders of magnitude, over
    (P) and (D) without a layer, at the sizes of the table."""
    part = on_one_layer(rows.whole_table)
    part = part[part["n"].isin(table["n"])]
    orders = part["family"].str.extract(r"^loguniform:(.*)")[0].astype(float)
    swept = orders.nunique() > 1
    drawing, places = style.engine_panels(part["solver"])
    for (solver, formulation), cells in part.groupby(["solver", "formulation"]):
        totals = cells.groupby(orders if swept else "family")[["correct", "instances"]].sum()
        axes, line = places[solver]
        label = FORMULATIONS[formulation] if line == "-" else "_setting"
        look = style.series(0 if formulation == "scaled" else 1, label)
        shares = totals["correct"] / totals["instances"]
        axes.plot(shares if swept else shares.rename(style.plain), linestyle=line, **look)
        axes.tick_params(axis="x", rotation=0 if swept else 90)
        style.share_axis(axes, "")
    drawing.supylabel("share of LPs solved correctly", fontsize=11)
    style.legend(drawing)
    for axes in drawing.axes[-2:]:
        axes.set_xlabel("orders of magnitude" if swept else "")
    return drawing


def figure_causes(table: pd.DataFrame, rows: Rows) -> Figure:
    """What was wrong with each solver's answers to the unscaled LPs."""
    part = table.query("formulation == 'paper'")
    counts = metrics.outcomes(part).groupby(_labels(part, _keys(table, rows)), sort=False).sum()
    drawing, ((axes,),) = style.panels(1, 1, width=PHONE, height=1.5 + 0.28 * len(counts))
    style.verdict_bars(axes, counts)
    return drawing


if __name__ == "__main__":
    main()
