"""Which engine is right most often, and which is fastest?

Every engine runs with its defaults on the `matrix` layer, so that no modelling layer's cost or
rounding is charged to it. All get the same instances, one solve at a time, in rotating order.
`dirichlet` weights are ordinary and `loguniform:12` weights are hard; no row mixes the two. An
engine without integer variables skips the `binary` MIP.

`success_1e-6` is the share of solves that claim optimality within the time limit and whose gap and
residual are at most 1e-6; likewise for 1e-3 and 1e-9. `success_low` and `success_high` are the 95%
Wilson interval of `success_1e-6`. `false_claims` is the share of claims of optimality that are
`wrong`, for any of the three causes, `superoptimal` included.

`sgm_s` is the shifted geometric mean of the total time, exp(mean(log(t + s))) − s with s = 10 ms,
and `sgm_low_s` and `sgm_high_s` are its 95% interval. A solve that is not correct is charged the
time limit, so a fast wrong answer earns nothing. `median_correct_s` covers only the correct solves.
`solver_share` is the median part of the total time that was spent in the engine.

`rank` is 1 plus the number of engines that are significantly faster on the same instances, by
Wilcoxon's signed-rank test on those logarithms, at 5% shared among all the pairs of the cell. The
lead must show both in the total time and in the engine's own, so that the cost of handing a model
over, by a file or a Python binding, decides no rank. `sgm_engine_s` is the mean of the latter.
`tied_with` names the engines that it cannot tell from this one. Under 10 instances, all are tied.

`max_distance` is the largest entry of |U − Ū| over the `unique_optima` solves that claim optimality
on an instance with only one optimum. `duals_judged` counts the correct solves that gave duals, and
`duals_wrong` those whose duals miss the other problem's optimum or constraints by more than 1e-6.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd

from experiments import metrics
from experiments.instances import generate
from experiments.jobs import Job, Solve
from experiments.plots import style
from experiments.plots.style import WIDTH, Figure
from experiments.studies._grid import engines, in_turn, is_hard, on_one_layer, routes
from experiments.study import Plan, Rows

TIMED = True
TIME_LIMIT = 5
FAMILIES = ["dirichlet", "loguniform:12"]
MODELS = {
    ("primal", "paper"): "(P)",
    ("primal", "scaled"): "(P) scaled",
    ("dual", "paper"): "(D)",
    ("dual", "scaled"): "(D) scaled",
    ("perm", "assignment"): "assignment LP",
    ("perm", "binary"): "binary MIP",
}
TOLERANCES = {"success_1e-3": 1e-3, "success_1e-6": 1e-6, "success_1e-9": 1e-9}
CELL = ["problem", "family", "n", "formulation", "layer"]


def jobs(plan: Plan) -> Iterator[Job]:
    ways = [routes(plan, [model], ["matrix"], engines()) for model in MODELS]
    sizes = plan.sizes(plan.pick([5], [30], [10, 30, 100]))
    count = plan.instances(plan.pick(2, 10, 20))
    for n, family in product(sizes, plan.families(FAMILIES)):
        for instance, rivals in product(generate(family, n, plan.seed, count), ways):
            yield from (Solve(instance, setup) for setup in in_turn(rivals, instance.index))


def table(rows: Rows) -> pd.DataFrame:
    solves = metrics.with_duals(rows.solves)
    correct, claimed = solves["verdict"] == "correct", solves["verdict"].isin(["correct", "wrong"])
    error = solves[["rel_gap", "residual"]].max(axis=1, skipna=False)
    solves = solves.assign(
        **{name: claimed & (error <= tolerance) for name, tolerance in TOLERANCES.items()},
        false_claim=(~correct).astype(float).where(claimed),
        charged_s=solves["total_s"].where(correct, rows.time_limit),
        engine_s=solves["solve_s"].where(correct, rows.time_limit),
        correct_s=solves["total_s"].where(correct),
        share=solves["solve_s"] / solves["total_s"],
    )
    counts = metrics.count_verdicts(
        solves,
        [*CELL, "solver"],
        **{name: (name, "mean") for name in TOLERANCES},
        false_claims=("false_claim", "mean"),
        sgm_s=("charged_s", metrics.shifted_geometric_mean),
        sgm_low_s=("charged_s", lambda seconds: metrics.shifted_interval(seconds)[0]),
        sgm_high_s=("charged_s", lambda seconds: metrics.shifted_interval(seconds)[1]),
        sgm_engine_s=("engine_s", metrics.shifted_geometric_mean),
        median_correct_s=("correct_s", "median"),
        solver_share=("share", "median"),
        unique_optima=("distance", "count"),
        max_distance=("distance", "max"),
        duals_judged=("duals_judged", "sum"),
        duals_wrong=("duals_wrong", "sum"),
    )
    intervals = pd.DataFrame(map(metrics.wilson_interval, counts["correct"], counts["instances"]))
    ranks = solves.groupby(CELL)[["instance", "solver", "charged_s", "engine_s"]].apply(_ranks)
    counts = counts.assign(success_low=intervals["ci_low"], success_high=intervals["ci_high"])
    return counts.join(ranks, on=[*CELL, "solver"])


def _ranks(cell: pd.DataFrame) -> pd.DataFrame:
    seconds = cell.pivot(index="instance", columns="solver")
    return metrics.rank_by_time(seconds["charged_s"], seconds["engine_s"])


def timed_cells(table: pd.DataFrame) -> pd.DataFrame:
    """The rows whose times are quoted: the first ordinary family, at its largest size."""
    part = on_one_layer(table)
    part = part[part["family"] == min(part["family"], key=is_hard)]
    part = part[part["n"] == part["n"].max()]
    return part.assign(model=[MODELS[r.problem, r.formulation] for r in part.itertuples()])


def leaders(cell: pd.DataFrame) -> list[str]:
    """The engines that none beats and that were ever right, unless there are too few instances."""
    enough = cell["instances"].min() >= metrics.FEWEST_PAIRS
    first = cell[(cell["rank"] == 1) & (cell["correct"] > 0)]
    return list(first["solver"]) if enough and len(cell) > 1 else []


def groups(table: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """The LPs, which every engine can be given, by kind of weights and formulation."""
    part = on_one_layer(table)
    part = part[part["formulation"] != "binary"]
    hard = part["family"].map(is_hard).astype(bool)
    found = {"ordinary": part[~hard]}
    return found | {
        name: part[hard & (part["formulation"] == name)] for name in ("paper", "scaled")
    }


def findings(table: pd.DataFrame) -> Iterator[str]:
    cells, parts = timed_cells(table), groups(table)
    won: dict[str, list[str]] = {}
    for model, cell in cells[cells["formulation"] != "scaled"].groupby("model", sort=False):
        if names := leaders(cell):
            won.setdefault(metrics.listed(names) + " (tied)" * (len(names) > 1), []).append(model)
    where = f"{cells['family'].iloc[0]} weights at n = {cells['n'].iloc[0]}"
    if won:
        cases = (f"{names} on {metrics.listed(models)}" for names, models in won.items())
        yield f"Fastest with {where}: {'; '.join(cases)}."
    else:
        yield "This run has too few instances or engines to call one engine faster than another."
    kinds = {
        "paper": "On hard weights and as printed, {}.",
        "scaled": "On hard weights and scaled, {}.",
        "ordinary": "On ordinary weights, {}.",
    }
    yield from (
        say.format(metrics.tally(parts[k], "LPs")) for k, say in kinds.items() if len(parts[k])
    )
    if len(share := cells["solver_share"].dropna()):
        yield (
            f"With {where}, the engine itself took {share.median():.0%} of the total time in the "
            f"median row, and {share.min():.0%} in the lowest."
        )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The mean time of each engine, with its 95% interval. A solve that is not correct is charged
    the time limit. A lead counts only if it also shows in the time spent in the engine."""
    cells = timed_cells(table)
    places, names = cells["solver"].factorize()
    parts = cells.assign(place=places).groupby("model", sort=False)
    height = 0.6 + 0.2 * len(names)
    drawing, grid = style.panels(
        -(-len(parts) // 2), 2, WIDTH / 2, height, sharex=True, sharey=True
    )
    for axes, (model, cell) in zip(grid.flat, parts, strict=False):
        first = cell["solver"].isin(leaders(cell))
        for part, fill, label in (
            (cell[first], "black", "fastest, or tied for it"),
            (cell[~first], "white", "not shown to be fastest"),
        ):
            axes.hlines(part["place"], part["sgm_low_s"], part["sgm_high_s"], color="black", lw=1)
            if len(part):
                axes.plot(part["sgm_s"], part["place"], "ko", mfc=fill, ms=5, label=label)
        axes.plot(cell["sgm_engine_s"], cell["place"], "k|", ms=9, label="in the engine")
        axes.set_title(model, fontsize=11)
        style.row_axis(axes, list(names))
    for axes in grid[-1]:
        style.log_axis(axes, f"seconds, {cells['family'].iloc[0]}, n = {cells['n'].iloc[0]}")
    style.legend(drawing)
    return drawing


def figure_profile(table: pd.DataFrame, rows: Rows) -> Figure:
    """Dolan and Moré's profile over the LPs of the figure above: the share that each engine solves
    correctly within a factor of the best time."""
    cells = timed_cells(table).query("formulation != 'binary'")
    solves = rows.solves.merge(cells[[*CELL, "solver"]])
    solves["instance"] += solves["problem"] + solves["formulation"]
    drawing, ((axes,),) = style.panels(1, 1, WIDTH, 3)
    factors = np.geomspace(1, 100, 201)
    for solver, ratios in metrics.performance_ratios(solves).groupby(solves["solver"], sort=False):
        shares = (ratios.to_numpy() <= factors[:, None]).mean(axis=1)
        axes.step(factors, shares, where="post", markevery=25, **style.named(solver))
    style.log_axis(axes, "factor of the best time")
    style.share_axis(axes, "share of LPs")
    style.legend(drawing, 6)
    return drawing
