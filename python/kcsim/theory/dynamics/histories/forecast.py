"""What a pass along the chain will cost, from pilot passes at a low precision."""

import math
from collections.abc import Callable
from typing import NamedTuple

from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.sweep import Sweep, work_per_operation
from kcsim.theory.meter import Meter, OutOfWork

_FIRST_DEPTH = 4
_GROWTH = 1.6
# Costs grow about as a power of the depth plus this.
_SHIFT = 6
# The power still rises beyond the pilots.
_RISE = 0.25
# The first pilots always run. One that is costly ends once a cell adds little to its front.
_FIRST_PILOTS = 3
_COSTLY = limits.PILOT_WORK / 8
_FULL_GROWN = 1.25
_USUAL_SHARE = 0.7


class Cost(NamedTuple):
    work: float
    terms: float  # in the largest front
    per_site: float  # the work once the front is full-grown


class _Pilot(NamedTuple):
    depth: int
    operations: float  # for one site, at most
    terms: float


class Forecast:
    """The cost of a pass whose steps lose about 2^-depth, over up to `sites(depth)` sites.

    It begins with the letters of the `opening`, which fill whole cells, and then reads free sites.
    """

    def __init__(
        self, sweep: Callable[[int, Meter], Sweep], sites: Callable[[int], int], opening: str = ""
    ) -> None:
        self._sweep, self._sites, self._opening = sweep, sites, opening
        self._pilots: list[_Pilot] = []
        self._work_left: float = limits.PILOT_WORK
        # A front starts small and may settle early, so a pass costs only this share of its most.
        self._share = _USUAL_SHARE

    def cost(self, depth: int, *, thorough: bool = False) -> Cost:
        """A `thorough` forecast takes all the pilot passes that can be afforded."""
        deepest, most = (depth, math.inf) if thorough else (depth / 2, _COSTLY / 2)
        while self._work_left and (
            len(self._pilots) < _FIRST_PILOTS
            or (self._next_depth() <= deepest and self.spent < most)
        ):
            self._add_pilot()
        if len(self._pilots) < 2:
            return Cost(math.inf, math.inf, math.inf)
        earlier, latest = self._pilots[-3:][0], self._pilots[-1]
        low, high = earlier.depth + _SHIFT, latest.depth + _SHIFT

        def extended(first: float, last: float) -> float:
            power = math.log((last + 1) / (first + 1), high / low)
            return float(last * ((depth + _SHIFT) / high) ** (max(power, 0) + _RISE))

        per_site = extended(earlier.operations, latest.operations) * work_per_operation(depth)
        work = per_site * self._share * self._sites(depth)
        return Cost(work, extended(earlier.terms, latest.terms), per_site)

    @property
    def spent(self) -> float:
        return limits.PILOT_WORK - self._work_left

    def _next_depth(self) -> int:
        return round(_FIRST_DEPTH * _GROWTH ** len(self._pilots))

    def _add_pilot(self) -> None:
        depth, meter = self._next_depth(), Meter(self._work_left)
        try:
            per_site = self._fly(depth, meter) / work_per_operation(depth)
        except OutOfWork:
            self._work_left = 0
        else:
            self._pilots.append(_Pilot(depth, per_site, meter.most_terms))
            self._work_left -= meter.work

    def _fly(self, depth: int, meter: Meter) -> float:
        """The most work that a site takes."""
        sweep, sites = self._sweep(depth, meter), self._sites(depth)
        if sites < sweep.period:
            sweep.read(sweep.start(), "?" * sites)
            return meter.work / sites
        first = sweep.read(sweep.start(), self._opening)
        most, work, terms = 0.0, meter.work, 0
        for _ in sweep.orbit(first, sites // sweep.period + 1):
            most = max(most, (meter.work - work) / sweep.period)
            is_costly = meter.work > _COSTLY and len(self._pilots) < _FIRST_PILOTS
            if is_costly and meter.most_terms < _FULL_GROWN * terms:
                return most
            work, terms = meter.work, meter.most_terms
        self._share = meter.work / (most * sites)
        return most
