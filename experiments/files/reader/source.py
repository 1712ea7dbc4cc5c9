"""The bytes of a file or of standard input, unpacked, and the formats that are not read."""

import gzip
import io
import re
import sys
import zipfile
import zlib
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from experiments.errors import InputError

STDIN = Path("-")
MAX_BYTES = 2**30
_BLOCK = 2**20
_BY_FIRST_BYTES = {
    rb"PAR1.*PAR1\Z": "a Parquet file",
    rb"ARROW1\0|FEA1\0|\xff{4}..\0\0": "a Feather or Arrow file",
    rb"\x93NUMPY": "a NumPy .npy file",
    rb"\xd0\xcf\x11\xe0": "an old (.xls) or encrypted Excel file",
    rb"\x89HDF|MATLAB \d\.\d MAT": "an HDF5 or MATLAB file",
    rb"\x80[\x02-\x05]": "a Python pickle",
    rb"(RDX\d\n)?X\n\0\0": "an R data file",
    rb"<stata_dta>|[\x71-\x73][\x01\x02]\x01\0": "a Stata file",
    rb"\$FL[23]@|\0{12}\xc2\xea\x81": "an SPSS or SAS file",
    rb"SQLite format 3\0": "an SQLite database",
    rb"%PDF-": "a PDF document",
    rb"(?i)\s*<(\?xml|!doctype|html|table)": "an HTML or XML document",
    rb"BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|7z\xbc\xaf": "a bzip2, xz, zstd or 7-Zip archive",
}
_BY_ZIP_MEMBER = {
    r"xl/workbook\.bin": "a binary Excel file (.xlsb)",
    r"xl/.*": "",  # An xlsx file.
    r"content\.xml": "an OpenDocument (.ods) file",
    r".*\.npy": "a NumPy .npz file",
    r".*\.iwa": "an Apple Numbers file",
    r"word/.*": "a Word document",
    r".*": "a zip archive",
}


def short_name(path: Path) -> str:
    """A file's name without its folder and its endings, to name what was read from it."""
    return "stdin" if path == STDIN else Path(path.name.removesuffix(".gz")).stem


def read_bytes(path: Path, name: str) -> bytes:
    """The contents of the file that messages call ``name``. A foreign format is refused."""
    try:
        if path != STDIN:
            _check_size(path.stat().st_size, name)
            with path.open("rb") as file:
                data = _within_limit(file, name)
        elif hasattr(sys.stdin, "buffer"):
            data = _within_limit(sys.stdin.buffer, name)
        else:
            raise InputError("there is no standard input to read")
        if data.startswith(b"\x1f\x8b"):
            data = _within_limit(gzip.GzipFile(fileobj=io.BytesIO(data)), f"{name}, unpacked,")
    except (gzip.BadGzipFile, EOFError, zlib.error) as error:
        raise InputError(f"{name} is a damaged gzip file: {error}") from None
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from None
    _refuse_other_formats(data, name)
    return data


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


def _refuse_other_formats(data: bytes, name: str) -> None:
    found = [kind for start, kind in _BY_FIRST_BYTES.items() if re.match(start, data, re.DOTALL)]
    if data.startswith(b"PK"):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = "\n".join(archive.namelist())
            found = [v for k, v in _BY_ZIP_MEMBER.items() if re.search(f"(?m)^{k}$", members)]
    if found and found[0]:
        raise InputError(f"{name} is {found[0]}, which is not read; save the table as CSV or xlsx")
