"""The memory of a process, in MB. Every job pays for these calls, so they are kept cheap."""

import re
import resource
from contextlib import suppress
from pathlib import Path

import psutil

_STATUS, _CLEAR_REFS = Path("/proc/self/status"), Path("/proc/self/clear_refs")


def resident_mb(process: psutil.Process) -> float:
    return float(process.memory_info().rss / 2**20)


def reset_peak() -> float:
    """Lower this process's peak to its present size, where Linux allows it, and return the peak."""
    with suppress(OSError), _CLEAR_REFS.open("wb", buffering=0) as file:
        file.write(b"5")
    return peak_mb()


def peak_mb() -> float:
    with suppress(OSError), _STATUS.open("rb", buffering=0) as file:
        if found := re.search(rb"VmHWM:\s*(\d+)", file.read(8192)):
            return int(found[1]) / 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 2**20  # macOS counts bytes.
