"""Reading how SCIP ended: the same for every layer."""

from typing import Any

from models.answer import Outcome, Status

_STATUSES = {
    "optimal": Status.OPTIMAL,
    "infeasible": Status.INFEASIBLE,
    "inforunbd": Status.INFEASIBLE,
    "unbounded": Status.UNBOUNDED,
    "timelimit": Status.TIME_LIMIT,
    "memlimit": Status.MEMORY_LIMIT,
    "unknown": Status.UNKNOWN,
}


def outcome(scip: Any) -> Outcome:
    status = scip.getStatus()
    # Before its solving stage SCIP has no count, and asking for one is an error.
    counted = scip.getStageName() in ("SOLVING", "SOLVED")
    iterations = scip.getNLPIterations() if counted else None
    return Outcome(_STATUSES.get(status, Status.STOPPED), status, iterations)


def failure(error: Exception) -> Outcome:
    """pyscipopt raises a bare ``Exception`` when SCIP gives up. Anything else is raised again."""
    if not str(error).startswith("SCIP"):
        raise error
    return Outcome(Status.ERROR, str(error))
