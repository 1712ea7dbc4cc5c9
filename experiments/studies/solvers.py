"""Which solver is right most often, and which is fastest?

All solvers get the same sparse matrix (the layer `matrix`), so that no modelling layer's cost or
rounding is charged to them. They run one at a time, in rotating order. The weights of `dirichlet`
are ordinary, and those of `loguniform:12` span 12 orders of magnitude. An engine without integer
variables skips the MIP.

A plain name is an engine with the defaults of its library, except that `cbc` and `glpk` have those
of their commands; `glpsol` turns on presolve and scaling. HiGHS has one thread and no MIP gap.
A name with a hyphen is the best setting that we know of for that engine on these problems:
`highs-tuned` turns presolve off, `cbc-primal` uses the primal simplex method, and `glpk-noscale`
and `glop-noscale` turn the engine's own scaling off, which helps only on the scaled models.

Times are shifted geometric means, exp(mean(log(t + s))) − s with s = 10 ms. A solve that is not
correct is charged the time limit, so a fast wrong answer earns nothing. Solvers are ranked on their
own time, by Wilcoxon's signed-rank test at 5% shared among all the pairs. With fewer than 10
instances it tells none apart.
"""

from collections.abc import Iterator
from math import comb

import numpy as np
import pandas as pd

from experiments import main, metrics
from experiments.jobs import Job, Solve
from experiments.metrics import conditions, is_hard, listed, out_of, terse, title, titles
from experiments.plots import style
from experiments.plots.style import Figure
from experiments.study import Plan, Rows, default_solvers, in_turn
from models.formulations import BUILT_IN

TIMED = True
TIME_LIMIT = 5
HEADINGS = {
    "model": "Model",
    "layer": "Layer",
    "solver": "Solver",
    "tally": "Correct",
    "rank": "Rank",
    "engine_ms": metrics.under("Solver time (ms)", "Mean"),
    "interval": metrics.under("Solver time (ms)", "95% interval"),
    "total_ms": "Total time (ms)",
}
MEANINGS = {
    **{
        f"success_{tolerance}": "The share of the solves, from 0 to 1, that claim optimality in "
        f"time with a gap and a violation of at most {tolerance}."
        for tolerance in ("1e-3", "1e-6", "1e-9")
    },
    "success_low": "The lower end of the 95% Wilson interval of `success_1e-6`.",
    "success_high": "The upper end of the 95% Wilson interval of `success_1e-6`.",
    "false_claims": "The share of the claims of optimality, from 0 to 1, that are wrong.",
    "sgm_s": "The shifted geometric mean of the total seconds, with the time limit charged for a "
    "solve that is not correct.",
    "sgm_engine_s": "The same mean of the solver's own seconds, without starting an executable or "
    "handing the model over.",
    **{
        f"{mean}_{end}_s": f"The {word} end of the 95% interval of `{mean}_s`, in seconds."
        for mean in ("sgm", "sgm_engine")
        for end, word in (("low", "lower"), ("high", "upper"))
    },
    "clock": "The column of runs.csv that gives the solver's own time: `engine_s`, or `solve_s` "
    "where that was not recorded.",
    "median_correct_s": "The median total seconds of the correct solves.",
    "solver_share": "The median share of the total time, from 0 to 1, that is the solver's own.",
    "unique_optima": "The number of claims of optimality on instances of (P) with one optimum.",
    "max_distance": "The largest error in an entry of the matrix, over those claims.",
    "rank": "1 plus the number of solvers whose own time is significantly shorter.",
    "tied_with": "The solvers that the test cannot tell from this one.",
}
FAMILIES = ["dirichlet", "loguniform:12"]
MODELS = [pair for pair, model in BUILT_IN.items() if not model.named_only]
SHOWN = {
    "family": FAMILIES[:1],
    "n": lambda table: table["n"] == table["n"].max(),
    "problem": ["primal"],
    "formulation": ["paper"],
}
TOLERANCES = {"success_1e-3": 1e-3, "success_1e-6": 1e-6, "success_1e-9": 1e-9}
CELL = ["problem", "family", "n", "formulation", "layer"]
SUMMED = ("duals_judged", "duals_wrong", "warned", "warned_correct")
CLOSE = 1.25
"""No sentence calls two solvers tied if one takes more than this multiple of the other's time."""


