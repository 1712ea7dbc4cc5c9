"""The result folder of a call without ``out=``, which lasts until the program ends.

A worker of ``multiprocessing`` or joblib runs no exit handlers, and its results outlive it. So its
folders carry a mark that all the processes of one program share, and the first of them removes
every folder with that mark when it exits.
"""

import atexit
import os
import sys
from pathlib import Path

_IMPORTED_BY = os.getpid()


def temporary_folder() -> Path:
    """A new, empty folder."""
    import tempfile

    folder = Path(tempfile.mkdtemp(prefix=_prefix()))
    atexit.register(_remove_folders, folder.parent)
    return folder


def _prefix() -> str:
    import hashlib
    import multiprocessing

    # Each program has a random key of its own, which its workers inherit.
    mark = hashlib.sha256(bytes(multiprocessing.current_process().authkey)).hexdigest()
    return f"barysimplex-results-{mark[:12]}-"


@atexit.register
def _remove_folders(parent: Path | None = None) -> None:
    processes = sys.modules.get("multiprocessing")
    if processes and processes.parent_process() is None and os.getpid() == _IMPORTED_BY:
        import shutil
        import tempfile

        for folder in (parent or Path(tempfile.gettempdir())).glob(f"{_prefix()}*"):
            shutil.rmtree(folder, ignore_errors=True)
