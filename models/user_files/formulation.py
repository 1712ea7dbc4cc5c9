"""A formulation file: a user's own model of (P), (D) or (P-Perm)."""

import os
import sys
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from types import FrameType, TracebackType
from typing import TypeAlias

from models.answer import Array
from models.catalog import canonical_name
from models.errors import ModelError, ScriptError
from models.formulations import FORMULATIONS, PROBLEMS
from models.user_files.script import Script
from models.user_files.user_model import Block, NotLinearError, UserModel

AnyFormulation: TypeAlias = str | PathLike[str] | Script
"""The name of a built-in formulation, or a formulation file or its path."""

# The layers that take the same kind of model: the default route, and then the others.
_SAME_MODELS = (
    ("pyomo", "pyomo-direct", "pyomo-stock"),
    ("pulp", "pulp-stock"),
    ("cvxpy",),
    ("linopy", "linopy-direct"),
)
_LAYERS = {layer: group for group in _SAME_MODELS for layer in group}
# For each problem, the fields of an Answer that a file returns, and their names in messages.
_RETURNED = {
    "primal": {"u": "U"},
    "dual": {"alpha": "alpha", "beta": "beta"},
    "perm": {"assignment": "the assignment"},
}
# A sum of linear terms is linear, and checking each partial sum would take quadratic time.
_SUMS = ("__add__", "__radd__", "__iadd__")


@dataclass(frozen=True)
class FormulationFile:
    """A formulation file that has been imported."""

    script: Script
    problem: str
    layer: str

    @property
    def name(self) -> str:
        return self.script.name

    @property
    def layers(self) -> tuple[str, ...]:
        """The layers that can solve its model, the default route first."""
        return _LAYERS[self.layer]

    @property
    def model_type(self) -> type[UserModel]:
        """The class that checks and reads its model. The first use imports the layer."""
        return import_module(f"models.{self.layers[0]}.user_model").CheckedModel

    def build(self, p: Array, q: Array) -> object:
        """Call the file's ``build`` on copies of p and q. Raises ``ScriptError`` if it fails."""
        with self.script.explaining(f", with n = {len(p)}"):
            return self.script.load().build(p.copy(), q.copy())

    def check(self, built: object, p: Array, q: Array) -> UserModel:
        """Raise ``ScriptError`` unless ``build`` gave a linear model and the paper's variables."""
        with self.script.explaining(f", with n = {len(p)}"):
            try:
                return self._checked(built, len(p))
            except MemoryError:
                raise
            except Exception as error:
                raise error.with_traceback(self._origin(error, p, q))  # noqa: B904

    def _checked(self, built: object, n: int) -> UserModel:
        names, shape = _RETURNED[self.problem], (n,) if self.problem == "dual" else (n, n)
        native, *blocks = built if isinstance(built, tuple | list) and built else [built]
        # `return m, (alpha, beta)` is as good as `return m, alpha, beta`.
        if self.problem == "dual" and len(blocks) == 1 and isinstance(blocks[0], tuple | list):
            blocks = list(blocks[0])
        if len(blocks) != len(names):
            raise TypeError(f"build must return the model, and then {' and '.join(names.values())}")
        model = self.model_type(native)
        given = dict(zip(names, blocks, strict=True))
        model.expect({field: Block(names[field], given[field], shape, model) for field in names})
        return model

    def _origin(self, error: Exception, p: Array, q: Array) -> TracebackType | None:
        """Run ``build`` again to find the line at fault, since a model does not record its lines.

        That is the first line that makes a nonlinear expression, or else the ``return``.
        """
        module, model_type = self.script.load(), self.model_type
        found: dict[str, TracebackType] = {}

        def note(reason: str, frame: FrameType) -> None:
            found[reason] = TracebackType(None, frame, frame.f_lasti, frame.f_lineno)

        def is_users(frame: FrameType) -> bool:
            return str(frame.f_globals.get("__name__")).startswith(module.__name__)

        def on_event(frame: FrameType, event: str, value: object) -> None:
            if event != "return":
                return
            if is_users(frame):
                note("return", frame)
            caller, function = frame.f_back, frame.f_code.co_name
            is_sought = isinstance(error, NotLinearError) and "nonlinear" not in found
            if is_sought and caller and is_users(caller) and function not in _SUMS:
                made = frame.f_locals.get("self") if function == "__init__" else value
                if model_type.is_nonlinear(made):
                    note("nonlinear", caller)

        before = sys.getprofile()
        sys.setprofile(on_event)
        try:
            with suppress(Exception):
                module.build(p.copy(), q.copy())
        finally:
            sys.setprofile(before)
        return found.get("nonlinear") or found.get("return")


def as_formulation(formulation: AnyFormulation) -> str | Script:
    """The name of a built-in formulation, or a formulation file, read but not yet run."""
    if isinstance(formulation, str) and not (
        formulation.endswith(".py") or {"/", os.sep} & set(formulation)
    ):
        if formulation.lower() not in FORMULATIONS:
            raise ModelError(
                f"unknown formulation {formulation!r}; choose from {', '.join(FORMULATIONS)}, "
                "or give the path of a formulation file"
            )
        return formulation.lower()
    if not isinstance(formulation, str | PathLike | Script):
        raise ModelError(f"formulation must be a name or the path of a file, not {formulation!r}")
    script = formulation if isinstance(formulation, Script) else Script.read(formulation)
    if script.name.lower() in FORMULATIONS:
        raise ScriptError(f"{script.name} is the name of a built-in formulation; rename the file")
    return script


def formulation_in(script: Script) -> FormulationFile:
    """Import a formulation file. Raises ``ScriptError`` if it fails or lacks a part."""
    module = script.load()
    if not callable(getattr(module, "build", None)):
        raise ScriptError(f"{script.name}.py has no function build(p, q)")
    layer = canonical_name("layer", str(getattr(module, "LAYER", "")))
    problem = canonical_name("problem", str(getattr(module, "PROBLEM", "primal")))
    for name, value, choices in (("LAYER", layer, _LAYERS), ("PROBLEM", problem, PROBLEMS)):
        if value not in choices:
            found = f"sets {name} to {value!r}" if value else f"sets no {name}"
            raise ScriptError(f"{script.name}.py {found}; choose from {', '.join(choices)}")
    return FormulationFile(script, problem, layer)
