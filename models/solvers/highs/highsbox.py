"""The build of HiGHS in the package highsbox, which PyOptInterface runs."""

from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

from models.answer import Outcome
from models.errors import ModelError
from models.solvers._engine import Choice
from models.solvers._options import Options
from models.solvers.highs.native import DEFAULTS, outcome_from
from models.stopwatch import engine_run

if TYPE_CHECKING:
    from pyoptinterface.highs import Model


def through_pyoptinterface(model: "Model", options: Options, time_limit: float | None) -> Outcome:
    import highspy

    _configure(model, options)
    # A thread's first solve fixes its number of workers, and PyOptInterface cannot reset that.
    with ThreadPoolExecutor(1) as fresh, engine_run(time_limit) as timed:
        own = float(options.get("time_limit", timed.limit))
        model.set_raw_parameter("time_limit", min(own, timed.limit))
        fresh.submit(model.optimize).result()

    def info(name: str) -> int:
        try:
            return (model.get_raw_info_int64 if "node" in name else model.get_raw_info_int)(name)
        except RuntimeError:  # After some failures HiGHS has no information.
            return 0

    status = highspy.HighsModelStatus(model.solution.model_status)
    ended = outcome_from(status.name, highspy.Highs().modelStatusToString(status), info)
    return ended._replace(engine_s=timed.seconds)


def check_request(request: Choice) -> None:
    """This build may be older than highspy's, and lack an option that was checked there."""
    if request.layer == "pyoptinterface":
        _configure(_empty_model(), request.options)


def version() -> str:
    return _empty_model().version_string()


def _empty_model() -> "Model":
    from models.pyoptinterface.formulations import silent_model

    return silent_model()


def _configure(model: "Model", options: Options) -> None:
    for key, value in {**DEFAULTS, **options}.items():
        try:
            model.set_raw_parameter(key, value)
        except RuntimeError:
            raise ModelError(
                f"option {key}={value} is not valid for HiGHS {model.version_string()}, "
                "the build that pyoptinterface runs"
            ) from None
