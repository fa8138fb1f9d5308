"""Results to standard output, and notices to standard error, whatever these can encode."""

import json
import logging
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO, TypeVar

from kcsim.results.report import Caveat, Table
from kcsim.support.errors import ClusterError, InputError, Interrupted, SaveError, log
from kcsim.support.text import printable

if TYPE_CHECKING:
    from kcsim.results.result import Result

_Found = TypeVar("_Found")

FORMATS = ("table", "json", "csv")

_PLAIN = {
    "●": "1",
    "○": "0",
    "█": "#",
    "ρ": "rho",
    "σ": "sigma",
    "∞": "inf",
    "₀": "0",
    "²": "^2",
    "χ": "chi",
}


def call(function: Callable[..., _Found], *arguments: object, **given: object) -> _Found:
    """Leaves out the options that were not given."""
    return function(*arguments, **{key: value for key, value in given.items() if value is not None})


def write(text: str) -> None:
    _send(text, sys.stdout)


def say(message: str) -> None:
    """A log that cannot be written must not cost the run its result."""
    with suppress(OSError):
        _send(f"{printable(message)}\n", sys.stderr)


@dataclass(frozen=True)
class Output:
    """How a result is to be printed, and where it is to be drawn."""

    style: str
    table: str | None = None
    picture: Path | None = None
    kind: str | None = None

    def require(self, is_met: object, need: str, *kinds: str) -> None:
        """Refuses views that the result will not have, so that no work is done for them."""
        for kind in (self.kind or "").lower().split(","):
            if kind.strip() in kinds and not is_met:
                raise InputError(f"the kind {kind.strip()} needs {need}")

    def show(self, function: Callable[..., Any], *arguments: object, **given: object) -> Any:
        """Prints what the function returns, or the result that it had when it was cut short."""
        try:
            result = call(function, *arguments, **given)
        except (Interrupted, ClusterError, SaveError) as error:
            if error.result is not None:
                self._print(error.result)
                if not isinstance(error, SaveError):
                    say("the result is partial")
            raise
        try:
            self._print(result)
        finally:
            # A closed pipe, as after `| head`, must not cost the picture.
            if self.picture:
                result.plot(kind=self.kind, out=self.picture)
        return result

    def _print(self, result: "Result") -> None:
        if self.style == "table":
            write(f"{result}\n")
            return
        if self.style == "json":
            write(f"{result.to_json()}\n")
            notes = result.caveats()
        else:
            write(result.to_csv(self.table))
            first, *others = result.table_names
            notes = result.caveats(self.table or first)
            named = [name for note in notes if isinstance(note, Caveat) for name in note.tables]
            others = [name for name in others if name not in named]
            if self.table is None and others:
                notes = [*notes, f"the CSV leaves out {', '.join(others)}: see --table NAME"]
        for note in notes:
            say(note)


def show_models(descriptions: Mapping[str, str], style: str) -> None:
    from kcsim.results.rows import csv_text

    rows = [{"model": name, "description": text} for name, text in descriptions.items()]
    if style == "table":
        table = Table(("model", "description"), list(descriptions.items()))
        write("\n".join(table.lines()) + "\n\n`kcsim models NAME` prints one as a rule file.\n")
    else:
        write(csv_text(rows) if style == "csv" else json.dumps(rows, indent=2) + "\n")


def _send(text: str, stream: TextIO | None) -> None:
    if stream is None:
        raise OSError("the output is closed")
    encoding = stream.encoding or "utf-8"
    # Dots stand or fall together, so that a configuration never mixes two alphabets.
    if not _can_encode("".join(_PLAIN), encoding):
        text = text.translate(str.maketrans(_PLAIN))
    text = text.encode(encoding, "backslashreplace").decode(encoding)
    try:
        # An unbuffered stream hides a short write, but the write after it fails.
        stream.writelines([text[:-1], text[-1:]])
        stream.flush()
    except OSError:
        # Python flushes once more at exit, and would fail again.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


def _can_encode(text: str, encoding: str) -> bool:
    return text.encode(encoding, "replace").decode(encoding) == text


class _Notices(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(("warning: " if record.levelno >= logging.WARNING else "") + record.getMessage())


@contextmanager
def notices() -> Iterator[None]:
    """Meanwhile the library's log is printed on standard error."""
    # Dask logs tracebacks for the failures that kcsim reports in one line.
    for name in ("distributed.batched", "distributed.client"):
        logging.getLogger(name).disabled = True
    handler = _Notices()
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield
    finally:
        log.removeHandler(handler)
