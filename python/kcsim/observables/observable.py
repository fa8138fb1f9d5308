"""What defines an observable, and what follows once a command has supplied its numbers.

The command line reads the definitions for `--help`, so nothing here imports a large library.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from kcsim.results.estimate import Estimate
from kcsim.results.report import Table
from kcsim.support.lazy import pl

if TYPE_CHECKING:
    from kcsim.rules import System

Text: TypeAlias = list[Table | str]
# By key, a row's numbers. A key is one value, or a tuple in the order of the observable's `keys`.
# The numbers are one, or a tuple in the order of its `columns`, or a dict by column. Either tuple
# may stop short. A number is an Estimate, a Fraction, a Decimal, or None where there is none.
Numbers: TypeAlias = Mapping[Any, Any]

LONGEST_TABLE = 64
_ROWS_AT_EACH_END = 10


class Way(NamedTuple):
    """A way to ask for a table: an option, and for `measure` the word that it must hold."""

    option: str
    word: str = ""

    def __str__(self) -> str:
        return f"{self.option} {self.word}".rstrip()


ALWAYS: tuple[Way, ...] = ()


def measure(*words: str) -> tuple[Way, ...]:
    return tuple(Way("measure", word) for word in words)


@dataclass(frozen=True)
class View:
    """One column as a panel. `layout` names its function in `panels`.

    The usual layout has a curve `along` one key for each value of the other keys.
    """

    column: str
    label: str = ""
    along: str = "time"
    is_log: bool = False
    is_usual: bool = True
    layout: str = "curves"
    # What else it needs, in words, if the column can be absent or all 0.
    needs: str = ""
    # Whether x is always on a log scale, without 0, so that a power law is a straight line.
    is_log_x: bool = False
    # Whether it shows 1 less the column.
    is_complement: bool = False
    # The value of the other key, if it shows the curve of just one.
    only: object = None


@dataclass(frozen=True, eq=False)
class Observable:
    """A table. A subclass is needed only for a text or a caveat of its own."""

    name: str
    meaning: str
    # The columns that say which row it is, with their types.
    keys: Mapping[str, type]
    # The columns of numbers, each with its heading in the text of a run.
    columns: Mapping[str, str]
    # By each command that has it, the ways to ask for it.
    asked: Mapping[str, tuple[Way, ...]]
    # By the `kind` of `plot`.
    views: Mapping[str, View] = field(default_factory=dict)
    # A scan draws those views that are curves, and these, with a curve for each of its points.
    scan_views: Mapping[str, View] = field(default_factory=dict)
    # Whether a run calls the first column mean, and its error stderr.
    has_mean: bool = False
    # The columns that an empty table lacks.
    optional: tuple[str, ...] = ()

    @property
    def main(self) -> str:
        return next(iter(self.columns))

    def needs(self, command: str, view: View) -> str:
        """In words, what a result of the command must have been given to have the view."""
        return " and ".join(filter(None, [*map(str, self.asked[command][:1]), view.needs]))

    def key_cells(self, key: Any, system: "System") -> dict[str, Any]:
        parts = zip(self.keys.items(), key if isinstance(key, tuple) else (key,), strict=False)
        return {name: part if part is None else kind(part) for (name, kind), part in parts}

    def caveats(self, system: "System") -> list[str]:
        """What a reader of the table could otherwise get wrong."""
        return []

    def run_caveats(self, system: "System", sites: int, step: int) -> list[str]:
        """The caveats of a run of so many `sites` in all. One event changes up to `step` sites."""
        return self.caveats(system)

    def run_text(self, found: "Readings", exact: "Readings") -> Text:
        """The observable's part of a printed run, with exact values beside the estimates."""
        return [found.beside(exact, self.main)] if found.numbers else []


