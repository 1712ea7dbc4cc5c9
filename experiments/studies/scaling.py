"""What does each layer add to the time and memory of (P) as n grows?

Every layer solves the same flat-Dirichlet instance with `highs-tuned`, one solve at a time, each
in a fresh process after a warm-up, with the layers taking turns. Times are medians over the
repeats; `min_total_s` and `max_total_s` give their spread.

`ratio_to_highspy` compares the total time with that of passing sparse matrices straight to HiGHS.
`added_mb` is how far the process's peak memory rose above its size before the solve.

The reference lines need no LP solver. The closed form and POT solve (P). SciPy's assignment
solver solves (P-Perm) on the same weights.
"""

from collections.abc import Callable, Iterator
from functools import partial

import pandas as pd

import closedform as cf
import models
from experiments.instances import Generated
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.judging import TOLERANCE, gaps, optimum
from experiments.metrics import race
from experiments.plots.style import STYLES, Figure, legend, neutral, panels, size_axis
from experiments.studies import _references as references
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


def jobs(plan: Plan) -> Iterator[Job]:
    layers = plan.installed(models.LAYERS)
    names = [name for name in REFERENCES if name != "POT" or plan.has_pot()]
    repeats = plan.pick(2, 3, 3)
    for n in plan.pick([10, 30], [10, 50, 200], [10, 30, 100, 300, 1000]):
        instance = Generated("dirichlet", n, plan.seed, 0)
        yield Measure(time_references, (names, instance, repeats))
        for layer in layers * repeats:
            yield Solve(instance, Setup("primal", "paper", layer, "highs-tuned"), fresh=True)


def time_references(names: list[str], instance: Generated, repeats: int) -> list[Row]:
    p, q = instance.weights()
    rows = []
    for name in names:
        problem, solve = REFERENCES[name]
        solve(*Generated("dirichlet", 3, 0, 0).weights())
        for _ in range(repeats):
            ((seconds, value),) = race(partial(solve, p, q), repeats=1)
            correct = gaps(value, optimum(problem, p, q))["rel_gap"] <= TOLERANCE
            rows.append({"method": name, "n": instance.n, "total_s": seconds, "correct": correct})
    return rows


def table(rows: Rows) -> pd.DataFrame:
    solves = rows.solves
    solves = solves.assign(method=solves["layer"], correct=solves["verdict"] == "correct")
    # The time of a solve that was stopped is not the time that it takes.
    stopped = solves["objective"].isna()
    solves.loc[stopped, [*PHASES, "total_s", "peak_mb", "added_mb"]] = float("nan")
    timings = pd.concat([solves, rows.measurements])
    summary = timings.groupby(["n", "method"], sort=False).agg(
        repeats=("correct", "size"),
        correct=("correct", "sum"),
        **{column: (column, "median") for column in (*PHASES, "total_s")},
        min_total_s=("total_s", "min"),
        max_total_s=("total_s", "max"),
        peak_mb=("peak_mb", "median"),
        added_mb=("added_mb", "median"),
    )
    summary = summary.reset_index().sort_values("n", kind="stable", ignore_index=True)
    floor = summary[summary["method"] == "highspy"].set_index("n")["total_s"]
    return summary.assign(ratio_to_highspy=summary["total_s"] / summary["n"].map(floor))


def findings(table: pd.DataFrame) -> Iterator[str]:
    timed = table.dropna(subset="ratio_to_highspy")
    for n in sorted(timed["n"].unique())[-2:]:
        rows = timed[timed["n"] == n].set_index("method")
        layers = rows.filter(items=set(models.LAYERS) - {"highspy"}, axis=0).sort_values("total_s")
        if len(layers):
            cases = (
                f"{r.ratio_to_highspy:.1f} times that in {r.Index}" for r in layers.itertuples()
            )
            floor = rows.loc["highspy", "total_s"]
            yield f"At n = {n:,}, (P) took {floor:.2g} s through highspy; {', '.join(cases)}."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """Total time, with the range over the repeats, and added memory."""
    drawing, ((time, memory),) = panels(1, 2, width=4.6, height=3.8)
    for method, part in table.groupby("method", sort=False):
        style = STYLES.get(method) or neutral(list(REFERENCES).index(method), method)
        time.plot(part["n"], part["total_s"], **style)
        spread = part["min_total_s"], part["max_total_s"]
        time.fill_between(part["n"], *spread, color=style["color"], alpha=0.2, lw=0)
        memory.plot(part["n"], part["added_mb"].where(part["added_mb"] > 0), **style)
    for axes, label in ((time, "total time (s)"), (memory, "added memory (MB)")):
        axes.set(ylabel=label, yscale="log")
        size_axis(axes, table["n"])
    legend(drawing)
    return drawing


def figure_phases(table: pd.DataFrame, rows: Rows) -> Figure:
    """Where the time goes."""
    drawing, (grid,) = panels(1, len(PHASES), width=2.7, sharey=True)
    layers = table[table["method"].isin(list(models.LAYERS))]
    for axes, (column, title) in zip(grid, PHASES.items(), strict=True):
        for layer, part in layers.groupby("method", sort=False):
            axes.plot(part["n"], part[column], **STYLES[layer])
        axes.set(title=title, yscale="log")
        size_axis(axes, table["n"])
    grid[0].set_ylabel("median time (s)")
    legend(drawing)
    return drawing
