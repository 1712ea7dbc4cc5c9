"""Solving a Pyomo model and reading it back."""

import logging
import math
from collections.abc import Iterable, Mapping
from functools import partial
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import ApplicationError
from pyomo.common.log import LoggingIntercept
from pyomo.contrib.solver.solvers.highs import Highs

from models.answer import Array, Outcome, Shape, Status
from models.catalog import OptionValue
from models.request import Request
from models.solvers import highs, scip
from models.stopwatch import Stopwatch

_NO_EXCEPTIONS = {"load_solutions": False, "raise_exception_on_nonoptimal_result": False}
_CONDITIONS = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "infeasibleOrUnbounded": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "maxTimeLimit": Status.TIME_LIMIT,
    "maxIterations": Status.STOPPED,
    "feasible": Status.STOPPED,
    "intermediateNonInteger": Status.STOPPED,
    "error": Status.ERROR,
}


class _Highs(Highs):
    """Pyomo's interface, with the options set before the matrix is loaded and the solve timed."""

    def prepare(self, options: Mapping[str, OptionValue], clock: Stopwatch) -> None:
        self._options, self._clock = options, clock

    def add_block(self, block: Any) -> None:
        self.native = highs.configure(self._solver_model, self._options)
        self.native.run = partial(highs.run, self.native, self._clock)
        # Left to itself, Pyomo would pass the variables in one small batch per constraint.
        self._columns = {}
        for var in block.component_objects(pyo.Var):
            start = self.native.getNumCol()
            self._columns[var.name] = slice(start, start + len(var))
            self.add_variables(list(var.values()))
        super().add_block(block)

    def values_of(self, var: pyo.Var) -> list[float]:
        """A block's values at once, which is faster than loading each into its variable."""
        return self.native.getSolution().col_value[self._columns[var.name]]


class Run:
    """One solve of a Pyomo model."""

    def __init__(self, model: pyo.ConcreteModel, request: Request, clock: Stopwatch) -> None:
        self._model, self._request, self._clock = model, request, clock
        self._values_of = _loaded_values
        route = {"highs": self._highs, "scip": self._scip}.get(request.engine, self._program)
        self.outcome: Outcome = route()

    def values(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        return _array(block, self._values_of(block), shape)

    def duals(self, name: str, shape: Shape) -> Array:
        block = self._model.component(name)
        return _array(block, self._loader.get_duals(list(block.values())).values(), shape)

    def _highs(self) -> Outcome:
        solver = _Highs()
        solver.prepare(self._request.options, self._clock)
        self._loader = solver.solve(self._model, **_NO_EXCEPTIONS).solution_loader
        self._values_of = solver.values_of
        return highs.outcome(solver.native)

    def _scip(self) -> Outcome:
        from pyomo.contrib.solver.solvers.scip.scip_direct import ScipDirect

        solver = ScipDirect()
        self._clock.watch(solver, "_create_solver_model", "handover_s", then="solve_s")
        self._clock.watch(solver, "_populate_results", "readback_s", then="readback_s")
        solve = partial(solver.solve, solver_options=dict(self._request.options), **_NO_EXCEPTIONS)
        try:
            results = solve(self._model, time_limit=self._clock.remaining())
        except Exception as error:
            return scip.failure(error)
        outcome = scip.outcome(solver._solver_model)
        if outcome.status == Status.OPTIMAL:
            results.solution_loader.load_vars()
        return outcome

    def _program(self) -> Outcome:
        """CBC and GLPK, which Pyomo reaches through files."""
        engine, remaining = self._request.engine, self._clock.remaining()
        solver = pyo.SolverFactory(engine)
        options = dict(self._request.options)
        if engine == "glpk":
            options = dict.fromkeys(options, "")
        if remaining is not None:
            options |= {"tmlim": math.ceil(remaining)} if engine == "glpk" else {"sec": remaining}
        self._clock.watch(solver, "_apply_solver", "solve_s", then="readback_s")
        # Pyomo logs a failure to standard output, where it would mix with the results.
        with LoggingIntercept(module="pyomo", level=logging.WARNING):
            try:
                results = solver.solve(self._model, load_solutions=False, options=options)
            except ApplicationError as error:
                return Outcome(Status.ERROR, str(error))
            condition = str(results.solver.termination_condition)
            if condition == "optimal":
                self._model.solutions.load_from(results)
        return Outcome(_CONDITIONS.get(condition, Status.UNKNOWN), condition)


def _loaded_values(var: pyo.Var) -> list[float]:
    # A variable with only zero coefficients never reaches the solver, and has no value.
    return [entry.value or 0 for entry in var.values()]


def _array(block: Any, values: Iterable[float], shape: Shape) -> Array:
    if len(block) == math.prod(shape):
        return np.fromiter(values, float).reshape(shape)
    array = np.zeros(shape)
    for index, value in zip(block, values, strict=True):
        array[index] = value
    return array
