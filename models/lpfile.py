"""Writing a model to a file for any other solver."""

from os import PathLike, fspath

from models.catalog import check_formulation
from models.errors import check_choice
from models.weights import Weights

FORMATS = ("mps", "lp")


def write_model(
    p: Weights,
    q: Weights,
    path: str | PathLike[str],
    problem: str = "primal",
    formulation: str | None = None,
    file_format: str = "mps",
) -> None:
    """Write free MPS or CPLEX LP, with every digit, every tiny coefficient and the sense.

    The writer is Pyomo's. PuLP's rounds to 13 digits and loses the sense, and HiGHS has dropped the
    tiny coefficients before it writes.
    """
    from pyomo.opt import WriterFactory

    import models.pyomo

    check_choice("format", file_format, FORMATS)
    formulation = check_formulation(problem, formulation)
    model = getattr(models.pyomo, problem)(p, q, formulation.replace("columns", "scaled"))
    # Some readers of MPS take a variable for an integer only between markers.
    markers = {"int_marker": True} if file_format == "mps" else {}
    WriterFactory(file_format, **markers)(
        model, fspath(path), lambda _: True, {"symbolic_solver_labels": True}
    )
