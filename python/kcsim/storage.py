"""Results on disk, as Parquet files that are replaced whole or not at all.

docs/files.md gives the format. pyarrow does the reading and writing, because polars does both in
a thread pool that hangs in a forked child.
"""

import hashlib
import json
import os
import shutil
from abc import abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeAlias, TypeVar

from kcsim import _core
from kcsim.chain import Chain
from kcsim.errors import InputError, SaveError, quote
from kcsim.results import Result
from kcsim.rules import Model

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from kcsim.enumeration import Enumeration
    from kcsim.runs.run import Run

FORMAT_VERSION = 1

PathLike: TypeAlias = str | os.PathLike[str]
Columns: TypeAlias = Mapping[str, Sequence[Any]]
Stored = TypeVar("Stored", bound="StoredResult")


@dataclass(frozen=True, repr=False)
class StoredResult(Result):
    """A result of one of the engines. It can be saved, and drawn."""

    _chain: Chain

    _KIND: ClassVar[str]
    # Each column is "text", an "integer", or a "wide" integer of up to 38 digits.
    _SCHEMA: ClassVar[Mapping[str, str]]

    @property
    def model(self) -> Model:  # type: ignore[override]
        return self._chain.model

    @property
    def N(self) -> int:
        return self._chain.N

    @property
    def boundary(self) -> str:
        return self._chain.boundary

    @abstractmethod
    def _stored(self) -> tuple[dict[str, Any], Columns]:
        """What the header holds besides the chain, and the columns."""

    @classmethod
    @abstractmethod
    def _restored(cls, chain: Chain, header: dict[str, Any], columns: Columns) -> Self: ...

    @abstractmethod
    def _loss(self, old: Self) -> str | None:
        """What would be lost if this result took the place of `old`, if anything."""

    def save(self, path: PathLike, *, overwrite: bool = False) -> None:
        """Writes a Parquet file. One that holds anything else is kept, unless `overwrite`."""
        with claim(path) as file:
            if not overwrite and (old := file.existing(type(self))) and (loss := self._loss(old)):
                raise file.occupied(loss)
            file.write(self)

    def plot(self, ax: "Axes | None" = None, *, kind: str | None = None) -> "Figure | Axes":
        """Draws the result against the theory that exists for it. See `kcsim.plot`."""
        from kcsim.plotting import plot

        return plot(self, ax=ax, kind=kind)


def load(path: PathLike) -> "Run | Enumeration":
    """Opens a saved `Run` or `Enumeration`."""
    from kcsim.enumeration import Enumeration
    from kcsim.runs.run import Run

    file = Path(path)
    stored = _read(file)
    try:
        header = _header(file, stored)
        kind = Run if header["kind"] == Run._KIND else Enumeration
        columns = {
            name: [x if x is None or form == "text" else int(x) for x in stored[name]]
            for name, form in kind._SCHEMA.items()
        }
        if header.pop("checksum") != _checksum(header, columns):
            raise InputError(f"{file} is damaged: rows or values have changed since it was saved")
        return kind._restored(Chain.from_parameters(header), header, columns)
    except InputError:
        raise
    except (LookupError, TypeError, ValueError, ArithmeticError) as error:
        raise InputError(f"{file} is damaged: it has no valid {error}") from None


def _read(file: Path) -> Columns:
    import pyarrow as pa
    import pyarrow.parquet as pq

    try:
        if file.exists() and not file.is_file():
            raise InputError(f"{file} is not a file")
        with file.open("rb") as stream:
            start = stream.read(4)
            if not b"PAR1".startswith(start):
                raise InputError(f"{file} is not a kcsim run file: it is not Parquet")
            try:
                parquet = pq.ParquetFile(stream)
                if "header" not in parquet.schema_arrow.names:
                    raise InputError(f"{file} is not a kcsim run file: it has no header column")
                return parquet.read(use_threads=False).to_pydict()
            except (pa.ArrowException, OSError, UnicodeError):
                state = "cut short or damaged" if start else "empty"
                raise InputError(f"{file} is {state}, and cannot be read") from None
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror}") from None


def _header(file: Path, stored: Columns) -> dict[str, Any]:
    try:
        (text,) = {text for text in stored["header"] if text is not None}
        header: dict[str, Any] = json.loads(text)
        newer = header["format"] > FORMAT_VERSION
    except (LookupError, TypeError, ValueError):
        raise InputError(f"{file} is not a kcsim run file: it has no single header row") from None
    if newer:
        raise InputError(
            f"{file} has the newer format {quote(header['format'])}, and this kcsim reads "
            f"up to format {FORMAT_VERSION}: upgrade kcsim"
        )
    return header


