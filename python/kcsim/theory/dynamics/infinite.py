"""The result of `exact` for the infinite chain, and for a strip."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any, cast

from kcsim.observables.catalogue import attribute
from kcsim.results.rows import Row
from kcsim.rules import System
from kcsim.support import inputs
from kcsim.support.errors import OutOfReach
from kcsim.support.lazy import Floats, npt
from kcsim.support.limits import DISTANCE
from kcsim.support.text import exact_text
from kcsim.theory.balls import certify, decimal_text
from kcsim.theory.dynamics import dimers, large_deviations
from kcsim.theory.dynamics.closed_forms import Dimers, Riviera
from kcsim.theory.dynamics.energy import Energy
from kcsim.theory.dynamics.request import rate_function_of
from kcsim.theory.dynamics.result import ExactResult
from kcsim.theory.dynamics.solution import check_reach
from kcsim.theory.recognition import DIMERS, LongRods, recognised
from kcsim.theory.strip import Strip

if TYPE_CHECKING:
    from kcsim.theory.dynamics.rate_function import RateFunction


@dataclass(frozen=True, repr=False, eq=False)
class Exact(ExactResult):
    """What the dynamics gives on an infinite lattice, in terms of occupied sites.

    Every Decimal is correctly rounded to `digits` significant digits, unless it prints as a bound.
    Tables hold those values as floats, and `to_dict()` has all their digits. Whatever is not solved
    for the model raises OutOfReach.
    """

    strip: Strip

    clusters = attribute("clusters")
    cluster_tail = attribute("cluster_tail")
    deviations = attribute("deviations")

    @property
    def density(self) -> Decimal:
        """The final density, or that at `until`."""
        return cast(Decimal, self._scalar("density"))

    @property
    def variance(self) -> Decimal:
        """The variance of the number of occupied sites, per site."""
        return cast(Decimal, self._scalar("variance"))

    def pattern_probability(self, pattern: str) -> Decimal:
        """The probability of a run of 1, 0 and ? (either) along x, averaged over all places."""
        sites = inputs.pattern(pattern).strip("?") or "?"
        return cast(Decimal, self._worked_out(self._solution.patterns([sites]))[0])

    def interval_density(self, length: int, time: inputs.Number | None = None) -> Decimal:
        """p_l(t): runs of exactly `length` empty sites, per site, by default at the end. Dimers."""
        sites = inputs.integer("length", length, 1, DISTANCE)
        when = self.until if time is None else inputs.times([time])[0]
        if isinstance(self.model, LongRods) or recognised(self.model) != DIMERS:
            raise self._only_for_dimers("interval densities", "use clusters, with until")
        enclose = partial(dimers.interval_density, self.model.p, sites, when)
        return certify(lambda places: [enclose(places)], self.digits)[0]

    @property
    def density_range(self) -> tuple[Fraction, Fraction]:
        """The least and the greatest density that can occur."""
        return rate_function_of(self._solution).density_range

    def large_deviation(self, density: "npt.ArrayLike") -> Floats:
        """Σ(ρ), such that N sites end at density ρ with probability about exp(-N Σ).

        These are estimates, in the shape of `density`: inf outside `density_range`, and NaN where
        it cannot be told. One call with many densities costs little more than one with a few.
        """

        densities = large_deviations.numbers("density", density)
        if isinstance(self._solution, Riviera):
            return large_deviations.riviera().rate(densities)
        if isinstance(self._solution, Dimers):
            return large_deviations.dimer(self.model.p).rate(densities)
        return self._curve().floats(densities, self.digits)

    def scgf(self, s: "npt.ArrayLike") -> Floats:
        """The logarithm of the mean of exp(sM), per site, where M counts the occupied sites.

        Σ is its Legendre transform. These too are estimates, and NaN where it cannot be told.
        """

        return self._curve().scgf(large_deviations.numbers("s", s), self.digits)

    def _curve(self) -> "RateFunction":
        curve = rate_function_of(self._solution)
        check_reach([curve.table(())], self.digits, self._solution)
        return curve

    @property
    def energy(self) -> Energy:
        """The same solution as that of the constrained Ising chain, with E = 1 - 2ρ. Dimers."""
        if not isinstance(self._solution, Dimers):
            raise self._only_for_dimers("the energy, without until,", "use the density")
        return Energy(self.model.p, self.digits, *map(self.readings, ("kinetics", "correlation")))

    def _only_for_dimers(self, what: str, route: str) -> OutOfReach:
        return OutOfReach(
            f"kcsim has {what} only for dimer and ising-glauber, from a random start with no "
            f"initial pattern: for {self.model}, {route}"
        )

    def _as_system(self) -> System:
        return self.strip.system(self.model)

    def _lattice_text(self) -> str:
        is_line = isinstance(self.model, LongRods) and self.model.length is None
        return "infinite line" if is_line else str(self.strip)

    def _lattice_fields(self) -> dict[str, Any]:
        return self.strip.parameters()

    def _summary(self) -> Row:
        return {"model": self.model.name, "p": exact_text(self.model.p), **self._lattice_fields()}

    def _facts(self) -> list[tuple[str, str]]:
        if not isinstance(self._solution, Dimers):
            return []
        return [("Ising energy, 1 - 2 density", decimal_text(self.energy.final))]
