"""Turning a linear Pyomo model into a ``Program``, with Pyomo's standard-form compiler."""

from dataclasses import dataclass
from io import StringIO
from operator import attrgetter

import numpy as np
import pyomo.environ as pyo
from pyomo.common.log import LoggingIntercept
from pyomo.core.base.constraint import ConstraintData
from pyomo.core.base.var import VarData
from pyomo.repn.plugins import standard_form

from models.answer import Array
from models.lp import Program

# Both leave each row as it was written. Pyomo 6.11 replaced the second spelling by the first.
_ROWS_AS_WRITTEN = (
    {"format": standard_form.StandardFormFormat.MIXED_STANDARD_FORM}
    if hasattr(standard_form, "StandardFormFormat")
    else {"mixed_form": True}
)


@dataclass(frozen=True, eq=False)
class Compiled:
    """A program, and the parts of the model that its columns and rows came from."""

    program: Program
    columns: list[VarData]
    """A variable that is fixed, or has no coefficient but 0, has no column."""
    rows: list[ConstraintData]
    """A constraint with two different bounds has two rows, and one without variables has none."""


def compile_model(model: pyo.ConcreteModel) -> Compiled:
    """Compile a model without its objective's constant. Raises unless it is an LP or a MIP."""
    # With templates, Pyomo 6.10 warns of a deprecated call inside its own compiler.
    with LoggingIntercept(StringIO(), "pyomo.core"):
        compiler = standard_form.LinearStandardFormCompiler()
        form = compiler.write(model, set_sense=None, **_ROWS_AS_WRITTEN)
    if len(form.objectives) != 1:
        raise ValueError(f"the model has {len(form.objectives)} active objectives, and needs one")
    side = np.array([row.bound_type for row in form.rows])  # -1 is >=, 0 is ==, and 1 is <=.
    lower, upper = np.where(side > 0, -np.inf, form.rhs), np.where(side < 0, np.inf, form.rhs)
    cost, maximize = form.c.toarray()[0], form.objectives[0].sense == pyo.maximize
    domains = _domains(form.columns)
    program = Program.from_arrays(cost, form.A, lower, upper, *domains, maximize=maximize)
    return Compiled(program, form.columns, [row.constraint for row in form.rows])


def _domains(variables: list[VarData]) -> Array:
    """Three vectors: the lower bounds, the upper bounds, and 1 for each integer variable."""
    # Asking every variable takes a tenth of the whole solve, so we ask the first of each run of
    # variables that hold the same three objects. Only private attributes show that cheaply.
    changed = np.arange(len(variables)) == 0
    try:
        for name in ("_domain", "_lb", "_ub"):
            held = np.fromiter(map(id, map(attrgetter(name), variables)), np.uintp)
            changed[1:] |= held[1:] != held[:-1]
    except AttributeError:
        changed[:] = True
    domains = [_domain(variables[k]) for k in np.flatnonzero(changed)]
    return np.reshape(domains, (-1, 3))[changed.cumsum() - 1].T


def _domain(variable: VarData) -> tuple[float, float, bool]:
    if not (variable.is_continuous() or variable.is_integer()):
        raise ValueError(f"the domain of {variable.name} is no range of reals or of integers")
    lower = -np.inf if variable.lb is None else variable.lb
    upper = np.inf if variable.ub is None else variable.ub
    return lower, upper, variable.is_integer()
