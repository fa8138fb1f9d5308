"""Output files: checked before the work, held against other writers, and replaced atomically."""

import errno
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

from kcsim.storage.lease import Lease
from kcsim.support import files
from kcsim.support.errors import InputError, log
from kcsim.support.inputs import PathLike

_OTHER_FORMATS = {
    **dict.fromkeys((".csv", ".tsv", ".xls", ".xlsx"), "For CSV, use --format csv > FILE"),
    **dict.fromkeys((".json", ".jsonl"), "For JSON, use --format json > FILE"),
    **dict.fromkeys((".txt", ".dat", ".log", ".md"), "For text, send the output to it: > FILE"),
    **dict.fromkeys((".png", ".pdf", ".svg", ".jpg"), "For a picture, use kcsim plot"),
    **dict.fromkeys((".npy", ".npz", ".h5", ".hdf5", ".pkl", ".toml"), "kcsim.load opens it"),
}


@dataclass(frozen=True)
class ClaimedFile:
    """A file that can be written, and that no other kcsim is writing."""

    shown: Path
    target: Path
    lease: Lease

    def refusal(self, cause: object) -> InputError:
        return InputError(f"{cause}. It was left as it is: choose another file")

    def occupied(self, contents: str) -> InputError:
        return self.refusal(f"{self.shown} holds {contents}")

    def replace(self, data: bytes) -> None:
        files.replace(self.target, data, self.lease.token, self._check_lease)

    def _check_lease(self) -> None:
        if not self.lease.is_ours():
            raise OSError(errno.EBUSY, "another kcsim run has taken it over, or its lease is gone")


@contextmanager
def claim(path: PathLike) -> Iterator[ClaimedFile]:
    shown = files.writable(path)
    target = Path(os.path.realpath(shown))
    file = ClaimedFile(shown, target, Lease(target))
    with ExitStack() as stack:
        try:
            stack.enter_context(file.lease.held())
        except FileExistsError:
            raise InputError(f"{shown} is in use by another kcsim run") from None
        except OSError as error:
            raise InputError(f"cannot write {shown}: {error.strerror}") from None
        if (suffix := shown.suffix.lower()) in _OTHER_FORMATS:
            log.warning(
                "%s is written as Parquet, whatever its name. %s", shown, _OTHER_FORMATS[suffix]
            )
        yield file
