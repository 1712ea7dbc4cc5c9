"""A plain solver file as an engine, whether it is named by its path or lies in ``solvers/``."""

import errno
import warnings
from copy import deepcopy
from dataclasses import replace
from difflib import get_close_matches
from functools import partial
from types import ModuleType

from models.answer import Result, Status
from models.engine import Engine, SolveOnce
from models.errors import MachineError, ScriptError
from models.lp import Program
from models.options import Options
from models.stopwatch import solving
from models.user_files.script import Script

_CONSTANTS = ("VERSION", "INTEGERS", "GENERAL_INTEGERS", "DEPENDS")
# Release 0.2 let a file in ``solvers/`` set these fields of ``Engine`` too.
_FIELDS = (
    *("NEEDS", "DUALS", "EXACT", "LICENSED", "RANK", "SETTINGS", "CURES", "ROUTES"),
    *("check_option", "check_request"),
)
_WARNED: dict[str | tuple[str, type[Warning], int], int] = {}
_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def engine_in(script: Script) -> Engine:
    """The engine of a solver file that is named by its path. This runs the file."""
    return _engine(script, script.load(), _CONSTANTS)


def bundled_engine(module: ModuleType) -> Engine:
    """The engine of a module in ``solvers/``: its ``ENGINE``, or else that of a solver file."""
    if isinstance(engine := getattr(module, "ENGINE", None), Engine):
        return engine
    engine = _engine(Script.read(str(module.__file__)), module, (*_CONSTANTS, *_FIELDS))
    fields = {name.lower(): getattr(module, name) for name in _FIELDS if hasattr(module, name)}
    name = module.__name__.rpartition(".")[2]
    version = getattr(module, "VERSION", None)
    return replace(engine, name=name, version=version, **fields)


def _engine(script: Script, module: ModuleType, constants: tuple[str, ...]) -> Engine:
    if not callable(getattr(module, "solve", None)):
        raise ScriptError(f"{script.name}.py has no function solve(program, options, time_limit)")
    _warn_of_misspellings(script, module, constants)
    general = bool(getattr(module, "GENERAL_INTEGERS", False))
    first_line = str(module.__doc__ or "").strip().partition("\n")[0]
    return Engine(
        script.name,
        first_line.removesuffix(".") or script.name,
        partial(_solve, script, module.solve),
        version=str(getattr(module, "VERSION", "")) or "unknown",
        integers=general or bool(getattr(module, "INTEGERS", False)),
        general_integers=general,
        # Only its answer can tell, so a formulation that needs duals lets it try.
        duals=True,
        is_solver_file=True,
    )


def _warn_of_misspellings(script: Script, module: ModuleType, constants: tuple[str, ...]) -> None:
    """This is no error, because the file may have a constant of its own with a similar name."""
    unset = [name for name in constants if not hasattr(module, name)]
    for name, value in vars(module).items():
        if name in constants or name.startswith("_") or callable(value):
            continue
        # A constant that the file itself uses stands in it more than once.
        meant = get_close_matches(name.upper(), unset, 1, cutoff=0.8)
        if meant and script.source.count(name) == 1:
            message = f"{script.name}.py sets {name}, which has no effect; did you mean {meant[0]}?"
            line = script.source.partition(name)[0].count("\n") + 1
            warnings.warn_explicit(message, UserWarning, str(script.path), line, registry=_WARNED)


def _solve(
    script: Script,
    solve: SolveOnce,
    program: Program,
    options: Options,
    time_limit: float | None,
) -> Result:
    """Call the user's ``solve`` on copies, and turn its exceptions into an error status."""
    own = deepcopy(program)
    try:
        with solving(time_limit) as left:
            return solve(own, dict(options), left)
    except (KeyboardInterrupt, MemoryError, MachineError):
        raise
    except BaseException as error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise MachineError(script.explain(error)) from error
        return Result(Status.ERROR, message=script.explain(error))
