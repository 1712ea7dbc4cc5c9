"""Finding out whose fault a false answer is, how small a case shows it, and what cures it."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from time import monotonic
from typing import TypeAlias

from experiments.errors import Note
from experiments.instances import Instance
from experiments.jobs import Row, Setup
from experiments.judging.reduce import decimals
from experiments.judging.reduce.decimals import Case
from experiments.judging.reduce.shrinking import Shrinker, same_fault
from models import ModelError, catalog
from models.errors import MachineError
from models.request import Request, make_request

Trial: TypeAlias = Callable[[Instance, Setup], Row]

_SILENCE_S = 5


@dataclass(frozen=True)
class Variant:
    """One change to the failing solve, and what came of it."""

    label: str
    setup: Setup
    reduced: Row
    original: Row


@dataclass(frozen=True)
class Reduction:
    instance: Instance
    named: Setup
    fault: Row
    """These three are the solve that was asked about."""
    case: Case
    setup: Setup
    row: Row
    """These three are what it came down to. The layer is ``matrix`` if the fault shows there."""
    variants: list[Variant]
    finished: bool


def request_of(setup: Setup) -> Request:
    route = setup.problem, setup.formulation, setup.layer, setup.target
    return make_request(*route, dict(setup.options))


def is_direct(setup: Setup) -> bool:
    """Whether the engine is handed one model, with no layer between."""
    layer = catalog.LAYERS[setup.layer].alias_of or setup.layer
    return layer == "matrix" and setup.formulation != "columns"


class Search:
    """``result`` is the best that is known, even if ``run`` was interrupted."""

    def __init__(self, instance: Instance, setup: Setup, fault: Row, note: Note) -> None:
        self._instance, self._named, self._fault, self._note = instance, setup, fault, note
        self._shrinkers: list[tuple[Setup, Shrinker]] = []
        self._variants: list[Variant] = []
        self._finished = False
        self._trials, self._said_n, self._said_at = 0, instance.n, monotonic()

    @property
    def result(self) -> Reduction | None:
        for setup, shrinker in reversed(self._shrinkers):
            if shrinker.best is not None:
                case, row = shrinker.best
                asked = self._instance, self._named, self._fault
                return Reduction(*asked, case, setup, row, self._variants, self._finished)
        return None

    def run(self, trial: Trial) -> None:
        named, direct = self._named, _direct(self._named)
        if is_direct(named):
            self._shrink(trial, direct, decimals.near(self._instance))
        elif not (
            same_fault(_if_possible(trial, self._instance, direct), self._fault)
            and self._shrink(trial, direct, decimals.near(self._instance))
        ):
            self._note(f"it does not show on matrix, so shrinking goes through {named.layer}")
            self._shrink(trial, named, decimals.near(self._instance))
            # The order of rows and columns, which a layer changes, matters less in a small model.
            if (found := self.result) is not None and same_fault(
                _if_possible(trial, found.case.instance, direct), self._fault
            ):
                self._note("the small case does show it on matrix")
                self._shrink(trial, direct, iter([found.case]))
        if (found := self.result) is None:
            return
        self._note(f"n = {found.case.n} after {self._trials:,} trials; trying cures")
        for label, setup in _variants(found.setup, named):
            rows = (_if_possible(trial, i, setup) for i in (found.case.instance, self._instance))
            self._variants.append(Variant(label, setup, *rows))
        self._finished = True

    def _shrink(self, trial: Trial, setup: Setup, starts: Iterator[Case]) -> bool:
        def counted(instance: Instance) -> Row:
            self._show_progress()
            self._trials += 1
            return trial(instance, setup)

        shrinker = Shrinker(counted, self._fault)
        self._shrinkers.append((setup, shrinker))
        if started := shrinker.start(starts):
            shrinker.shrink()
        return started

    def _show_progress(self) -> None:
        n = self._instance.n if (found := self.result) is None else found.case.n
        if n != self._said_n or monotonic() - self._said_at > _SILENCE_S:
            self._note(f"n = {n} after {self._trials:,} trials")
            self._said_n, self._said_at = n, monotonic()


def _direct(setup: Setup) -> Setup:
    formulation = setup.formulation.replace("columns", "scaled")
    return replace(setup, layer="matrix", formulation=formulation)


def _if_possible(trial: Trial, instance: Instance, setup: Setup) -> Row:
    """A solve that nobody named must not end the work if it cannot run here."""
    try:
        request_of(setup)
        return trial(instance, setup)
    except (ModelError, MachineError) as error:
        return {"verdict": "not run", "cause": "", "status": "", "message": str(error)}


def _variants(setup: Setup, named: Setup) -> Iterator[tuple[str, Setup]]:
    """The solve itself, the other side of the layer, and each cure that exists and is a change."""
    yield "none", setup
    if not is_direct(named):
        yield ("as first found", named) if is_direct(setup) else ("no layer", _direct(setup))
    seen = [(setup.formulation, request_of(setup).engine, request_of(setup).options)]
    for label, cure in _cures(setup):
        try:
            request = request_of(cure)
        except (ModelError, MachineError):
            continue
        if (key := (cure.formulation, request.engine, request.options)) not in seen:
            seen.append(key)
            yield label, cure


def _cures(setup: Setup) -> Iterator[tuple[str, Setup]]:
    engine, in_force = catalog.engine_of(setup.target), request_of(setup).options
    for label, change in engine.cures.items():
        options = tuple((key, str(value)) for key, value in {**in_force, **change}.items())
        yield label, replace(setup, solver=engine.name, options=options)
    yield "default options", replace(setup, solver=engine.name, options=())
    for formulation in catalog.PROBLEMS[setup.problem]:
        if formulation not in catalog.NAMED_ONLY:
            yield "another formulation", replace(setup, formulation=formulation)
    for other in catalog.ENGINES.values():
        if other.name != engine.name and not other.licensed:
            yield "another engine", replace(_direct(setup), solver=other.name, options=())
