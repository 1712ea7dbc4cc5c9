"""How do the chosen models, layers and solvers fare on the chosen instances?

For a model with an added constraint, the shortfall of its `suboptimal` answers, which are feasible,
is what the constraint costs. Solves share the machine unless `--jobs 1` is given.

A formulation file is compared with a built-in formulation that has the same problem and solver, and
if possible the same layer.
"""

from collections.abc import Iterator, Sequence

import pandas as pd
from matplotlib.ticker import LogFormatter

from experiments import metrics
from experiments.instances import Instance
from experiments.jobs import Job, Row, Setup, Solve
from experiments.metrics import listed, out_of, tally, title, titles, under
from experiments.plots import style
from experiments.plots.style import PHONE, Figure, plain
from experiments.study import Plan, Rows
from models.formulations import BUILT_IN, FORMULATIONS

KEYS = ["family", "n", "problem", "formulation", "layer", "solver"]
HEADINGS = {
    "n": "n",
    "tally": "Correct",
    "found": "Objective",
    "exact": "Optimum",
    "gap": "Largest gap",
    "median_ms": under("Total time (ms)", "Median"),
    "quartiles": under("Total time (ms)", "Quartiles"),
    "time_ratio": "Multiple of built-in",
    "rest": "The rest",
}
MEANINGS = {
    "objective": "The objective of the answer, where the row stands for one instance.",
    "optimum": "The optimal objective, where the row stands for one instance.",
    "median_total_s": "The median seconds to build, hand over, solve and read back, over all "
    "solves whatever their verdict.",
    "q1_total_s": "The lower quartile of those seconds.",
    "q3_total_s": "The upper quartile of those seconds.",
    "model_at_fault": "1 if another engine showed that the formulation file is at fault.",
    "first_failure": "The first instance that was not solved correctly.",
    "median_shortfall": "The median amount by which the `suboptimal` answers miss the optimum.",
    "baseline": "The built-in formulation and layer against which a formulation file is timed.",
    "time_ratio": "The median of the file's total time divided by the baseline's.",
    "time_pairs": "The number of instances that both solved, over which that median is taken.",
    "time_differs": "Whether Wilcoxon's signed-rank test at 5% confirms a difference in time, "
    "which needs 10 instances.",
    "diagnosis": "What is wrong with a formulation file's first wrong answer, and what another "
    "engine made of the same model.",
}
OUR_ROUTES = "Only the layers that end in -stock use Pyomo's and PuLP's interfaces unchanged."


def jobs(plan: Plan, instances: Sequence[Instance], setups: Sequence[Setup]) -> Iterator[Job]:
    return (Solve(instance, setup) for instance in instances for setup in setups)


def table(rows: Rows) -> pd.DataFrame:
    solves = metrics.with_warnings(metrics.with_duals(rows.solves))
    solves["failure"] = solves["instance"].where(solves["verdict"] != "correct")
    solves["shortfall"] = solves["abs_gap"].where(solves["cause"] == "suboptimal")
    summary = metrics.count_verdicts(
        solves,
        KEYS,
        objective=("objective", "first"),
        optimum=("optimum", "first"),
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        median_total_s=("total_s", "median"),
        **{name: (name, "sum") for name in ("duals_judged", "duals_wrong")},
        first_failure=("failure", "first"),
        warned=("warned", "sum"),
        median_shortfall=("shortfall", "median"),
        warned_correct=("warned_correct", "sum"),
    )
    quartiles = solves.groupby(KEYS, sort=False)["total_s"].quantile
    summary = summary.join(quartiles(0.25).rename("q1_total_s"), on=KEYS)
    summary = summary.join(quartiles(0.75).rename("q3_total_s"), on=KEYS)
    summary.loc[summary["instances"] > 1, ["objective", "optimum"]] = float("nan")
    for more in (pd.DataFrame(_against_built_in(solves)), pd.DataFrame(_diagnoses(solves))):
        summary = summary.merge(more, how="left", on=KEYS) if len(more) else summary
    return summary


