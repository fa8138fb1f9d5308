"""The large deviations of the density under any blocking rule, as estimates.

Each number is computed twice: finely, and on shorter chains with fewer bits. It is given to the
digits on which the two agree, and both are lengthened while that is too few and the work allows.
"""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple, TypeAlias, TypeVar

import numpy as np
from flint import arb

from kcsim.support.errors import OutOfReach
from kcsim.support.lazy import Floats
from kcsim.support.progress import track
from kcsim.theory.balls import rounded
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.by_count import ByCount, bits_for, expected_work
from kcsim.theory.dynamics.histories.by_rank import ByRank
from kcsim.theory.dynamics.histories.growth import Chains, Growth
from kcsim.theory.dynamics.histories.solver import Solver
from kcsim.theory.dynamics.solution import Pending
from kcsim.theory.ensembles.infinite import Ensemble
from kcsim.theory.meter import Meter
from kcsim.theory.strip import Strip

INFINITY = Decimal("Infinity")
_GRID_STEPS = 50

_SPARE_BITS, _FEWER_BITS = 56, 16
# Each round adds this share to the chains, but no more than so many cells.
_LENGTHENING, _MOST_ADDED = 0.22, 24
# The first chains have at least so many cells, and are so many times as long as the rule's reach.
_FIRST_CELLS, _FIRST_REACHES = 12, 12
# Chains grow to so many cells, or to this multiple of what the middle needs.
_MOST_CELLS, _MOST_MIDDLES = 270, 4
# All the work so far grows about as this power of their length.
_POWER_OF_WORK = 3.3
# Whatever it takes, the curve gets these digits at s = ±1.
_MIDDLE_DIGITS = 10
# The values of |s| by which an end of the range is approached.
_TOWARDS_AN_END = (3, 5, 8, 12, 17, 23, 30, 38, 47)
# An end may be infinite, so chains grow for its digits only up to a point.
_END_DIGITS, _CELLS_FOR_AN_END = 5, 120
# The s of a density that is not settled may yet move by this much.
_TILT_MARGIN = 1
_FLAT_DIGITS = 15
# Two computations that are both far off can come nearer than a few digits by chance.
_MOST_DOUBT = 1e-4

_Key = TypeVar("_Key")
# Says which values of s are still wanted: see `Chains.narrow`.
_Narrow: TypeAlias = Callable[[float, float], None]


class _Estimate(NamedTuple):
    value: Fraction
    doubt: float

    @property
    def digits(self) -> float:
        """The significant digits whose last is worth at least ten times the doubt."""
        if not (self.value and self.doubt):
            return math.inf if not self.doubt else 0
        return rounded(self.value, 20).adjusted() - math.ceil(math.log10(self.doubt))

    def is_settled(self, digits: int) -> bool:
        has_digits = self.digits >= digits or self.doubt < 10.0 ** -(digits + 6)
        return has_digits and self.doubt <= _MOST_DOUBT

    def decimal(self, digits: int) -> Decimal | None:
        if self.doubt > _MOST_DOUBT:
            return None
        # Two computations can share an error this small, which matters where the value is 0.
        shown = _Estimate(self.value, self.doubt + 10.0 ** -(digits + 8)).digits
        if shown >= 2 or shown >= digits:
            return rounded(self.value, int(min(shown, digits)))
        return Decimal(0) if self.doubt < 10.0**-digits else None


