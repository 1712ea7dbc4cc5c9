"""The command ``export``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

from experiments.cli import flags, reader_flags
from experiments.cli.flags import flag
from experiments.files.reader import ReadOptions


class Format(StrEnum):
    mps = "mps"
    lp = "lp"


def export(
    out: Annotated[Path, flag("--out", "The folder for the models and index.csv.")],
    format: Annotated[Format, flag("--format", "Free MPS or CPLEX LP.")] = Format.mps,
    input: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: flags.Problem = None,
    formulation: Annotated[
        list[str] | None,
        flag("--formulation", "Of paper, scaled, assignment and binary (the default), and joint."),
    ] = None,
    normalize: flags.Normalize = False,
    header: reader_flags.Header = None,
    p_column: reader_flags.PColumn = None,
    q_column: reader_flags.QColumn = None,
    label_column: reader_flags.LabelColumn = None,
    sheet: reader_flags.Sheet = None,
    decimal: reader_flags.Decimal = None,
    skip_missing: reader_flags.SkipMissing = False,
    seed: flags.Seed = 0,
    overwrite: Annotated[bool, flag("--overwrite", "Replace another export in --out.")] = False,
) -> None:
    """Write model files for any other solver, with an index of their exact optima."""
    reading = ReadOptions.from_keywords(locals())

    from experiments.api import values
    from experiments.api.export import INDEX, exportable, write_export
    from experiments.api.selection import InstanceFlags, select_formulations
    from experiments.console import terminal

    out, models = values.path(out, "--out"), exportable(select_formulations(problem, formulation))
    source = InstanceFlags(input, family, sizes, instances, instance, normalize, reading)
    chosen = source.select(seed)
    with terminal.progress() as progress:
        count = write_export(chosen, models, format.value, out, overwrite, progress)
    if format == Format.mps and any(name != "dual" for name, _ in models):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")
    what = "1 model" if count == 1 else f"{count:,} models"
    terminal.say(f"Wrote {what}, listed with their optima in {out / INDEX}")
