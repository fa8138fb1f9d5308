"""What the results of `exact` share, on an infinite lattice and on a finite one."""

from abc import abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any

from kcsim.observables.catalogue import OBSERVABLES, measure_words, tables
from kcsim.observables.observable import Numbers, Readings, Text, in_rows
from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.report import Caveat, Report
from kcsim.results.rows import Row, Tables
from kcsim.rules import Lattice, Model, System
from kcsim.rules.offsets import AXES
from kcsim.support.lazy import pl
from kcsim.support.text import exact_text
from kcsim.theory.balls import Bounded, decimal_text, rounded
from kcsim.theory.dynamics import clusters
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
    _known: dict[str, Sequence[Exactly]] = field(default_factory=dict, kw_only=True)

    @property
    def until(self) -> Fraction | None:
        """The time at which all but the kinetics is taken. None is the jam."""
        return self._solution.until

    @property
    def correlation(self) -> "pl.DataFrame":
        """distance, value, connected, and on a grid axis. Empty without a distance."""
        return self.readings("correlation").frame()

    @property
    def kinetics(self) -> "pl.DataFrame":
        """time, value: the density ρ(t). Empty unless `exact` was given times."""
        return self.readings("kinetics").frame()

    @property
    def local_densities(self) -> "pl.DataFrame":
        """observable, value: short patterns, and short clusters."""
        return self.readings("local_densities").frame()

    @property
    def moves(self) -> "pl.DataFrame":
        """move, density: how often each move was made, numbered from 1 as written."""
        return self.readings("moves").frame()

    @property
    def cumulants(self) -> "pl.DataFrame":
        """order, value: of the number of occupied sites. Empty unless `exact` was asked."""
        return self.readings("cumulants").frame()

    @property
    def coverages(self) -> dict[int, Exactly]:
        """By the number of the move, the share of the sites that it has filled."""
        return dict(enumerate(self._values("coverages"), start=1))

    @property
    def species(self) -> "pl.DataFrame":
        """name, time, coverage, remaining: at each of `times`, and with no time at the end."""
        return self.readings("species").frame()

    def readings(self, name: str) -> Readings:
        """The fractions or the proven digits of one observable."""
        return Readings(OBSERVABLES[name], self._numbers(name), self._as_system)

    def caveats(self, table: str | None = None) -> list[str]:
        shown = self._main_names() if table == "main" else self._asked_names()
        shown = [name for name in shown if table in (None, "main", name)]
        notes = [note for name in shown for note in OBSERVABLES[name].caveats(self._as_system)]
        if table == "main":
            alone = " or ".join(f"--table {name}" for name in shown)
            notes.append(
                Caveat(f"this CSV stacks several tables: for one alone, use {alone}", shown)
            )
        if any(isinstance(x, Bounded) for values in self._known.values() for x in values):
            notes.append(_BOUND)
        return notes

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

    @property
    def _as_system(self) -> System:
        """A ring stands for the infinite axis, since neither has ends."""
        section, length = self._request.section, self._request.length
        boundaries = ("open" if length else "ring", *section.boundaries)
        return System(self.model, Lattice((length or 1, *section.shape), boundaries))

    def _asked_names(self) -> list[str]:
        asked = (*self._request.names, *self._request.measure)
        return [name for name in tables("exact") if name in asked]

    def _main_names(self) -> list[str]:
        """The tables that the default CSV stacks."""
        return [name for name in self._asked_names() if name in _STACKED]

    def _values(self, name: str) -> Sequence[Exactly]:
        if name not in self._known:
            is_given = name in (
                "variance",
                "coverages",
                *measure_words("exact"),
                *self._request.names,
            )
            calculation = self._request.calculation(name, self._solution) if is_given else None
            self._known[name] = self._worked_out(calculation) if calculation else ()
        return self._known[name]

    def _worked_out(self, calculation: Pending) -> Sequence[Exactly]:
        check_reach([calculation], self.digits, self._solution)
        return calculation.values(self.digits)

    def _numbers(self, name: str) -> Numbers:
        request = self._request
        # Measured, a distribution has decimals at every N. Unasked, it keeps its fractions.
        if name == "distribution" and name not in request.measure and self._solution.distribution:
            return self._solution.distribution
        values = self._values("clusters" if name == "cluster_tail" else name)
        match name:
            case "correlation":
                keys = [(AXES[axis], n) for axis, n in request.separations]
                return in_rows(keys, values, width=2)
            case "kinetics":
                return in_rows(request.times, values)
            case "patterns":
                return in_rows(request.patterns, values)
            case "local_densities":
                return in_rows(request.local_patterns, values)
            case "clusters":
                return clusters.numbers(request.longest_cluster, values)
            case "species":
                return in_rows(self._solution.species_keys(request.times), values, width=2)
            case "distribution":
                chances = enumerate(map(self._decimal, values))
                return {n: x for n, x in chances if x or isinstance(x, Bounded)}
            case "deviations":
                return dict(
                    zip(values[::3], zip(values[1::3], values[2::3], strict=True), strict=True)
                )
            case "cluster_tail":
                longest = request.longest_cluster
                return in_rows([(0, longest), (1, longest)], values[2 * longest :], width=2)
        return dict(enumerate(values, start=1))

    def _records(self, name: str) -> list[dict[str, Any]]:
        return self.readings(name).records(as_text)

    def _scalars(self) -> dict[str, Exactly]:
        names = (name for name in self._request.names if name in ("density", "variance"))
        return {name: self._values(name)[0] for name in names}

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
            """With blanks where a row lacks a column."""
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
