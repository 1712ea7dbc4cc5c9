"""Finding out whether a fault needs its layer, how small a case shows it, and what cures it."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from functools import partial
from time import monotonic
from typing import TypeAlias

from experiments.bugs.faults import count_ignored, ignored_size, same_fault
from experiments.bugs.reduce import decimals
from experiments.bugs.reduce.decimals import DecimalWeights
from experiments.bugs.reduce.shrinking import Shrinker
from experiments.bugs.variants import (
    NO_LAYER,
    Variant,
    changes,
    if_possible,
    is_direct,
    is_users_model,
    without_layer,
)
from experiments.errors import Note
from experiments.instances import Instance
from experiments.jobs import Row, Setup
from models import ModelError, Program, matrix
from models.formulations import BUILT_IN, PROBLEMS

Trial: TypeAlias = Callable[[Instance, Setup], Row]

_SILENCE_S = 5


@dataclass(frozen=True)
class Reduction:
    """What ``reduce`` found.

    Attributes
    ----------
    instance, named, fault
        The solve that was asked about: its instance, its setup and its row.
    case, setup, row
        The same for the smallest case. The layer is ``matrix`` if the fault shows there.
    variants : list of Variant
        The cures and the other engines that were tried.
    finished : bool
        False if the search was interrupted.
    """

    instance: Instance
    named: Setup
    fault: Row
    case: DecimalWeights
    setup: Setup
    row: Row
    variants: list[Variant]
    finished: bool


def program_of(case: DecimalWeights, setup: Setup) -> Program:
    """The built-in model of a case, as the layer ``matrix`` builds it."""
    build = {"primal": matrix.primal, "dual": matrix.dual, "perm": matrix.perm}[setup.problem]
    program: Program = build(*case.instance.weights(), without_layer(setup).formulation)
    return program


class Reducer:
    """One reduction. ``result`` is the best that is known, even if ``run`` was interrupted."""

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
        if is_users_model(self._named):
            self._shrink(trial, self._named, decimals.near(self._instance))
        elif is_direct(self._named):
            self._shrink(trial, without_layer(self._named), decimals.near(self._instance))
        else:
            self._shrink_without_layer_if_possible(trial)
        if (found := self.result) is None:
            return
        self._note(f"n = {found.case.n} after {self._trials:,} trials; trying cures")
        on_original = partial(trial, self._instance)
        same = self._fault if found.setup == self._named else if_possible(on_original, found.setup)
        self._variants.append(Variant("none", found.setup, found.row, same))
        for label, setup in _changes(found.setup, self._named):
            if (row := if_possible(partial(trial, found.case.instance), setup)) is not None:
                self._variants.append(Variant(label, setup, row, if_possible(on_original, setup)))
        self._finished = True

    def _shrink_without_layer_if_possible(self, trial: Trial) -> None:
        direct = without_layer(self._named)

        def shows_directly(instance: Instance) -> bool:
            return same_fault(if_possible(partial(trial, instance), direct), self._fault)

        if shows_directly(self._instance):
            self._shrink(trial, direct, decimals.near(self._instance))
        if self.result is None:
            self._note(f"it does not show on matrix, so shrinking goes through {self._named.layer}")
            self._shrink(trial, self._named, decimals.near(self._instance))
            # The order of rows and columns, which a layer changes, matters less in a small model.
            if (found := self.result) is not None and shows_directly(found.case.instance):
                self._note("the small case does show it on matrix")
                self._shrink(trial, direct, [found.case])

    def _shrink(self, trial: Trial, setup: Setup, starts: Iterable[DecimalWeights]) -> None:
        def counted(instance: Instance) -> Row | None:
            self._show_progress()
            self._trials += 1
            try:
                return trial(instance, setup)
            except ModelError:  # A user's model may refuse these weights.
                return None

        def is_excused(case: DecimalWeights) -> bool:
            return size > 0 and count_ignored(program_of(case, setup), size) > 0

        size = ignored_size(setup)
        shrinker = Shrinker(counted, self._fault, is_excused)
        self._shrinkers.append((setup, shrinker))
        if shrinker.start(starts):
            shrinker.shrink()

    def _show_progress(self) -> None:
        n = self._instance.n if (found := self.result) is None else found.case.n
        if n != self._said_n or monotonic() - self._said_at > _SILENCE_S:
            self._note(f"n = {n} after {self._trials:,} trials")
            self._said_n, self._said_at = n, monotonic()


def _changes(setup: Setup, named: Setup) -> Iterator[tuple[str, Setup]]:
    if is_users_model(setup):
        yield "the built-in model", without_layer(setup)
    elif not is_direct(setup):
        yield NO_LAYER, without_layer(setup)
    elif not is_direct(named):
        yield "as first found", named
    if not is_users_model(setup):
        for name in PROBLEMS[setup.problem]:
            if name != setup.formulation and not BUILT_IN[setup.problem, name].named_only:
                yield "another formulation", replace(setup, formulation=name)
    yield from changes(setup)
