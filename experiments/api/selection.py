"""From the flags that commands share to instances, formulations and solvers."""

import os
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self

import pandas as pd

import closedform as cf
import models
from experiments.api.keywords import ReadKeywords
from experiments.api.values import MAX_INSTANCES, Choices, listed, names, path, whole
from experiments.console.terminal import note
from experiments.errors import InputError
from experiments.files.frames import HasToPandas, read_frame
from experiments.files.reader import ReadOptions
from experiments.files.reader.source import STDIN
from experiments.files.weights import read_pairs, select_instance
from experiments.instances import Draws, Given, Instance, as_family
from experiments.jobs import Setup, setups
from models import catalog
from models.errors import check_choice
from models.executables.builds import Executable
from models.formulations import BUILT_IN
from models.request import make_request
from models.user_files.formulation import as_formulation, formulation_in
from models.user_files.script import Script
from models.weights import check_size

DEFAULTS = {
    "family": ["dirichlet"],
    "sizes": ["10", "50"],
    "problem": list(models.PROBLEMS),
    "formulation": list(dict.fromkeys(f.name for f in BUILT_IN.values() if not f.named_only)),
    "layer": ["pyomo", "pulp"],
}
_DEFAULT_INSTANCES = 20


class InstanceKeywords(ReadKeywords, total=False):
    """The keywords that choose instances, for a function's ``**shared``. See ``compare``."""

    input: str | Path | pd.DataFrame | HasToPandas | None
    family: Choices | None
    sizes: int | str | Sequence[int] | None
    instances: int | None
    instance: int | str | None
    normalize: bool


@dataclass(frozen=True)
class InstanceFlags:
    """The flags that choose instances, as they were given."""

    input: str | Path | pd.DataFrame | HasToPandas | None = None
    family: object = None
    sizes: object = None
    instances: object = None
    instance: str | int | None = None
    normalize: bool = False
    reading: ReadOptions = field(default_factory=ReadOptions)

    @classmethod
    def from_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        own = {name: keywords[name] for name in keywords.keys() - ReadKeywords.__optional_keys__}
        return cls(**own, reading=ReadOptions.from_keywords(keywords))

    @property
    def file(self) -> Path | None:
        """The file of ``--input``. A DataFrame has none."""
        return path(self.input, "--input") if isinstance(self.input, str | os.PathLike) else None

    def recorded(self, stored: str) -> dict[str, object]:
        """``--input`` and how it was read, for the command that a folder records.

        No command can name a DataFrame, so it names the file in which its weights are ``stored``.
        """
        if self.input is not None and self.file is None:
            return {"input": stored}
        return {"input": self.file, "normalize": self.normalize, **self.reading.flags}

    def select(self, seed: object) -> Sequence[Instance]:
        """The instances of the file, or else the random ones."""
        checked = whole(seed, "--seed", least=0)
        return self.read() or self._generated(checked)

    def read(self) -> list[Given]:
        """The instances of ``--input``, or none if that was not given."""
        if self.input is None:
            self.reading.check_unused("--input")
            return []
        if any(value is not None for value in (self.family, self.sizes, self.instances)):
            raise InputError("--input does not go with --family, --sizes or --instances")
        found = []
        file, wanted = self.file, None if self.instance is None else str(self.instance)
        if file is None:
            every = read_frame(self.input, note, self.reading)
        else:
            every = read_pairs(file, note, self.reading)
        family = "python" if file is None else "stdin" if file == STDIN else file.name
        stem = Path(family.removesuffix(".gz")).stem if file else ""
        for weights in select_instance(every, wanted):
            check_size(len(weights.vectors[0]))
            with weights.explained():
                p, q = cf.check_weights(*weights.vectors, normalize=self.normalize)
            name = " ".join((weights.name or stem).split())
            found.append(Given(family, name or "input", p, q))
        return found

    def _generated(self, seed: int) -> Draws:
        if self.instance is not None and self.instances is not None:
            raise InputError("give --instance or --instances, not both")
        sizes = select_sizes(_or_default(self.sizes, "sizes"))
        check_size(max(sizes))
        indices: Sequence[int] = range(select_count(self.instances) or _DEFAULT_INSTANCES)
        if self.instance is not None:
            indices = [whole(self.instance, "--instance", least=0)]
        return Draws(select_families(_or_default(self.family, "family")), sizes, seed, indices)


def items(value: object, flag: str) -> list[str]:
    """The items of a list flag, each once, with built-in names as the catalog spells them."""
    found = names(value, f"--{flag}")
    match flag:
        case "problem" | "formulation" | "layer" | "solver":
            return list(dict.fromkeys(catalog.canonical_name(flag, name) for name in found))
    return found


