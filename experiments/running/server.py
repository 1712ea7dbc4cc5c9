"""The fork server, which loads the libraries once so that a new worker is ready in milliseconds.

It never solves anything itself: a process forked after a threaded solve can hang.
"""

import multiprocessing
import os
import signal
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing import forkserver, resource_tracker

import psutil

CONTEXT = multiprocessing.get_context("forkserver")

_ENVIRONMENT = {
    # Keeps the working folder, where a user's models.py may be, off the server's import path.
    "PYTHONSAFEPATH": "1",
    **dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1"),
    "POLARS_MAX_THREADS": "1",
}
_lock = threading.Lock()
_started: set[psutil.Process] = set()


def start(preload: Sequence[str]) -> None:
    """Start the server unless it runs. This does not wait for it to load."""
    with _lock:
        if any(process.is_running() and process.status() != "zombie" for process in _started):
            return
        os.environ.update(_ENVIRONMENT)
        CONTEXT.set_forkserver_preload([*preload, "experiments.running.silence"])
        resource_tracker.ensure_running()
        before = set(psutil.Process().children())
        # The server inherits the mask, so Ctrl-C cannot make it print a traceback as it loads.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            forkserver.ensure_running()
            _started.update(set(psutil.Process().children()) - before)
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def stop() -> None:
    """End the server at once, even if it is still loading."""
    with _lock:
        for process in _started:
            with suppress(psutil.Error):
                process.kill()
        _started.clear()
