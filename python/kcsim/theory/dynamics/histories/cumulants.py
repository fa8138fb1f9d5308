"""The cumulants of the number M of occupied sites, on an open chain of any length.

The mean of (1 + x)^M is a power series in x, whose term of order j is the weight of all ways to
choose j occupied sites. Far from the left end, a cell multiplies the series of fronts by one series
of numbers, its *growth*. So only a few dozen cells are read. docs/solver.md bounds what that skips.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_series, fmpq, fmpq_series

from kcsim._core import histories as core
from kcsim.theory.balls import precision, series_length
from kcsim.theory.dynamics.histories.observables import by_occupied_sites
from kcsim.theory.dynamics.histories.sweep import SETTLED, Front, Sweep

_CELLS_PER_SKIPPED_LOOK = 6


class _Growth(NamedTuple):
    """A cell multiplies the fronts by these `factors`, but for a rest of these `sizes`."""

    factors: list[int]
    sizes: list[int]


def lost_places(order: int, sites: int) -> int:
    """A cumulant is what is left of moments that are as large as `sites` to the power `order`."""
    return math.ceil(order * math.log10(4 * sites) + math.log10(sites))


def of_fractions(moments: Sequence[Fraction], order: int) -> list[Fraction]:
    """The cumulants, from the means of M choose 0, 1, 2, …, less any zeros at the end."""
    with series_length(order + 1):
        series = fmpq_series([fmpq(*x.as_integer_ratio()) for x in moments], prec=order + 1)
        found = series.log()(fmpq_series([0, 1], prec=order + 1).exp() - 1)
    terms = (found[k] * math.factorial(k) for k in range(1, order + 1))
    return [Fraction(int(x.p), int(x.q)) for x in terms]


def of_open_chains(
    sweep: Sweep, order: int, time: Fraction | None, lengths: Sequence[int]
) -> list[list[arb]]:
    """For each number of sites, in rising order, the cumulants from the first to `order`."""
    # With x = y 2^-halvings, the errors of all orders in y matter alike, so they share one unit.
    halvings, period = lengths[-1].bit_length(), sweep.period
    fronts, cells, next_look, growth, found = [sweep.start()], 0, order, None, []
    for sites in lengths:
        while growth is None and cells < sites // period:
            after = by_occupied_sites(sweep, fronts, period, order, halvings)
            if cells == next_look:
                next_look += 1 + cells // _CELLS_PER_SKIPPED_LOOK
                growth = _settled(sweep, fronts, after, time)
            if growth is None:
                fronts, cells = after, cells + 1
        last = by_occupied_sites(sweep, fronts, sites % period, order, halvings)
        weights = [sweep.value(sweep.close(front), time) for front in last]
        with precision(sweep.bits // 3), series_length(order + 1):
            y, series = arb_series([0, 1]), arb_series(weights)
            logarithm = series.log()
            if growth:
                unread = (1 + y / 2**halvings) ** (sites - cells * period)
                logarithm = _skipped(sweep, series, growth, sites // period - cells, unread)
            in_s = logarithm((y.exp() - 1) * 2**halvings)
            found.append([in_s[k] * math.factorial(k) for k in range(1, order + 1)])
    return found


def _settled(
    sweep: Sweep, fronts: Sequence[Front], after: Sequence[Front], time: Fraction | None
) -> _Growth | None:
    """The growth, once what it leaves over of the fronts `after` one more cell is but rounding."""
    noise = SETTLED * sweep.period * core.CUT
    if sweep.distance(after[0], fronts[0]) > noise:
        return None
    weights = ([sweep.value(sweep.close(x), time).mid() for x in each] for each in (after, fronts))
    with precision(sweep.bits // 3), series_length(len(fronts)):
        later, earlier = map(arb_series, weights)
        ratio = later / earlier * 2**sweep.bits
        rounded = (ratio[j].mid().floor().unique_fmpz() for j in range(1, len(fronts)))
        factors = [1 << sweep.bits, *(int(x or 0) for x in rounded)]
    # A factor is as noisy as a front, and it multiplies a front whose size may be well above 1.
    noise *= (
        2 + sweep.operator.size(sweep.scaled(fronts[0], 1, 32 - sweep.bits).polynomials) / 2**32
    )
    sizes = []
    for j, front in enumerate(after):
        sides = [front, fronts[j]]
        for i, factor in enumerate(factors[1 : j + 1], start=1):
            part = sweep.scaled(fronts[j - i], abs(factor), -sweep.bits)
            sides[factor > 0] = sweep.add(sides[factor > 0], part)
        if (size := sweep.distance(*sides)) > noise:
            return None
        sizes.append(math.ceil(size) + sides[0].error + sides[1].error)
    return _Growth(factors, sizes)


def _skipped(
    sweep: Sweep,
    series: arb_series,
    growth: _Growth,
    cells: int,
    unread: arb_series,
) -> arb_series:
    """The logarithm of the `series` once so many more `cells` stand before the chain's end.

    `unread` counts the ways to choose among all the sites after the last that was read.
    """
    orders, unit = range(len(growth.factors)), arb(2) ** -sweep.bits
    factor = arb_series(growth.factors) * unit
    inverse = 1 / factor
    most = arb_series([abs(inverse[j]).upper() for j in orders]) ** cells * unread
    most *= arb_series([cells * size for size in growth.sizes]) * unit
    error = arb_series([arb(0, most[j].upper()) for j in orders])
    return cells * factor.log() + (series + error).log()
