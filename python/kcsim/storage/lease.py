"""Keeping a second writer away from a file, in such a way that a killed job blocks nothing.

The writer holds a lease: a small file that it keeps changing. The system's own locks are no help,
since on many shared file systems they succeed and yet hold only within one node.
"""

import os
import re
import socket
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from kcsim.support import files
from kcsim.support.errors import log
from kcsim.support.lazy import psutil

_RENEWAL_SECONDS = 1.0
# A lease that is watched for this long and does not change has expired. No clocks are compared.
_EXPIRY_SECONDS = 15.0
_POLL_SECONDS = 0.1


class Lease:
    """Its file holds the writer's machine, process number and token, and a count of renewals."""

    def __init__(self, target: Path) -> None:
        self.token = files.new_token()
        self._file = target.with_name(f".{target.name}.lease")
        self._holder = f"{_machine()} {os.getpid()} {self.token} ".encode()

    def is_ours(self) -> bool:
        """A writer that stalls may lose its lease, so it asks before each write."""
        return (_contents(self._file) or b"").startswith(self._holder)

    @contextmanager
    def held(self) -> Iterator[None]:
        """Raises FileExistsError if another writer has it."""
        _await_expiry(self._file)
        self._create()
        ended = threading.Event()
        renewing = threading.Thread(target=self._renew, args=[ended], daemon=True)
        try:
            renewing.start()
            yield
        finally:
            ended.set()
            if renewing.is_alive():
                renewing.join()
            with suppress(OSError):
                if self.is_ours():
                    self._file.unlink()

    def _create(self) -> None:
        stream = self._file.open("xb")
        try:
            with stream:
                stream.write(self._holder)
        except OSError:
            # On a full disk, an empty lease would keep the next writer waiting.
            files.remove(self._file)
            raise

    def _renew(self, ended: threading.Event) -> None:
        for renewal in count():
            if ended.wait(_RENEWAL_SECONDS):
                return
            # In place, so that no reader finds it empty, and no successor's lease is touched.
            with suppress(OSError), self._file.open("r+b") as stream:
                if stream.read(len(self._holder)) == self._holder:
                    stream.seek(len(self._holder))
                    stream.write(b"%d" % renewal)


def _await_expiry(file: Path) -> None:
    """Removes the lease and the draft of a writer that has gone. Leaves one that is renewed."""
    if (first := _contents(file)) is None:
        return
    if not _has_died_here(first):
        began, has_told = time.monotonic(), False
        while (waited := time.monotonic() - began) < _EXPIRY_SECONDS and _contents(file) == first:
            if waited > 2 * _RENEWAL_SECONDS and not has_told:
                log.info("waiting up to %g s for the lease %s to expire", _EXPIRY_SECONDS, file)
                has_told = True
            time.sleep(_POLL_SECONDS)
    if _contents(file) not in (first, None):
        return
    file.unlink(missing_ok=True)
    if token := re.search(rb" ([0-9a-f]{16}) ", first):
        files.remove(files.draft_of(file, token[1].decode()))


def _has_died_here(lease: bytes) -> bool:

    try:
        machine, process, _ = lease.decode().split(" ", maxsplit=2)
        if machine != _machine():
            return False
        return psutil.Process(int(process)).status() == psutil.STATUS_ZOMBIE
    except (ValueError, psutil.Error) as error:
        return isinstance(error, psutil.NoSuchProcess)


def _machine() -> str:
    """A name for the host and container, within which a process number is unambiguous."""
    namespace = Path("/proc/self/ns/pid")
    return f"{socket.gethostname()}:{namespace.stat().st_ino if namespace.exists() else ''}"


def _contents(file: Path) -> bytes | None:
    try:
        return file.read_bytes()
    except FileNotFoundError:
        return None
