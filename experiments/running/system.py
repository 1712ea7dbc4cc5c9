"""What differs between Linux, macOS and Windows in starting, measuring and ending processes."""

import ctypes
import errno
import multiprocessing
import os
import re
import signal
import struct
import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress
from multiprocessing.connection import wait
from pathlib import Path

import psutil

# A socket's path has room for about 100 bytes, and multiprocessing adds 40 to its folder's.
MAX_SOCKET_FOLDER = 30
_WANTED_OPEN_FILES = 10_240  # The most that macOS grants.
_OPEN_FILES_PER_WORKER = 16  # The supervisor holds about ten for each, and some of its own.
_BYTES_PER_SPAWNED_WORKER = 2**29

if sys.platform == "win32":
    CONTEXT = multiprocessing.get_context("spawn")
    # A process with a hidden console of its own gets no Ctrl-C, and survives its caller's window.
    CREATION_FLAGS = subprocess.CREATE_NO_WINDOW
    _kernel = ctypes.WinDLL("kernel32")
    _kernel.CreateJobObjectW.restype = ctypes.c_void_p
    _job = ctypes.c_void_p()
else:
    import fcntl
    import resource
    from multiprocessing import forkserver, resource_tracker

    CONTEXT = multiprocessing.get_context("forkserver")
    CREATION_FLAGS = 0


def has_room_for_socket(folder: str) -> bool:
    return sys.platform == "win32" or len(os.fsencode(folder)) <= MAX_SOCKET_FOLDER


def supervisor_address(home: Path) -> str:
    """Where the supervisor whose temporary folder is ``home`` listens."""
    return rf"\\.\pipe\{home.name}" if sys.platform == "win32" else str(home / "supervisor")


def prepare_supervisor(preload: Sequence[str]) -> list[psutil.Process]:
    """Get this process ready to start workers. Return the children that must outlive it."""
    if sys.platform == "win32":
        _join_new_job()
        return []
    with suppress(ValueError, OSError):
        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        wanted = min(n for n in (hard, _WANTED_OPEN_FILES) if n != resource.RLIM_INFINITY)
        if 0 <= soft < wanted:
            resource.setrlimit(resource.RLIMIT_NOFILE, (wanted, hard))
    # Workers inherit this mask, so a pending SIGCONT tells them that they have been suspended.
    signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGCONT])
    resource_tracker.ensure_running()
    tracker: list[psutil.Process] = psutil.Process().children()  # It deletes the semaphores.
    # The fork server loads the libraries once, so that a new worker is ready in milliseconds. It
    # never solves anything itself: a process forked after a threaded solve can hang.
    forkserver.set_forkserver_preload(list(preload))
    forkserver.ensure_running()
    return tracker


def most_workers() -> int:
    """How many workers, busy or idle, the supervisor can afford."""
    if sys.platform == "win32":  # Each has its own copy of the libraries.
        return max(os.cpu_count() or 1, psutil.virtual_memory().total // _BYTES_PER_SPAWNED_WORKER)
    limit = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    workers = (limit if limit > 0 else _WANTED_OPEN_FILES) // _OPEN_FILES_PER_WORKER - 1
    if workers < 1:  # To try anyway would fail at any place, with errors that hide the cause.
        raise OSError(errno.EMFILE, os.strerror(errno.EMFILE))
    return workers


def prepare_worker() -> None:
    """See to it that this process ends with its parent, and takes its own children with it."""
    if sys.platform == "win32":  # The supervisor's job holds this process too.
        _join_new_job()
        return
    os.setpgid(0, 0)
    os.register_at_fork(after_in_child=lambda: signal.signal(signal.SIGTERM, signal.SIG_DFL))
    parent = multiprocessing.parent_process()
    assert parent is not None
    if sys.platform == "linux":
        # The kernel kills the group when the parent's end of this pipe closes, which works even
        # while a solver holds the interpreter lock.
        fcntl.fcntl(parent.sentinel, fcntl.F_SETOWN, -os.getpid())
        fcntl.fcntl(parent.sentinel, fcntl.F_SETSIG, signal.SIGKILL)
        fcntl.fcntl(parent.sentinel, fcntl.F_SETFL, os.O_ASYNC)

    def watch() -> None:
        wait([parent.sentinel])
        kill_group(psutil.Process())

    threading.Thread(target=watch, daemon=True).start()


def _join_new_job() -> None:
    """Have Windows end all that this process starts when it ends, and show no box on a crash."""
    if sys.platform == "win32":
        extended_limits, kill_on_close, die_on_exception = 9, 0x2000, 0x400
        limits = struct.pack("16xI124x", kill_on_close | die_on_exception)
        _job.value = _kernel.CreateJobObjectW(None, None)
        _kernel.SetInformationJobObject(_job, extended_limits, limits, len(limits))
        _kernel.AssignProcessToJobObject(_job, ctypes.c_void_p(_kernel.GetCurrentProcess()))


def kill_group(leader: psutil.Process) -> None:
    """Kill a process that leads a group of its own, with all that it has started."""
    with suppress(ProcessLookupError, PermissionError, psutil.Error):
        if sys.platform == "win32":
            for member in (leader, *leader.children(recursive=True)):
                with suppress(psutil.Error):
                    member.kill()
        else:
            os.killpg(leader.pid, signal.SIGKILL)


def is_suspended(process: psutil.Process) -> bool:
    """Windows has no signal for this, and says it of processes that are starting or crashing."""
    return sys.platform != "win32" and process.status() == psutil.STATUS_STOPPED


def was_continued() -> bool:
    """Whether SIGCONT has come since the last call. It is blocked, and so stays pending."""
    if sys.platform == "win32":
        return False
    return signal.SIGCONT in signal.sigpending() and bool(signal.sigwait([signal.SIGCONT]))


def reset_peak() -> float:
    """Lower this process's peak to its present size, where Linux allows it, and return the peak."""
    if sys.platform == "linux":
        with suppress(OSError):
            Path("/proc/self/clear_refs").write_bytes(b"5")
    return peak_mb()


def peak_mb() -> float:
    if sys.platform == "win32":
        return psutil.Process().memory_info().peak_wset / 2**20
    with suppress(OSError):
        if found := re.search(rb"VmHWM:\s*(\d+)", Path("/proc/self/status").read_bytes()):
            return int(found[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # macOS counts bytes.


def activity_of_children() -> int:
    """A count that grows whenever a child of this worker has run."""
    if sys.platform == "win32":
        basic_accounting, answer = 1, ctypes.create_string_buffer(48)
        _kernel.QueryInformationJobObject(_job, basic_accounting, answer, len(answer), None)
        (total_processes,) = struct.unpack("36xI8x", answer.raw)
        return total_processes
    return resource.getrusage(resource.RUSAGE_CHILDREN).ru_minflt


def out_of_memory_kills() -> bytes:
    """How many processes Linux has killed for want of memory."""
    with suppress(OSError):
        if sys.platform == "linux":
            return b"".join(re.findall(rb"\noom_kill (\d+)", Path("/proc/vmstat").read_bytes()))
    return b""
