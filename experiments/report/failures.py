"""The solves that were not correct, each with a command that repeats it."""

import shlex
from typing import Any

import pandas as pd

from experiments.store.commandline import command_line
from experiments.store.manifest import StudyEntry
from experiments.study import Study

_SHOWN = ["study", "verdict", "instance", "objective", "optimum", "residual", "message"]


def failures(solves: pd.DataFrame, study: Study, entry: StudyEntry) -> pd.DataFrame:
    found = solves[solves["verdict"] != "correct"]
    return found[_SHOWN].assign(command=[_command(row, study, entry) for row in found.itertuples()])


def _command(row: Any, study: Study, entry: StudyEntry) -> str:
    flags: dict[str, Any]
    if pd.isna(row.seed):
        flags = {"input": study.input_file, "instance": row.instance}
    else:
        index = row.instance.rpartition("/")[2]
        flags = {"family": row.family, "sizes": row.n, "seed": row.seed, "instance": index}
    flags |= {name: getattr(row, name) for name in ("problem", "formulation", "layer", "solver")}
    flags["option"] = shlex.split(row.options)
    if row.verdict == "time_limit":
        flags["time_limit"] = f"{entry.time_limit:g}"
    if row.verdict == "memory_limit" and entry.memory_limit_mb:
        flags["memory_limit"] = f"{entry.memory_limit_mb:g}"
    return command_line("compare", **flags, out="rerun", overwrite=True)
