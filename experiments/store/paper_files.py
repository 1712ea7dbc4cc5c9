"""Telling the LaTeX tables and vector figures that we wrote from a user's files of those names."""

import hashlib
import re
from pathlib import Path

from experiments.errors import InputError
from experiments.files.figures import CREATOR

VECTOR_FORMATS = ("pdf", "svg")
_SIGNATURE = "% Written by barysimplex, which leaves this file alone once it is edited ({}).\n"
_FORMER_OPENING = b"% This needs \\usepackage{booktabs}.\n\\begin{table}[htbp]\n"


def signed(latex: str) -> str:
    """The text under a comment by which ``is_ours`` knows it, for as long as it is unchanged."""
    return _signature(latex.encode(errors="replace")) + latex


def _signature(body: bytes) -> str:
    return _SIGNATURE.format(hashlib.sha256(body).hexdigest()[:12])


def is_ours(path: Path, format_version: int) -> bool:
    """Whether we wrote this file, for a study of that format. Up to format 3 none was signed."""
    if path.is_symlink() or not path.is_file():
        return False
    data = path.read_bytes().replace(b"\r\n", b"\n")
    if path.suffix == ".tex":
        first, _, body = data.partition(b"\n")
        is_former = format_version <= 3 and data.startswith(_FORMER_OPENING)
        return is_former or first + b"\n" == _signature(body).encode()
    creator = re.escape(CREATOR) + ("|Matplotlib v" if format_version <= 3 else "")
    # A document that includes one of our figures has the figure's creator somewhere, but not last.
    creators = re.findall(rb"(?:/Creator ?\(|<dc:title>)([^)<]*)", data)
    return bool(creators and re.match(creator.encode(), creators[-1]))


def check_free(path: Path, format_version: int) -> None:
    """Raise ``InputError`` if writing this file would replace one that is not ours."""
    if (path.exists() or path.is_symlink()) and not is_ours(path, format_version):
        raise InputError(f"{path} is not ours to replace, or has been edited; move it away")
