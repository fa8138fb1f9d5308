"""What the results of `exact` share, on an infinite lattice and on a finite one."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, cast

from kcsim.observables.catalogue import OBSERVABLES, attribute, measure_words, tables
from kcsim.observables.observable import Numbers, Readings, Text
from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.report import Caveat, Report
from kcsim.results.rows import Row, Tables
from kcsim.rules import Model, System
from kcsim.support import inputs
from kcsim.support.text import exact_text
from kcsim.theory.balls import Bounded, decimal_text, rounded
from kcsim.theory.dynamics.request import Request
from kcsim.theory.dynamics.solution import Exactly, Pending, Solution, check_reach

_NULL_UNLESS_ASKED = ("variance", "clusters", "moves", "species", "cumulants", "deviations")
_STACKED = ("correlation", "kinetics", "cumulants", "deviations")
_BOUND = (
    "|x| < e and |x - a| < e are proven bounds, for values whose digits could not be settled: "
    "those that are 0, or very small, or halfway between two roundings"
)


@dataclass(frozen=True, repr=False, eq=False)
class ExactResult(DrawnResult):
    """All values are per site. What was not asked for is worked out when it is first needed."""

    model: Model
    digits: int
    _solution: Solution
    _request: Request
    _known: dict[str, Numbers] = field(default_factory=dict, kw_only=True)

    # Each of these is empty unless `exact` was asked for it.
    correlation = attribute("correlation")
    kinetics = attribute("kinetics")
    cumulants = attribute("cumulants")
    # These are worked out when they are first read.
    local_densities = attribute("local_densities")
    moves = attribute("moves")
    species = attribute("species")

    @property
    def until(self) -> Fraction | None:
        """The time at which all but the kinetics is taken. None is the jam."""
        return self._solution.until

    @property
    def coverages(self) -> dict[int, Exactly]:
        """By the number of the move, the share of the sites that it has filled."""
        return dict(self._numbers("coverages"))

    def readings(self, name: str) -> Readings:
        """The fractions or the proven digits of one observable."""
        return Readings(OBSERVABLES[name], self._numbers(name), self._as_system())

    def caveats(self, table: str | None = None) -> list[str]:
        shown = self._main_names() if table == "main" else self._asked_names()
        shown = [name for name in shown if table in (None, "main", name)]
        notes = [note for name in shown for note in OBSERVABLES[name].caveats(self._as_system())]
        if table == "main":
            alone = " or ".join(f"--table {name}" for name in shown)
            notes.append(
                Caveat(f"this CSV stacks several tables: for one alone, use {alone}", shown)
            )
        rows = (row for numbers in self._known.values() for row in numbers.values())
        if any(isinstance(x, Bounded) for row in rows for x in inputs.listed(row)):
            notes.append(_BOUND)
        return notes

    @abstractmethod
    def _as_system(self) -> System: ...

    @abstractmethod
    def _lattice_text(self) -> str: ...

    @abstractmethod
    def _lattice_fields(self) -> dict[str, Any]: ...

    @abstractmethod
    def _summary(self) -> Row:
        """The default CSV where there is no other."""

    def _facts(self) -> list[tuple[str, str]]:
        return []

    def _notes(self) -> list[str]:
        return []

    def _asked_names(self) -> list[str]:
        return [name for name in tables("exact") if name in self._request.names]

    def _main_names(self) -> list[str]:
        """The tables that the default CSV stacks."""
        return [name for name in self._asked_names() if name in _STACKED]

    def _scalar(self, name: str) -> Exactly:
        return cast(Exactly, self._numbers(name)[1])

    def _worked_out(self, calculation: Pending) -> Sequence[Exactly]:
        check_reach([calculation], self.digits, self._solution)
        return calculation.values(self.digits)

    def _numbers(self, name: str) -> Numbers:
        """Empty if the table needs an argument that was not given."""
        needs_none = "variance", "coverages", "cluster_tail", *measure_words("exact")
        if name not in self._known and name in (*needs_none, *self._request.names):
            wanted = self._request.wanted(name, self._solution)
            check_reach([wanted.calculation], self.digits, self._solution)
            self._known[name] = wanted.numbers(self.digits)
        return self._known.get(name, {})

    def _records(self, name: str) -> list[dict[str, Any]]:
        return self.readings(name).records(as_text)

    def _scalars(self) -> dict[str, Exactly]:
        names = (name for name in self._request.names if name in ("density", "variance"))
        return {name: self._scalar(name) for name in names}

    def _picture(self) -> Picture:
        from kcsim.theory.dynamics.views import picture

        return picture(self)

    def _report(self) -> Report:
        when = "" if self.until is None else f", at time {float(self.until):.15g}"
        density, *variance = map(self._as_decimal, self._scalars().values())
        facts = [
            ("density", density),
            *self._facts(),
            *(("variance per site", x) for x in variance),
        ]
        body: Text = []
        for name in dict.fromkeys([*self._main_names(), *self._asked_names()]):
            body += self.readings(name).text(self._as_decimal)
        body += [*(f"{caveat.rstrip('.')}." for caveat in self.caveats()), *self._notes()]
        return Report(f"{self.model}: exact, {self._lattice_text()}{when}", facts, body)

    def _fields(self) -> dict[str, Any]:
        return {
            **self._lattice_fields(),
            **({} if self.until is None else {"until": float(self.until)}),
            **dict.fromkeys(("density", *_NULL_UNLESS_ASKED)),
            **{name: as_text(value) for name, value in self._scalars().items()},
            **{name: self._records(name) for name in self._asked_names()},
        }

    def _tables(self) -> Tables:
        def stacked() -> list[Row]:
            """The main tables as one, with blanks where a row lacks a column."""
            records = [record for name in main for record in self._records(name)]
            blank = {column: "" for record in records for column in record}
            return [blank | record for record in records]

        def summary() -> list[Row]:
            return [{**self._summary(), **{k: as_text(x) for k, x in self._scalars().items()}}]

        main, others = self._main_names(), filter(self._numbers, self._asked_names())
        found: dict[str, Callable[[], Sequence[Row]]] = {"main": stacked} if len(main) > 1 else {}
        found |= {name: partial(self._records, name) for name in main}
        return found | {"summary": summary} | {x: partial(self._records, x) for x in others}

    def _as_decimal(self, value: Exactly) -> str:
        return decimal_text(self._decimal(value))

    def _decimal(self, value: Exactly) -> Decimal:
        return value if isinstance(value, Decimal) else rounded(value, self.digits)


def as_text(value: Exactly) -> str:
    return decimal_text(value) if isinstance(value, Decimal) else exact_text(value)
