"""What every solution offers: numbers that can be enclosed as tightly as one likes."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, TypeAlias, cast

from kcsim.observables.catalogue import ALL_SPECIES
from kcsim.support.errors import OutOfReach, quote
from kcsim.theory.balls import (
    GUARD_PLACES,
    MOST_GUARD_PLACES,
    Value,
    certify,
    combination,
    digits_or_bounds,
)
from kcsim.theory.dynamics import limits

Exactly: TypeAlias = Decimal | Fraction
# An axis, counted from 0, and a distance along it.
Separation: TypeAlias = tuple[int, int]
# None stands for the jam.
Times: TypeAlias = Sequence[Fraction | None]
# From some values, which are good to about so many places, to others.
Finish: TypeAlias = Callable[[Sequence[Value], int], Sequence[Value]]


class Pending(ABC):
    """Some numbers that have yet to be worked out."""

    @abstractmethod
    def values(self, digits: int) -> Sequence[Any]: ...

    def digits_in_reach(self, digits: int) -> int:
        """`digits`, or as many fewer as can be afforded."""
        return digits


class Calculation(Pending):
    """Pending numbers whose digits are proven."""

    @abstractmethod
    def enclose(self, places: int) -> Sequence[Value]:
        """Balls that are about 10^-places wide."""

    @abstractmethod
    def values(self, digits: int) -> Sequence[Exactly]:
        """Fractions, or correctly rounded decimals, or where neither can be had, bounds."""

    def then(self, finish: Finish) -> "Calculation":
        """Numbers that follow from these, before they are rounded. They may be 0, or very small."""
        return Formula(
            lambda places: finish(self.enclose(places), places), most_guard=limits.SMALLEST_PLACES
        )


@dataclass(frozen=True)
class Formula(Calculation):
    """Numbers in closed form. `guard` is a first guess at the places needed beyond the digits."""

    balls: Callable[[int], Sequence[Value]]
    guard: int = GUARD_PLACES
    most_guard: int = MOST_GUARD_PLACES
    # For double precision, in the units of the solver, where it may be enough to notice.
    work: float = 0

    def enclose(self, places: int) -> Sequence[Value]:
        return self.balls(places)

    def values(self, digits: int) -> Sequence[Exactly]:
        return certify(self.balls, digits, self.guard, self.most_guard)


class Bounding(Formula):
    """Numbers in closed form that may be too small to be worth their digits."""

    def places(self, digits: int) -> int:
        return 2 * digits + limits.SMALLEST_PLACES

    def values(self, digits: int) -> Sequence[Exactly]:
        places = self.places(digits)
        return digits_or_bounds(self.balls(places), digits, places)


@dataclass(frozen=True)
class Fractions(Calculation):
    fractions: Callable[[], Sequence[Fraction]]

    def enclose(self, places: int) -> Sequence[Value]:
        return self.fractions()

    def values(self, digits: int) -> Sequence[Exactly]:
        return self.fractions()

    def then(self, finish: Finish) -> Calculation:
        return Fractions(lambda: cast(list[Fraction], finish(self.fractions(), 0)))


class Solution:
    """A model's state at the time `until`, where None is the jam. All values are per site.

    A method checks its request and sets the work up. What a solution lacks is refused.
    """

    route = "use simulate"
    most_digits = limits.EXACT_DIGITS

    def __init__(self, name: str, until: Fraction | None, progress: bool) -> None:
        self.name, self.until, self.progress = name, until, progress

    def densities(self, times: Times) -> Calculation:
        raise self.lacks("density")

    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        """C_n and then C_n - C_0², for each separation in turn. The first is (0, 0)."""
        raise self.lacks("correlations")

    def patterns(self, patterns: Sequence[str]) -> Calculation:
        """The probabilities of runs along x, averaged over the places where they fit."""
        raise self.lacks("chance of a pattern")

    def pattern_at(self, pattern: str, site: int) -> Calculation:
        raise self.lacks("chance of a pattern")

    def variance(self) -> Calculation:
        """The variance of the number of occupied sites."""
        raise self.lacks("variance")

    def cumulants(self, order: int) -> Calculation:
        """The cumulants of the number of occupied sites, from the first to this order."""
        raise OutOfReach(
            f"kcsim has no exact cumulants for {quote(self.name)}, only for rules that fill and "
            f"block within {limits.ROW_SPAN} sites. For the variance and the histogram, "
            f"{self.route}"
        )

    def made(self, times: Times) -> Calculation:
        """How often each written move was made by each time, with the time running fastest."""
        raise self.lacks("count of moves")

    def moves(self) -> Calculation:
        return self.made([self.until])

    def coverages(self) -> Calculation:
        """The share of the sites that each written move has filled."""
        sizes = [size for _, size in self.particles()]
        return self.moves().then(
            lambda made, places: [combination([x], places) for x in zip(sizes, made, strict=True)]
        )

    def species(self, times: Times) -> Calculation:
        """For each of `species_keys`, the coverage, and what it has yet to gain by `until`."""
        looks, keys = [*times, self.until], self.species_keys(times)

        def finish(made: Sequence[Value], places: int) -> list[Value]:
            found: list[Value] = []
            for name, time in keys:
                sizes = [size * (name in (own, ALL_SPECIES)) for own, size in self.particles()]
                look = -1 if time in (None, self.until) else looks.index(time)
                now, last = (
                    combination(zip(sizes, made[n % len(looks) :: len(looks)], strict=True), places)
                    for n in (look, -1)
                )
                gain = [(1, last), (-1, now)] if look >= 0 else []
                found += [now, combination(gain, places)]
            return found

        return self.made(looks).then(finish)

    def species_keys(self, times: Times) -> list[tuple[str, Fraction | None]]:
        """Each species and all of them, at each time and at the end."""
        names = dict.fromkeys([*(name for name, _ in self.particles()), ALL_SPECIES])
        return list(product(names, [*times, None]))

    def particles(self) -> list[tuple[str, int]]:
        """For each written move, its species and the number of sites that it fills."""
        raise self.lacks("coverage by species")

    def chances(self) -> Calculation:
        """Between open ends, the probabilities of 0, 1, 2, … occupied sites."""
        raise self.lacks("distribution")

    @cached_property
    def distribution(self) -> dict[int, Fraction] | None:
        """The probability of each number of occupied sites that can occur, if that is cheap."""
        return None

    @property
    def has_distribution(self) -> bool:
        return self.distribution is not None

    @property
    def is_density_costly(self) -> bool:
        """Whether the correlation at distance 0, if it is known, should stand in for it."""
        return False

    def ring_places(self, margin: int, time: Fraction | None) -> float:
        """Up to `time`, a site differs from the infinite lattice's with a chance below 10^-this,
        on a ring that has `margin` columns on either side of it."""
        return 0

    def lacks(self, what: str) -> OutOfReach:
        return OutOfReach(f"kcsim has no exact {what} for {quote(self.name)}: {self.route}")

    def out_of_reach(self, cause: str, digits: int = 0) -> OutOfReach:
        reach = {0: "No digit is", 1: "1 digit is"}.get(digits, f"{digits:,} digits are")
        fewer = f"ask for digits = {digits}, or " if digits else ""
        return OutOfReach(
            f"this is out of reach for {quote(self.name)}: {cause}. {reach} within reach: "
            f"{fewer}{self.route}"
        )


def check_reach(calculations: Sequence[Pending], digits: int, solution: Solution) -> None:
    """Refuses at once what would take too long or too much memory."""
    most = digits
    # The costly ones come last, and once they have cut the digits the others are soon checked.
    for calculation in reversed(calculations):
        most = most and calculation.digits_in_reach(most)
    if most < digits:
        cause = f"{digits:,} digit{'s' * (digits > 1)} would take too much time or memory"
        raise solution.out_of_reach(cause, most)
