"""A formulation file: a user's own model of (P), (D) or (P-Perm)."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from importlib import import_module
from os import PathLike
from types import FrameType, TracebackType
from typing import NamedTuple, TypeAlias, cast

from models.answer import Array, SolvedModel
from models.catalog import FORMULATIONS, PROBLEMS, canonical_name
from models.errors import ModelError, ScriptError
from models.readback import Values
from models.user_files.script import Script
from models.user_files.user_model import Block, NotLinearError, UserModel

AnyFormulation: TypeAlias = str | PathLike[str] | Script
"""The name of a built-in formulation, or a formulation file or its path."""

# The layers that take the same kind of model: the default route, and then the faster one.
_SAME_MODELS = (("pyomo", "pyomo-direct"), ("pulp",), ("cvxpy",), ("linopy", "linopy-direct"))
_LAYERS = {layer: group for group in _SAME_MODELS for layer in group}
# For each problem, the fields of an Answer that a file returns, and their names in messages.
_RETURNED = {
    "primal": {"u": "U"},
    "dual": {"alpha": "alpha", "beta": "beta"},
    "perm": {"assignment": "the assignment"},
}


class Built(NamedTuple):
    """What a file's ``build`` returned, not yet checked."""

    model: object
    variables: object


@dataclass(frozen=True, eq=False)
class CheckedModel:
    """A user's model that is known to be linear, with the paper's variables in terms of it."""

    model: UserModel
    blocks: dict[str, Block]

    def read(self, run: SolvedModel) -> Values:
        """The paper's variables at the solver's point, by their names in an ``Answer``."""
        values = iter(self.model.values(run).tolist())
        return cast(Values, {field: block.fill(values) for field, block in self.blocks.items()})


@dataclass(frozen=True)
class Formulation:
    """A formulation file that has been imported."""

    script: Script
    problem: str
    layer: str
    description: str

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
        return import_module(f"models.{self.layers[0]}.user_model").Model

    def build(self, p: Array, q: Array) -> Built:
        """Call the file's ``build`` on copies of p and q. Raises ``ScriptError`` if it fails."""
        with self._explaining(len(p)):
            returned = self.script.load().build(p.copy(), q.copy())
        if not isinstance(returned, tuple | list) or len(returned) < 2:
            return Built(returned, None)
        # `return m, alpha, beta` is as good as `return m, (alpha, beta)`.
        return Built(returned[0], returned[1] if len(returned) == 2 else returned[1:])

    def check(self, built: Built, p: Array, q: Array) -> CheckedModel:
        """Raise ``ScriptError`` unless the model is linear and returns the paper's variables."""
        names, n = _RETURNED[self.problem], len(p)
        shape = (n,) if self.problem == "dual" else (n, n)
        with self._explaining(n):
            try:
                given = built.variables if self.problem == "dual" else [built.variables]
                is_missing = built.variables is None
                if is_missing or not isinstance(given, tuple | list) or len(given) != len(names):
                    wanted = " and ".join(names.values())
                    raise TypeError(f"build must return the model, and then {wanted}")
                model = self.model_type(built.model)
                blocks = {
                    field: Block(name, block, shape, model)
                    for (field, name), block in zip(names.items(), given, strict=True)
                }
            except MemoryError:
                raise
            except Exception as error:
                raise error.with_traceback(self._origin(error, p, q))  # noqa: B904
        return CheckedModel(model, blocks)

    @contextmanager
    def _explaining(self, n: int) -> Iterator[None]:
        """Turn an error into a ``ScriptError`` with the user's line and the instance's size."""
        try:
            yield
        except MemoryError:
            raise
        except (Exception, SystemExit) as error:
            raise ScriptError(f"{self.script.explain(error)}, with n = {n}") from error

    def _origin(self, error: Exception, p: Array, q: Array) -> TracebackType | None:
        """Run ``build`` again to find the line at fault, since a model does not record its lines.

        That is the first line that makes a nonlinear expression, or else the ``return``.
        """
        module, kind = self.script.load(), self.model_type
        found: dict[str, TracebackType] = {}

        def is_users(frame: FrameType) -> bool:
            return str(frame.f_globals.get("__name__")).startswith(module.__name__)

        def note(reason: str, frame: FrameType) -> None:
            found[reason] = TracebackType(None, frame, frame.f_lasti, frame.f_lineno)

        def on_event(frame: FrameType, event: str, value: object) -> None:
            if event != "return":
                return
            if is_users(frame):
                note("return", frame)
            caller = frame.f_back
            if caller is None or not is_users(caller) or "nonlinear" in found:
                return
            if frame.f_code.co_name == "__init__":
                value = frame.f_locals.get("self")
            # A sum of linear terms is linear, and checking each partial sum would take for ever.
            is_sum = frame.f_code.co_name in ("__add__", "__radd__", "__iadd__")
            if isinstance(error, NotLinearError) and not is_sum and kind.is_expression(value):
                with suppress(Exception):  # A component that is not yet constructed has no terms.
                    try:
                        kind.check(value, "")
                    except NotLinearError:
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
    """Return the name of a built-in formulation, or a formulation file, read but not yet run.

    Raises
    ------
    ModelError
        If the name is unknown, or the file cannot be read or is named like a built-in one.
    """
    if isinstance(formulation, str) and not (formulation.endswith(".py") or "/" in formulation):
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


def formulation_in(script: Script) -> Formulation:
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
    description = (module.__doc__ or script.name).strip().partition("\n")[0].removesuffix(".")
    return Formulation(script, problem, layer, description)
