"""Importing a module by a name that it had in an earlier release."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "experiments.report.bug": "experiments.compat.bug",
    "experiments.report.headline": "experiments.compat.headline",
    "experiments.studies._grid": "experiments.compat.grid_names",
    "experiments.studies._paper": "experiments.study.paper",
    "experiments.studies._references": "experiments.metrics",
    "experiments.studies.closedform": "experiments.studies.closed_form",
}


class _FormerNames:
    """A finder and loader for Python's import system, which asks it last."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        """Python makes an empty module, which ``exec_module`` replaces."""

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


sys.meta_path.append(_FormerNames())
