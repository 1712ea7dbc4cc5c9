"""From the flags of ``compare`` and ``export`` to instances and models."""

from dataclasses import dataclass
from pathlib import Path

import closedform as cf
import models
from experiments.errors import InputError
from experiments.files.weights import read_pairs, select_instance
from experiments.instances import Generated, Given, Instance, parse_family
from experiments.jobs import Setup, setups
from experiments.report.terminal import note
from models.catalog import FORMULATIONS
from models.data import check_size
from models.errors import check_choice


@dataclass(frozen=True)
class InstanceFlags:
    input: Path | None
    family: str | None
    sizes: str | None
    instances: int | None
    instance: str | None
    normalize: bool
    header: bool | None = None

    def select(self, seed: int) -> list[Instance]:
        if self.input is None:
            return self._generated(seed)
        if (self.family, self.sizes, self.instances) != (None, None, None):
            raise InputError("--input does not go with --family, --sizes or --instances")
        found: list[Instance] = []
        for weights in select_instance(
            read_pairs(self.input, note, header=self.header), self.instance
        ):
            check_size(len(weights.vectors[0]))
            with weights.explained():
                p, q = cf.check_weights(*weights.vectors, normalize=self.normalize)
            name = " ".join((weights.name or self.input.stem).split()) or "input"
            found.append(Given(self.input.name, name, p, q))
        return found

    def _generated(self, seed: int) -> list[Instance]:
        given = names("dirichlet" if self.family is None else self.family, "--family")
        families = dict.fromkeys(parse_family(name)[0] for name in given)
        texts = names("10,50" if self.sizes is None else self.sizes, "--sizes")
        sizes = dict.fromkeys(_whole(text, "--sizes", least=1) for text in texts)
        check_size(max(sizes))
        if self.instance is not None and self.instances is not None:
            raise InputError("give --instance or --instances, not both")
        one = None if self.instance is None else [_whole(self.instance, "--instance", least=0)]
        indices = one or range(self.instances or 20)
        return [Generated(f, n, seed, index) for f in families for n in sizes for index in indices]


def names(text: str, option: str) -> list[str]:
    """The items of a list flag, each once."""
    items = list(dict.fromkeys(item for part in text.split(",") if (item := part.strip())))
    if not items:
        raise InputError(f"{option} is empty")
    return items


def _whole(text: str, option: str, least: int) -> int:
    if not (text.isdecimal() and len(text) < 19 and int(text) >= least):
        raise InputError(f"{option} takes whole numbers from {least}, not {text!r}")
    return int(text)


def select_formulations(problem: str | None, formulation: str | None) -> list[tuple[str, str]]:
    """The pairs of problem and formulation that exist."""
    problems = list(models.PROBLEMS) if problem is None else names(problem, "--problem")
    usual = [name for name in FORMULATIONS if name != "joint"]
    wanted = usual if formulation is None else names(formulation, "--formulation")
    for kind, chosen, choices in (
        ("problem", problems, models.PROBLEMS),
        ("formulation", wanted, FORMULATIONS),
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


def select_setups(
    formulations: list[tuple[str, str]], layer: str, solver: str, options: list[str]
) -> list[Setup]:
    settings: dict[str, str] = {}
    for option in options:
        key, equals, value = (part.strip() for part in option.partition("="))
        if not (key and equals):
            raise InputError(f"--option takes KEY=VALUE, not {option!r}")
        if settings.setdefault(key, value) != value:
            raise InputError(f"--option {key} is given twice, with different values")
    found = setups(formulations, names(layer, "--layer"), names(solver, "--solver"), settings, note)
    if not found:
        raise InputError("none of the chosen models, layers and solvers go together")
    return found
