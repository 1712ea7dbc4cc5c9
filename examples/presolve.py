"""Does presolve change how many iterations HiGHS needs?"""

from collections.abc import Iterator

import pandas as pd

import closedform as cf
from experiments import main
from experiments.instances import generate
from experiments.jobs import Job, Measure, Row, Setup, Solve
from experiments.metrics import count_verdicts
from experiments.study import Plan, Rows

HEADINGS = {"n": "n", "solver": "Solver", "iterations": "Median iterations"}
MEANINGS = {
    "iterations": "The median number of iterations.",
    "mean_trace": "The mean optimum, from the closed form.",
}


def jobs(plan: Plan) -> Iterator[Job]:
    count = plan.instances(plan.pick(smoke=3, quick=20, full=200))
    for n in plan.sizes([10, 30]):
        yield Measure(mean_trace, (n, plan.seed, count))
        for instance in generate("dirichlet", n, plan.seed, count):
            for solver in ("highs", "highs-tuned"):
                yield Solve(instance, Setup("primal", "paper", "matrix", solver))


def mean_trace(n: int, seed: int, count: int) -> list[Row]:
    traces = [cf.max_trace(*i.weights()).trace for i in generate("dirichlet", n, seed, count)]
    return [{"n": n, "mean_trace": sum(traces) / count}]


def table(rows: Rows) -> pd.DataFrame:
    counts = count_verdicts(rows.solves, ["n", "solver"], iterations=("iterations", "median"))
    return counts.merge(rows.measurements, on="n")


def findings(table: pd.DataFrame) -> Iterator[str]:
    for row in table[table["n"] == table["n"].max()].itertuples():
        yield f"At n = {row.n}, {row.solver} needed {row.iterations:g} iterations."


def figure(table: pd.DataFrame, rows: Rows) -> object:
    """Median iterations with presolve (highs) and without it (highs-tuned)."""
    by_solver = table.pivot(index="n", columns="solver", values="iterations")
    return by_solver.plot(style=["o-", "s--"], ylabel="iterations")


if __name__ == "__main__":
    main()
