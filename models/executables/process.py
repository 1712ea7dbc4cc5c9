"""Running an executable, timing its solve, and telling its faults from the machine's."""

import os
import re
import selectors
import shutil
import signal
import subprocess
import sys
import tempfile
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from time import perf_counter

import numpy as np

from models.errors import MachineError
from models.stopwatch import solving

# Signals that come from a user or from a limit of the machine, not from a fault in the solver.
_FROM_OUTSIDE = ("SIGHUP", "SIGINT", "SIGTERM", "SIGXCPU", "SIGXFSZ")
_WINDOWS_EXCEPTIONS = 0xC0000000
_keeps_own_time = ContextVar("keeps_own_time", default=False)


class ExecutableError(Exception):
    """A solver's executable ended without an answer. The caller checks whether it is broken."""

    def __init__(self, message: str, crashed: bool = False) -> None:
        super().__init__(message)
        self.crashed = crashed


@dataclass(frozen=True)
class Log:
    """What an executable printed, in the pieces in which it arrived, each with its time."""

    pieces: Sequence[tuple[bytes, float]]

    @cached_property
    def text(self) -> str:
        printed = b"".join(piece for piece, _ in self.pieces)
        return printed.decode(errors="replace").replace("\r", "")

    def seconds_between(self, start: bytes, end: bytes) -> float | None:
        """The time between the last match of ``end`` and the last match of ``start`` before it.

        The executables round their own times to 0.01 s or worse, so a solve is timed by the lines
        that surround it. The result is None if those lines did not arrive separately.
        """
        printed = b"".join(piece for piece, _ in self.pieces)
        ends = [match.start() for match in re.finditer(end, printed)]
        starts = [match.end() - 1 for match in re.finditer(start, printed[: max(ends, default=0)])]
        if not starts:
            return None
        offsets = np.cumsum([len(piece) for piece, _ in self.pieces])
        first, last = offsets.searchsorted([starts[-1], ends[-1]], side="right")
        return self.pieces[last][1] - self.pieces[first][1] if first < last else None

    def warnings(self, pattern: str, until: bytes) -> str:
        """The first group of each line that matches ``pattern``, up to the start of the solve."""
        loading = re.split(until.decode(), self.text, maxsplit=1)[0]
        found = (" ".join(line.split()) for line in re.findall(pattern, loading, re.MULTILINE))
        return "; ".join(list(dict.fromkeys(found))[:3])


@contextmanager
def scratch() -> Iterator[Path]:
    """A temporary folder. If work in it fails for want of room, that is a ``MachineError``."""
    try:
        with tempfile.TemporaryDirectory(prefix="solve-") as name:
            try:
                yield Path(name)
            except Exception:
                check_room(Path(name))
                raise
    except MachineError:
        raise
    except OSError as error:
        where = tempfile.tempdir or "the temporary folder"
        raise MachineError(
            f"cannot keep a solver's files in {where}: {error.strerror or error}; "
            "make room there or set TMPDIR"
        ) from error


def check_room(folder: Path) -> None:
    """A solver that cannot write may abort or carry on, so try each of its files ourselves."""
    for path in [*folder.iterdir(), folder / "probe"]:
        with path.open("ab") as file:
            file.write(os.urandom(2**16))


@contextmanager
def captured_output(descriptor: int) -> Iterator[list[str]]:
    """On leaving, the list holds the lines that were written to this descriptor, even from C."""
    lines: list[str] = []
    with scratch() as folder, (folder / "output.txt").open("w+", errors="replace") as file:
        original = os.dup(descriptor)
        try:
            os.dup2(file.fileno(), descriptor)
            yield lines
        finally:
            os.dup2(original, descriptor)
            os.close(original)
        file.seek(0)
        lines += file


@contextmanager
def own_time_limit() -> Iterator[None]:
    """Leave it to the solver to stop at its time limit, so that only a hang overruns it."""
    token = _keeps_own_time.set(True)
    try:
        yield
    finally:
        _keeps_own_time.reset(token)


def limit_to_pass(time_limit: float | None) -> float | None:
    """The limit for the solver's command line, which is normally a second later than ours.

    It matters if the executable is a script, since ending that leaves the solver running.
    """
    return time_limit if time_limit is None or _keeps_own_time.get() else time_limit + 1


