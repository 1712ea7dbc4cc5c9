"""The supervisor: the process that starts a run's workers, and takes their tasks from the caller.

Workers started by the caller itself would import its main script again, and would need changes to
its environment and its ``multiprocessing`` settings. The supervisor is in a session of its own, so
Ctrl-C and Ctrl-Z reach the caller alone. It ends when its standard input closes, even if the caller
was killed, and then leaves no process and no file.
"""

import os
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing.connection import Listener
from time import monotonic

import psutil

from experiments.running import system

_END_S = 2


def main(address: str, scratch: str, *preload: str) -> None:
    # A batch scheduler sends this to every process. The caller saves its rows, and then ends us.
    signal.signal(signal.SIGTERM, lambda *_: None)
    # No worker may inherit the pipes to the caller. On Windows, a library that is being loaded
    # would even wait for our read of the standard input to end.
    from_caller, to_caller = os.dup(0), os.dup(1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    spared = system.prepare_supervisor(preload)
    ending = from_caller, scratch, spared
    threading.Thread(target=_end_with_caller, args=ending, daemon=True).start()

    # Imported only now, so that it loads at the same time as the fork server does.
    from experiments.running.sandbox import Sandboxes

    sandboxes = Sandboxes(scratch, preload)
    with Listener(address, backlog=socket.SOMAXCONN) as listener:
        with suppress(OSError):  # If the caller has gone, the other thread is clearing up.
            os.write(to_caller, b"listening\n")
        while True:
            threading.Thread(target=sandboxes.serve, args=[listener.accept()], daemon=True).start()


def _end_with_caller(from_caller: int, scratch: str, spared: list[psutil.Process]) -> None:
    os.read(from_caller, 1)
    for process in set(psutil.Process().children(recursive=True)) - set(spared):
        with suppress(psutil.Error):
            process.kill()
    # A dying solver may add a last file, and Windows deletes none that is still open.
    folders, deadline = (scratch, os.environ["TMPDIR"]), monotonic() + _END_S
    while any(map(os.path.exists, folders)) and monotonic() < deadline:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