def main_rows(table: pd.DataFrame) -> pd.DataFrame:
    times = (1000 * table[f"{name}_total_s"] for name in ("median", "q1", "q3"))
    median, low, high = metrics.aligned(*times)
    is_single = (table["instances"] == 1).all()
    others = table["correct"] < table["instances"]
    found, exact = (
        table[name].map("{:.10f}".format, na_action="ignore") for name in ("objective", "optimum")
    )
    return table.assign(
        tally=list(map(out_of, table["correct"], table["instances"])),
        **({"found": found, "exact": exact} if is_single else {"gap": table["max_rel_gap"]}),
        median_ms=median,
        quartiles=pd.Series(metrics.ranges(low, high), table.index).where(table["instances"] > 1),
        rest=[metrics.breakdown(table.loc[[k]]) if others[k] else "" for k in table.index],
    )


def table_caption(table: pd.DataFrame) -> str:
    models = zip(table["problem"], table["formulation"], strict=True)
    names = [BUILT_IN[pair].title if pair in BUILT_IN else f"model {pair[1]}" for pair in models]
    return (
        f"The {listed(dict.fromkeys(names))}, solved by {titles(table['solver'])} through "
        f"{titles(table['layer'])} with {metrics.conditions(table)}, and judged against the closed "
        "form. The times are those of all solves, and the gaps those of the solves with an answer."
        + (f" {OUR_ROUTES}" if table["layer"].isin(["pyomo", "pulp"]).any() else "")
    )


def is_users(rows: pd.DataFrame) -> pd.Series:
    """Which rows have a formulation from a user's file."""
    return ~rows["formulation"].isin(FORMULATIONS)


def _diagnoses(solves: pd.DataFrame) -> Iterator[Row]:
    """For each formulation file, its first wrong answer, or the first that shows it at fault."""
    is_diagnosed = is_users(solves) & solves["diagnosis"].notna() & (solves["diagnosis"] != "")
    wrong = sorted(solves[is_diagnosed].itertuples(), key=lambda row: row.model_at_fault != 1)
    for row in {row.formulation: row for row in reversed(wrong)}.values():
        said = f"On {row.instance} with {row.solver}, {row.diagnosis}"
        yield {key: getattr(row, key) for key in KEYS} | {
            "diagnosis": said,
            "model_at_fault": int(row.model_at_fault == 1),
        }


def _against_built_in(solves: pd.DataFrame) -> Iterator[Row]:
    solved = solves[(solves["verdict"] == "correct") | (solves["cause"] == "suboptimal")]
    for _, cell in solved.groupby(["family", "n", "problem", "solver"], sort=False):
        if len(built_in := cell[~is_users(cell)]) == 0:
            continue
        for (_, layer), mine in cell[is_users(cell)].groupby(["formulation", "layer"], sort=False):
            first = built_in.loc[(built_in["layer"] == layer).idxmax(), ["formulation", "layer"]]
            theirs = built_in[(built_in[first.index] == first).all(axis=1)]
            sides = {"mine": mine, "theirs": theirs}
            seconds = pd.DataFrame(
                {k: v.set_index("instance")["total_s"] for k, v in sides.items()}
            )
            if len(seconds := seconds.dropna()):
                yield mine[KEYS].iloc[0].to_dict() | {
                    "baseline": " in ".join(first),
                    "time_ratio": (seconds["mine"] / seconds["theirs"]).median(),
                    "time_pairs": len(seconds),
                    "time_differs": metrics.rank_by_time(seconds)["rank"].max() > 1,
                }