def jobs(plan: Plan) -> Iterator[Job]:
    layers, solvers = plan.layers(["matrix"]), plan.solvers(default_solvers(with_best=True))
    contests = [plan.setups([model], layers, solvers) for model in plan.formulations(MODELS)]
    # Tiny weights test correctness, which a smaller size shows as well.
    sizes = plan.pick(smoke=[5], quick=[30], full=[30, 100])
    small = plan.pick(smoke=[5], quick=[10], full=[30])
    count = plan.pick(smoke=2, quick=12, full=20)
    for sample in plan.samples(FAMILIES, sorted({*sizes, *small}), count):
        if sample.given or sample.n in plan.sizes(small if is_hard(sample.family) else sizes):
            for turn, instance in enumerate(sample):
                for rivals in contests:
                    yield from (Solve(instance, setup) for setup in in_turn(rivals, turn))


def own_time(solves: pd.DataFrame) -> pd.Series:
    """``engine_s``, or ``solve_s`` for a solver that has none in the cell. The two never mix."""
    recorded = solves.groupby([*CELL, "solver"])["engine_s"].transform("count") > 0
    return solves["engine_s"].where(recorded, solves["solve_s"])


def table(rows: Rows) -> pd.DataFrame:
    solves = metrics.with_warnings(metrics.with_duals(rows.solves))
    correct, claimed = solves["verdict"] == "correct", solves["verdict"].isin(["correct", "wrong"])
    error = solves[["rel_gap", "residual"]].max(axis=1, skipna=False)
    own_s = own_time(solves)
    solves = solves.assign(
        **{name: claimed & (error <= tolerance) for name, tolerance in TOLERANCES.items()},
        false_claim=(~correct).astype(float).where(claimed),
        charged_s=solves["total_s"].where(correct, rows.time_limit),
        own_s=own_s.where(correct, rows.time_limit),
        correct_s=solves["total_s"].where(correct),
        share=own_s / solves["total_s"],
    )
    counts = metrics.count_verdicts(
        solves,
        [*CELL, "solver"],
        **{name: (name, "mean") for name in TOLERANCES},
        false_claims=("false_claim", "mean"),
        **_mean_with_interval("sgm", "charged_s"),
        **_mean_with_interval("sgm_engine", "own_s"),
        clock=("engine_s", lambda seconds: "engine_s" if seconds.count() else "solve_s"),
        median_correct_s=("correct_s", "median"),
        solver_share=("share", "median"),
        unique_optima=("distance", "count"),
        max_distance=("distance", "max"),
        **{name: (name, "sum") for name in SUMMED},
    )
    intervals = pd.DataFrame(map(metrics.wilson_interval, counts["correct"], counts["instances"]))
    ranks = solves.groupby(CELL)[["instance", "solver", "own_s"]].apply(_ranks)
    counts = counts.assign(success_low=intervals["ci_low"], success_high=intervals["ci_high"])
    return counts.join(ranks, on=[*CELL, "solver"])


def _mean_with_interval(name: str, column: str) -> dict[str, tuple[str, object]]:
    return {
        f"{name}_s": (column, metrics.shifted_geometric_mean),
        f"{name}_low_s": (column, lambda seconds: metrics.shifted_interval(seconds)[0]),
        f"{name}_high_s": (column, lambda seconds: metrics.shifted_interval(seconds)[1]),
    }


def _ranks(cell: pd.DataFrame) -> pd.DataFrame:
    return metrics.rank_by_time(cell.pivot(index="instance", columns="solver", values="own_s"))


def cells(table: pd.DataFrame) -> list[pd.DataFrame]:
    """The rows of each contest: one model, in one layer, on one sample."""
    named = table.assign(
        model=[
            model.title if (model := BUILT_IN.get(pair)) else f"model {pair[1]}"
            for pair in zip(table["problem"], table["formulation"], strict=True)
        ]
    )
    return [cell for _, cell in named.groupby(CELL, sort=False)]


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """A row for each solver in each contest. Unless they were named, the fastest is first."""
    is_named = "solver" in rows.named
    part = pd.concat(
        cell if is_named else cell.sort_values("sgm_engine_s") for cell in cells(table)
    )
    times = ["sgm_engine_s", "sgm_engine_low_s", "sgm_engine_high_s", "sgm_s"]
    own, low, high, total = metrics.aligned(*(1000 * part[name] for name in times))
    same = [name for name in ("model", "layer") if part[name].nunique() == 1]
    return part.drop(columns=["problem", "formulation", *same]).assign(
        tally=list(map(out_of, part["correct"], part["instances"])),
        engine_ms=own,
        interval=metrics.ranges(low, high),
        total_ms=total,
    )


def table_caption(table: pd.DataFrame) -> str:
    models = listed(pd.concat(cells(table))["model"].unique())
    said = (
        f"Shifted geometric mean times on the {models}, with {conditions(table)}. A solve that is "
        "not correct is charged the time limit."
    )
    if layers := titles(table.loc[table["layer"] != "matrix", "layer"]):
        said += f" The total includes the cost of {layers}, and solvers are ranked within a layer."
    if table["instances"].min() < 20 or table["n"].max() < 100:
        said += " So small a sample says little about larger models."
    return said


