"""Calls made on the workers of a Dask cluster, which may die, restart, or have another kcsim."""

import hashlib
import pickle
import time
import uuid
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from kcsim import _core
from kcsim.support.errors import ClusterError, InputError, log

_POLL_SECONDS = 0.2
_CENSUS_SECONDS = 2
# Pre-emption takes a few workers from under a task. Only the task itself would take this many.
_MOST_WORKERS_LOST = 24
_ADVICE = "install the same kcsim for all workers"

_Label = TypeVar("_Label")


class TaskError(ClusterError):
    """A task has failed, on a cluster that is still fit for others."""


class OtherVersion(InputError):
    """A worker has another kcsim, which no later task can mend."""


@dataclass
class _Task(Generic[_Label]):
    label: _Label
    payload: bytes
    workers_lost: int = 0
    # The client counts the restarts of its cluster.
    generation: int = 0


class Tasks(Generic[_Label]):
    """The calls that have been handed out and not yet collected, each under a label."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._pending: dict[Any, _Task[_Label]] = {}
        self._finished: SimpleQueue[Any] = SimpleQueue()
        self._generation = client.generation
        self._threads = -1
        self._next_census = 0.0

    def __len__(self) -> int:
        return len(self._pending)

    def threads(self) -> int:
        """The threads of all workers, but at least 1: an adaptive cluster starts none unasked."""
        if time.monotonic() >= self._next_census:
            with self._as_cluster_error():
                threads = sum(self._client.nthreads().values())
            if threads == 0 and self._threads != 0:
                log.warning("the scheduler has no workers: waiting for one")
            self._threads, self._next_census = threads, time.monotonic() + _CENSUS_SECONDS
        return max(self._threads, 1)

    def submit(self, label: _Label, call: Callable[[], object]) -> None:
        sealed = _Call(_run_if_same, (_identity(), pickle.dumps(call)))
        self._hand_out(_Task(label, pickle.dumps(sealed)))

    def collect(self) -> Iterator[tuple[_Label, Any]]:
        """The next call to end, if one does soon, with its value or the error that it raised."""
        self.threads()
        try:
            future = self._finished.get(timeout=_POLL_SECONDS)
        except Empty:
            return
        task = self._pending.pop(future)
        try:
            outcome = future.result()
        except (Exception, CancelledError) as error:
            if fatal := self._recover(task, error):
                yield task.label, fatal
        else:
            yield task.label, pickle.loads(outcome)
        finally:
            future.release()

    def close(self) -> None:
        while self._pending:
            self._pending.popitem()[0].release()

    def _hand_out(self, task: _Task[_Label], priority: int = 0) -> None:
        task.generation = self._client.generation
        with self._as_cluster_error():
            # A worker that cannot unpickle a task shuts down. So the task is to unpickle: any
            # worker can begin that, and the scheduler needs no kcsim at all.
            key = f"kcsim-{uuid.uuid4().hex}"
            future = self._client.submit(pickle.loads, task.payload, key=key, priority=priority)
            self._pending[future] = task
            future.add_done_callback(self._finished.put)

    def _recover(self, task: _Task[_Label], error: BaseException) -> Exception | None:
        """Hands a lost task out again. A fault of the task is returned, and any other raised."""
        from distributed import KilledWorker

        if isinstance(error, InputError):
            raise OtherVersion(str(error)) from None
        if isinstance(error, KilledWorker):
            task.workers_lost += error.allowed_failures + 1
            if task.workers_lost >= _MOST_WORKERS_LOST:
                lost = f"{task.workers_lost} workers died under one task"
                return RuntimeError(f"{lost}: they may need more memory")
        elif (generation := self._client.generation) == task.generation:
            raise _failure(self._cause(error)) from error
        elif generation != self._generation:
            log.warning("the Dask cluster was restarted: its tasks are handed out again")
            self._generation = generation
        self._hand_out(task, priority=1)
        return None

    @contextmanager
    def _as_cluster_error(self) -> Iterator[None]:
        try:
            yield
        except (Exception, CancelledError) as error:
            raise _failure(self._cause(error)) from error

    def _cause(self, error: BaseException) -> str:
        is_cut_off = "connection-lost" in str(getattr(error, "reason", ""))
        if self._client.status != "running" or is_cut_off or isinstance(error, OSError):
            return "the scheduler has gone"
        if isinstance(error, CancelledError):
            return "the tasks were cancelled"
        if isinstance(error, ImportError):
            return f"a worker has no kcsim, or another version ({error}): {_ADVICE}"
        return repr(error)


def _failure(cause: str) -> ClusterError:
    return ClusterError(f"the Dask cluster failed: {cause}")


@dataclass(frozen=True)
class _Call:
    """Unpickles as the value of the call."""

    function: Callable[..., object]
    arguments: tuple[object, ...]

    def __reduce__(self) -> tuple[Any, ...]:
        return self.function, self.arguments


def _run_if_same(identity: str, call: bytes) -> bytes:
    """Runs on a worker. All versions keep this name, and read `call` only if they are the same."""
    if identity != _identity():
        raise InputError(f"a worker has {_identity()}, and this run needs {identity}: {_ADVICE}")
    try:
        return pickle.dumps(pickle.loads(call)())
    except (InputError, MemoryError, RuntimeError, ArithmeticError) as error:
        return pickle.dumps(error)


def _identity() -> str:
    engines = _core.simulate.ENGINES.items()
    streams = ", ".join(f"{name} {engine.stream}" for name, engine in engines)
    return f"kcsim {_core.VERSION} (source {_source_digest()}; random streams: {streams})"


@cache
def _source_digest() -> str:
    """Tells apart two checkouts under one version number, and is the same on any system."""
    sources = sorted(
        file.read_bytes().replace(b"\r\n", b"\n")
        for file in Path(__file__).parents[1].rglob("*.py")
        if not any(part.startswith(".") for part in file.parts[-2:])
    )
    return hashlib.sha256(b"".join(sources)).hexdigest()[:8]
