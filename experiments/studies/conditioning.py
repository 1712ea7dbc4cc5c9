"""How do solvers fare as the weights spread over more decades, and does scaling cure them?

`loguniform:D` spreads the weights evenly over D decades. `dirichlet:0.1` and `dirichlet:0.01` give
a few large weights, many tiny ones and some exact zeros.

`paper` is the LP as printed. `scaled` is the same LP with every coefficient at most 1 and one
redundant constraint left out. Every solver runs with its default tolerances.

Every solver is tried through Pyomo at n = 20. HiGHS also gets the scaled models of the four
hardest families on more instances, at two sizes, through both Pyomo and PuLP.

A solver is judged on the variables that reach the user. CBC hands them over with 8 digits, which
ruins its answers to the `paper` form of (D) when it lets the free variables drift to 1e10. GLPK's
own scaling undoes that of the `scaled` form.
"""

from collections.abc import Iterator
from itertools import product

import pandas as pd

from experiments.instances import generate
from experiments.jobs import Job, Solve, setups
from experiments.metrics import count_verdicts
from experiments.plots.style import STYLES, Figure, legend, panels, share_axis
from experiments.study import Plan, Rows

TIME_LIMIT = 10
HARD = ["dirichlet:0.1", "dirichlet:0.01", "loguniform:12", "loguniform:30"]
MODELS = list(product(["primal", "dual"], ["paper", "scaled"]))


def jobs(plan: Plan) -> Iterator[Job]:
    decades = plan.pick([3, 30], [3, 6, 9, 12, 18, 30], [3, 6, 9, 12, 15, 18, 24, 30])
    families = [f"loguniform:{d}" for d in decades] + plan.pick([], HARD[:2], HARD[:2])
    everyone = setups(MODELS, ["pyomo"], plan.installed(["highs", "scip", "cbc", "glpk"]))
    scaled = setups([m for m in MODELS if m[1] == "scaled"], ["pyomo", "pulp"], ["highs"])
    counts = dict.fromkeys(product(families, [20], everyone), plan.pick(2, 5, 30))
    counts |= dict.fromkeys(
        product(HARD, plan.pick([20], [20, 60], [20, 60]), scaled), plan.pick(2, 5, 250)
    )
    for (family, n, setup), count in counts.items():
        yield from (Solve(instance, setup) for instance in generate(family, n, plan.seed, count))


def table(rows: Rows) -> pd.DataFrame:
    keys = ["family", "n", "problem", "formulation", "solver", "layer"]
    counts = count_verdicts(rows.solves, keys, max_rel_gap=("rel_gap", "max"))
    shares = {f"{v}_share": counts[v] / counts["instances"] for v in ("correct", "wrong", "failed")}
    return counts.assign(**shares)


def findings(table: pd.DataFrame) -> Iterator[str]:
    hard = table[table["family"].isin(HARD)]
    counts = ["instances", "correct", "wrong"]
    highs = hard[hard["solver"] == "highs"].groupby("formulation")[counts].sum()
    for k, total in enumerate(highs.itertuples()):
        yield (
            f"{'With' if k else 'With weights over many decades and'} the {total.Index} "
            f"formulation, HiGHS was correct in {total.correct:,} of {total.instances:,} solves "
            f"and called {total.wrong:,} wrong answers optimal."
        )
    others = hard[hard["solver"] != "highs"].groupby(["solver", "formulation"], sort=False)
    shares = (others["correct"].sum() / others["instances"].sum()).unstack().dropna()
    if len(shares) and shares.shape[1] == 2:
        cases = (f"{r.Index} from {r.paper:.0%} to {r.scaled:.0%}" for r in shares.itertuples())
        yield f"Scaling moved the other solvers' share of correct answers: {', '.join(cases)}."


def figure(table: pd.DataFrame, rows: Rows) -> Figure:
    """The verdicts on (P) and (D) together against the spread of the weights, at n = 20."""
    drawing, grid = panels(2, 3, height=2.6, sharex=True, sharey=True)
    swept = table[table["family"].str.startswith("loguniform") & (table["n"] == 20)]
    swept = swept.assign(decades=[float(name.partition(":")[2]) for name in swept["family"]])
    for row, formulation in zip(grid, ("paper", "scaled"), strict=True):
        by_solver = swept[swept["formulation"] == formulation].groupby("solver", sort=False)
        for axes, verdict in zip(row, ("correct", "wrong", "failed"), strict=True):
            for solver, part in by_solver:
                totals = part.groupby("decades")[[verdict, "instances"]].sum()
                axes.plot(totals[verdict] / totals["instances"], **STYLES[solver])
            axes.set(title=f"{formulation}: {verdict}", xlabel="decades of scale")
            share_axis(axes, "share of solves")
            axes.label_outer()
    legend(drawing)
    return drawing
