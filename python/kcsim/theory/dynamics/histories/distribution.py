"""The chance of each number of occupied sites, to a relative precision however small it is."""

import math
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from flint import arb

from kcsim.support.progress import track
from kcsim.theory.balls import Bounded, Value, digits_or_bounds
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.by_count import ByCount, bits_for, expected_work
from kcsim.theory.dynamics.histories.by_rank import ByRank
from kcsim.theory.dynamics.histories.solver import Solver
from kcsim.theory.dynamics.solution import Calculation, Exactly
from kcsim.theory.meter import Meter, OutOfWork

# Bits beyond those of the digits. A majorant has only these, and fails about where its front does.
_SPARE_BITS = 70
# So few spare bits are enough for the counts that a picture shows.
_FEW_SPARE_BITS = 44
# A pass with so few keeps powers up to this multiple of the ones that typical counts need.
_TAIL_DEGREE = 2
# A pass that was taken on by its forecast is given up if it turns out to need more than this.
_MOST_WORK = 3 * limits.WORK


@dataclass(frozen=True)
class Chances(Calculation):
    """The chances of 0, 1, 2, … occupied sites on the solver's open chain."""

    solver: Solver
    progress: bool

    def enclose(self, places: int) -> Sequence[Value]:
        """Here `places` count from each number's first digit. Far tails may get fewer."""
        meter = self.solver.meter or Meter(_MOST_WORK)
        if self._work(places, _FEW_SPARE_BITS) > 2 * meter.left:
            raise OutOfWork
        found = self._pass(self._by_count(places, _FEW_SPARE_BITS, meter), self._all)
        return [found.get(count, Fraction(0)) for count in self._all]

    def digits_in_reach(self, digits: int) -> int:
        affordable = (n for n in range(digits, 0, -1) if self._work(n) <= limits.WORK)
        return next(affordable, 0)

    def values(self, digits: int) -> Sequence[Exactly]:
        """A tail can lose its bits where terms cancel. It is taken again, alone and more finely."""
        first = self._first_pass(digits)
        found = [_rounded(first.get(count, Fraction(0)), digits) for count in self._all]
        mode = max(self._all, key=found.__getitem__)

        def unsettled_tails() -> Iterable[list[int]]:
            """The counts on either side that have only a bound, from the middle outwards."""
            sides = self._all[:mode][::-1], self._all[mode:]
            return filter(None, ([n for n in x if isinstance(found[n], Bounded)] for x in sides))

        def take_again(counts: list[int], by: ByCount | ByRank) -> None:
            finer = self._pass(by, counts)
            for n in finer.keys() & counts:
                found[n] = _tighter([found[n], _rounded(finer[n], digits)])

        def by_ranks() -> None:
            for tail in unsettled_tails():
                if by_rank := ByRank.serving(self.solver, digits, Meter()):
                    width = by_rank.affordable_counts(self._sites, limits.WORK)
                    if outermost := [n for n in tail if abs(n - tail[-1]) < width]:
                        take_again(outermost, by_rank)

        def with_more_bits() -> None:
            meter, spare = Meter(max(2 * limits.BOUND_WORK, self._work(digits))), _SPARE_BITS
            with suppress(OutOfWork):
                while (spare := 2 * spare) < 16 * (self._sites + _SPARE_BITS):
                    for tail in unsettled_tails():
                        take_again(tail, self._by_count(digits, spare, meter))

        # Ranks cost about the same for every rule, and fronts far less for some.
        are_fronts_cheap = self._work(digits) < limits.BOUND_WORK
        for way in (with_more_bits, by_ranks) if are_fronts_cheap else (by_ranks, with_more_bits):
            way()
        return found

    @property
    def _sites(self) -> int:
        return self.solver.chain.sites or 0

    @property
    def _all(self) -> range:
        return range(self._sites + 1)

    def _work(self, digits: int, spare: int = _SPARE_BITS) -> float:
        return expected_work(self.solver, self._sites, bits_for(digits) + spare)

    def _first_pass(self, digits: int) -> dict[int, arb]:
        """All chances by fronts, unless counting the orders soon proves to be less work."""
        by_rank = ByRank.serving(self.solver, digits, Meter())
        other_work = by_rank.work_for_all_counts(self._sites) if by_rank else math.inf
        meter = Meter(min(other_work, _MOST_WORK))
        try:
            return self._pass(self._by_count(digits, _SPARE_BITS, meter), self._all, meter)
        except OutOfWork:
            if by_rank is None or other_work > meter.most:
                raise
        return self._pass(by_rank, self._all)

    def _by_count(self, digits: int, spare: int, meter: Meter) -> ByCount:
        # A farther tail needs both more bits and higher powers, in proportion.
        depth = bits_for(digits) + _FEW_SPARE_BITS
        # The fronts of single counts may need high powers even where their sum needs none.
        usual = max(self.solver.degree(depth, meter), depth // 3)
        degree = _TAIL_DEGREE * usual * spare // _FEW_SPARE_BITS
        return ByCount(self.solver, meter, bits_for(digits) + spare, spare, degree)

    def _pass(
        self, counts: ByCount | ByRank, wanted: Sequence[int], watched: Meter | None = None
    ) -> dict[int, arb]:
        """Reads the whole chain, but gives up once it cannot end within a `watched` meter."""
        sites, least, most = self._sites, min(wanted), max(wanted)
        power = 2 if isinstance(counts, ByCount) else 3
        with track("distribution", sites**power, show=self.progress) as update:
            for done in range(1, sites + 1):
                before = watched.work if watched else 0
                counts.read(least, most, sites - done)
                if watched:
                    # The number of fronts grows in proportion to the sites.
                    rest = (watched.work - before) * (sites**2 - done**2) / (2 * done)
                    watched.expect(watched.work + rest)
                update(done**power)
        return counts.chances()


def _rounded(value: Value, digits: int) -> Decimal:
    """A bound goes as far below the number's own first digit as its ball allows."""
    _, _, exponent = value.mid_rad_10exp(digits) if isinstance(value, arb) else (0, 0, 0)
    return digits_or_bounds([value], digits, 2 * digits - int(exponent))[0]


def _tighter(numbers: Iterable[Decimal]) -> Decimal:
    return min(numbers, key=lambda x: x.error if isinstance(x, Bounded) else 0)
