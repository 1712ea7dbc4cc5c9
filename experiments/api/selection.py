"""From the flags of ``compare``, ``export`` and ``reduce`` to instances and models."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import closedform as cf
import models
from experiments.api.values import MAX_INSTANCES, listed, names, path, whole
from experiments.errors import InputError
from experiments.files.reader import ReadOptions
from experiments.files.reader.source import STDIN, short_name
from experiments.files.weights import read_pairs, select_instance
from experiments.instances import Draws, Given, Instance, parse_family
from experiments.jobs import Setup, setups
from experiments.report.terminal import note
from models import catalog
from models.errors import check_choice
from models.weights import check_size

DEFAULTS = {
    "family": ["dirichlet"],
    "sizes": ["10", "50"],
    "problem": list(models.PROBLEMS),
    "formulation": [name for name in catalog.FORMULATIONS if name not in catalog.NAMED_ONLY],
    "layer": ["pyomo", "pulp"],
}
_DEFAULT_INSTANCES = 20


@dataclass(frozen=True)
class InstanceFlags:
    input: Path | None
    family: Any
    sizes: Any
    instances: int | None
    instance: str | int | None
    normalize: bool
    reading: ReadOptions = ReadOptions()

    def __post_init__(self) -> None:
        if not isinstance(self.reading, ReadOptions):
            object.__setattr__(self, "reading", ReadOptions(header=self.reading))
        if self.input is not None:
            object.__setattr__(self, "input", path(self.input, "--input"))

    def select(self, seed: int) -> Sequence[Instance]:
        if self.input is None:
            self.reading.check_unused("--input")
            return self._generated(seed)
        if any(value is not None for value in (self.family, self.sizes, self.instances)):
            raise InputError("--input does not go with --family, --sizes or --instances")
        found: list[Instance] = []
        wanted = None if self.instance is None else str(self.instance)
        for weights in select_instance(read_pairs(self.input, note, self.reading), wanted):
            check_size(len(weights.vectors[0]))
            with weights.explained():
                p, q = cf.check_weights(*weights.vectors, normalize=self.normalize)
            name = " ".join((weights.name or short_name(self.input)).split()) or "input"
            found.append(Given("stdin" if self.input == STDIN else self.input.name, name, p, q))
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


def _or_default(value: Any, flag: str) -> list[str]:
    return DEFAULTS[flag] if value is None else names(value, f"--{flag}")


def select_families(family: Any) -> list[str]:
    return list(dict.fromkeys(parse_family(name)[0] for name in names(family, "--family")))


def select_sizes(sizes: Any) -> list[int]:
    return list(dict.fromkeys(whole(text, "--sizes", least=1) for text in names(sizes, "--sizes")))


def select_count(instances: Any) -> int | None:
    return None if instances is None else whole(instances, "--instances", 1, MAX_INSTANCES)


def select_formulations(problem: Any, formulation: Any) -> list[tuple[str, str]]:
    """The pairs of problem and formulation that exist."""
    problems, wanted = _or_default(problem, "problem"), _or_default(formulation, "formulation")
    for kind, chosen, choices in (
        ("problem", problems, models.PROBLEMS),
        ("formulation", wanted, catalog.FORMULATIONS),
    ):
        for name in chosen:
            check_choice(kind, name, choices)
    pairs = [(p, f) for p in problems for f in wanted if f in models.PROBLEMS[p]]
    if not pairs:
        offered = "; ".join(f"{p} has {', '.join(models.PROBLEMS[p])}" for p in problems)
        raise InputError(f"no chosen problem has the formulation {', '.join(wanted)}: {offered}")
    if problem and formulation:
        for name in {*problems, *wanted} - {name for pair in pairs for name in pair}:
            note(f"skipping {name}, which goes with nothing else that was chosen")
    return pairs


def option_texts(options: Any) -> list[str]:
    """KEY=VALUE for each option, from one such text, a list of them, or a mapping."""
    if isinstance(options, Mapping):
        return [f"{key}={value}" for key, value in options.items()]
    return [] if options is None else list(map(str, listed(options)))


def select_setups(
    formulations: list[tuple[str, str]], layer: Any, solver: Any, options: Any
) -> list[Setup]:
    settings: dict[str, str] = {}
    for option in option_texts(options):
        key, equals, value = (part.strip() for part in option.partition("="))
        if not (key and equals):
            raise InputError(f"--option takes KEY=VALUE, not {option!r}")
        if settings.setdefault(key, value) != value:
            raise InputError(f"--option {key} is given twice, with different values")
    layers = _or_default(layer, "layer")
    solvers = list(dict.fromkeys(map(catalog.as_solver, names(solver, "--solver"))))
    unreached = [
        name
        for name in solvers
        if layer is None and not any(catalog.installed(usual, name) for usual in layers)
    ]
    found = setups(formulations, layers, [s for s in solvers if s not in unreached], settings, note)
    found += setups(formulations, ["matrix"], unreached, settings, note)
    if not found:
        raise InputError("none of the chosen models, layers and solvers go together")
    return found
