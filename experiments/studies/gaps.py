"""How close does a solver come to the closed form, through Pyomo and through PuLP?

(P) and (D) are written as in the paper, and (P-Perm) as an assignment LP. Each `Solve` builds one
of them in a layer and solves it. The objective is computed again from the variables that come
back, and its gap is |objective − optimum| / max(1, optimum), where the closed form gives the
optimum. The profile `full` adds the other layers, three more families, and two MIPs for (P-Perm).
"""

from collections.abc import Iterator

import pandas as pd

from experiments import main
from experiments.jobs import Job, Solve
from experiments.metrics import count_verdicts
from experiments.studies import gaps_report
from experiments.study import Plan, Rows, default_layers

REPORT = gaps_report  # The headings, caption, findings and figure.
FAMILIES = ["dirichlet"]
LAYERS = ["pyomo", "pulp"]
MODELS = [("primal", "paper"), ("dual", "paper"), ("perm", "assignment")]
# Unless a flag names others, the printed table has these, and any further rows are in the CSV file.
SHOWN = {"family": FAMILIES, "formulation": [name for _, name in MODELS], "layer": LAYERS}
ALSO_IN_FULL = {"uniform-p": [30], "near-equal": [30], "ties": [30]}
LARGEST_JOINT_MIP = 10


def jobs(plan: Plan) -> Iterator[Job]:
    is_full = plan.profile == "full"
    sizes = plan.pick(smoke=[4], quick=[3, 10, 30], full=[3, 10, 30, 100])
    count = plan.pick(smoke=1, quick=10, full=30)
    for sample in plan.samples(FAMILIES, sizes, count, also=ALSO_IN_FULL if is_full else None):
        setups = plan.routes(plan.formulations(MODELS), LAYERS, solvers=["highs"])
        if is_full:
            mips = [("perm", "binary")] + [("perm", "joint")] * (sample.n <= LARGEST_JOINT_MIP)
            setups += plan.routes(plan.formulations(mips), LAYERS, solvers=["highs"])
        if is_full and sample.family in FAMILIES:
            setups += plan.routes(plan.formulations(MODELS), default_layers(), solvers=["highs"])
        for instance in sample:
            yield from (Solve(instance, setup) for setup in dict.fromkeys(setups))


def table(rows: Rows) -> pd.DataFrame:
    """Each solve has the solver's `objective`, the closed form's `optimum` and their `rel_gap`."""
    return count_verdicts(
        rows.solves.assign(duality_gap=duality_gaps(rows.solves)),
        ["family", "n", "problem", "formulation", "layer", "solver"],
        max_rel_gap=("rel_gap", "max"),
        max_residual=("residual", "max"),
        max_duality_gap=("duality_gap", "max"),
        max_dual_gap=("dual_gap", "max"),
        max_dual_residual=("dual_residual", "max"),
        median_rel_gap=("rel_gap", "median"),
        answered=("objective", "count"),
        mean_objective=("objective", "mean"),
        mean_optimum=("optimum", "mean"),
    )


def duality_gaps(solves: pd.DataFrame) -> pd.Series:
    """How far apart the objectives of (P) and (D) are, where one route has solved both."""
    objective = solves["objective"].where(solves["problem"] != "perm")
    keys = ["instance", "formulation", "layer", "solver"]
    pairs = objective.groupby([solves[key] for key in keys])
    gap = (pairs.transform("max") - pairs.transform("min")) / solves["optimum"].clip(lower=1)
    return gap.where(objective.notna() & (pairs.transform("count") == 2))


if __name__ == "__main__":
    main()
