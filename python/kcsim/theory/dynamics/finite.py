"""The result of `exact` for an open chain, or a strip with open ends."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from kcsim.observables.catalogue import attribute
from kcsim.observables.observable import Numbers
from kcsim.results.rows import Row
from kcsim.rules import System
from kcsim.support import inputs
from kcsim.support.errors import InputError, quote
from kcsim.support.text import exact_text
from kcsim.theory.dynamics.result import ExactResult
from kcsim.theory.dynamics.solution import Exactly

_LONGEST_PRINTED_FRACTION = 80


@dataclass(frozen=True, repr=False, eq=False)
class FiniteExact(ExactResult):
    """The dynamics between two open ends. Work waits until it is needed.

    A value is a Fraction while that is cheap, and otherwise a Decimal that is correctly rounded to
    `digits`. Tables hold floats, and `to_dict()` has their exact values.
    """

    system: System

    distribution = attribute("distribution")

    @property
    def N(self) -> int:
        return self.system.N

    @property
    def density(self) -> Exactly:
        """The mean final density, or that at `until`."""
        return self._scalar("density")

    @property
    def variance(self) -> Exactly:
        """The variance of the number of occupied sites, over N."""
        return self._scalar("variance")

    @property
    def particle_probabilities(self) -> Mapping[int, Exactly]:
        """The probability of each number of occupied sites that can occur."""
        return self._solution.distribution or self._numbers("distribution")

    def weight(self, configuration: str) -> int:
        """How many of the orders in which the moves can be tried end in this configuration."""
        sites = inputs.pattern(configuration)
        if len(sites) != self.N or "?" in sites:
            raise InputError(
                f"a configuration gives all {self.N:,} sites as 1 or 0, not {quote(configuration)}"
            )
        model = self.model
        is_sure = model.p in (0, 1) or "?" not in model.initial
        has_orders = is_sure and self.until is None and all(m.rate == 1 for m in model.moves)
        chance = self.pattern_probability(sites, at=0) if has_orders else None
        if not isinstance(chance, Fraction):
            raise InputError(
                "weights count the orders that jam a short chain, at rates of 1 and from a sure "
                "start: use pattern_probability"
            )
        return int(chance * math.factorial(self.system.clocks))

    def pattern_probability(self, pattern: str, at: int | None = None) -> Exactly:
        """The probability of a run of 1, 0 and ? (either) that starts at site `at`, from 0.

        Without `at`, it is averaged over all the places where the pattern fits along x.
        """
        sites = check_fit(inputs.pattern(pattern), self.system.shape[0])
        last, is_chain = self.N - len(sites), self.system.lattice.dimension == 1
        if at is None and not (is_chain and last == 0):
            return self._worked_out(self._solution.patterns([sites]))[0]
        if not is_chain:
            raise InputError("at counts the sites of a chain: on a grid, use enumerate")
        start = 0 if at is None else inputs.integer("at", at, 0, last)
        return self._worked_out(self._solution.pattern_at(sites, start))[0]

    def rows(self, table: str | None = None) -> Sequence[Row]:
        """A distribution that was too costly to give unasked is worked out for this."""
        return self._records(table) if table == "distribution" else super().rows(table)

    @property
    def _has_distribution(self) -> bool:
        return "distribution" in self._request.measure or self._solution.has_distribution

    def _main_names(self) -> list[str]:
        return ["distribution"] * self._has_distribution + super()._main_names()

    def _numbers(self, name: str) -> Numbers:
        """Measured, a distribution has decimals at every N. Unasked, it keeps its fractions."""
        if name != "distribution":
            return super()._numbers(name)
        if name not in self._request.measure and self._solution.distribution:
            return self._solution.distribution
        return {count: self._decimal(chance) for count, chance in super()._numbers(name).items()}

    def _as_system(self) -> System:
        return self.system

    def _lattice_text(self) -> str:
        lattice = self.system.lattice
        return f"open chain, N = {self.N:,}" if lattice.dimension == 1 else str(lattice)

    def _lattice_fields(self) -> dict[str, Any]:
        boundary = {"boundary": self.system.boundary} if self.system.shape[1:] else {}
        return {"N": self.N, "shape": list(self.system.shape), **boundary}

    def _summary(self) -> Row:
        return {"model": self.model.name, "N": self.N}

    def _facts(self) -> list[tuple[str, str]]:
        if not isinstance(self.density, Fraction):
            return []
        fraction = exact_text(self.density)
        return [("as a fraction", fraction)] if len(fraction) <= _LONGEST_PRINTED_FRACTION else []

    def _notes(self) -> list[str]:
        notes = (
            [] if self._has_distribution else ["For the distribution, add --measure distribution."]
        )
        if isinstance(self.density, Fraction):
            notes.append("Use --format json, or .to_dict(), for the exact fractions.")
        return notes

    def _fields(self) -> dict[str, Any]:
        rows = self._records("distribution") if self._has_distribution else None
        return super()._fields() | {"distribution": rows}


def check_fit(pattern: str, length: int) -> str:
    if len(pattern) > length:
        raise InputError(f"a pattern of {len(pattern):,} sites does not fit in {length:,}")
    return pattern
