"""Passes along the chain, in fixed point, with a bound on the error that goes wherever they go.

The error of a front is the most by which any result that comes from it can be off.
"""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from copy import copy
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from flint import arb, arb_poly, fmpz_poly

from kcsim._core import histories as core
from kcsim.theory.balls import ball, precision
from kcsim.theory.meter import Meter

# A front has settled once a cell changes it by no more than this many times what its steps drop.
SETTLED = 8
_CELLS_PER_SKIPPED_LOOK = 8
# Work is counted in operations on short coefficients. These are the costs in that unit.
_WORK_PER_STEP = 250
_WORK_PER_STATE = 25
_BITS_PER_WORK = 400
_CUT_BITS = round(math.log2(core.CUT))


def work_per_operation(depth: int) -> float:
    return 1 + (depth + _CUT_BITS) / _BITS_PER_WORK


def written_end(time: Fraction | None, bits: int) -> tuple[bytes, int] | None:
    """v = exp(-time) for the engine, with digits to spare beside coefficients of so many bits."""
    if time is None:
        return None
    with precision((bits := bits + 128) // 3):
        nearest = (ball(-time).exp() * 2**bits + 0.5).mid().floor()
    return _bytes(int(nearest.unique_fmpz() or 0)), bits


def polynomial_of(terms: Iterable[tuple[int, bool, bytes]]) -> fmpz_poly:
    """The engine's weight at the end of a chain."""
    polynomial = fmpz_poly()
    for power, is_negative, magnitude in terms:
        polynomial[power] = int.from_bytes(magnitude, "little") * (-1 if is_negative else 1)
    return polynomial


def _bytes(number: int) -> bytes:
    return number.to_bytes((number.bit_length() + 7) // 8, "little")


class Front(NamedTuple):
    """The weight of the histories of the sites so far, by state."""

    polynomials: core.Front
    error: int


@dataclass(frozen=True)
class Weight:
    """A sum of probabilities, as a polynomial in exp(-t) at the end of the histories."""

    polynomial: fmpz_poly
    error: int

    def __add__(self, other: "Weight") -> "Weight":
        return Weight(self.polynomial + other.polynomial, self.error + other.error)

    def __mul__(self, count: int) -> "Weight":
        return Weight(self.polynomial * count, self.error * count)


NOTHING = Weight(fmpz_poly(), 0)


class Sweep:
    """An operator at one precision: each step loses about 2^-`depth`.

    Given the `end` of the histories, its weights hold for that time alone, and cost far less.
    """

    def __init__(
        self,
        operator: core.Operator,
        period: int,
        depth: int,
        meter: Meter,
        threads: int,
        end: Fraction | None,
    ) -> None:
        self.operator, self.period, self.meter = operator, period, meter
        self.bits, self._work_per_operation = depth + _CUT_BITS, work_per_operation(depth)
        self._threads, self._end = threads, end
        self._overhead = _WORK_PER_STEP + _WORK_PER_STATE * operator.shape[0]

    def ending_at(self, time: Fraction | None) -> "Sweep":
        """The same timed sweep for another end. To any precision, the jam is a very late time."""
        other = copy(self)
        other._end = Fraction(10**300) if time is None else time
        return other

    def start(self) -> Front:
        return Front(self.operator.start(self.bits, written_end(self._end, self.bits)), 0)

    def read(self, front: Front, word: str) -> Front:
        """The front after sites that are 1, 0, ? (either), or the letter of a move made there."""
        polynomials, error = front
        for letter in word:
            self._charge(self.operator.operations(polynomials, letter))
            polynomials, added = self.operator.step(polynomials, letter, self._threads)
            error += math.ceil(added)
            self.meter.most_terms = max(self.meter.most_terms, polynomials.terms)
        return Front(polynomials, error)

    def add(self, first: Front | None, second: Front) -> Front:
        if first is None:
            return second
        self._charge(first.polynomials.terms + second.polynomials.terms)
        total = self.operator.add(first.polynomials, second.polynomials)
        return Front(total, first.error + second.error)

    def scaled(self, front: Front, factor: int, exponent: int) -> Front:
        """The front times `factor`, which is not negative, and 2^`exponent`."""
        self._charge(terms := front.polynomials.terms)
        error = math.ceil(front.error * factor * Fraction(2) ** exponent) + terms
        return Front(front.polynomials.scaled(_bytes(factor), exponent), error)

    def distance(self, first: Front, second: Front) -> float:
        """The size of their difference, as they were computed. From 2^1024 on it is infinite."""
        self._charge(first.polynomials.terms + second.polynomials.terms)
        return self.operator.distance(first.polynomials, second.polynomials)

    def orbit(self, front: Front, count: int) -> Iterator[tuple[Front, int]]:
        """The fronts after 0 to `count` - 1 free cells, each with how many it stands for.

        Once a cell changes a front by δ, n more cells change no result by more than n δ.
        """
        next_look = 0
        for done in range(count - 1):
            after, left = self.read(front, "?" * self.period), count - 1 - done
            # A look at δ costs about half a step, so looks grow rarer.
            if done == next_look:
                next_look += 1 + done // _CELLS_PER_SKIPPED_LOOK
                if (change := self.distance(after, front)) <= SETTLED * self.period * core.CUT:
                    drift = math.ceil(change) + after.error - front.error
                    yield Front(front.polynomials, front.error + left * drift), left + 1
                    return
            yield front, 1
            front = after
        yield front, 1

    def skip(self, front: Front, cells: int) -> Front:
        """The front after so many free cells."""
        return deque(self.orbit(front, cells + 1), maxlen=1)[0][0]

    def close(self, front: Front) -> Weight:
        """The weight if the chain ends here."""
        self._charge(front.polynomials.terms)
        terms, rounded = self.operator.close(front.polynomials)
        return Weight(polynomial_of(terms), front.error + rounded)

    def widened(self, weight: Weight, count: int, places: int) -> Weight:
        """The weight, with `count` more errors of 10^-places each."""
        return weight + Weight(fmpz_poly(), count * ((1 << self.bits) // 10**places + 1))

    def value(self, weight: Weight, time: Fraction | None, count: int = 1) -> arb:
        """The weight over `count`, at this time of the whole rates or at the jam."""
        with precision(max(self.bits, weight.polynomial.height_bits()) // 3):
            v = arb(0) if time is None else ball(-time).exp()
            total = arb_poly(weight.polynomial)(v) + arb(0, 1) * weight.error
            return total / (count << self.bits)

    def whole_multiple(self, weight: Weight, denominator: int) -> Fraction | None:
        """The weight at the jam, if it is precise enough to single out a fraction of this kind."""
        if 2 * weight.error * denominator >= 1 << self.bits:
            return None
        twice = int(weight.polynomial[0]) * denominator >> self.bits - 1
        return Fraction((twice + 1) // 2, denominator)

    def _charge(self, operations: int) -> None:
        self.meter.charge(self._overhead + operations * self._work_per_operation)
