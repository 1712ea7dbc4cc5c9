"""The solves that were not correct, each with the commands that repeat it and reduce it."""

import shlex
from pathlib import Path
from typing import Any

import pandas as pd

from experiments.store.commandline import command_line
from experiments.store.folder import SCRIPTS, Folder
from experiments.study import Study

_SHOWN = ["study", "verdict", "instance", "objective", "optimum", "residual", "message"]


def failures(folder: Folder, study: Study, solves: pd.DataFrame) -> pd.DataFrame:
    """With commands to give inside the folder. Only a failure with a cause can be reduced."""
    found = solves[solves["verdict"] != "correct"]
    rows = list(found.itertuples())
    return found[_SHOWN].assign(
        command=[_repeat_command(row, folder, study) for row in rows],
        cause=found["cause"],
        reduce=[reduce_command(row, folder, study, Path()) if row.cause else "" for row in rows],
    )


def reduce_command(row: Any, folder: Folder, study: Study, home: Path) -> str:
    """For a row of ``runs.csv``, to be given where the result folder's path is ``home``."""
    return command_line("reduce", **_flags(row, folder, study, home), out="reduced")


def _repeat_command(row: Any, folder: Folder, study: Study) -> str:
    flags, entry = _flags(row, folder, study, Path()), folder.manifest.studies[study.name]
    if row.verdict == "time_limit":
        flags["time_limit"] = f"{entry.time_limit:g}"
    if row.verdict == "memory_limit" and entry.memory_limit_mb:
        flags["memory_limit"] = f"{entry.memory_limit_mb:g}"
    return command_line("compare", **flags, out="rerun", overwrite=True)


def _flags(row: Any, folder: Folder, study: Study, home: Path) -> dict[str, Any]:
    flags: dict[str, Any]
    if pd.isna(row.seed):
        flags = {"input": str(home / study.input_file), "instance": row.instance}
    else:
        index = row.instance.rpartition("/")[2]
        flags = {"family": row.family, "sizes": row.n, "seed": row.seed, "instance": index}
    flags |= {name: getattr(row, name) for name in ("problem", "formulation", "layer", "solver")}
    if (file := f"{row.solver}.py") in folder.manifest.solver_files:
        flags["solver"] = str(home / SCRIPTS / file)
    return flags | {"option": shlex.split(row.options)}
