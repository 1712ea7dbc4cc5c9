"""The solves that were not correct, each with the commands that repeat it and reduce it."""

import shlex
from functools import cache, partial
from pathlib import Path

import pandas as pd

from experiments.compat.rows import family_meant
from experiments.jobs import Row
from experiments.store.commandline import command_line
from experiments.store.folder import Folder
from experiments.store.user_files import argument
from experiments.study import Study

_SHOWN = ["study", "verdict", "instance", "objective", "optimum", "residual", "message"]


def failures(folder: Folder, study: Study, solves: pd.DataFrame) -> pd.DataFrame:
    """A study's rows of ``failures.csv``. Their commands are to be given inside the folder."""
    found = solves[solves["verdict"] != "correct"]
    rows, commands = found.to_dict("records"), Commands(folder, study, inside_folder=True)
    # A formulation file that has been shown to be at fault makes no case against a solver.
    blamed = {row["formulation"] for row in rows if row["model_at_fault"] == 1}
    reducible = (found["cause"] != "") | (found["verdict"] == "crashed")
    reducible &= ~found["formulation"].isin(blamed)
    return found[_SHOWN].assign(
        command=list(map(commands.repeat, rows)),
        cause=found["cause"],
        reduce=[commands.reduce(r) if ok else "" for r, ok in zip(rows, reducible, strict=True)],
    )


class Commands:
    """Writes commands for rows of ``runs.csv``, to give in the result or the working folder."""

    def __init__(self, folder: Folder, study: Study, inside_folder: bool) -> None:
        self._entry = folder.manifest.studies[study.name]
        self._input = (Path() if inside_folder else folder.path) / study.input_file
        start = folder.path if inside_folder else None
        self._argument = cache(partial(argument, folder, start=start))

    def reduce(self, row: Row) -> str:
        return command_line("reduce", **self._flags(row, original=True), out="reduced")

    def repeat(self, row: Row) -> str:
        """This names the folder's copy of a user's file, so that it repeats the very same solve."""
        flags = self._flags(row, original=False)
        if row["verdict"] == "time_limit":
            flags["time_limit"] = f"{self._entry.time_limit:g}"
        if row["verdict"] == "memory_limit" and self._entry.memory_limit_mb:
            flags["memory_limit"] = f"{self._entry.memory_limit_mb:g}"
        return command_line("compare", **flags, out="rerun", overwrite=True)

    def _flags(self, row: Row, original: bool) -> Row:
        name = partial(self._argument, original=original)
        flags: Row
        if pd.isna(row["seed"]):
            flags = {"input": str(self._input), "instance": row["instance"]}
        else:
            flags = {
                "family": name("family", family_meant(row["family"], self._entry.format_version)),
                "sizes": row["n"],
                "seed": row["seed"],
                "instance": row["instance"].rpartition("/")[2],
            }
        return flags | {
            "problem": row["problem"],
            "formulation": name("formulation", row["formulation"]),
            "layer": row["layer"],
            "solver": name("solver", row["solver"]),
            "option": shlex.split(row["options"]),
        }
