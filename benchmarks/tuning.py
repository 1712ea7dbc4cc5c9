"""(P) from weights to matrix: each step from a plain script to the fastest route of its layer.

Every step keeps the gains of the steps above it, except that the compiler replaces Pyomo's HiGHS
interface. All solve the same instances, in turn, in one process.
"""

import gc
from collections.abc import Callable
from functools import partial
from statistics import median
from time import perf_counter

import numpy as np

import closedform as cf
import models
from models.answer import Array
from models.matrix.adapter import solve_program
from models.pulp.plain import solve_primal as plain_pulp
from models.pyomo.plain import solve_primal as plain_pyomo
from models.pyomo_direct.compiler import compile_model
from models.stopwatch import collector_paused

N = 300
REPEATS = 7
ONE_THREAD = {"threads": 1}
NO_PRESOLVE = {"threads": 1, "presolve": "off"}


def tuned(layer: str, p: Array, q: Array) -> Array:
    return np.asarray(models.solve(p, q, layer=layer, solver="highs-tuned").u)


@collector_paused()
def compiled(p: Array, q: Array) -> Array:
    program = compile_model(models.pyomo.primal(p, q)).program
    return np.asarray(solve_program(program, "highs-tuned").x).reshape(len(p), len(p))


STEPS: list[tuple[str, Callable[[Array, Array], Array]]] = [
    ("Pyomo, plain script", partial(plain_pyomo, options=ONE_THREAD)),
    ("  presolve off", partial(plain_pyomo, options=NO_PRESOLVE)),
    ("  garbage collector paused", collector_paused()(partial(plain_pyomo, options=NO_PRESOLVE))),
    ("  expressions and variables in bulk (pyomo)", partial(tuned, "pyomo")),
    ("  standard-form compiler", compiled),
    ("  templates, one index (pyomo-direct)", partial(tuned, "pyomo-direct")),
    ("PuLP, plain script", partial(plain_pulp, options=ONE_THREAD)),
    ("  presolve off", partial(plain_pulp, options=NO_PRESOLVE)),
    ("  collector paused, expressions in bulk (pulp)", partial(tuned, "pulp")),
    ("matrix, presolve off", partial(tuned, "matrix")),
]


def seconds(solve: Callable[[Array, Array], Array], p: Array, q: Array) -> float:
    gc.collect()
    start = perf_counter()
    u = solve(p, q)
    elapsed = perf_counter() - start
    np.testing.assert_allclose(u.trace(), float(cf.max_trace(p, q).trace), rtol=1e-6)
    return elapsed


def main() -> None:
    rng = np.random.default_rng(0)
    for _, solve in STEPS:
        seconds(solve, *rng.dirichlet(np.ones(3), 2))
    pairs = rng.dirichlet(np.ones(N), (REPEATS, 2))
    times = [[seconds(solve, *pair) for _, solve in STEPS] for pair in pairs]
    medians = [median(column) for column in zip(*times, strict=True)]
    print(f"n = {N}, HiGHS, median of {REPEATS} instances")
    for (name, _), taken in zip(STEPS, medians, strict=True):
        print(f"{name:48}{taken:6.2f} s {taken / medians[-1]:6.1f} times matrix")


if __name__ == "__main__":
    main()
