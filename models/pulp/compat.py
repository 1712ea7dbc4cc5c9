"""Everything that differs between PuLP 3 and PuLP 4, which needs Python 3.12."""

import copyreg
import math
from collections.abc import Callable, Iterable
from importlib.metadata import version
from pathlib import Path
from typing import Any

import pulp

_IS_PULP_3 = version("pulp").startswith("3.")
CAN_RESOLVE = hasattr(pulp.LpProblem, "add_column")
"""Whether ``resolve`` updates the model that the solver holds, new columns included."""


def linear(
    variables: Iterable[pulp.LpVariable], coefficients: Iterable[float]
) -> pulp.LpAffineExpression:
    """Σ coefficient × variable, without the expression per term that ``lpSum`` would be given."""
    terms = zip(variables, coefficients, strict=True)
    return (
        pulp.LpAffineExpression(terms) if _IS_PULP_3 else pulp.LpAffineExpression.from_list(terms)
    )


def add_column(
    problem: pulp.LpProblem, name: str, cost: float, entries: list[tuple[pulp.LpConstraint, float]]
) -> None:
    """A non-negative variable, with its coefficients in constraints that the problem has."""
    if CAN_RESOLVE:
        problem.add_column(name, lowBound=0, obj=cost, coefficients=dict(entries))
        return
    variable = problem.add_variable(name, lowBound=0)
    for expression, coefficient in [(problem.objective, cost), *entries]:
        if coefficient:
            expression.addInPlace(coefficient * variable)


def is_foreign(variable: pulp.LpVariable, namesake: pulp.LpVariable | None) -> bool:
    """Whether a variable is another problem's, given this problem's variable of the same name."""
    if _IS_PULP_3:  # A problem knows only the variables that it uses.
        return namesake is not None and namesake is not variable
    # PuLP 4 compares variables by their positions, and has no public way to ask for their problem.
    return namesake is None or namesake._var.model_identity() != variable._var.model_identity()


def reported_status(problem: pulp.LpProblem, returned: Any) -> tuple[str, str]:
    """The status that ``problem.solve`` returned, in words, and any remark to put after it."""
    if not _IS_PULP_3:
        return returned.status.name, ""
    is_unproven = problem.sol_status == pulp.LpSolutionIntegerFeasible
    return pulp.LpStatus[returned], ", but its sol_status is only feasible" if is_unproven else ""


def negates_duals(problem: pulp.LpProblem, solver: pulp.LpSolver) -> bool:
    """Whether PuLP hands this solver a maximisation negated, and leaves the duals so."""
    negated_for = pulp.HiGHS if _IS_PULP_3 else pulp.COIN_CMD
    return problem.sense == pulp.LpMaximize and isinstance(solver, negated_for)


def write_renamed_mps(problem: pulp.LpProblem, path: Path) -> dict[str, str]:
    """Write MPS with generated names, and return each variable's new name by its own."""
    written = problem.writeMPS(str(path), rename=True)
    names = written[1] if _IS_PULP_3 else dict(zip(written[3], written[0], strict=True))
    # Where the file gives an integer only a lower bound, glpsol takes its upper bound to be 1.
    unlimited = "".join(
        f" PL BND       {names[variable.name]}\n"
        for variable in problem.variables()
        if variable.cat == pulp.LpInteger
        and variable.name in names
        and variable.lowBound not in (None, -math.inf)
        and variable.upBound in (None, math.inf)
    )
    path.write_text(path.read_text().replace("\nENDATA", f"\n{unlimited}ENDATA"))
    return names


def _pickled(problem: pulp.LpProblem) -> tuple[Callable[..., object], tuple[object, ...]]:
    copy = problem.deepcopy()  # Exporting a problem may give it an objective.
    return _unpickled, (copy.toDict(), copy.objective.constant)


def _unpickled(exported: dict[str, Any], constant: float) -> pulp.LpProblem:
    _, problem = pulp.LpProblem.fromDict(exported)
    problem.objective += constant  # The export leaves it out.
    return problem


if not _IS_PULP_3:  # PuLP 4 keeps a problem in an object of Rust's, which cannot be pickled.
    copyreg.pickle(pulp.LpProblem, _pickled)
