"""Where a user's bytes come from: a file, a compressed file or standard input."""

from pathlib import Path

STDIN = Path("-")


def short_name(path: Path) -> str:
    """A file's name without its folder and its endings, to name what was read from it."""
    return "stdin" if path == STDIN else Path(path.name.removesuffix(".gz")).stem
