"""How far away a wall, or any other change to the lattice, must be so as not to matter.

A site feels it only through a path of rival events along which times decrease. docs/solver.md
bounds the chance of such a path by 2A exp(S - λ d)/S, for any λ > 0, where d is its length.
"""

import math
from collections import Counter
from collections.abc import Iterable

from kcsim.theory.dynamics.histories.chain import Chain, Event

# λ times the reach of the rule. Each of these gives a valid bound.
_SLOPES = [2 ** (step / 4) / 8 for step in range(25)]
# Far more than the rounding of the floats below.
_SLACK = 1 + 1e-9


class Walls:
    """Bounds the chance that a site differs, at any time, between two systems with the same clocks.

    The two are alike within a margin on either side of it, which is counted along the row.
    """

    def __init__(self, chain: Chain) -> None:
        placed = [(place, event) for place, events in enumerate(chain.events) for event in events]
        slowest = min((event.rate for _, event in placed), default=1)
        self.reach = max((abs(x) for _, event in placed for x in event.sites), default=0) or 1
        # The ends of a path lie, together, at most this far from the site and from the change.
        self._ends = self.reach + max((event.fill[-1] for _, event in placed), default=0)

        filling = sum(event.rate * len(event.fill) for _, event in placed) / slowest
        rivals = [_rivals(place, event, placed, chain.width) for place, event in placed]

        def log_height(slope: float) -> float:
            sums = (
                math.fsum(rate * math.exp(side * slope * at) for at, rate in rates.items())
                for rates in rivals
                for side in (1, -1)
            )
            S = max(max(sums, default=0) / slowest, 1)
            return (math.log(2 * filling + 1) + S - math.log(S)) * _SLACK

        self._lines = [(x / self.reach, log_height(x / self.reach)) for x in _SLOPES]

    def margin(self, places: float) -> int:
        """A margin with which the chance is below 10^-places."""
        lengths = ((height + places * math.log(10)) / slope for slope, height in self._lines)
        return self._ends + math.ceil(max(min(lengths), 0) * _SLACK)

    def places(self, margin: int) -> float:
        """The greatest n for which this margin keeps the chance below 10^-n."""
        length = max(margin - self._ends, 0) / _SLACK
        return max(slope * length - height for slope, height in self._lines) / math.log(10)

    def correlation_range(self, places: float) -> int:
        """The covariances of a site with all that are farther away add up to below 10^-places.

        Each is at most 4 times the chance for half the distance, which falls geometrically.
        """
        terms = 1 + 2 * self.reach / _SLOPES[0]
        return 2 * self.margin(places + math.log10(2 * 4 * terms)) + 2

    def cumulant_length(self, order: int, places: int, period: int) -> int:
        """So many sites that one more cell adds the infinite lattice's cumulants, to 10^-places.

        Section 8 of docs/solver.md has this bound.
        """
        k, a, margin = order, 2 * self.reach / _SLOPES[0], self.margin(places)
        while True:
            gap = 2 * margin + 1
            sites = period * math.ceil((2 * margin + (k - 1) * gap) / period + 2)
            tuples = math.factorial(k) * (gap + 1 + 2 * a * k) ** (k - 1) * (3 * a + 1)
            chances = 3 * (sites + period) * tuples * k ** (k + 1) * _SLACK
            if (needed := self.margin(places + math.log10(chances))) <= margin:
                return sites
            margin = needed


def _rivals(
    place: int, event: Event, placed: Iterable[tuple[int, Event]], width: int
) -> Counter[int]:
    """The rates of the events that fill a site which this event sees, by their offsets."""
    sites = event.sites
    first = min(sites)
    seen = sum(1 << site - first for site in sites)
    rates = Counter({0: -event.rate})
    for other_place, other in placed:
        anchors, last = 0, other.fill[-1]
        for site in other.fill:
            anchors |= seen << last - site
        for at, bit in enumerate(reversed(f"{anchors:b}"), start=first - last):
            if bit == "1" and (place + at) % width == other_place:
                rates[at] += other.rate
    return rates
