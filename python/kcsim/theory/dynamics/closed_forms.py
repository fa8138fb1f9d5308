"""The rules that were solved by hand. The sum over histories gives what their formulas lack."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property, partial

from kcsim.rules.patterns import pair_pattern
from kcsim.theory.balls import GUARD_PLACES, Value
from kcsim.theory.dynamics import dimers, limits
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.distribution import Chances
from kcsim.theory.dynamics.histories.solution import Histories, check_distance
from kcsim.theory.dynamics.histories.sums import Sum
from kcsim.theory.dynamics.riviera import limit, open_chain
from kcsim.theory.dynamics.shielding import Shielding
from kcsim.theory.dynamics.solution import (
    Calculation,
    Exactly,
    Formula,
    Fractions,
    Separation,
    Times,
)
from kcsim.theory.meter import Meter
from kcsim.theory.recognition import ClosedForm


class Shielded(Shielding, Histories):
    def __init__(
        self,
        form: ClosedForm,
        chain: Chain,
        until: Fraction | None,
        progress: bool,
        meter: Meter | None,
    ) -> None:
        Histories.__init__(self, chain, until, progress, meter)
        Shielding.__init__(self, chain.model, form, until, progress)

    def made(self, times: Times) -> Calculation:
        """Moves that are equal, or mirror each other, are made equally often."""
        model = self.chain.model
        is_even = len({min(move, move.mirrored()) for move in model.moves}) == 1
        if not (is_even or len(model.written_moves) == 1):
            return Histories.made(self, times)
        written = range(len(model.written_moves))
        shares = [Fraction(model.origins.count(n), len(model.origins)) for n in written]
        return self._made_in_shares(times, shares)


class Dimers(Shielded):
    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        pairs = partial(dimers.correlations, self.p, len(separations) - 1, progress=self.progress)
        return Formula(lambda places: [x for pair in pairs(places) for x in pair])

    def variance(self) -> Calculation:
        return Formula(lambda places: [dimers.variance(self.p, places)])


class _Houses(Histories):
    """From an empty chain, with one site to a move, the moves made are the density."""

    def made(self, times: Times) -> Calculation:
        is_alone = len(self.chain.model.written_moves) == 1
        return self.densities(times) if is_alone else super().made(times)


class Riviera(_Houses):
    most_digits = limits.RIVIERA_DIGITS

    def densities(self, times: Times) -> Calculation:
        return self.patterns(["1"]) if list(times) == [None] else super().densities(times)

    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        check_distance(distance := len(separations) - 1)
        pairs = partial(limit.correlations, distance, progress=self.progress)
        # A connected correlation is a difference that cancels to about this many places.
        lost = math.lgamma(distance / 2 + 1) / math.log(10) + distance / 3
        guard = GUARD_PLACES + math.ceil(lost)
        return Formula(lambda places: [x for pair in pairs(places) for x in pair], guard)

    def patterns(self, patterns: Sequence[str]) -> Calculation:
        check_distance(max(map(len, patterns)) - 1)
        chance = partial(limit.pattern_probability, progress=self.progress)
        return Formula(lambda places: [chance(pattern, places) for pattern in patterns])

    def variance(self) -> Calculation:
        return Formula(lambda places: [limit.variance(places, progress=self.progress)])


@dataclass(frozen=True)
class _Quicker(Calculation):
    """The same numbers in two ways: fractions that take so much `work`, and a sum of histories."""

    fractions: Fractions
    work: float
    general: Sum

    def enclose(self, places: int) -> Sequence[Value]:
        return self._chosen(places).enclose(places)

    def values(self, digits: int) -> Sequence[Exactly]:
        return self._chosen(digits).values(digits)

    def digits_in_reach(self, digits: int) -> int:
        return digits if self.work <= limits.WORK else self.general.digits_in_reach(digits)

    def _chosen(self, digits: int) -> Calculation:
        is_cheap = self.work <= limits.RIVIERA_FRACTION_WORK or self.work < self.general.work(
            digits
        )
        return self.fractions if is_cheap and self.work <= limits.WORK else self.general


class OpenRiviera(_Houses):
    """Riviera between open ends. All is a fraction, unless decimals come far sooner."""

    def densities(self, times: Times) -> Calculation:
        if list(times) == [None]:
            return Fractions(partial(self._mean_chances, ["1"]))
        return super().densities(times)

    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        general = super().correlations(separations)
        pairs = [pair_pattern(distance) for _, distance in separations]

        def with_connected() -> list[Fraction]:
            values = self._mean_chances(pairs)
            return [x for value in values for x in (value, value - values[0] ** 2)]

        return self._quicker(with_connected, pairs, general)

    def patterns(self, patterns: Sequence[str]) -> Calculation:
        by_hand = partial(self._mean_chances, patterns)
        is_long = max(map(len, patterns)) - 1 > limits.PATTERN_DISTANCE
        if is_long and open_chain.work(self._N, patterns) <= limits.WORK:
            return Fractions(by_hand)
        return self._quicker(by_hand, patterns, super().patterns(patterns))

    def pattern_at(self, pattern: str, site: int) -> Calculation:
        chance = partial(open_chain.probability_at, self._N, pattern, site, progress=self.progress)
        return Fractions(lambda: [chance()])

    @cached_property
    def distribution(self) -> dict[int, Fraction] | None:
        if not self.has_distribution:
            return None
        return open_chain.distribution(self._N, progress=self.progress)

    def chances(self) -> Calculation:
        if self._N <= limits.RIVIERA_QUICK_DISTRIBUTION_N:
            return super().chances()
        return Chances(self.solver_at(None), self.progress)

    @property
    def has_distribution(self) -> bool:
        return self._N <= limits.RIVIERA_DISTRIBUTION_N

    @property
    def is_density_costly(self) -> bool:
        return open_chain.work(self._N, ["1"]) > limits.RIVIERA_FRACTION_WORK

    @property
    def _N(self) -> int:
        return self.chain.sites or 0

    def _mean_chances(self, patterns: Sequence[str]) -> list[Fraction]:
        return open_chain.mean_probabilities(self._N, patterns, progress=self.progress)

    def _quicker(
        self, by_hand: Callable[[], list[Fraction]], patterns: Sequence[str], general: Calculation
    ) -> Calculation:
        assert isinstance(general, Sum)
        return _Quicker(Fractions(by_hand), open_chain.work(self._N, patterns), general)
