"""The commands put together, and their errors turned into messages."""

import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from experiments.cli import flags
from experiments.cli.list import show
from experiments.console import terminal
from experiments.errors import InputError, NotAllCorrectError

_COMMANDS = "run compare hunt reduce diff tabulate solve synthesize export check report"

app = typer.Typer(
    cls=flags.Group,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _name in _COMMANDS.split():  # Each is the function of its name, in the file of its name.
    _module = import_module(f"experiments.cli.{_name}")
    app.command(cls=flags.Command)(getattr(_module, _name))
app.command("list", cls=flags.Command)(show)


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
