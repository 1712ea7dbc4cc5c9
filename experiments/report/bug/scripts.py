"""``certificate.py`` and ``reproduce.py``."""

import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from experiments.jobs import Setup
from experiments.judging.reduce.decimals import Case
from experiments.judging.reduce.proof import Proof
from experiments.judging.reduce.search import Reduction, is_direct, request_of
from experiments.judging.verdicts import violations
from experiments.report.bug import standalone
from experiments.report.bug.words import render
from models import Program, catalog, matrix
from models.readback import read_back
from models.solvers._engine import first
from models.stopwatch import Stopwatch

_START_UP_S = 60
_SHOWS = "The fault shows."


@dataclass(frozen=True)
class Reproducer:
    source: str
    way: str
    """``engine``, ``layer`` or ``suite``: the most that it needs."""
    shows: bool
    output: str


def program(case: Case, setup: Setup) -> Program:
    formulation = setup.formulation.replace("columns", "scaled")
    found: Program = getattr(matrix, setup.problem)(*case.instance.weights(), formulation)
    return found


def certificate(case: Case, setup: Setup, proof: Proof) -> str:
    scaled = setup.formulation in ("scaled", "columns")
    return render("certificate.py", setup, case=case, proof=proof, scaled=scaled)


def reproducer(found: Reduction, proof: Proof, folder: Path, seconds: float) -> Reproducer:
    """Of the scripts that show the fault when run, the one that needs least."""
    tried = []
    for way, values in _ways(found.case, found.setup):
        source = render(
            "reproduce.py",
            found.setup,
            way=way,
            case=found.case,
            row=found.row,
            proof=proof,
            solver_file=_solver_file(found.setup, folder),
            **values,
        )
        status, output = _run(source, seconds + _START_UP_S)
        tried.append(Reproducer(source, way, status == 1 and _SHOWS in output, output))
        if tried[-1].shows:
            return tried[-1]
    return tried[0]


def _ways(case: Case, setup: Setup) -> Iterator[tuple[str, dict[str, Any]]]:
    if is_direct(setup):
        code = standalone.script(setup.target, program(case, setup), dict(setup.options))
        yield "engine", {"code": code}
    elif setup.formulation != "columns":
        with suppress(ValueError):  # Code from two modules may use one name.
            yield "layer", _through_layer(setup)
    yield "suite", {}


def _through_layer(setup: Setup) -> dict[str, Any]:
    package, request = catalog.LAYERS[setup.layer].package, request_of(setup)
    formulations = import_module(f"{package}.formulations")
    build = getattr(formulations, f"{setup.problem}_{setup.formulation}")
    parts = [build, import_module(f"{package}.adapter").Run, Stopwatch, read_back, violations]
    route = request.route
    if route.via.__name__.isidentifier():
        code, via = standalone.source(*parts, route.via), route.via.__name__
    else:  # Made by ``first``, so it has no name to look up.
        code = standalone.source(*parts, first, route.persistent)
        via = f"first({route.persistent.__name__})"
    return {"code": code, "build": build.__name__, "request": request, "via": via}


def _solver_file(setup: Setup, folder: Path) -> str | None:
    """The way from the folder to a solver file, unless it would tell of the machine's layout."""
    if setup.script is None:
        return None
    file, folder = setup.script.path.resolve(), folder.resolve()
    for base in (Path.cwd(), folder.parent, file.parent):
        if file.is_relative_to(base) and folder.is_relative_to(base):
            return os.path.relpath(file, folder)
    return file.name


def _run(source: str, seconds: float) -> tuple[int | None, str]:
    """The status and output of a script, in a folder that holds nothing else."""
    with TemporaryDirectory(prefix="barysimplex-") as scratch:
        # Deep enough for no way to a solver file to lead out of it.
        folder = Path(scratch, *"_" * source.count("../"))
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "reproduce.py").write_text(source, encoding="utf-8")
        with subprocess.Popen(
            [sys.executable, "reproduce.py"],
            cwd=folder,
            env=os.environ | {"TMPDIR": scratch},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            errors="replace",
            process_group=0,
        ) as process:
            try:
                output = process.communicate(timeout=seconds)[0]
            except subprocess.TimeoutExpired:
                return None, ""
            finally:
                with suppress(ProcessLookupError, PermissionError):
                    os.killpg(process.pid, signal.SIGKILL)
    # What comes before is the solver's own chatter.
    return process.returncode, output[output.rfind("expected:") :] if "expected:" in output else ""
