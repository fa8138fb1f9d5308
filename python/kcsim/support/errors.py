"""The errors that kcsim raises on purpose, and the log for its notices."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from typing import Any

log = logging.getLogger("kcsim")


class InputError(ValueError):
    """A request that cannot be met as it stands. The message names the cause."""


class OutOfReach(InputError):
    """A sound question that theory has no answer to, or none within the time and memory allowed."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C during a simulation. `result` is the run so far, or None if no block was finished."""

    def __init__(self, result: Any = None) -> None:
        super().__init__()
        self.result = result


class ClusterError(ConnectionError):
    """A Dask cluster that cannot be reached or has failed. `result` is the run so far, if any."""

    result: Any = None


class SaveError(OSError):
    """A result that could not be written. It is in `result`, and the file is as it was."""

    def __init__(self, message: str, result: Any = None) -> None:
        super().__init__(message)
        self.result = result


@contextmanager
def about(place: object) -> Iterator[None]:
    """A refusal from inside this block begins with the `place` that it is about, such as a file."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def quote(value: object) -> str:
    """A user's value as a message can show it: escaped, and cut if it is long."""
    try:
        text = repr(value) if isinstance(value, str | list | tuple | dict) else str(value)
    except (ValueError, RecursionError):
        return "a value too large to print"
    return text if len(text) <= 60 else f"{text[:57]}..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown `word`: the likely intention, or all the choices."""
    choices = list(known)
    if close := get_close_matches(word[:100].lower(), choices, n=1):
        return f"did you mean {close[0]!r}?"
    return f"the choices are {', '.join(choices)}"