def _checksum(header: Mapping[str, Any], columns: Columns) -> str:
    """Ignores the order of rows, and all else that rewriting a Parquet file may change."""
    rows = sorted(json.dumps(row) for row in zip(*columns.values(), strict=True))
    return hashlib.sha256(
        "\n".join([json.dumps(header, sort_keys=True), *rows]).encode()
    ).hexdigest()


@dataclass(frozen=True)
class ClaimedFile:
    """An output file that can be written, and that no other kcsim is writing."""

    shown: Path
    target: Path

    def beside(self, suffix: str) -> Path:
        return self.target.with_name(f".{self.target.name}.{suffix}")

    def existing(self, kind: type[Stored]) -> Stored | None:
        if not self.target.exists():
            return None
        try:
            old = load(self.shown)
        except InputError as error:
            raise InputError(f"{error}. It was left as it is: choose another file") from None
        if not isinstance(old, kind):
            raise self.occupied(f"a saved {old._KIND}")
        return old

    def occupied(self, contents: str) -> InputError:
        return InputError(
            f"{self.shown} holds {contents}. It was left as it is: choose another file"
        )

    def write(self, result: StoredResult) -> None:
        draft = self.beside("draft")
        try:
            with draft.open("wb") as stream:
                stream.write(_encode(result))
                stream.flush()
                os.fsync(stream.fileno())
            with suppress(OSError):
                shutil.copymode(self.target, draft)
            draft.replace(self.target)
        except OSError as error:
            raise SaveError(f"could not save {self.shown}: {error.strerror}", result) from None
        finally:
            with suppress(OSError):
                draft.unlink()


@contextmanager
def claim(path: PathLike) -> Iterator[ClaimedFile]:
    """Makes sure, before any work is done, that `path` can be written and is not in use."""
    from filelock import FileLock, Timeout

    file = ClaimedFile(Path(path), Path(os.path.realpath(path)))
    with ExitStack() as stack:
        try:
            if file.target.exists() and not file.target.is_file():
                raise InputError(f"cannot write {file.shown}: it is not a file")
            if file.target.exists() and not os.access(file.target, os.W_OK):
                raise InputError(f"cannot write {file.shown}: it is read-only")
            if not file.target.parent.is_dir():
                raise InputError(f"cannot write {file.shown}: its folder does not exist")
            # The system drops this lock when its process dies, so a killed job blocks nothing.
            stack.enter_context(FileLock(file.beside("lock"), timeout=0))
            file.beside("draft").touch()
            file.beside("draft").unlink()
        except Timeout:
            raise InputError(f"{file.shown} is in use by another kcsim run") from None
        except OSError as error:
            raise InputError(f"cannot write {file.shown}: {error.strerror}") from None
        yield file


def _encode(result: StoredResult) -> bytes:
    import pyarrow as pa
    import pyarrow.parquet as pq

    fields, columns = result._stored()
    header = {
        "format": FORMAT_VERSION,
        "kcsim": _core.VERSION,
        "kind": result._KIND,
        **result._chain.parameters(),
        **fields,
    }
    text = json.dumps({**header, "checksum": _checksum(header, columns)})
    types = {"text": pa.large_string(), "integer": pa.int64(), "wide": pa.decimal128(38, 0)}
    table = pa.table(
        {name: pa.array(columns[name], types[t]) for name, t in result._SCHEMA.items()}
    )
    # The header is a column, since Parquet's own metadata is lost when a user rewrites the file.
    table = table.append_column("header", pa.array([text] + [None] * (table.num_rows - 1)))
    buffer = pa.BufferOutputStream()
    pq.write_table(table, buffer)
    return buffer.getvalue().to_pybytes()


def difference(ours: Mapping[str, Any], theirs: Mapping[str, Any]) -> str | None:
    """The parameters in which `theirs` differs, as words. A model's name is no difference."""
    found = [
        f"another rule, that of {quote(theirs['model'])}"
        if key == "rule"
        else f"{key} = {_plain(theirs[key])}, not {_plain(value)}"
        for key, value in ours.items()
        if key != "model" and theirs[key] != value
    ]
    return "; ".join(found) or None


def _plain(value: object) -> str:
    return (",".join(value)[:60] or "none") if isinstance(value, list) else str(value)
