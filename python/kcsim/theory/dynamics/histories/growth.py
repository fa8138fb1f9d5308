"""The rate at which the mean of exp(sM) grows with the length of a chain, and its transform.

M is the number of occupied sites. The mean over n cells is a sum of the n-th powers of the
eigenvalues of the weighted step. A linear recurrence that is fitted to a few dozen lengths finds
the largest, even where others come close in modulus. These are estimates, with no proven bound.
"""

import math
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from flint import arb, arb_mat, arb_poly, ctx

from kcsim.theory.balls import ball, precision
from kcsim.theory.dynamics.histories.by_count import ByCount
from kcsim.theory.dynamics.histories.by_rank import ByRank
from kcsim.theory.dynamics.histories.solver import Solver
from kcsim.theory.meter import Meter

_NEWTON_STEPS = 30
# Beyond so many cells, only every second length is fitted.
_DENSE_CELLS = 128
# A count is left out if it weighs so many places less than the heaviest, besides the digits asked.
_NEGLIGIBLE_PLACES = 8


class Chains:
    """The distributions on open chains of more and more cells, all from one pass."""

    def __init__(self, counts: ByCount | ByRank, solver: Solver, digits: int, meter: Meter) -> None:
        self._counts, self._digits, self._meter = counts, digits, meter
        self._period, self._reach = solver.chain.period, solver.walls.reach
        self._means = {0: arb_poly([1])}
        self._tilts, self._least, self._most = (-math.inf, math.inf), 0, 0

    def narrow(self, low: float, high: float) -> None:
        """From now on, only the counts that matter for an s in this range are carried."""
        self._tilts = max(low, self._tilts[0]), min(high, self._tilts[1])

    def growth(self, cells: int) -> "Growth":
        """Reads on until the chain has so many cells, and gives the means of all lengths."""
        while (done := max(self._means)) < cells:
            stride = 1 + (done >= _DENSE_CELLS)
            self._most += stride * self._period
            for left in reversed(range(stride * self._period)):
                self._counts.read(self._least, self._most, left)
            chances = self._counts.chances()
            factors = [chances.get(count, 0) for count in range(max(chances) + 1)]
            self._means[done + stride] = arb_poly(factors)
            low, high = self._tilts
            if low > -math.inf:
                self._least = min(self._heavy(chances, low))
            if high < math.inf:
                # The chain cannot end inside a particle, so the counts there have no weight yet.
                self._most = max(self._heavy(chances, high)) + 2 * self._reach
        stride = 1 + (cells > _DENSE_CELLS)
        means = [self._means[n] for n in range(0, cells + 1, stride)]
        return Growth(means, stride * self._period, self._tilts, 2 * self._digits + 24, self._meter)

    def _heavy(self, chances: Mapping[int, arb], s: float) -> list[int]:
        weights = {n: float(x.mid().log()) + s * n for n, x in chances.items() if x > 0}
        # A few more sites may favour a count by a further factor of exp(|s|).
        margin = (self._digits + _NEGLIGIBLE_PLACES) * math.log(10) + abs(s)
        least = max(weights.values()) - margin
        return [n for n, weight in weights.items() if weight > least]


@dataclass(frozen=True)
class Growth:
    # The mean of z^M as a polynomial in z, on chains that are each so many `sites` longer.
    means: list[arb_poly]
    sites: int
    # The least and the greatest s for which they hold.
    tilts: tuple[float, float]
    places: int
    meter: Meter

    def scgf(self, s: float, guess: float | None = None) -> arb | None:
        """The logarithm of the largest eigenvalue, per site, unless the fit shows none."""
        if not self.tilts[0] <= s <= self.tilts[1]:
            return None
        lengths = len(self.means)
        self.meter.work += lengths * (lengths**2 / 20 + 2 * len(self.means[-1]) + 400)
        with precision(self.places):
            z = arb(s).exp()
            means = [polynomial(z).mid() for polynomial in self.means]
            if not all(mean > 0 for mean in means):
                return None
            if guess is None:
                later = [float(mean.log()) / self.sites for mean in means[lengths // 2 :]]
                guess = np.polyfit(range(len(later)), later, 1)[0]
            rough = arb(guess * self.sites)
            shrink = (-rough).exp()
            root = _root_near_one(_recurrence([x * shrink**n for n, x in enumerate(means)]))
            return None if root is None else ((rough + root.log()) / self.sites).mid()

    def typical_density(self) -> float:
        """Roughly: what the second half of the longest chain adds to the mean."""
        last = len(self.means) - 1
        short, long = (float(self.means[n].derivative()(1)) for n in (last // 2, last))
        return (long - short) / ((last - last // 2) * self.sites)

    def rate(self, density: Fraction, s: float, guess: float | None = None) -> arb | None:
        """s times the density, less `scgf`. The rate function is the greatest of these."""
        value = self.scgf(s, None if guess is None else s * density - guess)
        with precision(self.places):
            return None if value is None else s * ball(density) - value

    def tilt(self, density: Fraction, s: float, digits: int) -> float | None:
        """The s that makes this density typical, by Newton's method from a first guess."""
        h = 2.0**-30
        for _ in range(_NEWTON_STEPS):
            # A point of this grid and its two neighbours are all doubles.
            s = round(s * 2**44) / 2**44
            below, here, above = (self.rate(density, s + side * h) for side in (-1, 0, 1))
            if below is None or here is None or above is None:
                return None
            with precision(self.places):
                slope, bend = float(above - below) / (2 * h), float(2 * here - above - below) / h**2
            if not bend > 0:
                return None
            longest = 1.5 + abs(s) / 4
            s += max(min(step := slope / bend, longest), -longest)
            # The next step would be about the square of this one, and the rate gains its square.
            if step**4 * bend <= 10.0 ** -(digits + 3) * abs(float(here)) or abs(step) < 1e-13:
                return s
        return None


def _recurrence(sequence: list[arb]) -> arb_poly:
    """The characteristic polynomial of the longest linear recurrence that the numbers decide."""
    order = (len(sequence) - 1) // 2
    while order:
        last = sequence[-2 * order :]
        earlier = arb_mat(order, order, [x for n in range(order) for x in last[n : n + order]])
        # The matrix is singular if a shorter recurrence holds exactly.
        with suppress(ZeroDivisionError):
            factors = earlier.solve(arb_mat(order, 1, last[order:]), algorithm="approx")
            return arb_poly([*(-x for x in factors.entries()), 1])
        order //= 2
    return arb_poly()


def _root_near_one(polynomial: arb_poly) -> arb | None:
    root, slope = arb(1), polynomial.derivative()
    for _ in range(_NEWTON_STEPS):
        step = (polynomial(root) / slope(root)).mid()
        root = (root - step).mid()
        if not 0.5 < root < 2:
            return None
        # What is left to go is about the square of the step.
        if abs(step) < arb(2) ** (-ctx.prec // 2):
            return root
    return None
