"""Running a report's script in a new process, under limits, to see what its reader will see."""

import os
import re
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory
from time import monotonic

import psutil

from experiments.jobs import Limits
from experiments.running.system import kill_group

_KEPT, _MAX_LOG_BYTES = 2**17, 2**28


def run_script(arguments: Sequence[str], folder: Path, limits: Limits) -> tuple[int | None, str]:
    """Run Python in ``folder``. Return its exit status, or None at a limit, and all it printed."""
    with TemporaryDirectory(prefix="barysimplex-", ignore_cleanup_errors=True) as scratch:
        log, deadline = Path(scratch, "log"), monotonic() + limits.seconds
        # Unbuffered, so that a crash does not lose the end of the solver's log.
        command, status = [sys.executable, "-B", "-u", *arguments], None
        with (
            log.open("wb") as output,
            psutil.Popen(
                command,
                cwd=folder,
                env=os.environ | {"TMPDIR": scratch, "PYTHONIOENCODING": "utf-8"},
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=subprocess.STDOUT,
                process_group=0,
            ) as process,
        ):
            try:
                while status is None and monotonic() < deadline:
                    if log.stat().st_size > _MAX_LOG_BYTES or _is_over(process, limits.memory_mb):
                        break
                    with suppress(psutil.TimeoutExpired):
                        status = int(process.wait(0.1))
            finally:
                kill_group(process)
        text = log.read_text(encoding="utf-8", errors="replace")
    if len(text) > 2 * _KEPT:
        text = f"{text[:_KEPT]}\n[the middle of the log is left out]\n{text[-_KEPT:]}"
    return status, _without_paths(text, scratch, folder.resolve())


def _is_over(process: psutil.Process, memory_mb: float | None) -> bool:
    with suppress(psutil.Error):
        used = sum(p.memory_info().rss for p in (process, *process.children(recursive=True)))
        return used > (memory_mb * 2**20 if memory_mb else psutil.virtual_memory().total / 2)
    return False


def _without_paths(log: str, scratch: str, folder: Path) -> str:
    """A report is sent to strangers, so it names no folder of this machine."""
    packages = r'/\S*/site-packages/|\b[A-Za-z]:\\[^"\n]*\\site-packages\\'
    log = re.sub(rf"{re.escape(scratch)}[/\\]\w+[/\\]|{packages}", "", log)
    for path in (folder, Path(scratch), Path(sys.prefix), Path(sys.base_prefix), Path.home()):
        if path != path.parent:
            log = log.replace(f"{path}{os.sep}", "")
    return log