@dataclass(frozen=True)
class Readings:
    """The numbers that one command found for an observable."""

    observable: Observable
    numbers: Numbers
    system: "System"

    def column(self, name: str) -> dict[Any, Any]:
        """The numbers in one column, by the keys of their rows."""
        cells = ((key, self._number_cells(row).get(name)) for key, row in self.numbers.items())
        return {key: number for key, number in cells if number is not None}

    def shows(self, view: View) -> bool:
        """Whether they are what the view `needs`."""
        numbers = self.column(view.column).values() if view.needs else [1]
        return any(x > 0 or not view.is_log for x in numbers)

    def cells(self, keys: Iterable[Any] | None = None) -> list[dict[str, Any]]:
        """The rows, or those with `keys`, with the numbers as they were supplied."""
        key_cells, number_cells = self.observable.key_cells, self._number_cells
        chosen = self.numbers if keys is None else keys
        return [key_cells(key, self.system) | number_cells(self.numbers[key]) for key in chosen]

    def records(self, write: Callable[[Any], Any] = float) -> list[dict[str, Any]]:
        """The rows for JSON and CSV. An estimate takes two columns, and `write` the others."""
        observable, records = self.observable, []
        names = {name: (name, f"{name}_stderr") for name in observable.columns}
        names |= {observable.main: ("mean", "stderr")} if observable.has_mean else {}
        for key, row in self.numbers.items():
            record = observable.key_cells(key, self.system)
            for name, number in self._number_cells(row).items():
                if self._are_estimates:
                    record[names[name][0]], record[names[name][1]] = known(number)
                else:
                    record[name] = number if isinstance(number, int | None) else write(number)
            records.append(record)
        return records

    def frame(self) -> "pl.DataFrame":

        observable, records = self.observable, self.records()
        if records:
            kinds = {name: int if isinstance(x, int) else float for name, x in records[0].items()}
        else:
            keys = observable.key_cells((None,) * len(observable.keys), self.system)
            columns = (name for name in observable.columns if name not in observable.optional)
            kinds = dict.fromkeys([*keys, *columns], float)
        schema = {name: observable.keys.get(name, kind) for name, kind in kinds.items()}
        # Column by column, which needs no thread pool. That of polars hangs in a forked child.
        return pl.DataFrame({name: [row[name] for row in records] for name in schema}, schema)

    def beside(self, exact: "Readings", compared: str, style: str = ".12g") -> Table:
        """Estimates as text, with the exact values and the differences after one column."""
        values, rows, columns = exact.column(compared), self.cells(), []
        for name in rows[0]:
            cells = [self._cell(name, row[name], str) for row in rows]
            columns.append((self.observable.columns.get(name, name), cells))
            if name == compared:
                pairs = zip((row[name] for row in rows), map(values.get, self.numbers), strict=True)
                columns += comparison(pairs, style)
        return Table.of_columns(columns)

    def text(self, write: Callable[[Any], str], most: float = LONGEST_TABLE) -> Text:
        """The numbers alone. Of more than `most` rows, only the first and the last are shown."""
        keys, observable = list(self.numbers), self.observable
        is_whole, edge = len(keys) <= most, _ROWS_AT_EACH_END
        if not (shown := self.cells(keys if is_whole else keys[:edge] + keys[-edge:])):
            return []
        headings = observable.columns if self._are_estimates else {}
        names = [(_PLAIN_WORDS | dict(headings)).get(name, name) for name in shown[0]]
        rows = [[self._cell(name, cell, write) for name, cell in row.items()] for row in shown]
        if is_whole:
            return [Table(names, rows)]
        noun = "sites" if "site" in observable.keys else "rows"
        return [
            Table(names, [*rows[:edge], ["..."] * len(names), *rows[edge:]]),
            f"For all {len(keys):,} {noun}, use --format csv --table {observable.name}.",
        ]

    def with_numbers(self, numbers: Numbers) -> "Readings":
        return Readings(self.observable, numbers, self.system)

    @cached_property
    def _are_estimates(self) -> bool:
        first = self._number_cells(next(iter(self.numbers.values()), ()))
        return any(isinstance(number, Estimate) for number in first.values())

    def _number_cells(self, row: Any) -> dict[str, Any]:
        if isinstance(row, dict):
            return row
        numbers = row if type(row) is tuple else (row,)
        return dict(zip(self.observable.columns, numbers, strict=False))

    def _cell(self, name: str, cell: Any, write: Callable[[Any], str]) -> str:
        if name in self.observable.columns:
            return "" if cell is None else write(cell)
        if cell is None:
            return "end"
        return f"{cell:.15g}" if isinstance(cell, float) and self._are_estimates else str(cell)


# The released name of a column, and what it counts.
_PLAIN_WORDS = {"particles": "occupied sites"}


def in_rows(keys: Iterable[Any], numbers: Sequence[Any], width: int = 1) -> Numbers:
    """Cuts `numbers` into rows of `width`, one for each key for as long as both last."""
    rows = zip(*[iter(numbers)] * width, strict=True) if width > 1 else numbers
    return dict(zip(keys, rows, strict=False))


def known(estimate: Estimate | None) -> Sequence[float | None]:
    """The mean and the error, for JSON. One replica has no error, and JSON has no NaN."""
    mean, stderr = estimate or (math.nan, math.nan)
    return None if math.isnan(mean) else mean, None if math.isnan(stderr) else stderr


def deviation(estimate: Estimate, exact: float | None) -> float | None:
    """How many standard errors the estimate is from the exact value."""
    if exact is None or not estimate.stderr > 0:
        return None
    return (estimate.mean - exact) / estimate.stderr


def comparison(
    pairs: Iterable[tuple[Estimate, float | None]], style: str = ".12g"
) -> list[tuple[str, list[str]]]:
    """Two columns of text: the exact values, and how far their estimates are from them."""
    found = [(exact, deviation(estimate, exact)) for estimate, exact in pairs]
    return [
        ("exact", ["" if exact is None else format(exact, style) for exact, _ in found]),
        ("difference", ["" if sigmas is None else f"{sigmas:+.1f} σ" for _, sigmas in found]),
    ]
