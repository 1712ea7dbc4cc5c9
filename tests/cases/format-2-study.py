"""How do engines fare as the weights spread over more decades, and does scaling cure them?

`loguniform:D` spreads the weights evenly over D decades. `dirichlet:0.1` and `dirichlet:0.01` give
a few large weights, many tiny ones and some exact zeros. Weights count as hard past 6 decades, or
with a concentration under 0.5.

`paper` is the LP as printed. `scaled` is the same LP with every coefficient at most 1 and one
redundant constraint left out. Every engine runs with its default tolerances, on the `matrix` layer,
which hands over every digit. HiGHS also gets the scaled models at a larger size.

One family is solved again through Pyomo and PuLP. `lost_by_layer` counts the solves that are not
correct through the layer though the same engine is correct on `matrix`, and `gained_by_layer` the
reverse. They are laid on the layer, which may round the numbers or reorder the model, and never on
the engine. `layer_rounds` says what a route is known to round.

`duals_judged` counts the correct solves that gave duals, and `duals_wrong` those whose duals miss
the other problem's optimum or constraints by more than 1e-6.
"""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from experiments.instances import generate
from experiments.jobs import Job, Solve
from experiments.metrics import count_verdicts, outcomes, tally, with_duals
from experiments.plots.style import WIDTH, Figure, legend, named, panels, share_axis, verdict_bars
from experiments.studies._grid import engines, is_hard, on_one_layer, routes
from experiments.study import Plan, Rows
from models.catalog import rounding

TIME_LIMIT = 2  # A hundred times what these solves take, unless an engine is stuck.
HARD = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
FORMULATIONS = ["paper", "scaled"]
MODELS = list(product(["primal", "dual"], FORMULATIONS))


def jobs(plan: Plan) -> Iterator[Job]:
    decades = plan.pick([3, 30], [3, 6, 9, 12, 18, 30], [3, 6, 9, 12, 18, 30])
    families = plan.families(
        [f"loguniform:{d}" for d in decades] + plan.pick([], HARD[:2], HARD[:2])
    )
    sizes, count = plan.sizes([20]), plan.instances(plan.pick(2, 5, 20))
    hard = [family for family in families if family in HARD]
    bare = routes(plan, MODELS, ["matrix"], engines())
    layered = routes(plan, MODELS, ["pyomo", "pulp"], engines())
    scaled = [way for way in bare if (way.formulation, way.solver) == ("scaled", "highs")]
    cells = [
        *product(families, sizes, bare),
        *product((hard or families)[:1], sizes, layered),
        *product(hard, plan.sizes(plan.pick([20], [60], [60])), scaled),
    ]
    for family, n, setup in dict.fromkeys(cells):
        yield from (Solve(instance, setup) for instance in generate(family, n, plan.seed, count))


def table(rows: Rows) -> pd.DataFrame:
    solves = with_duals(rows.solves)
    correct = solves["verdict"] == "correct"
    twins = [solves[key] for key in ("instance", "problem", "formulation", "solver")]
    bare = correct.astype(float).where(solves["layer"] == "matrix").groupby(twins).transform("max")
    summed = ("duals_judged", "duals_wrong", "lost_by_layer", "gained_by_layer")
    counts = count_verdicts(
        solves.assign(lost_by_layer=~correct & (bare == 1), gained_by_layer=correct & (bare == 0)),
        ["family", "n", "problem", "formulation", "solver", "layer"],
        max_rel_gap=("rel_gap", "max"),
        **{name: (name, "sum") for name in summed},
    )
    shares = {f"{v}_share": counts[v] / counts["instances"] for v in ("correct", "wrong", "failed")}
    rounds = [rounding(row.layer, row.solver) or None for row in counts.itertuples()]
    return counts.assign(**shares, layer_rounds=rounds)


def _compared(table: pd.DataFrame) -> pd.DataFrame:
    """One layer and one size, which every engine has, and the hard weights if there are any."""
    part = on_one_layer(table)
    part = part[part["n"] == part["n"].iloc[0]]
    hard = part["family"].map(is_hard).astype(bool)
    return part[hard] if hard.any() else part


def findings(table: pd.DataFrame) -> Iterator[str]:
    part = _compared(table)
    family, n, layer = part[["family", "n", "layer"]].iloc[0]
    where = f"On {'hard' if is_hard(family) else 'ordinary'} weights at n = {n} through {layer}"
    if len(paper := part[part["formulation"] == "paper"]):
        yield f"{where}, {tally(paper, 'solves of the LPs as printed')}."
    totals = part.groupby(["solver", "formulation"], sort=False)[["correct", "instances"]].sum()
    shares = (totals["correct"] / totals["instances"]).unstack(sort=False).dropna()
    if len(shares) and shares.shape[1] == 2:
        cases = (f"{r.Index} from {r.paper:.0%} to {r.scaled:.0%}" for r in shares.itertuples())
        yield f"Scaling moved the share of correct answers: {', '.join(cases)}."
    changes = table.groupby("layer", sort=False)[["lost_by_layer", "gained_by_layer"]].sum()
    if layer == "matrix" and len(changes := changes.drop(layer)):
        cases = (f"{name} lost {lost} and gained {won}" for name, lost, won in changes.itertuples())
        yield f"Against the same engines on matrix, in correct answers, {'; '.join(cases)}."
    if judged := part["duals_judged"].sum():
        wrong = part["duals_wrong"].sum()
        yield f"Of {judged:,} correct solves there that gave duals, {wrong:,} gave wrong ones."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of correct solves of (P) and (D) together, against the spread of the weights."""
    part = on_one_layer(table)
    part = part[part["n"] == part["n"].iloc[0]]
    spread = part["family"].str.extract(r"loguniform:(.*)")[0].astype(float)
    swept = spread.nunique() > 1
    drawing, (pair,) = panels(1, 2, width=WIDTH / 2, height=3, sharex=True, sharey=True)
    for axes, formulation in zip(pair, FORMULATIONS, strict=True):
        for solver, cells in part[part["formulation"] == formulation].groupby("solver", sort=False):
            totals = cells.groupby(spread if swept else "family")[["correct", "instances"]].sum()
            axes.plot(totals["correct"] / totals["instances"], **named(solver), fillstyle="none")
        axes.set(title=formulation, xlabel="decades of scale" if swept else "")
        axes.tick_params(axis="x", rotation=0 if swept else 45)
    share_axis(pair[0], "share correct")
    legend(drawing, 6)
    return drawing


def figure_causes(table: pd.DataFrame, rows: Rows) -> Figure:
    """What was the matter with each engine's answers, on hard weights if the run has any."""
    part = _compared(table)
    counts = outcomes(part).groupby([part["formulation"], part["solver"]], sort=False).sum()
    counts = counts.sort_index(level=0, sort_remaining=False)
    counts.index = counts.index.map(" · ".join)
    drawing, ((axes,),) = panels(1, 1, width=WIDTH, height=1 + 0.25 * len(counts))
    verdict_bars(axes, counts)
    return drawing