def _or_default(value: object, flag: str) -> list[str]:
    return DEFAULTS[flag] if value is None else items(value, flag)


def select_families(family: object) -> list[str]:
    """The families of ``--family``, as ``as_family`` gives them."""
    found: dict[str, str] = {}
    for chosen in map(as_family, names(family, "--family")):
        known = found.setdefault(chosen, chosen)
        if getattr(known, "script", None) != getattr(chosen, "script", None):
            raise InputError(f"two different files are named {chosen}.py; rename one")
    return list(found)


def select_sizes(sizes: object) -> list[int]:
    texts = names(sizes, "--sizes")
    for text in texts:
        if ends := re.fullmatch(r"(\d+)\s*(?:-|–|:|\.\.+|;|\s)\s*(\d+)", text):
            raise InputError(
                f"--sizes takes each size, with commas between them, such as {ends[1]},{ends[2]}; "
                f"{text!r} is not a size"
            )
    return list(dict.fromkeys(whole(text, "--sizes", least=1) for text in texts))


def select_count(instances: object) -> int | None:
    return None if instances is None else whole(instances, "--instances", 1, MAX_INSTANCES)


def select_layers(layer: object) -> list[str]:
    found = _or_default(layer, "layer")
    for name in found:
        check_choice("layer", name, models.LAYERS)
    return found


def select_solvers(solver: object) -> list[str | Script | Executable]:
    return list(dict.fromkeys(map(catalog.as_solver, names(solver, "--solver"))))


def select_formulations(problem: object, formulation: object) -> list[tuple[str, str | Script]]:
    """The pairs of problem and formulation that exist. A file comes once, with its own problem."""
    problems = _or_default(problem, "problem")
    for name in problems:
        check_choice("problem", name, models.PROBLEMS)
    chosen = list(dict.fromkeys(map(as_formulation, _or_default(formulation, "formulation"))))
    built_in = [name for name in chosen if isinstance(name, str)]
    pairs = [(p, f) for p in problems for f in built_in if f in models.PROBLEMS[p]]
    files = [(formulation_in(file).problem, file) for file in chosen if isinstance(file, Script)]
    if not (pairs or files):
        offered = "; ".join(f"{p} has {', '.join(models.PROBLEMS[p])}" for p in problems)
        raise InputError(f"no chosen problem has the formulation {', '.join(built_in)}: {offered}")
    if problem and formulation:
        used = {name for pair in (*pairs, *files) for name in pair}
        for name in [name for name in (*problems, *built_in) if name not in used]:
            note(f"skipping {name}, which goes with nothing else that was chosen")
    return [*pairs, *files]


def option_texts(options: object) -> list[str]:
    """KEY=VALUE for each option, from one such text, a list of them, or a mapping."""
    if isinstance(options, Mapping):
        return [f"{key}={value}" for key, value in options.items()]
    return [] if options is None else list(map(str, listed(options)))


def _option_values(options: object) -> dict[str, str]:
    found: dict[str, str] = {}
    for option in option_texts(options):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not (key and equals):
            raise InputError(f"--option takes KEY=VALUE, not {option!r}")
        if found.setdefault(key, value) != value:
            raise InputError(f"--option {key} is given twice, with different values")
    return found


def select_solver(solver: object, options: object, command: str) -> Setup:
    """One solver with its options, checked, for a ``command`` that gives it matrices directly."""
    if len(found := select_solvers(solver)) > 1:
        raise InputError(f"{command} takes one solver, and --solver names {len(found)}; give one")
    settings = _option_values(options)
    try:
        request = make_request(None, None, "matrix", found[0], settings)
    except models.UnsupportedError as error:
        raise InputError(str(error)) from None
    return Setup(request.problem, request.formulation, request.layer, found[0], settings)


def select_setups(
    formulations: Sequence[tuple[str, str | Script]], layer: object, solver: object, options: object
) -> list[Setup]:
    """Every combination that exists, with a note on the others. Raises if there is none."""
    settings = _option_values(options)
    layers, solvers = select_layers(layer), select_solvers(solver)
    built_in = [pair for pair in formulations if isinstance(pair[1], str)]
    files = [pair for pair in formulations if pair not in built_in]
    # Unless layers were asked for, a solver that the default ones cannot call runs on matrix.
    direct = [
        target
        for target in solvers
        if layer is None and not any(catalog.installed(usual, target) for usual in layers)
    ]
    found = setups(built_in, layers, [s for s in solvers if s not in direct], settings, note)
    found += setups(built_in, ["matrix"], direct, settings, note)
    found += setups(files, [] if layer is None else layers, solvers, settings, note)
    if not found:
        raise InputError("none of the chosen models, layers and solvers go together")
    return found