def leaders(cell: pd.DataFrame) -> list[str]:
    """The solver with the shortest time on one model, and those too close to tell from it."""
    count, pairs = int(cell["instances"].min()), comb(len(cell), 2)
    # The test must be able to single out a solver that wins on every instance.
    can_rank = count >= metrics.FEWEST_PAIRS and 0 < 2 * pairs * 0.5**count < 0.05
    ordered = cell.sort_values("sgm_engine_s")
    close = ordered["sgm_engine_s"] <= CLOSE * ordered["sgm_engine_s"].min()
    first = (close & (ordered["rank"] == 1) & (ordered["correct"] > 0)).cummin()
    return list(ordered.loc[first, "solver"]) if can_rank else []


def fastest(cell: pd.DataFrame) -> str:
    """A sentence on the leaders on one model, with their times and that of the next solver."""
    if not (count := len(leaders(cell))):
        return "This run has too few instances or solvers to call one faster than another."
    ordered = cell.sort_values("sgm_engine_s")
    names = [f"{title(r.solver)} ({terse(1000 * r.sgm_engine_s)} ms)" for r in ordered.itertuples()]
    tie = ", too close to rank" if count > 1 else ""
    after = ""
    if count < len(names) and ordered["rank"].iloc[count] == 1:
        after = f"; the test does not confirm that {names[count]} is slower"
    through = "" if set(cell["layer"]) == {"matrix"} else f" through {titles(cell['layer'])}"
    where = f"the {cell['model'].iloc[0]}{through} ({conditions(cell)})"
    return f"The shortest solver time on {where}: {listed(names[:count])}{tie}{after}."


def findings(table: pd.DataFrame, rows: Rows) -> Iterator[str]:
    yield from dict.fromkeys(map(fastest, cells(table)))
    if names := titles(table.query("clock == 'solve_s' and correct > 0")["solver"]):
        yield f"For {names}, the whole call stands in for the engine's unrecorded own time."
    for _, part in rows.whole_table.groupby("family", sort=False):
        tally = metrics.tally(part)
        yield f"Over all the models and solvers in solvers.csv, with {conditions(part)}, {tally}."
    yield from metrics.after_warnings(table)
    yield from metrics.layers_that_round(table)


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """Each solver's own time, with its 95% interval. A solve that is not correct is charged the
    time limit."""
    contests, names = cells(table), list(table["solver"].unique())
    firsts = [cell.iloc[0] for cell in contests]
    labels = [f"{r.model}\n{title(r.layer)}, n = {r.n:,}\n{r.family}" for r in firsts]
    drawing, places = style.wrapped_panels(labels, height=1.2 + 0.22 * len(names), share=True)
    for axes, cell in zip(places.values(), contests, strict=False):
        first, place = cell["solver"].isin(leaders(cell)), cell["solver"].map(names.index)
        own, low, high = (1000 * cell[f"sgm_engine{end}_s"] for end in ("", "_low", "_high"))
        axes.hlines(place, low, high, color="black", lw=1)
        axes.plot(own, place, "ko", mfc="white", ms=5)
        if first.any():
            label = "shortest, or too close to rank"
            axes.plot(own[first], place[first], "o", color=style.SERIES[1], label=label)
        style.row_axis(axes, [style.plain(title(name)) for name in names])
    for axes in drawing.axes:
        style.log_axis(axes, "solver time (ms)")
    style.legend(drawing)
    return drawing


def figure_profile(table: pd.DataFrame, rows: Rows) -> Figure:
    """Dolan and Moré's performance profile, over all the solves of the table together: the share
    that each solver gets right within a multiple of the shortest solver time."""
    solves = rows.solves.assign(total_s=own_time(rows.solves))
    solves["instance"] += solves["problem"] + solves["formulation"] + solves["layer"]
    solves = solves[solves["total_s"].notna() | (solves["verdict"] != "correct")]
    drawing, places = style.engine_panels(solves["solver"])
    factors = np.geomspace(1, 100, 201)
    for solver, ratios in metrics.performance_ratios(solves).groupby(solves["solver"]):
        axes, line = places[solver]
        shares = (ratios.to_numpy() <= factors[:, None]).mean(axis=1)
        axes.step(factors, shares, line, where="post", color=style.SERIES[0])
        style.log_axis(axes, "")
        style.share_axis(axes, "")
    drawing.supxlabel("multiple of the shortest solver time", fontsize=11)
    drawing.supylabel("share solved correctly", fontsize=11)
    return drawing


if __name__ == "__main__":
    main()
