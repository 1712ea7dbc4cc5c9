"""Results go to standard output; progress and messages go to standard error."""

import re
import sys
import textwrap
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_UNLIMITED = 10_000


def _harmless(text: str) -> str:
    """A user's label must not be able to send the terminal commands."""
    return _CONTROL.sub(" ", text)


def note(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def say(text: str = "") -> None:
    print(_harmless(text))


def say_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(
            textwrap.fill(
                _harmless(sentence),
                min(Console().width, 100),
                initial_indent="- ",
                subsequent_indent="  ",
            )
        )


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> None:
    """A table as wide as it needs to be: a number that is cut short is worse than a long line."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(header):
        table.add_column(
            Text(_harmless(name)), justify="right" if numeric and numeric[k] else "left"
        )
    for row in rows:
        table.add_row(*(Text(_harmless(cell)) for cell in row))
    Console(width=_UNLIMITED).print(table)


def print_frame(frame: Any) -> None:
    """Print a pandas DataFrame."""
    from experiments.report.cells import informative, is_numeric, shown

    frame = informative(frame)
    header = list(frame.columns)
    rows = (list(map(shown, row, header)) for row in frame.itertuples(index=False))
    print_table(header, rows, [is_numeric(frame[name]) for name in header])


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar per study on a terminal. In a log, a line per tenth of each study."""
    console = Console(stderr=True)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bars = Progress(
        *columns, console=console, refresh_per_second=4, disable=not console.is_terminal
    )
    tasks: dict[str, TaskID] = {}

    def update(study: str, done: int, total: int) -> None:
        is_new = study not in tasks
        if is_new:
            tasks[study] = bars.add_task(study, total=total)
        bars.update(tasks[study], completed=done)
        if bars.disable and (is_new or done % max(total // 10, 500) == 0):
            note(f"{study}: {done:,} of {total:,} jobs done")

    with bars:
        yield update
