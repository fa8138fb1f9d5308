"""Keeps a run or a scan while it grows: in its file, and for whoever stops it."""

import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Generic, TypeVar

from kcsim.results.stored import StoredResult
from kcsim.storage import ClaimedFile, claim
from kcsim.support.errors import ClusterError, InputError, Interrupted, SaveError, log
from kcsim.support.inputs import PathLike
from kcsim.support.signals import terminate_as_interrupt

_INTERVAL_SECONDS = 3
# On a slow disk, checkpoints thin out until they take no more than this share of the time.
_LARGEST_SHARE = 0.005
_LONGEST_INTERVAL_SECONDS = 60

_Result = TypeVar("_Result", bound=StoredResult)


class Checkpoints(Generic[_Result]):
    """`latest` is the result so far. If there is a `file`, `saved` is the result that it holds."""

    def __init__(self, file: ClaimedFile | None, kind: type[_Result]) -> None:
        self.file = file
        self.saved = kind._found_in(file) if file else None
        self.latest: _Result | None = None
        self._due = 0.0
        self._failing = False

    def offer(self, result: _Result, *, is_last: bool = False) -> None:
        """Saves if it is time to. A failure leaves the last good file, and the work goes on."""
        self.latest, began = result, time.monotonic()
        if is_last or began < self._due:
            return
        is_first = self._due == 0
        self.try_to_save()
        # The first write also loads the Parquet library, so it says nothing about the disk.
        wait = 0 if is_first else (time.monotonic() - began) / _LARGEST_SHARE
        self._due = began + min(max(wait, _INTERVAL_SECONDS), _LONGEST_INTERVAL_SECONDS)

    def try_to_save(self) -> None:
        try:
            self.save()
        except SaveError as error:
            if not self._failing:
                log.warning("%s. Any earlier checkpoint is kept", error)
            self._failing = True

    def save(self) -> None:
        if self.file and self.latest and self.latest != self.saved:
            self.latest._write(self.file)
            self.saved, self._failing = self.latest, False

    def refusal(self, contents: str) -> InputError:
        """For a file whose `contents` this work cannot continue."""
        assert self.file is not None
        return self.file.occupied(contents)


@contextmanager
def kept(out: PathLike | None, kind: type[_Result]) -> Iterator[Checkpoints[_Result]]:
    """However the work within ends, its latest result is saved in `out`, if that is given.

    SIGTERM leaves time for that. Ctrl-C and the failure of a cluster carry the result with them.
    """
    with ExitStack() as stack:
        if out is not None:
            stack.enter_context(terminate_as_interrupt())
        checkpoints = Checkpoints(None if out is None else stack.enter_context(claim(out)), kind)
        try:
            yield checkpoints
            checkpoints.save()
        except BaseException as error:
            checkpoints.try_to_save()
            if isinstance(error, KeyboardInterrupt):
                raise Interrupted(checkpoints.latest) from None
            if isinstance(error, ClusterError):
                error.result = checkpoints.latest
            raise
