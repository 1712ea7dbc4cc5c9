"""What the stock routes share: one call of a library's own ``solve``, made as its user makes it.

Nothing is subclassed, patched or paused. The engine gets its options, and the settings that every
route gives it, through the library's own arguments.
"""

from collections.abc import Callable
from time import perf_counter

from models.answer import Outcome, Status
from models.errors import MachineError
from models.options import Options
from models.stopwatch import NO_TIME_LEFT, engine_took, solving


def call_library(library: str, call: Callable[[], Outcome]) -> Outcome:
    """Time ``call``, which solves a model and returns what the library reports.

    An exception becomes the status ``error``. A call that outlasts its limit is ``time_limit``
    whatever is reported, because PuLP 3 calls a solve optimal when the clock has stopped it.
    """
    with solving() as left:
        if left is not None and left <= NO_TIME_LEFT:
            return Outcome(Status.TIME_LIMIT, message="the time ran out")
        start = perf_counter()
        try:
            ended = call()
        except (MachineError, MemoryError):
            raise
        except Exception as error:
            words = " ".join(str(error).split())
            ended = Outcome(
                Status.ERROR, message=f"{library} raised {type(error).__name__}: {words}"
            )
        seconds = perf_counter() - start
    if ended.engine_s:
        engine_took(ended.engine_s)
    if left is not None and seconds >= left:
        message = f"the time ran out, and {ended.message}"
        return Outcome(Status.TIME_LIMIT, message=message, engine_s=ended.engine_s)
    return ended


def within_limit(options: Options, key: str, time_limit: float | None) -> Options:
    """The options, in which the engine's own time limit ``key``, if given, cannot outlast ours."""
    if time_limit is None or key not in options:
        return options
    return {**options, key: min(float(options[key]), time_limit)}