@dataclass(frozen=True)
class RateFunction:
    """Σ for the solver's infinite lattice. A number that cannot be told is None."""

    solver: Solver
    progress: bool

    @cached_property
    def flat(self) -> Ensemble:
        chain = self.solver.chain
        strip = Strip(chain.section.shape, chain.section.boundaries)
        return Ensemble(chain.model, strip, progress=self.progress)

    @property
    def density_range(self) -> tuple[Fraction, Fraction]:
        """The range of the attractors. Before the jam, it reaches down to the start."""
        least, most = self.flat.density_range
        starts = self.solver.chain.starts
        return Fraction(starts.count("1"), len(starts)) if self.solver.is_timed else least, most

    def is_in_reach(self, digits: int) -> bool:
        sites = 3 * self._first_cells * self.solver.chain.period
        return expected_work(self.solver, sites, self._bits(digits)) <= limits.WORK

    def grid(self) -> list[Fraction]:
        least, most = self.density_range
        return sorted({least + (most - least) * n / _GRID_STEPS for n in range(_GRID_STEPS + 1)})

    def table(self, densities: Sequence[Fraction]) -> Pending:
        return _Table(self, densities)

    def scgf(self, values: Floats, digits: int) -> Floats:
        """The logarithm of the mean of exp(sM), per site, for each s."""
        tilts = [float(s) for s in values.flat]
        found: dict[float, _Estimate | None] = {0.0: _Estimate(Fraction(0), 0)}
        digits = min(digits, limits.ESTIMATED_DIGITS)
        for fine, coarse, narrow in self._rounds(digits) if set(tilts) - {0.0} else ():
            for s in _unsettled(tilts, found.get, digits):
                found[s] = _compared(fine.scgf(s), coarse.scgf(s))
            if not (unsettled := _unsettled(tilts, found.get, digits)):
                break
            narrow(min(unsettled), max(unsettled))
        decimals = [x.decimal(digits) if (x := found.get(s)) else None for s in tilts]
        return np.array(decimals, np.float64).reshape(values.shape)

    def floats(self, densities: Floats, digits: int) -> Floats:
        """`rates` as an array, with NaN for None."""
        written = [Fraction(str(x)) for x in densities.flat]
        return np.array(self.rates(written, digits), np.float64).reshape(densities.shape)

    def rates(self, densities: Sequence[Fraction], digits: int) -> list[Decimal | None]:
        """Σ at each density."""
        (least, most), digits = self.density_range, min(digits, limits.ESTIMATED_DIGITS)
        # The float nearest to an end stands for that end, whichever side of it the float is on.
        ends = {float(end): end for end in (least, most)}
        densities = [ends.get(float(x), x) for x in densities]
        inside = sorted({x for x in densities if least <= x <= most})
        if least == most:
            found: dict[Fraction, _Estimate | None] = {least: _Estimate(Fraction(0), 0)}
        else:
            found = self._rates(inside, digits) if inside else {}
        known = {x: each.decimal(digits) if (each := found.get(x)) else None for x in inside}
        return [known.get(x, INFINITY) for x in densities]

    def _rates(
        self, densities: Sequence[Fraction], digits: int
    ) -> dict[Fraction, _Estimate | None]:
        found, tilts = dict[Fraction, _Estimate | None](), dict[Fraction, float]()
        signs = dict(zip(self.density_range, (-1, 1), strict=True))
        ends, between = ([x for x in densities if (x in signs) == is_end] for is_end in (1, 0))
        typical = None
        for fine, coarse, narrow in self._rounds(digits):
            # Each search starts no nearer to 0 than its neighbour's, outwards from the middle.
            typical = typical or fine.typical_density()
            unsettled = _unsettled(between, found.get, digits)
            below = [x for x in reversed(unsettled) if x < typical]
            for side in below, unsettled[len(below) :]:
                s = _inward_tilt(side[0], typical, tilts) if side else 0
                for density in side:
                    first = max(s, tilts.get(density, s), key=abs)
                    if (tilt := fine.tilt(density, first, digits)) is None:
                        break
                    s, rates = tilt, (growth.rate(density, tilt) for growth in (fine, coarse))
                    found[density] = estimate = _compared(*rates)
                    if estimate and estimate.doubt <= _MOST_DOUBT:
                        tilts[density] = s
            for end in ends:
                found[end] = _at_an_end(fine, coarse, end, signs[end]) or found.get(end)
            unsettled = _unsettled(between, found.get, digits)
            if (len(fine.means) - 1) * fine.sites < _CELLS_FOR_AN_END * self.solver.chain.period:
                unsettled += _unsettled(ends, found.get, min(digits, _END_DIGITS))
            if not unsettled:
                break
            low, high = min(unsettled), max(unsettled)
            narrow(
                _inward_tilt(low, typical, tilts) - _TILT_MARGIN if low > typical else -math.inf,
                _inward_tilt(high, typical, tilts) + _TILT_MARGIN if high < typical else math.inf,
            )
        return found

    def _rounds(self, digits: int) -> Iterator[tuple[Growth, Growth, _Narrow]]:
        """A fine and a coarse computation, ever longer. The first is good in the middle."""
        solver, meter = self.solver, self.solver.meter or Meter(2 * limits.WORK)
        # The rounding of `ByRank` is known to be harmless, so one pass of it serves both.
        by_count = (ByCount(solver, meter, self._bits(digits) - n) for n in (0, _FEWER_BITS))
        passes = [by_rank] if (by_rank := ByRank.serving(solver, digits, meter)) else by_count
        chains = [Chains(counts, solver, digits, meter) for counts in passes]

        def narrow(low: float, high: float) -> None:
            for each in chains:
                each.narrow(low, high)

        most, cells, longest = min(limits.WORK, meter.most), self._first_cells, 0
        with track("large deviations", limits.CURVE_WORK, show=self.progress) as update:
            meter.on_progress = update
            while True:
                coarse, fine = chains[-1].growth(cells), chains[0].growth(cells := _longer(cells))
                next_work = meter.work * (_longer(cells) / cells) ** _POWER_OF_WORK
                middle = (_compared(fine.scgf(s), coarse.scgf(s)) for s in (-1, 1))
                needed = min(digits, _MIDDLE_DIGITS)
                if not longest and all(x and x.is_settled(needed) for x in middle):
                    longest = max(_MOST_CELLS, _MOST_MIDDLES * cells)
                if longest or next_work > most:
                    yield fine, coarse, narrow
                is_enough = cells >= longest or next_work > limits.CURVE_WORK
                if next_work > most or (longest and is_enough):
                    return

    @property
    def _first_cells(self) -> int:
        reaches = _FIRST_REACHES * self.solver.walls.reach / self.solver.chain.period
        return max(_FIRST_CELLS, math.ceil(reaches))

    def _bits(self, digits: int) -> int:
        """Few bits under a meter. Otherwise more, which reach farther even for few digits."""
        least = 0 if self.solver.meter else _MIDDLE_DIGITS + 2
        return bits_for(min(max(digits, least), limits.ESTIMATED_DIGITS)) + _SPARE_BITS


