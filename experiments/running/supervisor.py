"""The supervisor: the process that starts a run's workers, and takes their tasks from a socket.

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
from multiprocessing import forkserver, resource_tracker
from multiprocessing.connection import Connection

import psutil


def main(descriptor: str, scratch: str, *preload: str) -> None:
    # A batch scheduler sends this to every process. The caller saves its rows, and then ends us.
    signal.signal(signal.SIGTERM, lambda *_: None)
    # Workers inherit this mask, so a pending SIGCONT tells them that they have been suspended.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
    spared: list[psutil.Process] = []
    ending = threading.Thread(target=_end_with_caller, args=(scratch, spared), daemon=True)
    resource_tracker.ensure_running()
    spared += psutil.Process().children()  # The tracker must outlive us, to delete the semaphores.
    ending.start()
    # The fork server loads the libraries once, so that a new worker is ready in milliseconds. It
    # never solves anything itself: a process forked after a threaded solve can hang.
    forkserver.set_forkserver_preload(list(preload))
    forkserver.ensure_running()

    # Imported only now, so that it loads at the same time as the fork server does.
    from experiments.running.sandbox import serve

    with socket.socket(fileno=int(descriptor)) as listener:
        while True:
            connection = Connection(listener.accept()[0].detach())
            threading.Thread(target=serve, args=(connection, scratch), daemon=True).start()


def _end_with_caller(scratch: str, spared: list[psutil.Process]) -> None:
    os.read(0, 1)
    for process in set(psutil.Process().children(recursive=True)) - set(spared):
        with suppress(psutil.Error):
            process.kill()
    for _ in range(2):  # A dying solver may add a last file during the first pass.
        shutil.rmtree(scratch, ignore_errors=True)
        shutil.rmtree(os.environ["TMPDIR"], ignore_errors=True)
    os._exit(0)


if __name__ == "__main__":
    main(*sys.argv[1:])
