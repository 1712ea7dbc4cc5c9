"""The program that owns a run's worker processes, and serves their jobs over a socket.

Workers started by the caller itself would import its main script again, and would need changes to
its environment and its ``multiprocessing`` settings. The host is in a session of its own, so Ctrl-C
and Ctrl-Z reach the caller alone. It ends when its standard input does, even if the caller was
killed, and then leaves no process and no file.
"""

import os
import shutil
import signal
import socket
import sys
import threading
from contextlib import suppress
from multiprocessing import forkserver, resource_tracker
from multiprocessing.connection import Connection
from typing import Any

import psutil


def main(descriptor: str, scratch: str, *preload: str) -> None:
    signal.signal(signal.SIGTERM, lambda *_: None)  # The caller gets it too, and then ends us.
    # Every thread of every worker inherits this, and can so tell that it has been suspended.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
    spared: list[psutil.Process] = []
    ending = threading.Thread(target=_end_with_caller, args=(scratch, spared), daemon=True)
    resource_tracker.ensure_running()
    spared += psutil.Process().children()  # It deletes the semaphores when we are gone.
    ending.start()
    # The fork server loads the libraries once, so that a new worker is ready in milliseconds. It
    # never solves anything itself: a process forked after a threaded solve can hang.
    forkserver.set_forkserver_preload(list(preload))
    forkserver.ensure_running()

    from experiments.running.sandbox import Sandboxes  # While the server loads.

    sandboxes = Sandboxes(scratch)
    with socket.socket(fileno=int(descriptor)) as listener:
        while True:
            connection = Connection(listener.accept()[0].detach())
            threading.Thread(target=_serve, args=(connection, sandboxes), daemon=True).start()


def _serve(connection: Connection, sandboxes: Any) -> None:
    with connection:
        try:
            answer = sandboxes.run(*connection.recv())
        except Exception as error:
            answer = error
        connection.send(answer)


def _end_with_caller(scratch: str, spared: list[psutil.Process]) -> None:
    os.read(0, 1)
    for process in set(psutil.Process().children(recursive=True)) - set(spared):
        with suppress(psutil.Error):
            process.kill()
    for folder in 2 * [scratch, os.environ["TMPDIR"]]:  # A dying solver may add a last file.
        shutil.rmtree(folder, ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
