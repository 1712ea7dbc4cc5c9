"""Does presolve change how many iterations HiGHS needs?

`iterations` is the median over the instances.
"""

from experiments.instances import generate
from experiments.jobs import Setup, Solve
from experiments.metrics import count_verdicts


def jobs(plan):
    for instance in generate("dirichlet", 30, plan.seed, plan.pick(smoke=3, quick=20, full=200)):
        for solver in ("highs", "highs-tuned"):
            yield Solve(instance, Setup("primal", "paper", "highspy", solver))


def table(rows):
    return count_verdicts(rows.solves, ["solver"], iterations=("iterations", "median"))


def findings(table):
    for row in table.itertuples():
        yield f"{row.solver} needed {row.iterations:g} iterations."
