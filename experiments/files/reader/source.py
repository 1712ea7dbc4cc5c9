"""Reading the bytes of a file or of standard input, and unpacking gzip."""

import gzip
import io
import sys
import zlib
from pathlib import Path
from typing import BinaryIO

from experiments.errors import InputError

STDIN = Path("-")
MAX_BYTES = 2**30
_BLOCK = 2**20


def full_name(path: Path) -> str:
    return "standard input" if path == STDIN else str(path)


def short_name(path: Path) -> str:
    """A file's name without its folder and its endings, to name what was read from it."""
    return "stdin" if path == STDIN else Path(path.name.removesuffix(".gz")).stem


def read_bytes(path: Path) -> bytes:
    name = full_name(path)
    try:
        if path == STDIN:
            if not hasattr(sys.stdin, "buffer"):
                raise InputError("there is no standard input to read")
            data = _within_limit(sys.stdin.buffer, name)
        else:
            _check_size(path.stat().st_size, name)
            with path.open("rb") as file:
                data = _within_limit(file, name)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    if not data.startswith(b"\x1f\x8b"):
        return data
    try:
        return _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, unpacked,")
    except (OSError, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None


def _within_limit(file: BinaryIO | gzip.GzipFile, name: str) -> bytes:
    """Read in blocks, because the size of a pipe is not known in advance."""
    kept = io.BytesIO()
    while block := file.read(_BLOCK):
        _check_size(kept.tell() + len(block), name)
        kept.write(block)
    return kept.getvalue()


def _check_size(size: int, name: str) -> None:
    if size > MAX_BYTES:
        raise InputError(f"{name} is larger than the limit of 1 GB for a file")
