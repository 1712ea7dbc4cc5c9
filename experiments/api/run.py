"""``experiments.run``."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from experiments.api import selection, values
from experiments.api.execution import carry_out, running
from experiments.api.results import Results
from experiments.errors import InputError
from experiments.store.claiming import check_study_name
from experiments.store.commandline import command_line
from experiments.studies import COMPARE, load_script, load_study, study_names
from experiments.study import PROFILES, GridOverride, Study


def run(
    *studies: str | Path | Sequence[str | Path],
    profile: str = "quick",
    family: str | Sequence[str] | None = None,
    sizes: int | str | Sequence[int] | None = None,
    instances: int | None = None,
    seed: int = 0,
    strict: bool = False,
    overwrite: bool = False,
    out: str | Path | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    memory_limit: float | str | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run studies, each given by its name or by the path of its script. With none, run them all.

    The keywords are the flags of ``barysimplex run``, and a list flag takes a list or one value.
    Without ``out``, the folder is a temporary one that lasts until Python exits.
    """
    settings = running(seed, jobs, time_limit, memory_limit, scheduler, out, overwrite)
    if profile not in PROFILES:
        raise InputError(f"unknown profile {profile!r}; choose from {', '.join(PROFILES)}")
    # Sorted, so that the order of a list makes no other experiment.
    grid = GridOverride(
        None if family is None else sorted(selection.select_families(family)),
        None if sizes is None else sorted(selection.select_sizes(sizes)),
        selection.select_count(instances),
    )
    given = [name for item in studies for name in values.listed(item)]
    named = values.names(given, "STUDY") if studies else []
    found = [_study(name) for name in named or study_names()]
    if len({study.name for study in found}) < len(found):
        raise InputError("two of these studies have the same name; rename one of the files")

    command = command_line(
        "run",
        *(Path(name).name for name in named),
        profile=profile,
        family=grid.family and ",".join(grid.family),
        sizes=grid.sizes and ",".join(map(str, grid.sizes)),
        instances=grid.instances,
        **settings.flags,
    )
    return carry_out(found, replace(settings, command=command, profile=profile, grid=grid), strict)


def _study(name: str) -> Study:
    if name == COMPARE:
        raise InputError("compare is a command of its own, not a study")
    if not name.endswith(".py") and "/" not in name:
        return load_study(name)
    check_study_name(Path(name).stem)
    return load_script(values.path(name, "STUDY"))
