"""How do the chosen models, layers and solvers fare on the chosen instances?

For a model with an added constraint, the shortfall of its `suboptimal` answers, which are feasible,
is what the constraint costs. Solves share the machine unless `--jobs 1` is given.

A formulation file is compared with a built-in formulation that has the same problem and solver, and
if possible the same layer.
"""

from collections.abc import Iterator, Sequence

import pandas as pd

import models
from experiments import metrics
from experiments.instances import Instance
from experiments.jobs import Job, Row, Setup, Solve
from experiments.judging.diagnosis import DIAGNOSIS, MODEL_AT_FAULT
from experiments.metrics import listed, out_of, tally
from experiments.plots.style import PHONE, Figure, panels, plain, verdict_bars
from experiments.study import Plan, Rows

KEYS = ["family", "n", "problem", "formulation", "layer", "solver"]
HEADINGS = {
    **{key: key if key == "n" else key.capitalize() for key in KEYS},
    "instances": "Solves",
    "correct": "Correct",
    "median_total_s": "Median time (s)",
    "time_ratio": "Multiple of built-in model's time",
}
MEANINGS = {
    "objective": "The objective of the answer, where the row stands for one instance.",
    "optimum": "The optimal objective, where the row stands for one instance.",
    "median_total_s": "The median seconds to build, hand over, solve and read back, over all "
    "solves whatever their verdict.",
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
    summary.loc[summary["instances"] > 1, ["objective", "optimum"]] = float("nan")
    for more in (pd.DataFrame(_against_built_in(solves)), pd.DataFrame(_diagnoses(solves))):
        summary = summary.merge(more, how="left", on=KEYS) if len(more) else summary
    return summary


def table_caption(table: pd.DataFrame) -> str:
    return f"{tally(table)}, when judged against the closed form."


def is_users(rows: pd.DataFrame) -> pd.Series:
    """Which rows have a formulation from a user's file."""
    return ~rows["formulation"].isin([name for names in models.PROBLEMS.values() for name in names])


def _diagnoses(solves: pd.DataFrame) -> Iterator[Row]:
    """For each formulation file, its first wrong answer, or the first that shows it at fault."""
    wrong = [row for row in solves[is_users(solves)].itertuples() if DIAGNOSIS in str(row.message)]
    wrong.sort(key=lambda row: not row.message.endswith(MODEL_AT_FAULT))
    for row in {row.formulation: row for row in reversed(wrong)}.values():
        said = f"On {row.instance} with {row.solver}, {row.message.partition(DIAGNOSIS)[2]}"
        yield {key: getattr(row, key) for key in KEYS} | {"diagnosis": said}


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
    yield from layers_that_round(table)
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
        if part[["wrong", "failed"]].any(axis=None) and not said[-1].endswith(MODEL_AT_FAULT):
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


def layers_that_round(table: pd.DataFrame) -> Iterator[str]:
    """A warning for each layer that rounds the model for a solver which then had failures."""
    failing = table.loc[table["wrong"] + table["failed"] > 0, ["layer", "solver"]].drop_duplicates()
    for layer, part in failing.groupby("layer", sort=False):
        if solvers := [solver for solver in part["solver"] if models.rounding(layer, solver)]:
            yield (
                f"{layer} rounds the model for {listed(solvers)}, so a failure there may be the "
                "layer's; --layer matrix judges the engine alone."
            )


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The share of each outcome, by model, layer and solver."""
    keys = [key for key in KEYS[2:] if table[key].nunique() > 1] or ["solver"]
    counts = metrics.outcomes(table).groupby([table[key] for key in keys], sort=False).sum()
    names = [list(map(plain, row)) for row in counts.index.to_frame().to_numpy()]
    counts.index = ["\n".join(filter(None, [" ".join(n[:2]), " ".join(n[2:])])) for n in names]
    drawing, ((axes,),) = panels(1, 1, PHONE, 1.3 + 0.4 * len(counts))
    verdict_bars(axes, counts)
    return drawing
