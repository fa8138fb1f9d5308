"""The attractors of a finite lattice, counted by their number of occupied sites."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.packings import packings_caveat
from kcsim.results.report import Caveat, Report, Table
from kcsim.results.rows import Row, Tables, integer_column
from kcsim.rules import Lattice, Model, System
from kcsim.rules.lattice import OnLattice
from kcsim.support.lazy import pl
from kcsim.support.text import count_text, exact_text
from kcsim.theory.ensembles.attractors.layers import counts_by_occupied, minimal_layers
from kcsim.theory.ensembles.attractors.sweep import sweep_of_lattice
from kcsim.theory.ensembles.limits import Effort
from kcsim.theory.meter import metered
from kcsim.theory.recognition import energy_facts

_ROWS_SHOWN = 21
_DIGITS_SHOWN = 30
# A spreadsheet keeps 15 digits, and pandas and polars guess 64 bits.
_SAFE_IN_CSV = 10**15


@dataclass(frozen=True, repr=False)
class FiniteEnsemble(DrawnResult, OnLattice):
    """All attractors of a finite lattice, taken as equally likely."""

    model: Model
    lattice: Lattice
    # The number of attractors that have each number of occupied sites.
    counts_by_occupied: dict[int, int]

    @property
    def count(self) -> int:
        """The number of attractors."""
        return sum(self.counts_by_occupied.values())

    @property
    def entropy(self) -> float:
        """ln(count) per site."""
        return math.log(self.count) / self.N

    @property
    def density(self) -> Fraction:
        """The mean density of the attractors."""
        occupied = sum(number * count for number, count in self.counts_by_occupied.items())
        return Fraction(occupied, self.N * self.count)

    @property
    def distribution(self) -> dict[int, Fraction]:
        """The probability of each number of occupied sites."""
        total = self.count
        return {number: Fraction(x, total) for number, x in self.counts_by_occupied.items()}

    @property
    def counts(self) -> "pl.DataFrame":
        """Columns particles (the occupied sites) and count: Int64, Int128 or text, by its size."""

        counts = self.counts_by_occupied
        exact = integer_column(list(counts.values()), largest_sum=self.count * self.N)
        return pl.DataFrame({"particles": list(counts), "count": exact})

    def caveats(self, table: str | None = None) -> list[str]:
        found = packings_caveat(self.model, self.lattice.rings)
        if table == "counts" and max(self.counts_by_occupied.values()) >= _SAFE_IN_CSV:
            text = (
                "these counts may be too long for a spreadsheet, pandas or polars to read rightly: "
                "--table distribution is safe in all three"
            )
            found.append(Caveat(text, tables=["distribution"]))
        return found

    def _fields(self) -> dict[str, Any]:
        return {
            **self.lattice.fields(),
            "count": exact_text(self.count),
            "entropy": self.entropy,
            "density": exact_text(self.density),
            "counts": self._count_rows(),
        }

    def _tables(self) -> Tables:
        return {"counts": self._count_rows, "distribution": self._distribution_rows}

    def _count_rows(self) -> Sequence[Row]:
        counts = self.counts_by_occupied.items()
        return [{"particles": number, "count": exact_text(count)} for number, count in counts]

    def _distribution_rows(self) -> Sequence[Row]:
        """The mark before a count makes every reader take it as text, whatever its length."""
        total = self.count
        return [
            {
                "occupied": number,
                "probability": count / total,
                "log10_count": math.log10(count),
                "count_text": f"#{exact_text(count)}",
            }
            for number, count in self.counts_by_occupied.items()
        ]

    def _picture(self) -> Picture:
        from kcsim.theory.ensembles.views import finite_picture

        return finite_picture(self)

    def _report(self) -> Report:
        counts, mean = self.counts_by_occupied, self.density
        density = f"{float(mean):.12g}"
        if 1 < mean.denominator < 10**_DIGITS_SHOWN:
            density = f"{mean} = {density}"
        facts = [
            ("attractors", count_text(self.count)),
            ("entropy", f"{self.entropy:.12g}"),
            ("density", density),
            *energy_facts(self.model, "energy", mean),
        ]
        commonest = sorted(counts, key=counts.__getitem__, reverse=True)[:_ROWS_SHOWN]
        rows = [(str(number), count_text(counts[number])) for number in sorted(commonest)]
        body: list[Table | str] = [Table(("occupied sites", "count"), rows)]
        if len(rows) < len(counts) or self.count >= 10**_DIGITS_SHOWN:
            body.append(
                f"From {min(counts)} to {max(counts)} sites are occupied. "
                "For all counts in full, use --format csv, or .counts in Python."
            )
        title = f"{self.model}: all attractors equally likely, {self.lattice}"
        return Report(title, facts, body + self.caveats())


def finite_ensemble(system: System, effort: Effort, progress: bool) -> FiniteEnsemble:
    with metered("finding the attractors", effort.steps, progress) as meter:
        layers = minimal_layers(sweep_of_lattice(system, meter), meter)
    counts = counts_by_occupied(layers, effort.count_bits, progress)
    return FiniteEnsemble(system.model, system.lattice, counts)
