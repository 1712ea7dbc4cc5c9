"""From a file or standard input to a sheet, whatever its format, if that is one that is read."""

import gzip
import io
import re
import sys
import zipfile
import zlib
from collections.abc import Collection
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import BinaryIO

from experiments.errors import InputError
from experiments.files.reader import ReadOptions, delimited, json_records, xlsx
from experiments.files.reader.sheet import CellBuffer, Sheet, heading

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


def read_sheet(source: Path | bytes, names: Collection[str], options: ReadOptions) -> Sheet:
    """Read a file, or a DataFrame's JSON. ``names`` are the headings that the caller hopes for."""

    def is_header(cell: str) -> bool:
        return heading(cell) in names

    name, data = "the DataFrame", source
    if isinstance(data, Path):
        name = "standard input" if data == STDIN else str(data)
        data = _read_bytes(data, name)
    if data.startswith(b"PK\x03\x04"):
        sheets, hidden = xlsx.workbook_sheets(data, name)
        title = _choose_sheet(sheets, name, names, options)
        rows, unseen = sheets.get(title, []), hidden.get(title, ())
        remark = f"sheet {title!r}" if len(sheets) > 1 else ""
        sheet = Sheet(name, "xlsx", CellBuffer.of(rows), options, "", remark, unseen, typed=rows)
    elif options.sheet is not None:
        raise InputError(f"{name} is not an xlsx workbook, so leave out {options.sheet_flag}")
    else:
        data, remark = delimited.as_utf8(data, name)
        if json_records.is_json(data):
            rows = json_records.json_rows(data, name, is_header)
            sheet = Sheet(name, "json", CellBuffer.of(rows), options, remark=remark, typed=rows)
        else:
            buffer, delimiter = delimited.split(data, name, is_header, options.decimal)
            sheet = Sheet(name, "text", buffer, options, delimiter, remark)
    if not len(sheet.filled):
        raise InputError(f"{name} is empty" + (f" ({sheet.remark})" if sheet.remark else ""))
    return sheet


def _choose_sheet(
    sheets: dict[str, list[list[str]]], name: str, names: Collection[str], options: ReadOptions
) -> str:
    """The sheet that the user named, or the only one with the wanted headings or with data."""
    if options.sheet is None:
        titles = [title for title, rows in sheets.items() if any(map(any, rows))]
        headed = [t for t in titles if any(heading(cell) in names for cell in chain(*sheets[t]))]
        titles = headed or titles
        if len(titles) <= 1:
            return "".join(titles)
        cause = "has data on several sheets"
    else:
        titles, wanted = list(sheets), heading(str(options.sheet))
        known = {str(k): t for k, t in enumerate(titles, 1)} | {heading(t): t for t in titles}
        if wanted in known:
            return str(options.sheet) if options.sheet in sheets else known[wanted]
        cause = f"has no sheet {options.sheet!r}"
    choices = ", ".join(map(repr, titles))
    raise InputError(f"{name} {cause}; pass {options.sheet_flag} with one of {choices}")


def _read_bytes(path: Path, name: str) -> bytes:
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
            _check_size(sum(part.file_size for part in archive.infolist()), f"{name}, unpacked,")
            members = "\n".join(archive.namelist())
            found = [v for k, v in _BY_ZIP_MEMBER.items() if re.search(f"(?m)^{k}$", members)]
    if found and found[0]:
        raise InputError(f"{name} is {found[0]}, which is not read; save the table as CSV or xlsx")
