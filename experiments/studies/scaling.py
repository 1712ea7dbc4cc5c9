"""How much time and memory does each modelling layer add as n grows?

Every layer solves the primal LP on the same instances with `highs-tuned`, which is HiGHS without
presolve. Each solve has a fresh process and a warm-up, and they run one at a time, in rotating
order. Times are medians over the instances. A solve that was stopped has no time.

`pyomo plain` and `pulp plain` are scripts as a user would first write them. `pyomo-stock` and
`pulp-stock` give our models to the libraries' own solver interfaces. All the others run with
Python's garbage collector paused. `pyomo` and `pulp` are our tuned versions, which hand variables
over in blocks. `pyomo-direct` and `linopy-direct` are faster ways to use those layers, which are
not their defaults. `matrix` calls the solver directly with a sparse matrix.

A method that ends in `columns` solves the scaled model by column generation: it adds variables to a
small model and solves again. At the largest size of the `full` profile, only `matrix` solves
the whole model, since that takes up to a minute.

Two rows need no LP solver: SciPy's assignment solver, which solves the permuted problem, and the
closed form. Here its time includes writing out all n² entries, as a solver must. The study
`closedform` times it without them.
"""

from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module

import numpy as np
import pandas as pd
from numpy.typing import NDArray

import closedform as cf
import models
from experiments import main, metrics
from experiments.instances import FAMILIES, Generated, Instance
from experiments.jobs import Job, Measure, Row, Solve
from experiments.metrics import aligned, compared, conditions, listed, ranges, title, titles
from experiments.plots import style
from experiments.plots.style import PHONE, Figure
from experiments.study import Plan, Rows, default_layers, in_turn

Vector = NDArray[np.float64]

TIMED = True
TIME_LIMIT = 300
HEADINGS = {
    "name": "Layer",
    "seconds": "Total time (s)",
    "range": "Range (s)",
    "ratio_to_highspy": "Multiple of no layer",
    "overhead_s": "Outside the solver (s)",
    "added_mb": "Added memory (MB)",
}
MEANINGS = {
    "method": "The layer, a plain script, column generation in a layer, or a method with no LP.",
    "label": "The method's name in the report.",
    "repeats": "The number of instances that were timed.",
    "build_s": "The median seconds to write the model in the layer.",
    "handover_s": "The median seconds to pass the model to the solver.",
    "solve_s": "The median seconds in the solver.",
    "readback_s": "The median seconds to read the values and free the model.",
    "total_s": "The median total seconds.",
    "min_total_s": "The least total seconds of one instance.",
    "max_total_s": "The most total seconds of one instance.",
    "overhead_s": "The median seconds outside the solver.",
    "peak_mb": "The median of the process's peak memory, in megabytes.",
    "added_mb": "The median rise of that peak during the solve, in megabytes.",
    "ratio_to_highspy": "The median total time as a multiple of that of `matrix`.",
    "min_ratio": "The least such multiple on one instance.",
    "max_ratio": "The largest such multiple on one instance.",
    "rounds": "The median number of restricted models that column generation solved.",
}
PHASES = {
    "build_s": "build",
    "handover_s": "hand over",
    "solve_s": "solve",
    "readback_s": "read back",
}
NO_LAYER = ("matrix", "highspy")  # Folders of format 1 use the second name.
PLAIN = {"pyomo plain": "pyomo", "pulp plain": "pulp"}
LABELS = {
    **dict.fromkeys(NO_LAYER, "no layer"),
    **{layer: f"{layer}, tuned" for layer in PLAIN.values()},
    **{method: f"{layer}, plain script" for method, layer in PLAIN.items()},
}


def plain_script(layer: str, p: Vector, q: Vector) -> float:
    """The optimum by a layer's plain script, with HiGHS set as in ``highs-tuned``."""
    options = {"presolve": "off", "threads": 1, "time_limit": TIME_LIMIT}
    return float(np.trace(import_module(f"models.{layer}.plain").solve_primal(p, q, options)))


REFERENCES: dict[str, tuple[str, Callable[[Vector, Vector], float]]] = {
    "closed form": ("primal", lambda p, q: float(cf.max_trace(p, q).matrix.toarray().trace())),
    "POT": ("primal", metrics.pot_trace),  # Only to complete the folders of earlier releases.
    "SciPy assignment": ("perm", metrics.scipy_permuted_trace),
    **{method: ("primal", partial(plain_script, layer)) for method, layer in PLAIN.items()},
}


