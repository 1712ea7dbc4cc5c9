"""Starting the supervisor of this machine's workers, and sending it tasks over a socket."""

import os
import socket
import subprocess
import sys
from collections.abc import Sequence
from contextlib import ExitStack, suppress
from functools import partial
from multiprocessing.connection import Client
from pathlib import Path
from tempfile import TemporaryDirectory, gettempdir
from typing import NamedTuple

from experiments.jobs import Limits, Row
from experiments.running.tasks import Task
from experiments.store.environment import Environment, environment
from models.errors import MachineError

_ONE_THREAD = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "POLARS_MAX_THREADS")
# A socket's path has room for about 100 bytes, and multiprocessing adds 40 to this folder's.
_MAX_SOCKET_FOLDER = 30
_END_S = 5


class Finished(NamedTuple):
    """The cells that a task returned, and the software and hardware that ran it."""

    cells: Row
    environment: Environment


class Supervisor:
    """A running ``supervisor.py``. It runs as many tasks at once as threads call ``run``."""

    def __init__(self, preload: Sequence[str]) -> None:
        self._environment = environment()
        with ExitStack() as stack, socket.socket(socket.AF_UNIX) as listener:
            temporary = partial(
                TemporaryDirectory, prefix="barysimplex-", ignore_cleanup_errors=True
            )
            scratch = stack.enter_context(temporary())
            home = Path(stack.enter_context(temporary(dir=_short_folder())))
            self._address, self._log = str(home / "supervisor"), home / "log"
            listener.bind(self._address)
            listener.listen(socket.SOMAXCONN)
            arguments = [str(listener.fileno()), scratch, *preload]
            with self._log.open("wb") as log:
                self._process = subprocess.Popen(
                    [sys.executable, "-m", "experiments.running.supervisor", *arguments],
                    stdin=subprocess.PIPE,
                    stdout=log,
                    stderr=log,
                    pass_fds=[listener.fileno()],
                    env=_variables(home),
                    start_new_session=True,
                )
            self._folders = stack.pop_all()

    def run(self, task: Task, limits: Limits) -> Finished:
        try:
            with Client(self._address) as connection:
                connection.send((task, limits))
                answer: Row | Exception = connection.recv()
        except (EOFError, ConnectionError, FileNotFoundError):
            answer = MachineError("the process that runs the workers has ended")
        if isinstance(answer, MachineError) and (printed := self._last_error()):
            raise MachineError(f"{answer} ({printed})")
        if isinstance(answer, Exception):
            raise answer
        return Finished(answer, self._environment)

    def close(self) -> None:
        with self._folders:
            try:
                if self._process.poll() is None:
                    self._process.communicate(b"\n", _END_S)
            except subprocess.TimeoutExpired:
                self._process.kill()

    def _last_error(self) -> str:
        """The last error that a process printed before it could take a job."""
        with suppress(OSError):
            lines = self._log.read_text(errors="replace").splitlines()
            return next((line for line in reversed(lines) if "Error" in line.split(":")[0]), "")
        return ""


def _short_folder() -> str:
    for folder in (gettempdir(), "/tmp", "/var/tmp", "/dev/shm"):
        if len(os.fsencode(folder)) <= _MAX_SOCKET_FOLDER and os.access(folder, os.W_OK):
            return folder
    raise MachineError(
        "no temporary folder has a path that is short enough for a socket; "
        f"set TMPDIR to one of at most {_MAX_SOCKET_FOLDER} characters"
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
