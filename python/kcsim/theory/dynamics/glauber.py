"""Glauber's solution of the Ising chain at zero temperature, `glauber:1/2`, read on its bonds.

The spin correlations obey dG_n/dt = G_(n-1) + G_(n+1) - 2 G_n, with G_0 = 1 and G_n(0) = qⁿ for
q = 1 - 2p. With the kernel K_j = exp(-2t) I_j(2t), the method of images gives

    1 - G_n = Σ_(m ≥ 1) (1 - q^m) (K_(n-m) - K_(n+m)).

A bond is occupied if its spins agree, so ρ = (1 + G_1)/2. The chain is one of free fermions, so
that the covariance of two bonds at a distance n ≥ 1 is (G_(n-1) G_(n+1) - G_n²)/4.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

from flint import arb

from kcsim.rules import Model
from kcsim.support.errors import OutOfReach
from kcsim.support.progress import each
from kcsim.theory.balls import DOUBLE_DIGITS, GUARD_PLACES, Value, ball, precision
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.solution import Bounding, Calculation, Formula, Separation, Solution

_WORK_PER_TERM = 80


class Glauber(Solution):
    route = "use simulate with until"

    def __init__(self, model: Model, until: Fraction | None, progress: bool) -> None:
        super().__init__(model.name, until, progress)
        self._p = model.p

    def densities(self, times: Sequence[Fraction | None]) -> Calculation:
        def enclose(places: int) -> list[Value]:
            density = partial(self._density, places=places)
            return each("densities", density, times, show=self.progress)

        return Formula(enclose, work=sum(self._work(1, time) for time in times))

    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        distance = len(separations) - 1
        if distance > limits.PATTERN_DISTANCE:
            raise OutOfReach(f"distance must be from 0 to {limits.PATTERN_DISTANCE} for this rule")
        return Bounding(
            partial(self._correlations, distance), work=self._work(distance + 1, self.until)
        )

    def ring_places(self, margin: int, time: Fraction | None) -> float:
        """A spin copies one at the end of a random walk, and a bond has two that may go far."""
        if time is None or margin < 3 or time > margin**2:
            return 0
        slope = math.asinh((margin - 2) / max(float(time), 1e-9))
        return (slope * (margin - 2) - float(time) * (math.cosh(slope) - 1)) / math.log(10) - 1

    def _density(self, time: Fraction | None, places: int) -> Value:
        if time is None or time == 0 or self._p == 0:
            return Fraction(1) if time is None else 1 - self._p
        with precision(places):
            return (1 + self._spins(1, time, places)[1]) / 2

    def _correlations(self, distance: int, places: int) -> list[Value]:
        density = self._density(self.until, places)
        if isinstance(density, Fraction):
            return [density, density - density**2, *[density**2, Fraction(0)] * distance]
        assert self.until is not None
        with precision(places):
            G = self._spins(distance + 1, self.until, places)
            connected = [(G[n - 1] * G[n + 1] - G[n] * G[n]) / 4 for n in range(1, distance + 1)]
            square = density * density
            return [x for c in (density - square, *connected) for x in (c + square, c)]

    def _spins(self, distance: int, time: Fraction, places: int) -> list[arb]:
        """G_0 to G_distance."""
        q, t = ball(1 - 2 * self._p), ball(time)
        terms = self._terms(time, places) + distance
        spin = partial(self._spin, q=q, kernel=_kernel(t, terms + distance + 2), terms=terms)
        return [arb(1), *each("correlations", spin, range(1, distance + 1), show=self.progress)]

    def _spin(self, n: int, q: arb, kernel: Sequence[arb], terms: int) -> arb:
        if self._p == 1:
            # Only odd m count, and their sum ends.
            return 1 - 2 * sum((kernel[abs(j)] for j in range(1 - n, n, 2)), arb(0))
        powers, power = arb(0), arb(1)
        for m in range(1, terms + 1):
            power *= q
            powers += power * (kernel[abs(n - m)] - kernel[n + m])
        # The differences are positive, and those left out add up to 2n values of K.
        powers += arb(0, 2 * n) * power * q * kernel[terms + 1 - n]
        return 1 - sum((kernel[abs(j)] for j in range(1 - n, n + 1)), -powers)

    def _work(self, distance: int, time: Fraction | None) -> float:
        terms = self._terms(time, DOUBLE_DIGITS + GUARD_PLACES) if time and self._p else 0
        return _WORK_PER_TERM * (distance + 1) * (terms + distance)

    def _terms(self, time: Fraction, places: int) -> int:
        """The terms of the series after which either q^m or the kernel is negligible."""
        if self._p in (1, Fraction(1, 2)):
            return 0
        size, rare = places * math.log(10), float(min(self._p, 1 - self._p))
        terms = min(size / (2 * rare), 2 * math.sqrt(size * float(time)) + size)
        if terms > limits.GLAUBER_TERMS:
            raise OutOfReach(
                "Glauber's series is too long at this p and time: ask for an earlier time, a p "
                "nearer to 1/2, or fewer digits"
            )
        return math.ceil(terms)


def _kernel(t: arb, orders: int) -> list[arb]:
    """K_0 to K_(orders - 1). The recurrence runs downwards, where no two terms cancel."""
    found = [(2 * t).bessel_i(j, scaled=True) for j in (orders - 1, orders - 2)]
    for j in range(orders - 2, 0, -1):
        found.append(found[-2] + j * found[-1] / t)
    return found[::-1]
