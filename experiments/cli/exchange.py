"""``export`` and ``check``."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from experiments.cli import flags, terminal
from experiments.cli.flags import flag

VERDICTS_FILE = "verdicts.csv"
_MAX_PRINTED_ROWS = 50


class Format(StrEnum):
    mps = "mps"
    lp = "lp"


def export(
    out: Annotated[Path, flag("--out", "The folder for the models and index.csv.")],
    file_format: Annotated[Format, flag("--format", "Free MPS or CPLEX LP.")] = Format.mps,
    input_file: flags.Input = None,
    family: flags.Family = None,
    sizes: flags.Sizes = None,
    instances: flags.Instances = None,
    instance: flags.Instance = None,
    problem: flags.Problem = None,
    formulation: flags.Formulation = None,
    normalize: flags.Normalize = False,
    seed: flags.Seed = 0,
    overwrite: flags.Overwrite = False,
) -> None:
    """Write model files for any other solver, with an index of their exact optima."""
    from experiments import exchange
    from experiments.cli.selection import InstanceFlags, select_formulations

    chosen = InstanceFlags(input_file, family, sizes, instances, instance, normalize).select(seed)
    formulations = select_formulations(problem, formulation)
    count = exchange.export(chosen, formulations, file_format.value, out, overwrite)
    terminal.say(f"Wrote {count:,} models, listed with their optima in {out / exchange.INDEX}")
    if file_format == Format.mps and any(problem != "dual" for problem, _ in formulations):
        terminal.note("glpsol and cbc do not honour OBJSENSE in MPS files; give them --format lp")


def check(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that export wrote.")],
    answers: Annotated[
        Path, typer.Argument(help="A table of file, objective, and optionally status and seconds.")
    ],
    strict: flags.Strict = False,
) -> None:
    """Judge another program's answers to an export, and write DIR/verdicts.csv."""
    from experiments import exchange
    from experiments.files.writing import write_frame
    from experiments.metrics import count_verdicts

    flags.check_outputs([folder / VERDICTS_FILE], [answers])
    verdicts, unanswered = exchange.check(folder, answers, terminal.note)
    write_frame(folder / VERDICTS_FILE, verdicts)
    faults = verdicts[verdicts["verdict"] != "correct"]
    listed = (verdicts if len(verdicts) <= _MAX_PRINTED_ROWS else faults).head(_MAX_PRINTED_ROWS)
    if len(listed):
        terminal.print_frame(listed[["file", "verdict", "objective", "optimum", "rel_gap"]])
        terminal.say()
    more = {"max_rel_gap": ("rel_gap", "max"), "median_s": ("seconds", "median")}
    terminal.print_frame(count_verdicts(verdicts, ["problem", "formulation"], **more))
    terminal.say()
    terminal.say(f"{len(verdicts) - len(faults):,} of {len(verdicts):,} answers are correct.")
    terminal.say("This judged objectives only: without the variables, feasibility is not checked.")
    terminal.say(f"Verdicts: {folder / VERDICTS_FILE}")
    if strict and (len(faults) or unanswered):
        raise typer.Exit(1)
