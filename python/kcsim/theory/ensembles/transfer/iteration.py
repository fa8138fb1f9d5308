"""Entropy and densities from a transfer matrix that is too large for its polynomial.

For any positive vector v, the largest eigenvalue λ lies between the least and the greatest of the
ratios (Tv)ᵢ / vᵢ (Collatz and Wielandt). Multiplying v by T again and again draws them together.
"""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from flint import arb
from numpy.typing import NDArray

from kcsim.support.errors import OutOfReach
from kcsim.theory.balls import ball, precision
from kcsim.theory.ensembles.transfer.matrix import TransferMatrix
from kcsim.theory.meter import Meter

Array: TypeAlias = NDArray[Any]

# The density is a slope of ln λ, taken between fugacities this far apart.
_SLOPE_BITS = 64
# λ is found to so many bits, which leaves the slope a few more than a double has.
_BITS = _SLOPE_BITS + 64
_FIRST_BITS = 8
_ROUNDS_BETWEEN_LOOKS = 8


class Iteration:
    """Powers of a transfer matrix, which must be irreducible and aperiodic."""

    def __init__(self, matrix: TransferMatrix, meter: Meter) -> None:
        edges = np.array(matrix.automaton.edges)
        self._matrix, self._meter = matrix, meter
        self._steps = [(np.array(s), edges[s, 0], edges[s, 1]) for s in matrix.phases[::-1]]

    def peak(self) -> tuple[float, float]:
        """The greatest entropy, and the density that has it."""
        h = Fraction(1, 2**_SLOPE_BITS)
        at_one, vector = self._eigenvalue(Fraction(1), np.ones(len(self._matrix), object))
        above, next_vector = self._eigenvalue(1 + h, vector)
        below, _ = self._eigenvalue(1 - h, np.maximum(2 * vector - next_vector, 1))
        with precision(_BITS // 2):
            lower, middle, upper = (
                ball(least).union(ball(most)).log() / self._matrix.period
                for least, most in (below, at_one, above)
            )
            # ln λ is convex in ln x, so its slope lies between those of the chords on either side.
            left, right = (lower - middle) / ball(1 - h).log(), (upper - middle) / ball(1 + h).log()
            density: arb = left.union(right)
        if min(middle.rel_accuracy_bits(), density.rel_accuracy_bits()) < 50:
            raise OutOfReach(
                "finding the entropy leaves the density uncertain: take a smaller lattice"
            )
        return float(middle), float(density)

    def density_range(self) -> tuple[Fraction, Fraction]:
        return -self._greatest_mean(-1), self._greatest_mean(1)

    def _eigenvalue(self, x: Fraction, vector: Array) -> tuple[tuple[Fraction, Fraction], Array]:
        """Bounds on λ(x), and the vector that gives them. All sums are of whole numbers."""
        unit, began = 2 * _BITS, self._meter.work

        def times_matrix(vector: Array) -> Array:
            self._meter.charge(len(self._matrix.automaton) // 4 + 8 * self._matrix.period)
            return self._swept(vector, 0, lambda a, b: a * x.denominator + b * x.numerator)

        while True:
            for _ in range(_ROUNDS_BETWEEN_LOOKS):
                vector = times_matrix(vector)
                excess = int(vector.min()).bit_length() - _BITS - 32
                vector = vector >> excess if excess > 0 else vector << -excess
            ratios = (times_matrix(vector) << unit) // vector
            least, most = int(ratios.min()), int(ratios.max()) + 1
            if most - least <= least >> _BITS:
                scale = x.denominator**self._matrix.period << unit
                return (Fraction(least, scale), Fraction(most, scale)), vector
            # Each round gains about as many bits, once the first few are there.
            gained = (least // (most - least)).bit_length()
            self._meter.expect((self._meter.work - began) * _BITS // (gained + _FIRST_BITS))

    def _greatest_mean(self, score: int) -> Fraction:
        """The greatest mean score per site of any cycle, if an occupied site scores `score`.

        The vector holds the best score of a path from each state. Once the paths are long, so many
        more periods add the same to every entry, and that gain is the score of the best cycles.
        """
        vector = saved = np.zeros(len(self._matrix))
        rounds, saved_round = 0, 0
        while True:
            self._meter.charge(len(self._matrix.automaton) // 100 + 8 * self._matrix.period)
            vector = self._swept(vector, -math.inf, lambda a, b: np.maximum(a, b + score))
            rounds += 1
            if np.ptp(gain := vector - saved) == 0:
                return Fraction(int(gain[0]), (rounds - saved_round) * self._matrix.period)
            if rounds > 2 * saved_round:
                saved, saved_round = vector, rounds

    def _swept(
        self, vector: Array, nothing: float, combine: Callable[[Array, Array], Array]
    ) -> Array:
        """One period, backwards. `combine` takes the values after an empty and an occupied site."""
        # REJECT indexes the extra last entry.
        values = np.full(len(self._matrix.automaton) + 1, nothing, vector.dtype)
        first = self._steps[-1][0]
        values[first] = vector
        for states, empty, occupied in self._steps:
            values[states] = combine(values[empty], values[occupied])
        found: Array = values[first]
        return found
