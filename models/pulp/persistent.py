"""Solving a PuLP problem in memory, and again after each change."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any

import pulp

from models.answer import Outcome, Status
from models.errors import NoOptimumError


def solves(
    problem: pulp.LpProblem, solver: pulp.LpSolver, run: Callable[[Any], Outcome]
) -> Iterator[Outcome]:
    """At each step, hand over what is new and ``run`` the engine's model.

    Steps after the first need ``compat.CAN_RESOLVE``.
    """
    endings = []

    def call(problem: pulp.LpProblem, **_: object) -> None:
        endings.append(run(problem.solverModel))
        if endings[-1].status != Status.OPTIMAL:
            raise NoOptimumError

    solver.callSolver = call
    while True:
        with suppress(NoOptimumError):
            (problem.resolve if endings else problem.solve)(solver)
        yield endings[-1]
