"""Shows the fault that README.md reports: false_infeasible, on (P) with n = 3.

Exits with 1 while the fault shows, 0 when it does not, and 2 if the test itself cannot run.
"""

# ruff: noqa
# fmt: off
import os
import sys
import traceback

OPTIMUM = 2.200080032052837  # certificate.py proves it.
TOLERANCE = 1e-06


def cannot_run(*error):
    """Python would exit with 1, as if the fault showed."""
    traceback.print_exception(*error)
    sys.stdout.flush()
    os._exit(2)


sys.excepthook = cannot_run

# ---- The call of the solver, and the model ----

from contextlib import nullcontext as solving
from dataclasses import dataclass
from enum import StrEnum
from functools import partial
from typing import NamedTuple
import numpy as np


_DEFAULTS = {'output_flag': False, 'threads': 1, 'mip_rel_gap': 0.0, 'mip_abs_gap': 0.0}


def settings(options):
    return {**_DEFAULTS, **options}


def configure(highs, options):
    for key, value in settings(options).items():
        highs.setOptionValue(key, value)
    return highs


def configured(options):
    """A fresh solver. A reused one warm-starts, keeps its options and adds up its run times."""
    import highspy
    return configure(highspy.Highs(), options)


def load(program, options):
    import highspy
    highs, matrix = (configured(options), program.matrix)
    sense = highspy.ObjSense.kMaximize if program.maximize else highspy.ObjSense.kMinimize
    sizes = (len(program.cost), len(program.lower), len(matrix.data))
    highs.passModel(*(*sizes, highspy.MatrixFormat.kColwise, sense, 0.0, program.cost), *(program.x_lower, program.x_upper, program.lower, program.upper), *(matrix.indptr, matrix.indices, matrix.data, np.asarray(program.binary, dtype=np.int32)))
    return highs


def run(highs, time_limit=None):
    """Solve the model that ``highs`` holds, in what is left of the time."""
    import highspy
    highs.HandleKeyboardInterrupt = False
    highspy.Highs.resetGlobalScheduler(True)
    try:
        with solving(time_limit) as left:
            if left is not None:
                own = highs.getOptionValue('time_limit')[1]
                highs.setOptionValue('time_limit', min(own, highs.getRunTime() + left))
            return highspy.Highs.run(highs)
    finally:
        highspy.Highs.resetGlobalScheduler(True)


def _iterations(info):
    names = ('simplex', 'ipm', 'crossover', 'pdlp')
    return {name: count for name in names if (count := info(f'{name}_iteration_count')) > 0}


class Outcome(NamedTuple):
    """How a solver ended."""
    status: object
    message: object
    iterations: object = None
    has_duals: object = False
    values: object = None
    "Reads a list of the layer's variables, if the values are not in the variables themselves."
    duals: object = None
    'The same for constraints.'
    rounds: object = None


class Status(StrEnum):
    """What the solver itself claimed, which a layer may have reported differently."""
    OPTIMAL = 'optimal'
    INFEASIBLE = 'infeasible'
    UNBOUNDED = 'unbounded'
    TIME_LIMIT = 'time_limit'
    MEMORY_LIMIT = 'memory_limit'
    STOPPED = 'stopped'
    'Ended early by another limit, such as one on iterations.'
    UNKNOWN = 'unknown'
    ERROR = 'error'


_STATUSES = {'kOptimal': Status.OPTIMAL, 'kInfeasible': Status.INFEASIBLE, 'kUnboundedOrInfeasible': Status.INFEASIBLE, 'kUnbounded': Status.UNBOUNDED, 'kTimeLimit': Status.TIME_LIMIT, 'kMemoryLimit': Status.MEMORY_LIMIT, 'kIterationLimit': Status.STOPPED, 'kSolutionLimit': Status.STOPPED, 'kObjectiveBound': Status.STOPPED, 'kObjectiveTarget': Status.STOPPED, 'kInterrupt': Status.STOPPED, 'kUnknown': Status.UNKNOWN}


def _outcome(highs, status, info):
    counts = _iterations(info)
    work = ', '.join((f'{name} {count}' for name, count in counts.items()))
    return Outcome(_STATUSES.get(status.name, Status.ERROR), f"{highs.modelStatusToString(status)} ({work or 'no iterations'})", sum(counts.values()), has_duals=info('dual_solution_status') != 0 and info('mip_node_count') < 0)


