"""What the rows and commands of formats 1 to 3 mean today."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from experiments.families import NUMPY_IS_DIRICHLET_FROM, Alias
from experiments.instances import FamilyFile, Generated
from experiments.jobs import Job, Measure, Row, Solve
from experiments.judging.verdicts import cause, is_exact_denial
from experiments.study import Sample

# These formats kept some facts only in the words of a row's message.
_EXCUSED = "; right in exact arithmetic, where the rounded weights' sums differ"
_NOT_EXCUSED = "; although the weights' sums are exactly equal"
_DIAGNOSIS = ". Diagnosis: "
_MODEL_AT_FAULT = "so your model is at fault, not the solver."


def upgraded(row: Row) -> Row:
    """A row of ``runs.csv`` with the cells that format 4 has for those facts."""
    message = row["message"]
    is_excused = message.endswith(_EXCUSED) or (
        is_exact_denial(row, row["solver"]) and not message.endswith(_NOT_EXCUSED)
    )
    return row | {
        "cause": cause(row, is_excused=is_excused),
        "diagnosis": message.partition(_DIAGNOSIS)[2],
        "model_at_fault": 1 if message.endswith(_MODEL_AT_FAULT) else None,
    }


def is_lost(measurement: Row) -> bool:
    """Whether a line of ``measurements.jsonl`` only records that its worker died."""
    return "verdict" in measurement


def family_meant(family: str, format_version: int) -> str:
    """Today's name of a family. Up to format 3, ``dirichlet:A`` always used NumPy's sampler."""
    found = re.fullmatch(r"dirichlet:(\d*\.?\d+(?:e[-+]?\d+)?)", family)
    if format_version <= 3 and found and float(found[1]) < NUMPY_IS_DIRICHLET_FROM:
        return f"dirichlet-numpy:{found[1]}"
    return family


def with_families_meant(job: Job, format_version: int) -> Job:
    """The job under the same names, drawing the weights that it drew in a folder of this format."""

    def meant(value: Any) -> Any:
        if isinstance(value, Generated | Sample):
            return replace(value, family=meant(value.family))
        is_name = isinstance(value, str) and not isinstance(value, FamilyFile)
        if not is_name or (today := family_meant(value, format_version)) == value:
            return value
        alias = Alias(value)
        alias.means = today
        return alias

    if isinstance(job, Solve):
        return replace(job, instance=meant(job.instance))
    return Measure(job.function, tuple(map(meant, job.arguments)), job.fresh)


def named_in(flags: dict[str, list[str]]) -> dict[str, list[Any]]:
    """What a recorded command named, by column. These formats did not record it apart."""
    named: dict[str, list[Any]] = {
        key: [Path(item.partition("=")[0]).name.removesuffix(".py") for item in flags[key]]
        for key in flags.keys() & {"family", "problem", "formulation", "layer", "solver"}
    }
    sizes = [int(n) for n in flags.get("sizes", ()) if n.isdecimal()]
    return named | ({"n": sizes} if sizes else {})
