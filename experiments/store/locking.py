"""Keeping a second run out of a folder."""

import errno
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from filelock import FileLock, Timeout

from experiments.errors import InputError


@contextmanager
def locked(path: Path) -> Iterator[None]:
    """Lock a folder that exists, or raise ``InputError``."""
    file = path / ".lock"
    lock = FileLock(file, timeout=0)
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "flock not supported")
            lock.acquire()
    except Timeout:
        if _can_outlive_its_run(file):
            raise InputError(
                f"{file} was left by a run that may have been killed, which this file system "
                f"cannot tell; if no run is writing to {path}, delete that file and try again"
            ) from None
        raise InputError(
            f"another run is writing to {path}; wait for it to end, or choose another --out"
        ) from None
    except (OSError, NotImplementedError) as error:
        raise InputError(
            f"cannot lock {path} against a second run ({getattr(error, 'strerror', error)}); "
            "choose an --out on a file system that you can write to and that has locks"
        ) from None
    try:
        yield
    finally:
        lock.release()


def _can_outlive_its_run(file: Path) -> bool:
    """Whether the file system lacks the locks that the system drops when their process ends.

    There filelock takes the file itself for the lock. It clears away that of a dead process of
    this machine, but knows nothing of another machine's processes.
    """
    if sys.platform != "win32":
        import fcntl

        try:
            with file.open("rb") as opened:
                fcntl.flock(opened, fcntl.LOCK_SH | fcntl.LOCK_NB)
        except OSError as error:
            return error.errno == errno.ENOSYS
    return False
