"""A sum over histories, with its precision raised until the digits are certain."""

from bisect import bisect_left
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from kcsim.support import machine
from kcsim.support.progress import track
from kcsim.theory.balls import Bounded, Value, digits_or_bounds
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.solver import Evaluator, Solver
from kcsim.theory.dynamics.solution import Calculation, Exactly, Finish
from kcsim.theory.meter import Meter

_FIRST_GUARD = 2
# A number that may be 0 is followed this many places beyond its digits, and then gets a bound.
_ZERO_GUARD = 18
# A term has its exponents and its size besides its limbs, and a step holds a few copies of it.
_BYTES_PER_TERM = 48
_COPIES = 8


@dataclass(frozen=True)
class Sum(Calculation):
    """What `compute` gives. The numbers after it serve only to plan the work."""

    solver: Solver
    compute: Callable[[Evaluator], Sequence[Value]]
    progress: bool
    # See `Solver.passes`.
    results: int
    fronts: float
    longest: int
    # The places that are lost in sums and differences.
    lost: int = 0
    # A number that is not 0 may be as small as 10^-smallness.
    smallness: float = 0

    def enclose(self, places: int) -> Sequence[Value]:
        work = self.work(places) if self.progress else 0
        with track("summing histories", work, show=self.progress) as update:
            # The forecast is rough, so the bar slows down before its end.
            meter = Meter(
                on_progress=lambda done: update(work * done / (work**3 + done**3) ** (1 / 3))
            )
            return self.solver.approximately(self.compute, places + self.lost, meter)

    def then(self, finish: Finish) -> "Sum":
        return replace(self, compute=lambda chain: finish(self.compute(chain), chain.places))

    def passes(self, places: int) -> float:
        return self.solver.passes(places + self.lost, self.results, self.fronts, self.longest)

    def work(self, places: int) -> float:
        """The forecast of the work, capped where the sum is out of reach anyway."""
        cost = self.solver.cost(self.solver.depth(places + self.lost), self.passes(places))
        return min(cost.work * self.passes(places), 2 * limits.WORK)

    def digits_in_reach(self, digits: int) -> int:
        def is_beyond(digits: int) -> bool:
            return not self._is_affordable(digits + _FIRST_GUARD, limits.WORK, thorough=True)

        is_easy = self._is_affordable(digits + _FIRST_GUARD, limits.WORK / 10, thorough=False)
        if is_easy or not is_beyond(digits) or self._fractions:
            return digits
        return bisect_left(range(1, digits), True, key=is_beyond)

    def values(self, digits: int) -> Sequence[Exactly]:
        if self._fractions:
            return self._fractions
        places, last = digits + _FIRST_GUARD, digits + _ZERO_GUARD + round(self.smallness)
        while True:
            found = digits_or_bounds(self.enclose(places), digits, places)
            is_open = any(isinstance(number, Bounded) for number in found)
            further = min(2 * places - digits + 2, last)
            if not (is_open and places < last and self._is_worth(further, digits)):
                return found
            places = further

    @cached_property
    def _fractions(self) -> list[Fraction]:
        found = self.solver.exactly(self.compute, 1 + self.results + self.fronts)
        return [value for value in found or () if isinstance(value, Fraction)]

    def _is_worth(self, places: int, digits: int) -> bool:
        """Whether a further attempt is, to settle numbers that already have a bound."""
        most = max(limits.BOUND_WORK, 8 * self.work(digits + _FIRST_GUARD))
        return self._is_affordable(places, min(most, 2 * limits.WORK), thorough=False)

    def _is_affordable(self, places: int, most_work: float, thorough: bool) -> bool:
        depth = self.solver.depth(places + self.lost)
        work, terms, _ = self.solver.cost(depth, self.passes(places), thorough=thorough)
        held = _COPIES + self.fronts + (self.results if self.solver.chain.sites else 0)
        memory = terms * held * (_BYTES_PER_TERM + depth / 8)
        is_small = memory < limits.UNCHECKED_MEMORY
        return work * self.passes(places) <= most_work and (
            is_small or memory < machine.free_memory()
        )
