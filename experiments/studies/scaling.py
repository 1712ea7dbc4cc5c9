"""What does each layer add to the time and memory of (P) as n grows?

Every layer solves the same instances with `highs-tuned`, one solve at a time, each in a fresh
process after a warm-up, in an order that rotates. `repeats` is the number of instances. Times are
medians over them, and `min_total_s` and `max_total_s` give their spread. A solve that was stopped
has no time. A layer takes the route that its documentation shows first; one named like
`linopy-direct` is a faster route that is not the default.

`ratio_to_highspy` compares the total time with that of `matrix`, which passes sparse matrices
straight to HiGHS. `min_ratio` and `max_ratio` are the extremes of that ratio on single instances.
`overhead_s` is the time outside the solver. `added_mb` is how far the process's peak memory rose
above its size before the solve.

A method that ends in `columns` solves the scaled model by column generation: it adds variables to a
small model and solves again, `rounds` times. At the largest size of the `full` profile, the whole
model is solved through `matrix` alone, since it takes up to a minute.

The reference lines need no LP solver. The closed form and POT solve (P). SciPy's assignment
solver solves (P-Perm) on the same weights.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product

import pandas as pd

import closedform as cf
from experiments.instances import Generated, generate
from experiments.jobs import Job, Measure, Row, Solve
from experiments.judging import TOLERANCE, gaps, optimum
from experiments.metrics import race
from experiments.plots import style
from experiments.plots.style import WIDTH, Figure
from experiments.studies import _references as references
from experiments.studies._grid import BARE, in_turn, is_hard, layers, routes
from experiments.study import Plan, Rows
from models.answer import Array

TIMED = True
TIME_LIMIT = 300
PHASES = {
    "build_s": "build",
    "handover_s": "hand-over",
    "solve_s": "solve",
    "readback_s": "read-back",
}
REFERENCES: dict[str, tuple[str, Callable[[Array, Array], float]]] = {
    "closed form": ("primal", lambda p, q: float(cf.max_trace(p, q).matrix.toarray().trace())),
    "POT": ("primal", references.pot_trace),
    "SciPy assignment": ("perm", references.scipy_permuted_trace),
}
_LOOKS = {
    "build": ("#BBD4EA", "///"),
    "hand-over": ("#F2A97E", "..."),
    "solve": ("#555555", ""),
    "read-back": ("#A8D8C2", "xxx"),
}


def jobs(plan: Plan) -> Iterator[Job]:
    whole = routes(plan, [("primal", "paper")], layers(variants=True), ["highs-tuned"])
    columns = routes(plan, [("primal", "columns")], layers(), ["highs-tuned"])
    everyone = plan.pick([20], [30, 150], [10, 30, 100, 300])
    sizes = plan.sizes(everyone + plan.pick([], [], [1000]))
    count = plan.instances(plan.pick(1, 3, 5))
    for family, n in product(plan.families(["dirichlet"]), sizes):
        ways = [way for way in whole if way.layer in BARE or n in plan.sizes(everyone)] + columns
        # POT's costs are 1 / q, which hard weights can make infinite.
        names = [k for k in REFERENCES if k != "POT" or (not is_hard(family) and plan.has_pot())]
        for instance in generate(family, n, plan.seed, count):
            yield Measure(time_references, (names, instance, 1))
            yield from (Solve(instance, way, fresh=True) for way in in_turn(ways, instance.index))


def time_references(names: list[str], instance: Generated, repeats: int) -> list[Row]:
    p, q = instance.weights()
    rows = []
    for name in names:
        problem, solve = REFERENCES[name]
        solve(*Generated("dirichlet", 3, 0, 0).weights())
        for _ in range(repeats):
            ((seconds, value),) = race(partial(solve, p, q), repeats=1)
            correct = gaps(value, optimum(problem, p, q))["rel_gap"] <= TOLERANCE
            about = {"method": name, "family": instance.family, "n": instance.n}
            rows.append(about | {"total_s": seconds, "correct": correct})
    return rows


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves.copy()
    # The time of a solve that was stopped is not the time that it takes.
    stopped = solves["objective"].isna()
    solves.loc[stopped, [*PHASES, "total_s", "peak_mb", "added_mb"]] = float("nan")
    whole = solves["formulation"] != "columns"
    bare = solves["total_s"].where(whole & solves["layer"].isin(BARE))
    solves = solves.assign(
        method=solves["layer"].where(whole, solves["layer"] + " columns"),
        correct=solves["verdict"] == "correct",
        ratio=solves["total_s"] / bare.groupby(solves["instance"]).transform("median"),
        overhead_s=solves["total_s"] - solves["solve_s"],
    )
    # Old folders have one family, which their reference lines do not name.
    timings = pd.concat([solves, rows.measurements]).fillna({"family": "dirichlet"})
    summary = timings.groupby(["family", "n", "method"], sort=False).agg(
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
    floor = summary["total_s"].where(summary["method"].isin(BARE))
    floor = floor.groupby([summary["family"], summary["n"]]).transform("max")
    summary.insert(
        summary.columns.get_loc("min_ratio"), "ratio_to_highspy", summary["total_s"] / floor
    )
    return summary


def largest(table: pd.DataFrame, formulation: str = "paper") -> pd.DataFrame:
    """The layers' rows, fastest first, at the largest size at which most of them have a time."""
    timed = table[(table["family"] == table["family"].iloc[0]) & table["total_s"].notna()]
    timed = timed[timed["formulation"] == formulation]
    reach = timed.groupby("n")["n"].transform("size")
    return timed[timed["n"] == timed.loc[reach == reach.max(), "n"].max()].sort_values("total_s")


