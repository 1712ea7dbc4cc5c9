"""Comparing two runs or two hunts. They are only read, and no code of theirs is run."""

import hashlib
import re
from collections.abc import Iterable
from os import PathLike
from pathlib import Path

import pandas as pd

import models
from experiments.api import values
from experiments.bugs.hunt.folder import LOOSELY_JUDGED, is_hunt, read_hunt
from experiments.compat.rows import family_meant
from experiments.errors import InputError
from experiments.files.writing import write_frame
from experiments.jobs import Row
from experiments.judging import Verdict
from experiments.judging import diff as pairing
from experiments.judging.diff import Difference, HuntDifference, option_sets, true_layer
from experiments.store.commandline import command_line
from experiments.store.folder import Folder
from experiments.store.manifest import Manifest
from experiments.store.weights import stored_weights

__all__ = ["Difference", "diff"]

_MAX_ROUTES = 8


def diff(
    old: str | PathLike[str], new: str | PathLike[str], *, out: str | PathLike[str] | None = None
) -> Difference:
    """Find what differs between two runs, or between two hunts of one seed.

    Parameters
    ----------
    old, new
        The folders, in any format. They are only read.
    out
        A CSV file to write, with a row per solve.

    Returns
    -------
    Difference
        The settings, verdicts, times and iterations that differ. Its ``alarms`` are the
        conditions of ``--fail-on``.

    Raises
    ------
    InputError
        If a folder cannot be read, or the two have no solve in common.
    """
    paths = values.path(old, "OLD"), values.path(new, "NEW")
    if out is not None:
        _check_output(out := values.path(out, "--out"), paths)
    found = _diff_hunts(*paths) if any(map(is_hunt, paths)) else _diff_runs(*paths)
    if out is not None:
        write_frame(Path(out), found.solves)
    return found


def _diff_hunts(old: Path, new: Path) -> HuntDifference:
    for hunt, other in ((old, new), (new, old)):
        if not is_hunt(other):
            raise InputError(f"{hunt} is a hunt and {other} is not; give two hunts or two runs")
    (was, before), (now, after) = read_hunt(old), read_hunt(new)
    for name in ("seed", "generator"):
        if was.get(name) != now.get(name):
            both = f"{was.get(name)} against {now.get(name)}"
            raise InputError(f"{old} and {new} have other cases: their {name}s differ ({both})")
    if not {(r["case"], r["kind"]) for r in before} & {(r["case"], r["kind"]) for r in after}:
        raise InputError(f"{old} and {new} have no case of the same kind in common")
    pairs = pairing.pair_cases(pd.DataFrame(before), pd.DataFrame(after))
    settings = _differing(_hunt_setting(was), _hunt_setting(now))
    command = _hunt_command(now, pairs[pairs["change"] == "regressed"])
    times, iterations = pd.DataFrame(), pd.DataFrame({"more": []})
    loose = was.get(LOOSELY_JUDGED, 0)
    return HuntDifference(settings, pairs, times, iterations, command=command, loosely_judged=loose)


def _hunt_setting(manifest: Row) -> dict[str, str]:
    names = "solver", "version", "options", "time limit", "memory limit"
    found = {name: str(manifest.get(name) or "") for name in names}
    return found | {"digest": str(manifest.get("digest") or "")[:12]}


def _hunt_command(manifest: Row, cases: pd.DataFrame) -> str:
    """A hunt records no path, so a placeholder stands for a solver file or an executable."""
    return command_line(
        "hunt",
        solver="PATH_OF_YOUR_SOLVER" if manifest.get("digest") else manifest.get("solver"),
        option=[f"{key}={value}" for key, value in manifest.get("options", {}).items()],
        **{
            key.replace(" ", "_"): manifest.get(key)
            for key in ("seed", "time limit", "memory limit")
        },
        **{name: ",".join(map(str, cases[name].unique())) for name in ("case", "kind")},
        out="regressed",
    )


def _diff_runs(old: Path, new: Path) -> Difference:
    folders = Folder(old), Folder(new)
    before, after = map(_solves, folders)
    pairs = pairing.pair_solves(before, after)
    paired = pairs[pairs["old_verdict"].notna() & pairs["new_verdict"].notna()]
    if paired.empty:
        raise InputError(f"{old} and {new} have no solve in common: {_why_not(before, after)}")

    studies = set(paired["old_study"]), set(paired["new_study"])
    was, now = map(_setting, (f.manifest for f in folders), (before, after), studies)
    settings = _differing(was, now)
    settings |= _builds(folders[0].manifest, folders[1].manifest, set(settings.values()))
    route = ["solver", "layer"]
    keys = route if paired.groupby(route).ngroups <= _MAX_ROUTES else route[:1]
    changed = {Path(name).stem for name in settings if name.endswith(".py")}
    changed |= {
        name
        for name, layer in models.LAYERS.items()
        if layer.needs.name in settings and name not in ("matrix", "highspy")
    }
    planned = sum(entry.solves for entry in folders[1].manifest.studies.values())
    unpaired = ((pairs["change"] == "only_old") & (pairs["old_verdict"] == Verdict.CORRECT)).sum()
    unsolved = max(min(planned - len(after), int(unpaired)), 0)
    times = pairing.time_ratios(paired, keys, changed)
    return Difference(settings, pairs, times, pairing.iteration_ratios(pairs), unsolved)