def jobs(plan: Plan) -> Iterator[Job]:
    solvers = plan.solvers(["highs-tuned"])
    every_layer = [name for name, layer in models.LAYERS.items() if not layer.alias_of]
    layers = dict.fromkeys([*plan.layers(every_layer), "matrix"])
    whole = plan.setups([("primal", "paper")], layers, solvers)
    columns = plan.setups([("primal", "columns")], plan.layers(default_layers()), solvers)
    sizes = plan.pick(smoke=[20], quick=[30, 100], full=[10, 30, 100, 300])
    with_largest = plan.pick(smoke=sizes, quick=sizes, full=[*sizes, 1000])
    for sample in plan.samples(["dirichlet"], with_largest, plan.pick(smoke=1, quick=3, full=5)):
        is_for_all = sample.given or sample.n in plan.sizes(sizes)
        setups = [setup for setup in whole if is_for_all or setup.layer in NO_LAYER]
        tuned = {setup.layer for setup in setups if setup.solver == "highs-tuned"}
        # No limit can stop a plain script, and HiGHS may never return on tiny or unknown weights.
        is_safe = sample.family in FAMILIES and not sample.given
        plain = [method for method, layer in PLAIN.items() if layer in tuned and is_safe]
        for turn, instance in enumerate(sample):
            yield Measure(time_references, (["closed form", "SciPy assignment"], instance, 1))
            timed: list[Job] = [Solve(instance, setup, fresh=True) for setup in setups + columns]
            timed += [Measure(time_references, ([k], instance, 1), fresh=True) for k in plain]
            yield from in_turn(timed, turn)


def time_references(names: list[str], instance: Instance, repeats: int) -> list[Row]:
    p, q = instance.weights()
    rows = []
    for name in names:
        problem, solve = REFERENCES[name]
        solve(*Generated("dirichlet", 3, 0, 0).weights())  # The warm-up.
        for _ in range(repeats):
            ((seconds, value),) = metrics.race(partial(solve, p, q), repeats=1)
            gap = metrics.gaps(value, metrics.optimum(problem, p, q))["rel_gap"]
            about = {"method": name, "family": instance.family, "n": instance.n}
            rows.append(about | {"total_s": seconds, "correct": gap <= metrics.TOLERANCE})
    return rows


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves.copy()
    # The time of a solve that was stopped is not the time that it takes.
    stopped = solves["objective"].isna()
    solves.loc[stopped, [*PHASES, "engine_s", "total_s", "peak_mb", "added_mb"]] = float("nan")
    whole = solves["formulation"] != "columns"
    direct = solves["total_s"].where(whole & solves["layer"].isin(NO_LAYER))
    direct = direct.groupby([solves["instance"], solves["solver"]]).transform("median")
    solves = solves.assign(
        method=solves["layer"].where(whole, solves["layer"] + " columns"),
        correct=solves["verdict"] == "correct",
        ratio=solves["total_s"] / direct,
        overhead_s=solves["total_s"] - solves["solve_s"],
    )
    # Format 1 has one family, which its measurements do not name.
    timings = pd.concat([solves, rows.measurements]).fillna({"family": "dirichlet"})
    timings["solver"] = timings["solver"].mask(timings["method"].isin(PLAIN), "highs-tuned")
    summary = timings.groupby(["family", "n", "method", "solver"], sort=False, dropna=False).agg(
        repeats=("correct", "size"),
        correct=("correct", "sum"),
        **{column: (column, "median") for column in (*PHASES, "total_s")},
        min_total_s=("total_s", "min"),
        max_total_s=("total_s", "max"),
        **{column: (column, "median") for column in ("peak_mb", "added_mb", "overhead_s")},
        min_ratio=("ratio", "min"),
        max_ratio=("ratio", "max"),
        rounds=("rounds", "median"),
        layer=("layer", "first"),
        formulation=("formulation", "first"),
    )
    summary = summary.reset_index().sort_values("n", kind="stable", ignore_index=True)
    # A row without a solver is compared with the first solver.
    cell = [summary["family"], summary["n"], summary["solver"].fillna(solves["solver"].iloc[0])]
    floor = summary["total_s"].where(summary["method"].isin(NO_LAYER)).groupby(cell)
    ratio = summary["total_s"] / floor.transform("max")
    summary.insert(summary.columns.get_loc("min_ratio"), "ratio_to_highspy", ratio)
    return summary.assign(label=summary["method"].replace(LABELS))


def at_shared_size(table: pd.DataFrame) -> pd.Series:
    """Marks the rows of the largest size at which most of the layers have a time."""
    timed = table[table["total_s"].notna() & table["layer"].notna()]
    reach = timed.groupby("n")["n"].transform("size")
    return table["n"] == timed.loc[reach == reach.max(), "n"].max()


SHOWN = {"n": at_shared_size}


def main_rows(table: pd.DataFrame, rows: Rows) -> pd.DataFrame:
    """The layers on the whole model, with the plain scripts. Unless named, the fastest is first."""
    part = table[(table["formulation"] == "paper") | table["method"].isin(PLAIN)]
    cell = part.groupby(["family", "n", "solver"], sort=False).ngroup()
    order = ["cell"] if "layer" in rows.named else ["cell", "total_s"]
    part = part.assign(cell=cell).sort_values(order, kind="stable").drop(columns="layer")
    seconds, low, high = aligned(part["total_s"], part["min_total_s"], part["max_total_s"])
    spans = pd.Series(ranges(low, high), part.index).where(part["repeats"] > 1)
    return part.assign(name=part["label"].map(_titled), seconds=seconds, range=spans)


