"""A user's solver file as an engine, which is trusted with nothing."""

import errno
from copy import deepcopy
from functools import partial
from typing import Any

from models.answer import Result, Status
from models.errors import MachineError, ScriptError
from models.lp import Program
from models.solvers._engine import Engine, summary
from models.solvers._options import Options
from models.stopwatch import solving
from models.user_files.script import Script

_NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)


def engine_in(script: Script) -> Engine:
    module = script.load()
    if not callable(getattr(module, "solve", None)):
        raise ScriptError(f"{script.name}.py has no function solve(program, options, time_limit)")
    general = bool(getattr(module, "GENERAL_INTEGERS", False))
    return Engine(
        script.name,
        summary(module) or script.name,
        partial(_solve, script),
        version=str(getattr(module, "VERSION", "")) or "unknown",
        integers=general or bool(getattr(module, "INTEGERS", False)),
        general_integers=general,
        # Only its answer can tell, so a formulation that needs duals lets it try.
        duals=True,
    )


def _solve(script: Script, program: Program, options: Options, time_limit: float | None) -> Any:
    solve, own = script.load().solve, deepcopy(program)
    try:
        with solving(time_limit) as left:
            return solve(own, dict(options), left)
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:
        if isinstance(error, OSError) and error.errno in _NO_ROOM:
            raise MachineError(script.explain(error)) from error
        return Result(Status.ERROR, message=script.explain(error))
