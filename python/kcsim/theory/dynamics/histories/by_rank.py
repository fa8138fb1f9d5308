"""The chance of each number of occupied sites, from counting the orders that lead to it.

It costs far more than `by_count` for a typical count of a long chain. But its terms are all
positive, so the farthest tail costs no more than any other count.
"""

import itertools
import math
from collections import Counter, defaultdict
from dataclasses import replace

from flint import arb

from kcsim._core import histories as core
from kcsim.support import machine
from kcsim.theory.balls import precision
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories import comparisons
from kcsim.theory.dynamics.histories.comparisons import END, START, Arrow
from kcsim.theory.dynamics.histories.solver import Solver
from kcsim.theory.meter import Meter

# The significant digits that two doubles are sure to give on a chain of 500 sites.
DIGITS = 15
_PLACES = 40
_ADDITIONS_PER_WORK = 30
# An addition of so many counts at once takes twice as long as one of none.
_COUNTS_OF_OVERHEAD = 12
_BYTES_PER_NUMBER = 16
# Up to a unit of 2^this, a double holds every whole number of orders without underflow.
_EXACT_UNIT = 1074
# Beyond it, all underflows together cost a count less than 2^24 units, on up to so many sites.
_LOST_UNITS, _MOST_SITES = 24, 2000
# On a chain of up to so many sites, no unit is that large.
_SITES_WITHOUT_UNDERFLOW = 290


class ByRank:
    """A pass along the chain like that of `ByCount`, and always proven."""

    def __init__(self, arrows: list[Arrow], meter: Meter) -> None:
        self._arrows, self._meter, self.sites = arrows, meter, 0
        self._threads = machine.threads()
        # Where an underflow was possible: the sites so far, the count, and its unit's exponent.
        self._underflows: list[tuple[int, int, int]] = []
        # By the sites that are left, and by state: the least and the most that the count can gain.
        self._gains = [{state: (x.gain, x.gain) for state, x, to in arrows if to == END}]

        numbers = [defaultdict[int, int](itertools.count().__next__) for _ in range(2)]
        starts: list[list[int]] = [[], []]
        steps: list[list[list[list[tuple[int, int, int]]]]] = [[[[], []], [[], []]] for _ in starts]
        closings: list[list[tuple[int, int, int]]] = [[], []]
        for source, (ab, ac, bc, gain), target in arrows:
            if source == START:
                starts[ab].append(numbers[ab][target])
            elif target == END:
                closings[ab].append((numbers[ab][source], 0, gain))
            else:
                steps[ab][ac][bc].append((numbers[ab][source], numbers[bc][target], gain))
        self._states = [len(known) for known in numbers]
        # A cell has the states of one order, and so about half of the arrows.
        self._work_per_count = (len(arrows) / 2 + sum(self._states)) / _ADDITIONS_PER_WORK
        self._table = core.ByRank(self._states, starts, steps, closings)

    @classmethod
    def serving(cls, solver: Solver, digits: int, meter: Meter) -> "ByRank | None":
        """A pass over the solver's chain from its cheaper side, if the rule allows one."""
        if solver.is_timed or digits > DIGITS:
            return None
        sides = (comparisons.arrows(replace(solver.chain, is_mirrored=x)) for x in (False, True))
        arrows = min(filter(None, sides), key=len, default=None)
        return cls(arrows, meter) if arrows else None

    def affordable_counts(self, sites: int, most_work: float) -> int:
        """How many a pass over so many sites can carry, in this work and in the memory."""
        if sites > _MOST_SITES:
            return 0
        by_work = 3 * most_work / (sites**3 * self._work_per_count) - _COUNTS_OF_OVERHEAD
        memory = sites**2 / 2 * sum(self._states) * _BYTES_PER_NUMBER
        return int(min(by_work, min(machine.free_memory() / 2, limits.RANK_MEMORY) / memory))

    def work_for_all_counts(self, sites: int) -> float:
        """Infinite if the counts do not all fit in memory, or one could underflow to 0."""
        low, high = self._gains_over(sites)
        counts = high - low + 1
        if sites > _SITES_WITHOUT_UNDERFLOW or counts > self.affordable_counts(sites, math.inf):
            return math.inf
        return sites**3 * self._work_per_count * (counts / 4 + _COUNTS_OF_OVERHEAD / 3)

    def read(self, least: int, most: int, left: int = 0) -> None:
        """Reads a site, and keeps the counts that can be in this range `left` sites later."""
        if self.sites >= 2:
            low, high = self._gains_over(left)
            counts = max(least - high, 0), max(most - low, 0)
            work = (
                self.sites**2
                * self._work_per_count
                * (len(self._table.units) + _COUNTS_OF_OVERHEAD)
            )
            self._meter.charge(work)
            self._table.step(counts, int(work), self._threads)
            units = self._table.units
            self._underflows += [(self.sites + 1, n, x) for n, x in units if x > _EXACT_UNIT]
        self.sites += 1

    def chances(self) -> dict[int, arb]:
        """If the chain ends here. Only those in the range of the last `read` are complete."""
        if self.sites < 2:
            return {self.sites: arb(1)}
        # Section 9 of docs/solver.md has this bound.
        inflows = max(Counter(target for _, _, target in self._arrows).values())
        additions = 2 * inflows * (self.sites + 1) ** 2
        closed, found = self._table.close(), {}
        lost = self._lost()
        with precision(_PLACES):
            factor = arb(1, 4 * (additions * 2.0**-53) ** 2) / arb.fac_ui(self.sites)
            for count, rounded, rest, exponent in closed:
                by_closing = arb(0, 2**_LOST_UNITS * (exponent > _EXACT_UNIT))
                found[count] = (by_closing + rounded + rest) * arb(2) ** exponent * factor
                found[count] += arb(0, arb(2) ** lost[count]) if count in lost else 0
        return found

    def _lost(self) -> dict[int, int]:
        """By count, a power of 2 above the chance that underflows on the way to it have lost."""
        found: dict[int, int] = {}
        for sites, before, unit in self._underflows:
            lost = unit + _LOST_UNITS - int(math.lgamma(sites + 1) / math.log(2))
            low, high = self._gains_over(self.sites - sites)
            for count in range(before + low, before + high + 1):
                found[count] = max(found.get(count, lost), lost)
        return found

    def _gains_over(self, sites: int) -> tuple[int, int]:
        """The least and the most that so many sites and the closing can add to a count."""
        while len(self._gains) <= sites:
            later, found = self._gains[-1], dict[int, tuple[int, int]]()
            for state, label, target in self._arrows:
                if state != START and target in later:
                    low, high = (label.gain + x for x in later[target])
                    least, most = found.get(state, (low, high))
                    found[state] = min(least, low), max(most, high)
            self._gains.append(found)
        lows, highs = zip(*self._gains[sites].values(), strict=True)
        return min(lows), max(highs)
