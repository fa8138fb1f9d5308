"""Exact values as floats, to as many decimal places as a small amount of work can prove."""

import math
import re
import sys
from contextlib import suppress
from fractions import Fraction

from flint import arb

from kcsim.support.errors import OutOfReach
from kcsim.theory.balls import DOUBLE_DIGITS, Bounded, Value, precision, rounded
from kcsim.theory.dynamics.histories.sums import Sum
from kcsim.theory.dynamics.solution import Bounding, Calculation, Exactly, Formula
from kcsim.theory.meter import Meter, OutOfWork

_LEAST_PLACES = 5
_COST_OF_TIME = 10  # against the jam, roughly
# Places beyond the tolerance are worth this share of the budget, for each calculation.
_SHARE_FOR_PLACES = 1 / 6
# Below 10^-this a double has too few digits, and at last is 0.
_DOUBLE_PLACES = 300


class Rounded(float):
    """A number between two `ends`. The formats e and g show only digits that hold for both."""

    ends: tuple[Fraction, Fraction]

    @classmethod
    def between(cls, lower: Fraction, upper: Fraction, most: int) -> tuple["Rounded", int]:
        """The number to as many places, up to `most`, as both ends share, and those places."""
        places = next((n for n in range(most, 0, -1) if round(lower, n) == round(upper, n)), 0)
        number = cls(round(lower, places))
        number.ends = lower, upper
        return number, places

    def __format__(self, specifier: str) -> str:
        if not (written := re.fullmatch(r"\.(\d+)([eg])", specifier)):
            return super().__format__(specifier)
        # Rounding this float again could change its last digit, so the ends are rounded instead.
        before_point = written[2] == "e"
        for digits in range(min(int(written[1]) + before_point, sys.float_info.dig), 0, -1):
            lower, upper = (rounded(end, digits) for end in self.ends)
            if lower == upper:
                return f"{float(lower):.{digits - before_point}{written[2]}}"
        return f"|x| < 1e{rounded(max(map(abs, self.ends)), 1).adjusted() + 1}"


def multiple(number: float, factor: int) -> float:
    """A multiple of a rounded number is rounded anew, so that its digits too are proven."""
    if not isinstance(number, Rounded) or abs(factor) == 1:
        return factor * number
    lower, upper = sorted(factor * end for end in number.ends)
    return Rounded.between(lower, upper, DOUBLE_DIGITS)[0]


class Rounder:
    """Turns calculations into floats, for as long as the `meter` that they charge has work left."""

    def __init__(self, meter: Meter, tolerance: float) -> None:
        self.meter = meter
        self._needed = min(max(math.ceil(-math.log10(tolerance)) + 1, _LEAST_PLACES), DOUBLE_DIGITS)
        self._work_per_pass = {False: 0.0, True: 0.0}  # by whether the last time is a variable
        # The fewest to which a value has been rounded.
        self.places = DOUBLE_DIGITS

    def allows(self, calculation: Calculation) -> bool:
        """Whether it is likely to fit in half of what is left, to judge by the first one."""
        if not isinstance(calculation, Sum):
            return not isinstance(calculation, Formula) or calculation.work <= self.meter.left
        known = self._work_per_pass
        per_pass = (
            (known[True] or _COST_OF_TIME * known[False])
            if calculation.solver.is_timed
            else known[False]
        )
        return 2 * per_pass * calculation.passes(self._needed) <= self.meter.left

    def floats(self, calculation: Calculation) -> list[float]:
        """Floats that print with proven digits only. Raises OutOfWork if these are too few."""
        if isinstance(calculation, Formula):
            self.meter.charge(calculation.work)
        if isinstance(calculation, Bounding):
            places = calculation.places(DOUBLE_DIGITS)
            return [
                _rounded(value, places + DOUBLE_DIGITS)[0] for value in calculation.enclose(places)
            ]
        if not isinstance(calculation, Sum):
            return list(map(_from_digits, calculation.values(DOUBLE_DIGITS)))
        before, places = self.meter.work, self._needed + 1
        balls = calculation.enclose(places)
        work = self.meter.work - before
        if not self._work_per_pass[calculation.solver.is_timed]:
            self._work_per_pass[calculation.solver.is_timed] = work / calculation.passes(places)
        finer = work * ((DOUBLE_DIGITS + 4) / (places + 4)) ** 2.5
        if finer < min(self.meter.left / 2, _SHARE_FOR_PLACES * self.meter.most):
            with suppress(OutOfReach):
                balls, places = calculation.enclose(DOUBLE_DIGITS + 1), DOUBLE_DIGITS + 1
        found = [_rounded(value, places - 1) for value in balls]
        fewest = min(places for _, places in found)
        if fewest < self._needed - 1:
            raise OutOfWork
        self.places = min(self.places, fewest)
        return [number for number, _ in found]


def _rounded(value: Value, most: int) -> tuple[float, int]:
    """The number to as many decimal places as its whole ball agrees on, and how many these are."""
    if isinstance(value, Fraction):
        return float(value), most
    # The wider ball cannot hold a number that is too small for a double without holding 0.
    with precision(most + 4):
        value += arb(0, 10.0**-_DOUBLE_PLACES)
    middle, radius, exponent = map(int, value.mid_rad_10exp(most + 4))
    lower, upper = (end * Fraction(10) ** exponent for end in (middle - radius, middle + radius))
    return Rounded.between(lower, upper, most)


def _from_digits(number: Exactly) -> float:
    """A decimal is within half a unit of its last place, unless it has a bound of its own."""
    if isinstance(number, Fraction) or not (number or isinstance(number, Bounded)):
        return float(number)
    if isinstance(number, Bounded):
        centre, error = Fraction(number), Fraction(number.error)
    elif number.adjusted() < -_DOUBLE_PLACES:
        centre, error = Fraction(0), Fraction(1, 10**_DOUBLE_PLACES)
    else:
        centre, error = (
            Fraction(number),
            Fraction(10) ** (number.adjusted() - DOUBLE_DIGITS + 1) / 2,
        )
    found = Rounded(centre)
    found.ends = centre - error, centre + error
    return found
