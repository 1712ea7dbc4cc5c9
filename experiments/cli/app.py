"""The commands put together, and their errors turned into messages."""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from experiments.cli import (
    check,
    compare,
    diff,
    export,
    flags,
    hunt,
    reduce,
    report,
    run,
    solve,
    synthesize,
    tabulate,
)
from experiments.cli import list as listing
from experiments.console import terminal
from experiments.errors import InputError, NotAllCorrectError

app = typer.Typer(
    cls=flags.Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (
    run.run,
    compare.compare,
    hunt.hunt,
    reduce.reduce,
    diff.diff,
    tabulate.tabulate,
    solve.solve,
    synthesize.synthesize,
    export.export,
    check.check,
    report.report,
):
    app.command(cls=flags.Command)(_command)
app.command("list", cls=flags.Command)(listing.show)


def _show_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"barysimplex {version('barysimplex')}")
        raise typer.Exit


@app.callback()
def _program(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Benchmark modelling layers and solvers on problems whose exact optimum is known."""


def _user_errors() -> tuple[type[Exception], ...]:
    """The errors that get a message and no traceback. Importing them loads NumPy."""
    import closedform as cf
    import models

    return InputError, cf.LimitError, cf.SynthesisError, cf.WeightsError, models.ModelError


def invoke(arguments: Sequence[str] | None) -> None:
    try:
        app(arguments, prog_name="barysimplex")
    except NotAllCorrectError as error:
        error.results.summarize()
        sys.exit(1)
    except SystemExit:  # How every command ends. The next clause would load NumPy for nothing.
        raise
    except _user_errors() as error:
        terminal.note(f"error: {error}")
        sys.exit(2)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        terminal.note(f"error: {place}{error.strerror or error}")
        sys.exit(2)
