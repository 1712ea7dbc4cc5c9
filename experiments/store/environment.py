"""The software and hardware behind a result, with nothing that identifies a machine or a user."""

import hashlib
import json
import os
import platform
import re
import subprocess
import sys
from contextlib import suppress
from functools import cache
from importlib.metadata import PackageNotFoundError, version
from pathlib import Path
from typing import Any, TypeAlias

import psutil

from models import catalog

Environment: TypeAlias = dict[str, Any]
"""A machine's ``versions``, ``cpu``, ``cores``, ``memory_gb`` and ``system``."""

_LIBRARIES = "barysimplex numpy scipy pandas matplotlib pot"


@cache
def environment() -> Environment:
    """That of this process."""
    return {
        "versions": _versions(),
        "cpu": _cpu(),
        "cores": available_cores(),
        "memory_gb": round(psutil.virtual_memory().total / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
    }


def environment_id(found: Environment) -> str:
    """The value of the ``worker`` column for rows that were made there."""
    # The letter keeps a spreadsheet from reading an id such as 12e345 as a number.
    return "w" + hashlib.sha256(json.dumps(found, sort_keys=True).encode()).hexdigest()[:6]


def available_cores() -> int:
    """The cores that this process may use, given its affinity and any container quota."""
    cores = (
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    )
    with suppress(OSError, ValueError):
        quota, period = Path("/sys/fs/cgroup/cpu.max").read_text().split()
        cores = min(cores, max(1, int(quota) // int(period)))
    return cores


def _versions() -> dict[str, str]:
    found = {"python": platform.python_version()}
    for library in _LIBRARIES.split():
        with suppress(PackageNotFoundError):
            found[library] = version(library)
    return found | catalog.versions()


def _cpu() -> str:
    with suppress(OSError, subprocess.CalledProcessError):
        if sys.platform == "darwin":  # There platform.processor() says only "arm" or "i386".
            command = ["/usr/sbin/sysctl", "-n", "machdep.cpu.brand_string"]
            return subprocess.check_output(command, text=True).strip()
        if model := re.search(r"model name\s*:\s*(.+)", Path("/proc/cpuinfo").read_text()):
            return model[1]
    return platform.processor() or platform.machine()