def execute(
    command: list[str], folder: Path, time_limit: float | None, normal_exits: Collection[int]
) -> Log | None:
    """Run a solver in ``folder``. If the time runs out, end it and return None.

    The solvers' own limits will not do: some count whole seconds or CPU time, and a solver that
    hangs does not look at them.
    """
    name = Path(command[0]).name
    try:
        with solving(time_limit) as left:
            log, code = _watch(command, folder, None if _keeps_own_time.get() else left)
    except OSError as error:
        raise MachineError(f"cannot start {command[0]}: {error.strerror}") from error
    except subprocess.TimeoutExpired:
        return None
    if code in normal_exits:
        return log
    # A shell script around the solver reports a signal as 128 more than its number.
    number = -code if code < 0 else code - 128
    if number not in signal.valid_signals():
        message = f"{name} ended with status {code}{last_words(log.text)}"
        raise ExecutableError(message, crashed=code >= _WINDOWS_EXCEPTIONS)
    message = f"{name} was ended by signal {number} ({signal.strsignal(number)})"
    if any(number == getattr(signal, outside, None) for outside in _FROM_OUTSIDE):
        raise MachineError(message)
    raise ExecutableError(message + last_words(log.text), crashed=True)


def _watch(command: list[str], folder: Path, time_limit: float | None) -> tuple[Log, int]:
    """Run a command and note when each piece of its output arrives. Returns its exit status too."""
    if sys.platform == "win32":  # It cannot wait on a pipe with a time limit, so nothing is timed.
        ended = capture(command, folder, time_limit)
        return Log([(ended.stdout.encode(), 0.0)]), ended.returncode

    deadline = perf_counter() + (np.inf if time_limit is None else time_limit)
    try:
        # The C library passes on each line at once to a terminal, but holds it back from a pipe.
        ours, theirs = os.openpty()
    except OSError:
        ours, theirs = os.pipe()
    with os.fdopen(ours, "rb", buffering=0), _selector() as selector:
        with os.fdopen(theirs, "wb", buffering=0):
            process = subprocess.Popen(
                _located(command),
                cwd=folder,
                stdin=subprocess.DEVNULL,
                stdout=theirs,
                stderr=theirs,
            )
        selector.register(ours, selectors.EVENT_READ)
        pieces: list[tuple[bytes, float]] = []
        try:
            while (left := deadline - perf_counter()) > 0:
                # A child of the solver may outlive it, and keep the output open.
                ended = process.poll() is not None
                ready = selector.select(0 if ended else min(left, 1))
                if ready and (piece := _read(ours)):
                    pieces.append((piece, perf_counter()))
                elif ready or ended:
                    # A solver may close its output and still hang.
                    return Log(pieces), process.wait(None if time_limit is None else left)
            raise subprocess.TimeoutExpired(command, time_limit or 0)
        finally:
            process.kill()
            process.wait()


def _selector() -> selectors.BaseSelector:
    """On macOS only ``select`` can wait for a terminal. Elsewhere ``poll`` takes more files."""
    return selectors.SelectSelector() if sys.platform == "darwin" else selectors.PollSelector()


def _read(descriptor: int) -> bytes:
    try:
        return os.read(descriptor, 2**16)
    except OSError:  # This is how Linux says that the other end of a terminal is closed.
        return b""


def capture(
    command: list[str],
    folder: Path | None = None,
    timeout: float | None = 30,
    environment: Mapping[str, str] | None = None,
) -> subprocess.CompletedProcess[str]:
    """Run a command that is no solve, with further environment variables, and keep its output."""
    return subprocess.run(
        _located(command),
        cwd=folder,
        env={**os.environ, **(environment or {})},
        timeout=timeout,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        errors="replace",
    )


def _located(command: list[str]) -> list[str]:
    """The executable is found before the change of folder, in case its path is relative."""
    found = shutil.which(command[0])
    return [str(Path(found).absolute()), *command[1:]] if found else command


def last_words(output: str) -> str:
    """The end of a solver's output, to be appended to a message, after its first error."""
    lines = [" ".join(line.split()) for line in output.splitlines() if line.strip()]
    first_error = [line for line in lines[:-2] if "ERROR" in line][:1]
    return f": {'; '.join(first_error + lines[-2:])}" if lines else ""
