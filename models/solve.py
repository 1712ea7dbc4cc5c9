"""The one way to solve any problem in any layer, and to write it to a file for other solvers."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from functools import partial
from importlib import import_module
from os import PathLike

from models.answer import Answer, Array, Outcome, Status
from models.catalog import LAYERS, AnySolver
from models.errors import MachineError, ModelError, ScriptError, UnsupportedError, check_choice
from models.formulations import BUILT_IN, find_formulation
from models.lpfile import write_lp, write_mps
from models.readback import read_back, with_objective
from models.request import Request, make_request
from models.stopwatch import ONE_AT_A_TIME, Stopwatch, collector_paused
from models.user_files.formulation import AnyFormulation, FormulationFile
from models.weights import Weights, checked


def solve(
    p: Weights,
    q: Weights,
    problem: str | None = None,
    formulation: AnyFormulation | None = None,
    layer: str | None = None,
    solver: AnySolver = "highs",
    options: Mapping[str, object] | None = None,
    *,
    time_limit: float | None = None,
    normalize: bool = False,
) -> Answer:
    """Build a model in a layer, solve it, and return the answer in the paper's variables.

    Names may be in any case. Calls from several threads run one after another.

    Parameters
    ----------
    p, q : array_like
        The weights: two vectors of one length that each sum to 1.
    problem : {"primal", "dual", "perm"}, optional
        The default is ``primal``, or the problem of the formulation file.
    formulation : str or path, optional
        One of ``PROBLEMS[problem]``, of which the first is the default, or the path of a
        formulation file.
    layer : str, optional
        A key of ``LAYERS``. The default is ``pyomo``, or ``matrix`` for a solver that Pyomo cannot
        call. A formulation file has its own.
    solver : str or path
        A key of ``SOLVERS``, or the path of a solver file or an executable.
    options : mapping, optional
        The solver's own options.
    time_limit : float, optional
        Seconds, building included. A solver in this process is asked to stop then, not killed.
    normalize : bool
        Whether to rescale weights that do not sum to 1.

    Returns
    -------
    Answer
        A solver that fails or stops gives an answer with that status, not an exception.

    Raises
    ------
    ModelError
        If the weights, a name or a user's file is not valid, or an option would not be in force.
        It is an ``UnsupportedError`` if the parts are valid but do not go together.
    MachineError
        If the fault is the machine's, such as a full disk.

    Examples
    --------
    >>> answer = solve([0.5, 0.5], [0.2, 0.8], problem="dual", layer="pulp")
    >>> print(answer.status, round(answer.objective, 9))
    optimal 1.625
    """
    with ONE_AT_A_TIME:
        request = make_request(problem, formulation, layer, solver, options)
        p, q = checked(p, q, normalize=normalize)
        return timed_answer(request, partial(_build_and_solve, request, p, q), time_limit)


def timed_answer(
    request: Request, work: Callable[[Stopwatch], dict[str, object]], time_limit: float | None
) -> Answer:
    """Time ``work``, which builds and solves a model and returns the answer's other fields."""
    layer = LAYERS[request.layer]
    import_module(layer.adapter)  # Not on the clock.
    clock = Stopwatch(time_limit)
    with nullcontext() if layer.stock else collector_paused():
        found = work(clock)
    clock.switch("readback_s")
    return Answer(**found, **clock.seconds)  # type: ignore[arg-type]


def write_model(
    p: Weights,
    q: Weights,
    path: str | PathLike[str],
    problem: str = "primal",
    formulation: str | None = None,
    file_format: str = "mps",
) -> None:
    """Write one of the paper's models to a file, with every digit and every tiny coefficient.

    Parameters
    ----------
    p, q : array_like
        The weights, as for ``solve``.
    path : path-like
    problem, formulation : str
        As for ``solve``. Variables and rows have names such as ``u(0_1)`` and ``row_sum(0)``.
    file_format : {"mps", "lp"}
        Free MPS or CPLEX LP.

    Raises
    ------
    ModelError
        If the weights or a name are not valid.
    """
    check_choice("format", file_format, ("mps", "lp"))
    whole = find_formulation(problem, formulation).whole
    write = write_mps if file_format == "mps" else write_lp
    write(getattr(import_module("models.matrix"), problem)(p, q, whole), path, named=True)


def _build_and_solve(request: Request, p: Array, q: Array, clock: Stopwatch) -> dict[str, object]:
    """The fields of the answer, but for its times, which include freeing the model on return."""
    package = LAYERS[request.layer].package
    if request.file is not None:
        return _solve_file(request.file, request, p, q, clock)
    formulation = BUILT_IN[request.problem, request.formulation]
    if formulation.in_rounds:
        run = import_module(f"{package}.formulations").Columns(p, q, request, clock)
        clock.switch("readback_s")
    else:
        model = getattr(import_module(package), request.problem)(p, q, request.formulation)
        run = request.run(model, clock)
    if run.outcome.status != Status.OPTIMAL:
        return ending(run.outcome)
    return {**ending(run.outcome), **read_back(run, formulation, p, q)}


def _solve_file(
    file: FormulationFile, request: Request, p: Array, q: Array, clock: Stopwatch
) -> dict[str, object]:
    built = file.build(p, q)
    with clock.paused():  # Our own models are not checked, so the check would be an unfair cost.
        model = file.check(built, p, q)
        if model.is_empty:
            raise UnsupportedError(f"{file.name} has no variable to solve for with n = {len(p)}")
        if model.integers:
            request = request.with_integers(model.general_integers)
    try:
        run = request.run(model.native, clock)
        if run.outcome.status != Status.OPTIMAL:
            return ending(run.outcome)
        return {**ending(run.outcome), **with_objective(model.read(run), file.problem, p, q)}
    except (ModelError, MachineError, MemoryError):
        raise
    except Exception as error:
        # A solver's failure comes as a status, so the layer has refused something in the model.
        raise ScriptError(
            f"{request.layer} could not pass the model of {file.name}.py to {request.engine}, "
            f"with n = {len(p)}: {type(error).__name__}: {error}"
        ) from error


def ending(outcome: Outcome) -> dict[str, object]:
    """The fields that an ``Answer`` takes from an ``Outcome``."""
    said = "status", "message", "warning", "crashed"
    measured = "iterations", "rounds", "engine_s", "rounding"
    return {name: getattr(outcome, name) for name in (*said, *measured)}