def _titled(label: str) -> str:
    name, comma, rest = label.partition(",")
    return title(name) + comma + rest


def table_caption(table: pd.DataFrame, rows: Rows) -> str:
    if (part := main_rows(table, rows)).empty:
        return "No solve of the primal LP has a time."
    is_small = part["repeats"].min() < 5 or part["n"].max() < 100
    return (
        f"The time and memory to solve (P) with {titles(part['solver'])} through each layer "
        f"(median of {part['repeats'].min()}, {conditions(part)}). “No layer” calls the solver "
        "directly, and “tuned” is our own code for that layer. Column generation is not shown."
        + (" The instances are too few or too small to rank the layers." if is_small else "")
    )


def findings(table: pd.DataFrame, rows: Rows) -> Iterator[str]:
    whole = main_rows(table, rows).dropna(subset="ratio_to_highspy").sort_values("total_s")
    for _, layers in whole[~whole["method"].isin(NO_LAYER)].groupby("cell"):
        ends = layers.iloc[[0, -1]].drop_duplicates("method").itertuples()
        span = " to ".join(f"{r.ratio_to_highspy:.1f} ({r.name})" for r in ends)
        yield (
            f"With {conditions(layers)}, a layer took {span} times as long as "
            f"{titles(layers['solver'])} by itself."
        )
    columns = table[table["formulation"] == "columns"].dropna(subset="ratio_to_highspy")
    for _, cell in columns.sort_values("total_s").groupby(["family", "n", "solver"]):
        for r in cell.iloc[[0, -1]].drop_duplicates("method").itertuples():
            how = "without a layer" if r.layer in NO_LAYER else f"in {title(r.layer)}"
            yield (
                f"With {title(r.solver)} and {conditions(cell)}, column generation {how} was "
                f"{compared(r.ratio_to_highspy)} solving the whole model directly."
            )
    table = rows.whole_table
    if len(missed := table[table["correct"] < table["repeats"]]):
        count = metrics.out_of((table["repeats"] - table["correct"]).sum(), table["repeats"].sum())
        methods = listed(missed["method"].unique())
        yield f"Over all sizes, {count} timed answers were not correct, in {methods}."


def figure_phases(table: pd.DataFrame, rows: Rows) -> Figure:
    """Where the time goes in each layer: the median of each phase."""
    part = main_rows(table, rows).set_index("name").rename(columns=PHASES)
    part["whole script"] = part["total_s"].where(part["method"].isin(PLAIN))
    looks = {
        "build": ("#BBD4EA", "///"),
        "hand over": ("#F2A97E", "..."),
        "solve": ("#555555", ""),
        "read back": ("#A8D8C2", "xxx"),
        "whole script": ("#DDDDDD", ""),
    }
    cells = [cell for _, cell in part.groupby("cell")]
    height = 0.9 + 0.3 * max(map(len, cells), default=0)
    drawing, grid = style.panels(max(len(cells), 1), 1, width=PHONE, height=height)
    for axes, cell in zip(grid.flat, cells, strict=False):
        style.stacked_bars(axes, cell, looks)
        axes.set_title(
            style.plain(f"{titles(cell['solver'])}, {cell['family'].iloc[0]}"), fontsize=10
        )
        axes.set_xlabel(f"time at n = {cell['n'].iloc[0]:,} (s)")
    style.legend(drawing, 3)
    return drawing


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """How the time grows over all the sizes, with n² variables: the whole model through the
    slowest layer and without one, column generation, and the closed form. Bars show the
    range."""
    slowest = main_rows(table, rows).sort_values("total_s", na_position="first").tail(1)
    shown = dict(zip(slowest["method"], "whole model: " + slowest["name"], strict=True))
    shown |= dict.fromkeys(NO_LAYER, "whole model: no layer")
    shown |= {"matrix columns": "column generation: no layer", "closed form": "closed form"}
    timed = rows.whole_table.dropna(subset="total_s")
    cells = table[["family", "solver"]].dropna().drop_duplicates().to_numpy()
    drawing, places = style.wrapped_panels([f"{title(s)}\n{f}" for f, s in cells], height=3.5)
    for axes, (family, solver) in zip(places.values(), cells, strict=True):
        cell = timed[(timed["family"] == family) & (timed["solver"].fillna(solver) == solver)]
        for k, method in enumerate(name for name in shown if name in set(timed["method"])):
            part, look = cell[cell["method"] == method], style.series(k, shown[method])
            axes.plot(part["n"], part["total_s"], **look)
            axes.vlines(part["n"], part["min_total_s"], part["max_total_s"], color=look["color"])
        # An axis with no data cannot be logarithmic.
        axes.set(ylabel="total time (s)", yscale="log" if len(cell) else "linear")
        axes.yaxis.set_major_formatter("{x:g}")
        style.size_axis(axes, rows.whole_table["n"])
    style.legend(drawing, 1)
    return drawing


if __name__ == "__main__":
    main()