def outcome(highs):
    """The status from HiGHS itself: PuLP 3 calls a stopped solve optimal."""
    info = highs.getInfo()
    return _outcome(highs, highs.getModelStatus(), partial(getattr, info))


@dataclass(frozen=True, eq=False)
class Result:
    """What a solver returns for a ``Program``."""
    status: object
    x: object = None
    duals: object = None
    "The derivatives of the optimum with respect to the rows' bounds."
    iterations: object = None
    message: object = ''


def result(highs):
    ended, solution = (outcome(highs), highs.getSolution())
    duals = solution.row_dual if ended.has_duals else None
    return Result(ended.status, solution.col_value, duals, ended.iterations, ended.message)


def solve(program, options, time_limit):
    highs = load(program, options)
    run(highs, time_limit)
    return result(highs)


from array import array
from math import inf
from types import SimpleNamespace

# Optimise cost @ x, with lower <= matrix @ x <= upper. The matrix is held by column.
program = SimpleNamespace(
    maximize=True,
    cost=array("d", [
        1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 1.0
    ]),
    lower=array("d", [
        1.0, 1.0, 1.0, 0.2, 0.6, 0.2
    ]),
    upper=array("d", [
        1.0, 1.0, 1.0, 0.2, 0.6, 0.2
    ]),
    x_lower=array("d", [
        0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    ]),
    x_upper=array("d", [
        inf, inf, inf, inf, inf, inf, inf, inf, inf
    ]),
    binary=array("b", [
        False, False, False, False, False, False, False, False, False
    ]),
    matrix=SimpleNamespace(data=array("d", [
        1.0, 0.0004, 1.0, 0.0004, 1.0, 0.0004, 1.0, 2e-10, 1.0, 2e-10, 1.0, 2e-10, 1.0,
        0.9995999998, 1.0, 0.9995999998, 1.0, 0.9995999998
    ]), indices=array("i", [
        0, 3, 0, 4, 0, 5, 1, 3, 1, 4, 1, 5, 2, 3, 2, 4, 2, 5
    ]), indptr=array("i", [
        0, 2, 4, 6, 8, 10, 12, 14, 16, 18
    ]), shape=(6, 9)),
)
options = {}


# ---- The test ----


def attempt():
    """The objective and the violation are worked out here, exactly, from the point returned."""
    import copy
    from fractions import Fraction

    result = solve(copy.deepcopy(program), options, None)
    if result.status != "optimal":
        return result.status, result.message, None, None, None
    point, matrix = [float(value) for value in result.x], program.matrix
    if not all(abs(value) < inf for value in point):
        return result.status, result.message, float("nan"), inf, point
    x = [Fraction(value) for value in point]
    objective = sum(Fraction(float(cost)) * value for cost, value in zip(program.cost, x, strict=True))
    rows = [0] * len(program.lower)
    for column, value in enumerate(x):
        for k in range(matrix.indptr[column], matrix.indptr[column + 1]):
            rows[matrix.indices[k]] += Fraction(float(matrix.data[k])) * value
    bounded = [*zip(program.lower, rows, program.upper), *zip(program.x_lower, x, program.x_upper)]
    misses = [max(low - float(value), float(value) - high) for low, value, high in bounded]
    misses += [min(abs(value), abs(value - 1)) for value, whole in zip(x, program.binary) if whole]
    return result.status, result.message, float(objective), float(max(0, *misses)), point


def main():
    status, message, objective, violation, x = attempt()
    print(f"expected: optimal, objective {OPTIMUM!r}")
    if objective is None:
        print(f"actual:   {status}")
    else:
        print(f"actual:   {status}, objective {objective!r}, largest violation {violation:.3g}")
    if message:
        print(f"message:  {message}")
    if x is not None and len(x) <= 100:
        print(f"x:        {x}")

    solved = status == "optimal"
    # Positive if the objective is better than the optimum.
    gain = (objective - OPTIMUM) / max(1, OPTIMUM) if solved else 0
    shows = status == 'infeasible'
    if shows:
        print("The fault shows.")
    elif solved and abs(gain) <= TOLERANCE and violation <= TOLERANCE:
        print("The fault does not show: the answer is correct.")
    else:
        print("The fault does not show, though the answer is not correct either.")
    return int(shows)


if __name__ == "__main__":
    sys.exit(main())