def findings(table: pd.DataFrame) -> Iterator[str]:
    whole = largest(table).dropna(subset="ratio_to_highspy")
    for bare in whole[whole["method"].isin(BARE)].itertuples():
        others = whole.drop(bare.Index).itertuples()
        cases = ", ".join(f"{r.method} {r.ratio_to_highspy:.1f}" for r in others)
        said = f"At n = {bare.n:,}, (P) took {bare.total_s:.2g} s through {bare.method}"
        yield f"{said}; as a multiple of that, {cases}." if cases else f"{said}."
    if len(columns := largest(table, "columns").dropna(subset="ratio_to_highspy")):
        cases = ", ".join(f"{r.layer} {r.ratio_to_highspy:.2g}" for r in columns.itertuples())
        yield (
            f"At n = {columns['n'].iloc[0]:,}, column generation took this multiple of the "
            f"whole model's time on matrix: {cases}."
        )
    if missed := (table["repeats"] - table["correct"]).sum():
        yield f"{missed:,} of the {table['repeats'].sum():,} timed answers were not correct."


def figure_phases(table: pd.DataFrame, rows: Rows) -> Figure:
    """Where the time goes: the median of each phase, and a line for the range of the totals."""
    whole = largest(table)
    same = table.merge(whole[["family", "n"]].drop_duplicates())
    part = pd.concat([whole, same[same["formulation"] == "columns"].sort_values("total_s")])
    drawing, ((axes,),) = style.panels(1, 1, WIDTH, 0.9 + 0.3 * len(part))
    if len(part):
        style.stacked_bars(axes, part.set_index("method").rename(columns=PHASES), _LOOKS)
        places = [k + 0.43 for k in range(len(part))]
        axes.hlines(places, part["min_total_s"], part["max_total_s"], "black", label="range")
        axes.set_xlabel(f"seconds, {part['family'].iloc[0]}, n = {part['n'].iloc[0]:,}")
    style.legend(drawing, 5)
    return drawing


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """Total time with its range, and added memory. Column generation is dashed."""
    drawing, ((time,), (memory,)) = style.panels(2, 1, WIDTH, 3.2, sharex=True)
    for method, part in table[table["family"] == table["family"].iloc[0]].groupby(
        "method", sort=False
    ):
        if method in REFERENCES:
            look = style.neutral(list(REFERENCES).index(method), method) | {"linestyle": ":"}
        else:
            dashes = "--" if part["formulation"].iloc[0] == "columns" else "-"
            look = style.named(part["layer"].iloc[0]) | {"label": method, "linestyle": dashes}
        time.plot(part["n"], part["total_s"], **look)
        time.vlines(part["n"], part["min_total_s"], part["max_total_s"], color=look["color"])
        memory.plot(part["n"], part["added_mb"].where(part["added_mb"] > 0), **look)
    for axes, label in ((time, "total time (s)"), (memory, "added memory (MB)")):
        # An axis with no data cannot be logarithmic.
        axes.set(ylabel=label, yscale="log" if axes.dataLim.y1 > 0 else "linear")
    style.size_axis(memory, table["n"])
    style.legend(drawing, 3)
    return drawing
