"""``README.md``: what a maintainer's bug form asks for, and what could be said against the case."""

import platform
from collections.abc import Callable, Sequence
from fractions import Fraction
from importlib.metadata import version
from pathlib import Path

import numpy as np

from experiments.bugs import faults
from experiments.bugs.faults import is_layers_fault, is_models_fault
from experiments.bugs.proof import nonzeros
from experiments.bugs.report.finding import Finding
from experiments.bugs.report.reproducer import Attempt, path_from
from experiments.bugs.report.words import build_of, code, render
from experiments.bugs.variants import OTHER_ENGINE, built_in, is_direct, is_users_model, request_of
from experiments.jobs import Setup
from models import catalog
from models.answer import Array

_MAX_MODEL_LINES = 60


def headline(finding: Finding, quote: Callable[[str], str] = str) -> str:
    """The fault in one sentence. ``quote`` is applied to a name that the user chose."""
    setup = finding.setup
    if is_users_model(setup):
        return f"The model {quote(f'{setup.formulation}.py')} does not reach the known optimum"
    way = "column generation in " if built_in(setup).in_rounds else ""
    through = "" if is_direct(setup) else f", through {way}{setup.layer},"
    build = quote(build_of(setup)) if setup.script or setup.executable else build_of(setup)
    fault = faults.accusation(finding.row, finding.program, finding.proof.status)
    if is_layers_fault(setup, finding.row, finding.variants):
        return f"The layer {setup.layer}, calling {build}, {fault}"
    return f"{build}{through} {fault}"


def page(finding: Finding, chosen: Attempt, tried: Sequence[Attempt], folder: Path) -> str:
    setup, program = finding.setup, finding.program
    ignored_size = faults.ignored_size(setup)
    model = (folder / "model.lp").read_text(encoding="utf-8")
    changes = [(variant, _change(setup, variant.setup)) for variant in finding.variants]
    return render(
        "README.md",
        **vars(finding),
        headline=headline(finding, code),
        fault=finding.row["cause"],
        truth=finding.proof.status.value,
        is_models_fault=is_models_fault(setup, finding.row, finding.variants),
        is_layers_fault=is_layers_fault(setup, finding.row, finding.variants),
        optimum=finding.proof.optimum(program),
        built_in=built_in,
        direct=is_direct(setup),
        users_model=is_users_model(setup),
        named_direct=finding.reduction is None or is_direct(finding.reduction.named),
        is_clear=faults.error(finding.row) >= faults.CLEAR,
        build=build_of(setup),
        request=request_of(setup),
        rounding=catalog.rounding(setup.layer, setup.target),
        layer=catalog.LAYERS[setup.layer],
        script=chosen,
        needs_path=chosen.argument is not None and path_from(folder, chosen.argument) is None,
        files=list({attempt.file: attempt for attempt in tried if attempt.file}.values()),
        ranges={
            "Matrix": _range(program.matrix.data),
            "Costs": _range(program.cost),
            "Right-hand sides": _range(np.r_[program.lower, program.upper]),
            "Bounds": _range(np.r_[program.x_lower, program.x_upper]),
        },
        ignored_size=ignored_size,
        ignored=faults.count_ignored(program, ignored_size),
        miss=_miss(finding, 0),
        miss_without_ignored=_miss(finding, ignored_size),
        cures=[pair for pair in changes if pair[0].label != OTHER_ENGINE],
        engines=[pair for pair in changes if pair[0].label == OTHER_ENGINE],
        model=model if model.count("\n") <= _MAX_MODEL_LINES else "",
        system=f"{platform.system()} {platform.machine()}, Python {platform.python_version()}",
        suite=version("barysimplex"),
    )


def _range(numbers: Array) -> tuple[float, float] | None:
    sizes = np.abs(numbers[np.isfinite(numbers) & (numbers != 0)])
    return (float(sizes.min()), float(sizes.max())) if sizes.size else None


def _miss(finding: Finding, dropped: float) -> float:
    """How far the proof's point is outside the rows in doubles, with no entry up to ``dropped``."""
    program, x = finding.program, nonzeros(finding.proof.x)
    sums, entries = [Fraction()] * len(program.lower), program.matrix.tocoo()
    for i, j, a in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
        if j in x and abs(a) > dropped:
            sums[i] += Fraction(a) * x[j]
    sides = zip(program.lower.tolist(), sums, program.upper.tolist(), strict=True)
    misses = (
        Fraction(low) - total if total < low else total - Fraction(high) if total > high else 0
        for low, total, high in sides
    )
    return float(max(misses, default=0))


def _change(old: Setup, new: Setup) -> str:
    """What sets a variant apart."""
    if catalog.engine_of(new.target).name != catalog.engine_of(old.target).name:
        return build_of(new)
    if changed := {new.layer, new.formulation} - {old.layer, old.formulation}:
        return ", ".join(sorted(changed))
    was, now = request_of(old).options, request_of(new).options
    return " ".join(f"{key}={value}" for key, value in now.items() if was.get(key) != value)
