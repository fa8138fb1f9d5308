"""The result of `enumerate`."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, ClassVar, Self

from kcsim.enumeration import report
from kcsim.enumeration.averages import Averages, FlatAverages
from kcsim.observables.catalogue import ALL_SPECIES, OBSERVABLES, tables
from kcsim.observables.observable import Readings
from kcsim.plotting.picture import Picture
from kcsim.results.packings import packings_caveat
from kcsim.results.report import Caveat, Report
from kcsim.results.rows import Row, Tables, integer_column
from kcsim.results.stored import EngineResult, difference
from kcsim.rules import Model, System
from kcsim.rules.connection import Connection
from kcsim.rules.offsets import AXES
from kcsim.storage import Columns
from kcsim.support.lazy import pl
from kcsim.support.text import exact_text

_AS_BITS = bytes.maketrans(b"01", b"\0\1")


@dataclass(frozen=True, repr=False)
class Enumeration(EngineResult, Averages):
    """The attractors of one lattice, by number of occupied sites. All values are exact.

    Every observable is at hand in Python. `measure` and `distance` say which ones are printed.
    """

    _configurations: Sequence[str]
    _weights: Sequence[int]
    # For each of the model's sorted moves, the weight that has passed through it.
    _made: Sequence[int] = ()
    measure: tuple[str, ...] = ()
    distance: int | None = None
    _connection: Connection = Connection()  # noqa: RUF009  (a tuple)

    _KIND = "enumeration"
    _SCHEMA: ClassVar = {"configuration": "text", "particles": "integer", "weight": "text"}

    @property
    def orders(self) -> int | None:
        """The number of visiting orders. None unless the rule is blocking, with all rates 1."""
        return math.factorial(self.system.clocks) if has_orders(self.model) else None

    @cached_property
    def weights(self) -> dict[str, int] | None:
        """How many of the `orders` end in each configuration. None if the start is drawn."""
        pairs = zip(self._configurations, self._weights, strict=True)
        return dict(pairs) if self._counts_orders else None

    @cached_property
    def probabilities(self) -> dict[str, Fraction]:
        """The exact probability of each configuration."""
        pairs = zip(self._configurations, self._weights, strict=True)
        return {state: Fraction(weight, self._total) for state, weight in pairs}

    @cached_property
    def moves(self) -> dict[int, Fraction] | None:
        """How often each move is made per site, by its number as written.

        None for the method "orders", and for a file of format 1.
        """
        if not self._made:
            return None
        made = dict.fromkeys(range(1, len(self.model.written_moves) + 1), Fraction())
        for written, weight in zip(self.model.origins, self._made, strict=True):
            made[written + 1] += Fraction(weight, self._total * self.N)
        return made

    @cached_property
    def species(self) -> dict[str, Fraction] | None:
        """The coverage by each species, and by "all". None where `moves` is."""
        if self.moves is None:
            return None
        model, found = self.model, dict.fromkeys(self.model.species, Fraction())
        written = zip(model.species_of, model.written_moves, self.moves.values(), strict=True)
        for species, move, made in written:
            found[model.species[species]] += len(move.fill) * made
        return found | {ALL_SPECIES: sum(found.values(), Fraction())}

    @cached_property
    def percolation(self) -> dict[str, Fraction | None]:
        """The chances x, y, z, any and all, and the sizes largest and mean_size.

        The clusters are those that `of` and `connect` asked for. An axis that is absent has None.
        """
        sites = "".join(self._configurations).encode().translate(_AS_BITS, b"/")
        counts = self._connection.census(self.system, sites)
        means: dict[str, Fraction | None] = {
            name: self._mean(column) / (self.N if name in ("largest", "mean_size") else 1)
            for name, column in counts.items()
        }
        return means | dict.fromkeys(AXES[len(self.shape) :])

    @cached_property
    def flat(self) -> Averages:
        """The same observables in the flat ensemble, where all attractors are equally likely."""
        return FlatAverages(self.lattice, self._configurations, [1] * len(self._weights))

    @cached_property
    def attractors(self) -> "pl.DataFrame":
        """Columns configuration, particles (the occupied sites), weight and probability.

        `weight` is null where `weights` is None. It is an integer column as wide as any sum over it
        needs, and decimal text beyond 32 moves. `probability` is a float: `probabilities` is exact.
        """

        if self._counts_orders:
            weight = integer_column(self._weights, largest_sum=self._total * self.N)
        else:
            weight = pl.Series([None] * len(self._weights), dtype=pl.Int64)
        return pl.DataFrame(
            {
                "configuration": self._configurations,
                "particles": self._occupied,
                "weight": weight,
                "probability": [weight / self._total for weight in self._weights],
            }
        )

    def caveats(self, table: str | None = None) -> list[str]:
        if table == "attractors":
            text = (
                "with default settings, pandas, polars and spreadsheets misread this table's "
                "configurations, long weights or fractions: --table plain is safe"
            )
            return [*self._packings, Caveat(text, tables=["plain"])]
        shown = (name for name in self._asked if table in (None, name))
        found = [caveat for name in shown for caveat in OBSERVABLES[name].caveats(self.system)]
        return self._packings + found if table in (None, "plain", "summary") else found

    def readings(self, name: str) -> Readings:
        """The fractions of one observable."""
        is_one_row = name == "percolation"
        numbers = {(): self.percolation} if is_one_row else self.numbers(name, self.distance)
        return Readings(OBSERVABLES[name], numbers, self.system)

    @property
    def _packings(self) -> list[str]:
        return packings_caveat(self.model, self.lattice.rings)

    @property
    def _counts_orders(self) -> bool:
        return has_orders(self.model) and (self.model.p == 1 or "?" not in self.model.initial)

    @property
    def _asked(self) -> tuple[str, ...]:
        return self.measure if self.distance is None else ("correlation", *self.measure)

    def _tables(self) -> Tables:
        def rows(name: str) -> list[Row]:
            return list(map(_with_decimals, self.readings(name).cells()))

        def summary() -> list[Row]:
            return [
                _with_decimals({"N": self.N, "density": self.density, "variance": self.variance})
            ]

        own = {"attractors": self._main_table, "plain": self._plain_table, "summary": summary}
        return own | {name: partial(rows, name) for name in self._asked}

    def _main_table(self) -> list[Row]:
        count_orders = self._counts_orders
        return [
            {
                "configuration": state,
                "particles": state.count("1"),
                "weight": exact_text(weight) if count_orders else None,
                "probability": exact_text(Fraction(weight, self._total)),
            }
            for state, weight in zip(self._configurations, self._weights, strict=True)
        ]

    def _plain_table(self) -> list[Row]:
        """Brackets keep text from being read as a number or a date."""
        return [
            {
                "configuration": f"[{row['configuration']}]",
                "occupied_sites": row["particles"],
                "probability": weight / self._total,
                "exact_probability": f"[{row['probability']}]",
                **({} if row["weight"] is None else {"weight": f"[{row['weight']}]"}),
            }
            for row, weight in zip(self._main_table(), self._weights, strict=True)
        ]

    def _fields(self) -> dict[str, Any]:
        return {
            **self.lattice.fields(),
            **(self._connection._asdict() if "percolation" in self.measure else {}),
            "orders": None if self.orders is None else exact_text(self.orders),
            "density": exact_text(self.density),
            "variance": exact_text(self.variance),
            **dict.fromkeys(tables("enumerate")),
            **{name: self.readings(name).records(exact_text) for name in self._asked},
            "attractors": self._main_table(),
        }

    def _report(self) -> Report:
        facts = [
            ("attractors", f"{len(self._weights):,}"),
            ("density", report.fraction_text(self.density)),
            ("variance", f"{report.fraction_text(self.variance)}, per site"),
        ]
        if self.orders is not None:
            facts.insert(0, ("orders", f"{self.system.clocks}! = {exact_text(self.orders)}"))
        if "percolation" in self.measure:
            facts.append(("clusters", self._connection.words(self.lattice)))
        body = report.attractors(
            self._configurations, self._weights, self.distribution, count_orders=self._counts_orders
        )
        body += self._packings
        if math.prod(self.shape[1:]) > 1:
            body.append(report.orientation(self.lattice.dimension))
        for name in self._asked:
            body += [*report.observable(self.readings(name)), *self.caveats(name)]
        return Report(str(self.system), facts, body)

    def _picture(self) -> Picture:
        from kcsim.enumeration.views import picture

        return picture(self)

    def _stored(self) -> tuple[dict[str, Any], Columns]:
        header = {
            **self.system.parameters(),
            "total_weight": exact_text(self._total),
            "move_weights": list(map(exact_text, self._made)),
            "measure": list(self.measure),
            "distance": self.distance,
            **self._connection._asdict(),
        }
        return header, {
            "configuration": self._configurations,
            "particles": self._occupied,
            "weight": [exact_text(weight) for weight in self._weights],
        }

    @classmethod
    def _restored(cls, header: dict[str, Any], columns: Columns) -> Self:
        names = ("particles", "configuration", "weight")
        rows = sorted(zip(*(columns[name] for name in names), strict=True))
        return cls(
            System.from_parameters(header),
            [row[1] for row in rows],
            [int(Decimal(row[2])) for row in rows],
            [int(Decimal(weight)) for weight in header.get("move_weights", ())],
            tuple(header.get("measure", ())),
            header.get("distance"),
            Connection.from_parameters(header) or Connection(),
        )

    def _loss(self, old: Self) -> str | None:
        return other_enumeration(self.system, old.system)


def _with_decimals(row: Row) -> Row:
    """CSV has each fraction as a decimal too, which is what other programs can compute with."""
    fractions = {key: x for key, x in row.items() if isinstance(x, Fraction)}
    decimals = {f"{key}_decimal": float(x) for key, x in fractions.items()}
    return {**row, **{key: exact_text(x) for key, x in fractions.items()}, **decimals}


def has_orders(model: Model) -> bool:
    """Whether the dynamics is that of trying every move once, in a uniformly random order."""
    is_plain = model.kind == "blocking" and not model.has_counts
    return is_plain and all(move.rate == 1 for move in model.moves)


def other_enumeration(system: System, old: System) -> str | None:
    """What a file of the system `old` holds, unless that is this very system."""
    found = difference(system.parameters(), old.parameters())
    return found and f"another enumeration ({found})"
