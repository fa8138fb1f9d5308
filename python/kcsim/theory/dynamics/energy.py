"""Dimers read as the constrained Ising chain: an occupied site is a satisfied bond."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from kcsim.observables.observable import Readings, in_rows
from kcsim.support.lazy import Floats, npt, pl
from kcsim.theory.balls import Value, ball, certify, precision
from kcsim.theory.dynamics import dimers, large_deviations


@dataclass(frozen=True, repr=False)
class Energy:
    """The energy per bond E = 1 - 2ρ, at the digits, distances and times of the `Exact` result."""

    _p: Fraction
    _digits: int
    # The tables of the occupied sites, whose rows the tables of the energy share.
    _kinetics: Readings
    _correlation: Readings

    @property
    def initial(self) -> Decimal:
        """E₀ = 2p - 1."""
        return self._at([Fraction(0)])[0]

    @property
    def final(self) -> Decimal:
        """E∞ = (E₀ + 1) exp(-E₀ - 1) - 1."""
        return self._at([None])[0]

    @property
    def kinetics(self) -> "pl.DataFrame":
        """time, value: E(t)."""
        times = list(self._kinetics.numbers)
        return self._kinetics.with_numbers(in_rows(times, self._at(times))).frame()

    @property
    def correlation(self) -> "pl.DataFrame":
        """distance, value, connected: the final correlations of bonds, as variables of ±1."""
        keys = self._correlation.numbers

        def enclose(places: int) -> list[Value]:
            pairs = dimers.correlations(self._p, len(keys) - 1, places, progress=False)
            with precision(places):
                return [x for C, linked in pairs for x in (1 + 4 * (C - pairs[0][0]), 4 * linked)]

        numbers = in_rows(keys, certify(enclose, self._digits), width=2)
        return self._correlation.with_numbers(numbers).frame()

    def large_deviation(self, energy: "npt.ArrayLike") -> Floats:
        """The dynamical entropy Σ∞(E), as floats without a proven bound."""

        energies = large_deviations.numbers("energy", energy)
        return large_deviations.dimer(self._p).rate((1 - energies) / 2)

    def _at(self, times: Sequence[Fraction | None]) -> list[Decimal]:
        def energy(time: Fraction | None, places: int) -> Value:
            if time == 0:
                return 2 * self._p - 1
            with precision(places):
                decayed = -1 if time is None else ball(-time).expm1()
                return ball(2 * self._p) * (ball(2 * self._p) * decayed).exp() - 1

        return certify(lambda places: [energy(time, places) for time in times], self._digits)

    def __repr__(self) -> str:
        return f"Energy(initial={self.initial}, final={self.final})"