def _differing(was: dict[str, str], now: dict[str, str]) -> dict[str, tuple[str, str]]:
    both = {name: (was.get(name, ""), now.get(name, "")) for name in was | now}
    return {name: pair for name, pair in both.items() if pair[0] != pair[1]}


def _check_output(out: Path, folders: Iterable[Path]) -> None:
    """In a folder that is being compared, only an earlier table of ours may be replaced."""
    if out.is_file() and any(out.resolve().is_relative_to(path.resolve()) for path in folders):
        with out.open("rb") as file:
            if not re.match(rb"[\w,]+,old_verdict,new_verdict,change", file.read(1024)):
                raise InputError(f"{out} belongs to a result folder; write elsewhere")


def _solves(folder: Folder) -> pd.DataFrame:
    """The rows, with what ``pair_solves`` needs to know of their weights and limits."""
    solves, entries = folder.all_solves(), folder.manifest.studies
    if solves.empty:
        raise InputError(f"{folder.path} holds no solves to compare")
    given = solves["seed"].isna()
    digests = {study: _digests(folder, study) for study in set(solves["study"][given])}
    weights = []
    names = solves[["study", "instance", "family", "seed"]]
    for study, name, family, seed in names.itertuples(index=False):
        if not pd.isna(seed):
            meant = family_meant(family, entries[study].format_version)
            weights.append(f"{name.replace(family, meant, 1)} {seed}")
        elif digest := digests[study].get(" ".join(name.split())):
            weights.append(digest)
        else:
            raise InputError(f"{study}-input.csv in {folder.path} lacks the weights of {name!r}")
    limits = {
        limit: solves["study"].map({k: getattr(e, limit) for k, e in entries.items()}).astype(float)
        for limit in ("time_limit", "memory_limit_mb")
    }
    return solves.assign(weights=weights, **limits)


def _digests(folder: Folder, study: str) -> dict[str, str]:
    """A digest of the weights of each instance that no seed can regenerate."""
    weights = stored_weights(folder, study).items()
    return {name: hashlib.sha256(p.tobytes() + q.tobytes()).hexdigest() for name, (p, q) in weights}


def _setting(manifest: Manifest, solves: pd.DataFrame, studies: set[str]) -> dict[str, str]:
    """All that is recorded of how a run was made, by the name under which it is shown."""
    entries = [entry for name, entry in manifest.studies.items() if name in studies]
    machines = list(manifest.workers.values())
    versions = [m.get("versions", {}) for m in machines] or [manifest.versions]
    found = {
        "solver": _listed(solves["solver"]),
        "options": _listed(text or "none" for text in option_sets(solves)),
    }
    found |= {name: digest[:12] for name, digest in manifest.scripts.items()}
    found |= {f"{name} digest": e.digest[:12] for name, e in manifest.executables.items()}
    found |= {name: _listed(v.get(name) for v in versions) for each in versions for name in each}
    for name in ("cpu", "cores", "memory_gb", "system"):
        found[name] = _listed(machine.get(name) for machine in machines)
    return found | {
        "jobs": _listed(n for e in entries for n in re.findall(r" --jobs (\d+)", e.command)),
        "time limit": _listed(f"{e.time_limit:g} s" for e in entries),
        "memory limit": _listed(f"{e.memory_limit_mb:g} MB" for e in entries if e.memory_limit_mb),
    }


def _builds(
    old: Manifest, new: Manifest, shown: set[tuple[str, str]]
) -> dict[str, tuple[str, str]]:
    """The versions of engines that differ by route, unless a package's version says as much."""
    was, now = (
        {route.replace("highspy/", "matrix/"): build for route, build in m.builds.items()}
        for m in (old, new)
    )
    if not (was and now):  # Format 1 has none.
        return {}
    return {route: pair for route, pair in _differing(was, now).items() if pair not in shown}


def _listed(values: Iterable[object]) -> str:
    return ", ".join(sorted({str(value) for value in values if value is not None}))


def _why_not(old: pd.DataFrame, new: pd.DataFrame) -> str:
    """Why two runs have no solve in common."""
    several = old["solver"].nunique() > 1 or new["solver"].nunique() > 1
    sides = [
        {
            "seeds": set(run["seed"].dropna()),
            "instances": set(run["weights"]),
            "models": set(run["problem"] + " " + run["formulation"]),
            "layers": set(true_layer(run["layer"])),
            "solvers": set(run["solver"]) if several else set(),
        }
        for run in (old, new)
    ]
    for what, was in sides[0].items():
        if was and (now := sides[1][what]) and was.isdisjoint(now):
            if what == "instances":
                return "their instances have different weights"
            return f"their {what} differ ({_listed(was)} against {_listed(now)})"
    keys = ["weights", "problem"]
    both = old.drop_duplicates(keys).merge(new.drop_duplicates(keys), on=keys)
    if (both["optimum_x"] != both["optimum_y"]).any():
        return "instances of the same name have other weights, for their optima differ"
    return "no two solves share their weights, model, layer, solver and options"