@dataclass(frozen=True)
class _Table(Pending):
    """For each density in turn: Σ, and that of the flat ensemble."""

    curve: RateFunction
    densities: Sequence[Fraction]

    def digits_in_reach(self, digits: int) -> int:
        affordable = (n for n in range(digits, 0, -1) if self.curve.is_in_reach(n))
        return next(affordable, 0)

    def values(self, digits: int) -> list[Decimal | None]:
        rows = zip(self.densities, self.curve.rates(self.densities, digits), strict=True)
        return [x for density, rate in rows for x in (rate, self._flat(density, digits))]

    def _flat(self, density: Fraction, digits: int) -> Decimal | None:
        """Attractors say nothing of an earlier time."""
        if self.curve.solver.is_timed:
            return None
        least, most = map(float, self.curve.density_range)
        if not least <= float(density) <= most:
            return INFINITY
        nearest = float(density) if float(density) in (least, most) else density
        try:
            rate = self.curve.flat.large_deviation(nearest)
        except OutOfReach:
            return None
        return rounded(Fraction(rate), min(digits, _FLAT_DIGITS))


def _longer(cells: int) -> int:
    return cells + min(math.ceil(cells * _LENGTHENING), _MOST_ADDED)


def _inward_tilt(density: Fraction, typical: float, tilts: Mapping[Fraction, float]) -> float:
    """The known s that is nearest to that of this density, on the way to 0."""
    on_the_way = (s for x, s in tilts.items() if (x - typical) * (density - x) >= 0)
    return max(on_the_way, key=abs, default=0.0)


def _unsettled(
    keys: Sequence[_Key], found: Callable[[_Key], _Estimate | None], digits: int
) -> list[_Key]:
    return [key for key in keys if not ((x := found(key)) and x.is_settled(digits))]


def _compared(fine: arb | None, coarse: arb | None) -> _Estimate | None:
    if fine is None or coarse is None:
        return None
    first, second = (Fraction(str(x.mid().fmpq())) for x in (fine, coarse))
    return _Estimate(first, float(abs(first - second)))


def _at_an_end(fine: Growth, coarse: Growth, end: Fraction, sign: int) -> _Estimate | None:
    """The limit as s runs away, for as long as each step changes it less than the one before."""
    best: _Estimate | None = None
    last: _Estimate | None = None
    for s in _TOWARDS_AN_END:
        guess = last and float(last.value)
        if not (now := _compared(*(x.rate(end, sign * s, guess) for x in (fine, coarse)))):
            break
        if last:
            doubt = float(abs(now.value - last.value)) + now.doubt
            if best and doubt > best.doubt:
                break
            best = _Estimate(now.value, doubt)
        last = now
    return best