def findings(table: pd.DataFrame) -> Iterator[str]:
    yield f"{tally(table)}."
    if said := " ".join(users_models(table)):
        yield said
    yield from metrics.layers_that_round(table)
    yield from metrics.after_warnings(table)
    if len(names := table["first_failure"].dropna().unique()):
        yield f"The failures include {', '.join(names[:3])}."
    if wrong := table["duals_wrong"].sum():
        judged = table["duals_judged"].sum()
        yield f"Of {judged:,} correct solves that gave duals, {wrong:,} gave wrong ones."


def users_models(table: pd.DataFrame) -> Iterator[str]:
    """For each formulation file, sentences on whether it is right and whether it is faster."""
    for name, part in table[is_users(table)].groupby("formulation", sort=False):
        correct, solves = part["correct"].sum(), part["instances"].sum()
        said = [f"Your model {name} was correct in {out_of(correct, solves)} solves."]
        if short := part["suboptimal"].sum():
            low, high = (f"{value:.3g}" for value in part["median_shortfall"].agg(["min", "max"]))
            said.append(
                f"In {short:,} it was feasible but short of the optimum, by a median of "
                f"{low if low == high else f'{low} to {high}'}; if it adds a constraint, that is "
                "what the constraint costs."
            )
        said += list(part["diagnosis"].dropna()) if "diagnosis" in part else []
        is_at_fault = "model_at_fault" in part and (part["model_at_fault"] == 1).any()
        if part[["wrong", "failed"]].any(axis=None) and not is_at_fault:
            said.append("The fault may be the model's, so this is no evidence of a solver's bug.")
        if correct or short:  # The time that an infeasible answer took says nothing.
            said.append(_speed(part))
        yield " ".join(said)


def _speed(part: pd.DataFrame) -> str:
    if "time_ratio" not in part or part["time_ratio"].isna().all():
        return "To compare its time, name a built-in formulation of the same problem beside it."
    row = part.loc[part.dropna(subset="time_ratio")["n"].idxmax()]
    doubt = "" if row.time_differs else ", which may be noise"
    return (
        f"With {row.solver} it was {metrics.compared(row.time_ratio)} {row.baseline} (median of "
        f"{row.time_pairs:.0f}, {row.family} weights at n = {row.n:,}){doubt}."
    )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The median total time against n, with lines between its quartiles, whatever the verdicts."""
    panel = table["problem"] + " " + table["formulation"] + "\n" + table["family"]
    route = table["solver"].map(title) + ", " + table["layer"].map(title)
    drawing, places = style.wrapped_panels(panel, height=2.6, share=True)
    looks = style.distinct(route)
    for (name, series), part in table.sort_values("n").groupby([panel, route], sort=False):
        look = looks[series]
        sizes = style.side_by_side(part["n"], list(looks).index(series), len(looks), table["n"])
        median, low, high = (1000 * part[f"{k}_total_s"] for k in ("median", "q1", "q3"))
        places[name].plot(sizes, median, **look)
        places[name].vlines(sizes, low, high, color=look["color"])
    for axes in drawing.axes:
        axes.set(yscale="log" if (table["median_total_s"] > 0).any() else "linear", xmargin=0.15)
        axes.yaxis.set(major_formatter="{x:g}", minor_formatter=LogFormatter())
        style.size_axis(axes, table["n"])
    style.outer_labels(drawing, x="n", y="total time (ms)")
    style.legend(drawing, 2)
    return drawing


def figure_outcomes(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of each outcome, by model, layer and solver, over all families and sizes."""
    keys = [key for key in KEYS[2:] if table[key].nunique() > 1] or ["solver"]
    counts = metrics.outcomes(table).groupby([table[key] for key in keys], sort=False).sum()
    names = [[plain(title(name)) for name in row] for row in counts.index.to_frame().to_numpy()]
    counts.index = ["\n".join(filter(None, [" ".join(n[:2]), " ".join(n[2:])])) for n in names]
    drawing, ((axes,),) = style.panels(1, 1, width=PHONE, height=1.3 + 0.4 * len(counts))
    style.verdict_bars(axes, counts)
    return drawing
