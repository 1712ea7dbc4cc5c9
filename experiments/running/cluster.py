"""Running jobs on a ``dask.distributed`` cluster, each in a sandbox on its worker."""

import logging
import threading
import uuid
import warnings
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from time import monotonic

from experiments.errors import InputError, Note
from experiments.jobs import Limits
from experiments.running.supervisor_client import Finished, Supervisor
from experiments.running.tasks import Task
from models.errors import MachineError, ModelError

try:
    import distributed
except ImportError:
    raise InputError(
        '--scheduler needs Dask; run pip install ".[cluster]" in the barysimplex folder'
    ) from None

_CONNECT_S = 5
_RECOUNT_S = 2

# These live on a Dask worker: the supervisor of each run, or None once that run has ended, and how
# many of its tasks are in progress.
_supervisors: dict[str, Supervisor | None] = {}
_busy: Counter[str] = Counter()
_lock = threading.Lock()


def _run_on_worker(run: str, preload: Sequence[str], task: Task, limits: Limits) -> Finished:
    with _lock:
        if run not in _supervisors:
            for other, idle in list(_supervisors.items()):  # A killed client could not clean up.
                if idle and not _busy[other]:
                    idle.close()
                    del _supervisors[other]
            _supervisors[run] = Supervisor(preload)
        if (supervisor := _supervisors[run]) is None:
            raise CancelledError
        _busy[run] += 1
    try:
        return supervisor.run(task, limits)
    finally:
        with _lock:
            _busy[run] -= 1


def _end_on_worker(run: str) -> None:
    with _lock:
        if supervisor := _supervisors.get(run):
            supervisor.close()
        _supervisors[run] = None


class ClusterBackend:
    """Jobs carry their own weights and return their own rows, so no file system is shared."""

    def __init__(self, address: str, preload: Sequence[str], note: Note) -> None:
        # Versions may differ between machines. Each row records those of its own.
        warnings.filterwarnings("ignore", category=distributed.versions.VersionMismatchWarning)
        # Dask, Tornado and asyncio each log tracebacks for the faults that we put into words.
        self._logging = logging.root.manager.disable
        logging.disable(logging.ERROR)
        try:
            distributed.comm.get_address_host_port(address)  # Client is slow to reject a bad one.
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError, RuntimeError) as error:
            logging.disable(self._logging)
            raise InputError(f"cannot reach the Dask scheduler at {address}: {error}") from None
        self._executor = self._client.get_executor(pure=False)
        self._address, self._preload, self._run = address, preload, uuid.uuid4().hex
        self._jobs: int | None = None
        self._threads, self._counted = self._count_threads(), monotonic()
        if not self._threads:
            note(f"the scheduler has no workers yet; waiting for: dask worker {address}")

    def set_width(self, jobs: int | None) -> None:
        self._jobs = jobs

    def window(self) -> int:
        if monotonic() - self._counted > _RECOUNT_S:
            self._threads, self._counted = self._count_threads(), monotonic()
        return self._jobs or max(2 * self._threads, 1)

    def submit(self, task: Task, limits: Limits) -> Future[Finished]:
        self._check_connection()
        return self._executor.submit(_run_on_worker, self._run, self._preload, task, limits)

    def result(self, future: Future[Finished]) -> Finished | None:
        """None if the machine that had the task is gone, so that it must be sent again."""
        try:
            return future.result()
        except distributed.KilledWorker:
            # Dask blames a job that was on several lost workers, but a sandbox rules that out.
            return None
        except (CancelledError, distributed.comm.CommClosedError):
            raise self._lost() from None
        except (InputError, ModelError) as error:
            raise type(error)(f"on a Dask worker: {error}") from None
        except OSError as error:
            raise MachineError(f"on a Dask worker: {error}") from None
        except Exception as error:
            raise InputError(
                f"a Dask worker could not run a job ({type(error).__name__}: {error}); "
                "every worker needs barysimplex and the solvers in use"
            ) from None

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone, which is no reason to wait.
            self._client.sync(self._client._run, _end_on_worker, self._run, callback_timeout=0.7)
        with suppress(Exception):
            self._client.close(timeout=0.7)
        logging.disable(self._logging)

    def _count_threads(self) -> int:
        self._check_connection()
        try:
            return sum(self._client.nthreads().values())
        except (OSError, AttributeError):
            raise self._lost() from None

    def _check_connection(self) -> None:
        if self._client.status != "running":
            raise self._lost()

    def _lost(self) -> InputError:
        return InputError(
            f"lost the Dask scheduler at {self._address}; the finished rows are saved, "
            "so the same command will carry on"
        )
