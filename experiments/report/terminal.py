"""Results go to standard output; progress and messages go to standard error."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from time import monotonic
from typing import Any

from rich import box
from rich.console import Console
from rich.markup import escape
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TaskID, TimeElapsedColumn
from rich.table import Table
from rich.text import Text

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")
_UNLIMITED = 10_000
_WIDTH = 100
_LOG_EVERY_S = 15


def _harmless(text: str) -> str:
    """A user's label must not be able to send the terminal commands."""
    return _CONTROL.sub(" ", text)


def note(message: str) -> None:
    print(_harmless(message), file=sys.stderr, flush=True)


def say(text: str = "") -> None:
    print(_harmless(text))


def shorten(text: str, width: int = _WIDTH) -> str:
    """At most so many columns, with an ellipsis where it was cut."""
    line = Text(_harmless(text))
    line.truncate(width, overflow="ellipsis")
    return line.plain


def wrap(text: str, width: int = _WIDTH) -> list[str]:
    return [line.plain.rstrip() for line in Text(_harmless(text)).wrap(Console(), width)]


def bullet(sentence: str) -> list[str]:
    return [("  " if k else "- ") + line for k, line in enumerate(wrap(sentence, _WIDTH - 2))]


def say_sentences(sentences: Iterable[str]) -> None:
    for sentence in sentences:
        print(*bullet(sentence), sep="\n")


def table_lines(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> list[str]:
    """A table as wide as it needs to be: a number that is cut short is worse than a long line."""
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for k, name in enumerate(header):
        table.add_column(
            Text(_harmless(name)), justify="right" if numeric and numeric[k] else "left"
        )
    for row in rows:
        table.add_row(*(Text(_harmless(cell)) for cell in row))
    lines = Console(width=_UNLIMITED).render_lines(table, pad=False)
    return ["".join(segment.text for segment in line).rstrip() for line in lines]


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], numeric: Sequence[bool] = ()
) -> None:
    print(*table_lines(header, rows, numeric), sep="\n")


def print_frame(frame: Any) -> None:
    """Print a pandas DataFrame."""
    from experiments.report.formatting import informative, is_numeric, shown

    frame = informative(frame)
    header = list(frame.columns)
    rows = (list(map(shown, row, header)) for row in frame.itertuples(index=False))
    print_table(header, rows, [is_numeric(frame[name]) for name in header])


@contextmanager
def progress() -> Iterator[Callable[[str, int, int], None]]:
    """A bar per study on a terminal. In a log or a notebook, a line now and then."""
    # Rich would draw in a notebook only with ipywidgets, and otherwise warn and show nothing.
    console = Console(stderr=True, force_jupyter=False)
    columns = ("{task.description}", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    # Notebooks set FORCE_COLOR, which makes Rich take any stream for a terminal.
    is_live = console.is_interactive and sys.stderr.isatty()
    bars = Progress(*columns, console=console, refresh_per_second=4, disable=not is_live)
    tasks: dict[str, TaskID] = {}
    said_at = monotonic()

    def update(study: str, done: int, total: int) -> None:
        nonlocal said_at
        is_new = study not in tasks
        if is_new:
            tasks[study] = bars.add_task(escape(_harmless(study)), total=total)
        bars.update(tasks[study], completed=done)
        is_due = done % max(total // 10, 500) == 0 or monotonic() - said_at > _LOG_EVERY_S
        if not is_live and (is_new or is_due or done == total):
            note(f"{study}: {done:,} of {total:,} done")
            said_at = monotonic()

    with bars:
        yield update
