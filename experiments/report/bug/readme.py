"""``README.md``: what a maintainer's bug form asks for, and what could be said against the case."""

import inspect
import platform
import re
from fractions import Fraction
from importlib import import_module
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from experiments.instances import Generated, Instance
from experiments.jobs import Setup
from experiments.judging.reduce.decimals import Case
from experiments.judging.reduce.proof import Proof
from experiments.judging.reduce.search import Reduction, is_direct, request_of
from experiments.judging.reduce.shrinking import CLEAR, error
from experiments.report.bug import scripts
from experiments.report.bug.words import render
from experiments.store.commandline import command_line
from models import catalog

# Past these, a reader would rather open the file.
_MAX_WEIGHTS, _MAX_NONZEROS = 12, 150
_TINY = 1e-9


def page(
    found: Reduction, proof: Proof, script: scripts.Reproducer, folder: Path, seconds: float
) -> str:
    case, setup = found.case, found.setup
    program, request = scripts.program(case, setup), request_of(setup)
    is_small = program.matrix.nnz <= _MAX_NONZEROS
    sizes = np.abs(program.matrix.data)
    return render(
        "README.md",
        setup,
        found=found,
        row=found.row,
        proof=proof,
        script=script,
        seconds=seconds,
        direct=is_direct(setup),
        named_direct=is_direct(found.named),
        is_clear=error(found.row) >= CLEAR,
        engine=_engine(setup),
        request=request,
        layer=catalog.LAYERS[setup.layer],
        program=program,
        coefficients=(sizes.min(), sizes.max()),
        weights=list(zip(case.p, case.q, strict=True)) if case.n <= _MAX_WEIGHTS else [],
        model=_compact((folder / "model.lp").read_text()) if is_small else "",
        formulation=_formulation(setup),
        variants=[(variant, _change(setup, variant.setup)) for variant in found.variants],
        plain=catalog.engine_of(setup.target).plain,
        tiny=_TINY,
        miss=_miss(case, proof, 0),
        miss_without_tiny=_miss(case, proof, _TINY),
        origin=_origin(found.instance, found.named),
        again=_command("compare", setup, input="weights.csv"),
        system=f"{platform.system()} {platform.machine()}",
        python=platform.python_version(),
        suite=version("barysimplex"),
    )


def _miss(case: Case, proof: Proof, dropped: float) -> float:
    """How far the exact solution is from the barycenter in floats, with no q up to ``dropped``."""
    p, q = ([Fraction(w) for w in vector.tolist()] for vector in case.instance.weights())
    for (i, j), u in proof.u.items():
        p[j] -= q[i] * u if q[i] > dropped else 0
    return float(max(map(abs, p)))


def _engine(setup: Setup) -> str:
    name = catalog.engine_of(setup.target).name
    return f"{name} {catalog.engine_version(setup.layer, setup.target)}".removesuffix(" unknown")


def _change(old: Setup, new: Setup) -> str:
    """What sets a variant apart."""
    if new.script != old.script or _engine_name(new) != _engine_name(old):
        return _engine(new)
    route = [getattr(new, key) for key in ("layer", "formulation")]
    if changed := [part for part in route if part not in (old.layer, old.formulation)]:
        return ", ".join(changed)
    was, now = request_of(old).options, request_of(new).options
    return " ".join(f"{key}={value}" for key, value in now.items() if was.get(key) != value)


def _engine_name(setup: Setup) -> str:
    return catalog.engine_of(setup.target).name


def _compact(lp: str) -> str:
    """An LP file with each row on one line, where its writer gives each term a line."""
    lp = re.sub(r"\n(?=[-+=<>])", " ", re.sub(r"\\\*.*\*\\", "", lp))
    return re.sub(r"\n\s*\n", "\n", lp)


def _formulation(setup: Setup) -> str:
    """The code that writes the model in the layer, if the fault needs one."""
    if is_direct(setup) or setup.formulation == "columns":
        return ""
    module = import_module(f"{catalog.LAYERS[setup.layer].package}.formulations")
    return inspect.getsource(getattr(module, f"{setup.problem}_{setup.formulation}"))


def _origin(instance: Instance, setup: Setup) -> str:
    """The command that makes this report, unless that would need the user's file."""
    if not isinstance(instance, Generated):
        return ""
    drawn = {"family": instance.family, "sizes": instance.n, "seed": instance.seed}
    return _command("reduce", setup, **drawn, instance=instance.index)


def _command(name: str, setup: Setup, **source: Any) -> str:
    return command_line(
        name,
        **source,
        problem=setup.problem,
        formulation=setup.formulation,
        layer=setup.layer,
        solver=f"./{setup.script.path.name}" if setup.script else setup.solver,
        option=[f"{key}={value}" for key, value in setup.options],
    )
