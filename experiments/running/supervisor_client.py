"""Starting the supervisor of this machine's workers, and sending it tasks."""

import errno
import os
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Client
from pathlib import Path
from tempfile import TemporaryDirectory, TemporaryFile, gettempdir
from typing import NamedTuple

from experiments.jobs import Limits, Row
from experiments.running import system
from experiments.running.tasks import Task
from experiments.store.environment import Environment, environment
from models.errors import MachineError

_ONE_THREAD = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "POLARS_MAX_THREADS",
    "VECLIB_MAXIMUM_THREADS",
)
_END_S = 5


class Finished(NamedTuple):
    """The cells that a task returned, and the software and hardware that ran it."""

    cells: Row
    environment: Environment


class Supervisor:
    """A running ``supervisor.py``. It runs as many tasks at once as threads call ``run``."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._environment, self._reading_log = environment(), threading.Lock()
        with ExitStack() as stack:
            temporary = partial(
                TemporaryDirectory, prefix="barysimplex-", ignore_cleanup_errors=True
            )
            scratch = stack.enter_context(temporary())
            home = Path(stack.enter_context(temporary(dir=_short_folder())))
            self._address = system.supervisor_address(home)
            self._log = stack.enter_context(TemporaryFile("a+b"))
            arguments = [self._address, scratch, *preload]
            process = subprocess.Popen(
                [sys.executable, "-m", "experiments.running.supervisor", *arguments],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=self._log,
                env=_variables(home),
                start_new_session=True,
                creationflags=system.CREATION_FLAGS,
            )
            stack.callback(_end, process)
            assert process.stdout is not None
            process.stdout.readline()  # It is listening, or else has ended, which run() reports.
            self._resources = stack.pop_all()

    def run(self, task: Task, limits: Limits) -> Finished:
        try:
            with Client(self._address) as connection:
                connection.send((task, limits))
                answer: Row | Exception = connection.recv()
        except (EOFError, ConnectionError, FileNotFoundError):
            answer = MachineError("the process that runs the workers has ended")
        except OSError as error:
            answer = MachineError(f"cannot reach the process that runs the workers: {error}")
        if isinstance(answer, MachineError):
            raise MachineError(self._explained(str(answer)))
        if isinstance(answer, Exception):
            raise answer
        return Finished(answer, self._environment)

    def close(self) -> None:
        self._resources.close()

    def _explained(self, message: str) -> str:
        """Add the last error that a process printed before it could take a job, and any advice."""
        with self._reading_log, suppress(OSError, ValueError):
            self._log.seek(0)
            lines = self._log.read().decode(errors="replace").splitlines()
            if printed := [line for line in lines if "Error" in line.split(":")[0]]:
                message += f" ({printed[-1]})"
        if os.strerror(errno.EMFILE) in message:
            message += "; raise the limit on open files with ulimit -n, or give fewer --jobs"
        return message


def _end(supervisor: subprocess.Popen[bytes]) -> None:
    try:
        supervisor.communicate(b"\n", _END_S)
    except subprocess.TimeoutExpired:
        supervisor.kill()


def _short_folder() -> str:
    for folder in (gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        if system.has_room_for_socket(folder) and os.access(folder, os.W_OK):
            return folder
    raise MachineError(
        "no temporary folder has a path that is short enough for a socket; "
        f"set TMPDIR to one of at most {system.MAX_SOCKET_FOLDER} characters"
    )


def _variables(home: Path) -> dict[str, str]:
    return {
        **os.environ,
        **dict.fromkeys(_ONE_THREAD, "1"),
        "TMPDIR": str(home),
        "MPLBACKEND": "agg",
        # Workers import what the caller would, and never a models.py in the working folder.
        "PYTHONSAFEPATH": "1",
        "PYTHONPATH": os.pathsep.join(str(Path(entry).absolute()) for entry in sys.path),
    }
