"""The operator of one chain, and the precision that a sum over its histories needs."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate
from typing import TypeAlias, TypeVar

from kcsim._core import histories as core
from kcsim.support import machine
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.bulk import SPARE_PLACES, Bulk
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.forecast import Cost, Forecast
from kcsim.theory.dynamics.histories.open_chain import OpenChain, denominator, sites_to_read
from kcsim.theory.dynamics.histories.sweep import SETTLED, Sweep
from kcsim.theory.dynamics.histories.walls import Walls
from kcsim.theory.meter import Meter, OutOfWork

Evaluator: TypeAlias = Bulk | OpenChain
_Found = TypeVar("_Found")

# A pass until a front settles costs about as much as this share of the proven margin.
_SHARE_READ = 1 / 4
_USUAL_PLACES = 14
_WORTH_A_MIRROR = limits.WORK_PER_SECOND / 25
_WORTH_A_SECOND_FORECAST = limits.WORK_PER_SECOND / 5
# `passes` allows for fronts that cost up to this multiple of the one that keeps every history.
_USUALLY_MARKED = 3


class TooLarge(Exception):
    """A chain for which there is no operator. The text gives the cause."""


class Solver:
    """Sums histories to the jam or, if timed, to one `end` or to all. It charges a `meter`."""

    def __init__(
        self, chain: Chain, is_timed: bool, meter: Meter | None = None, end: Fraction | None = None
    ) -> None:
        self.chain, self.meter, self.is_timed, self.end = chain, meter, is_timed, end
        self.operator = self._operator()
        self.walls = Walls(chain)
        self._free = Forecast(self._sweep, self._sites_in_a_pass)
        # Many terms can cancel in a front that keeps every history, and no longer do once a site
        # is known to be occupied. All passes but the first carry such fronts.
        before = chain.period * math.ceil(2 * self.walls.reach / chain.period)
        self._opening = "?" * before + "1".ljust(chain.period, "?")
        self._marked = Forecast(self._sweep, self._sites_in_a_pass, self._opening)
        self._threads = machine.threads()

    def or_mirror_image(self) -> "Solver":
        """This solver or, if that is cheaper, the one that reads the lattice from right to left.

        A rule that is not symmetric may need far longer polynomials one way than the other.
        """
        chain, image = self.chain, replace(self.chain, is_mirrored=True)
        if self.meter or chain.length is not None or _as_read(image) == _as_read(chain):
            return self
        depth = self.depth(_USUAL_PLACES)
        work = self._free.cost(depth).work
        # A second forecast must be worth its time, and must not hold up a refusal.
        if work > _WORTH_A_MIRROR and self.operator.work + self._free.spent < 4 * _WORTH_A_MIRROR:
            with suppress(TooLarge):
                other = Solver(image, self.is_timed, end=self.end)
                return other if other._free.cost(depth).work < work else self
        return self

    def cost(self, depth: int, passes: float, *, thorough: bool = False) -> Cost:
        """The cost of one of so many passes. A second forecast is made only if it may matter."""
        free = self._free.cost(depth, thorough=thorough)
        has_room = (self.chain.sites or math.inf) > 2 * len(self._opening)
        if not (has_room and _WORTH_A_SECOND_FORECAST < free.work * passes <= limits.WORK):
            return free
        marked = self._marked.cost(depth, thorough=thorough)
        share = Cost(*(x / _USUALLY_MARKED for x in marked))
        return share if free.work < share.work < math.inf else free

    def depth(self, places: int) -> int:
        """The precision of a step, in bits, with which a probability is good to about `places`."""
        steps = min(2 * self.walls.margin(places + SPARE_PLACES), self.chain.sites or math.inf)
        return math.ceil(places * math.log2(10) + math.log2(SETTLED * (steps + self.chain.period)))

    def degree(self, depth: int, meter: Meter) -> int:
        """The highest that a front needs for a probability that is not small."""
        sweep = self._sweep(depth, meter)
        letters = self._opening + "?" * self._sites_in_a_pass(depth)
        fronts = accumulate(letters[: self.chain.sites], sweep.read, initial=sweep.start())
        return max(front.polynomials.degree for front in fronts)

    def passes(self, places: int, results: int, fronts: float, longest: int) -> float:
        """The work for so many results, in passes like those of the forecast.

        `fronts` are carried together, over words of `longest` sites.
        """
        sites, period = self.chain.sites, self.chain.period
        per_pass = min(self.walls.margin(places) * _SHARE_READ + period, sites or math.inf)
        if sites is None:
            return 1 + 3 * results + fronts * period / per_pass
        sites = sites_to_read(sites, period, self.walls, places, longest)
        return 2 * (1 + results + fronts) * sites / per_pass

    def approximately(
        self, compute: Callable[[Evaluator], _Found], places: int, meter: Meter
    ) -> _Found:
        sweep = self._sweep(self.depth(places), self.meter or meter)
        if self.chain.sites is None:
            return compute(Bulk(sweep, self.walls, places))
        return compute(OpenChain(sweep, self.chain.sites, self.walls, places))

    def exactly(self, compute: Callable[[OpenChain], _Found], fronts: float) -> _Found | None:
        """Computes in fractions if that is cheap, given about how many `fronts` it carries."""
        sites = self.chain.sites
        if sites is None or self.is_timed:
            return None
        meter, clocks = self.meter or Meter(limits.FRACTION_WORK), self.chain.clocks(sites)
        # A polynomial's degree and the length of its coefficients both grow with the clocks.
        if fronts * sites * clocks * (1 + clocks / 50) > meter.left:
            return None
        multiple = denominator(self.chain, sites)
        # The bound on the error at most doubles with each site.
        sweep = self._sweep(multiple.bit_length() + sites + 32, meter)
        with suppress(OutOfWork):
            return compute(OpenChain(sweep, sites, self.walls, 0, multiple))
        return None

    def _sweep(self, depth: int, meter: Meter) -> Sweep:
        return Sweep(self.operator, self.chain.period, depth, meter, self._threads, self.end)

    def _sites_in_a_pass(self, depth: int) -> int:
        margin = self.walls.margin(depth * math.log10(2))
        return min(margin, self.chain.sites or margin)

    def _operator(self) -> core.Operator:
        chain = self.chain
        events = [event for events in chain.events for event in events]
        span = max((max(event.sites) - min(event.sites) + 1 for event in events), default=1)
        if span > limits.ROW_SPAN:
            cause = f"a move spans {span:,} sites, and the solver takes {limits.ROW_SPAN}"
            raise TooLarge(cause)
        if (rate := max((event.rate for event in events), default=1)) > limits.WHOLE_RATE:
            cause = f"as whole numbers its rates reach {rate:,}, and the solver takes"
            raise TooLarge(f"{cause} {limits.WHOLE_RATE}")
        meter = self.meter or Meter()
        most = int(min(limits.AUTOMATON_WORK, meter.left))
        in_cell = chain.events * (chain.period // chain.width)
        p = chain.model.p.as_integer_ratio()
        operator = core.operator(chain.starts, in_cell, p, self.is_timed, most)
        meter.charge(operator.work if operator else most)
        if operator is None:
            raise TooLarge("its histories have too many states")
        return operator


def _as_read(chain: Chain) -> object:
    """All that decides the solver's work, which the labels of the events do not."""
    return chain.starts, [sorted(event[1:] for event in events) for events in chain.events]
