"""The density or the threshold at infinite size, from a scan over N.

What happens near an open boundary dies out quickly with the distance from it. So the number of
occupied sites has one term for the bulk, one for the ends or edges, and on a grid one for the
corners: the density is a polynomial in 1/L, of as high an order as there are open axes that grow.
A threshold of percolation nears its limit by a power of 1/L that its criterion gives.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from operator import mul
from typing import Self, TypeAlias

import numpy as np
from flint import fmpq, fmpq_mat

from kcsim.results.report import Table
from kcsim.results.rows import Row
from kcsim.rules import System
from kcsim.scans import limits
from kcsim.scans.datum import Datum, cell, compared, radius
from kcsim.scans.exact_values import endless_density
from kcsim.scans.fits import Fit, least_squares, text_columns
from kcsim.scans.plan import Key, Plan
from kcsim.scans.point import Point
from kcsim.simulation.threshold.criterion import size_exponent
from kcsim.support import inputs
from kcsim.support.errors import InputError

# Exact points have no noise. Their error is told from the fits that end so many sizes sooner.
_EARLIER_FITS = 2
_ERROR_OF_A_FLOAT = Fraction(1, 10**12)
_STATISTICAL = (
    "The error of the limit is statistical, and small sizes can bias the fit by more. shift is how "
    "far the limit moves without the smallest size: raise --fit-from until it settles."
)
_POOR = "χ² shows a poor fit: leave out small sizes with --fit-from, or raise --fit-order."

# Each L with its point's number, from the smallest on.
_Data: TypeAlias = Sequence[tuple[int, Datum]]


@dataclass(frozen=True)
class Limit(Fit):
    """The first coefficient is the value at infinite size."""

    # The L of its first point.
    smallest: int
    # How far the limit of simulated points moves when the smallest size is left out.
    shift: float | None


@dataclass(frozen=True)
class Extrapolation:
    """How a scan's lattice grows, and which of its sizes are fitted by what `powers` of 1/L."""

    plan: Plan
    points: Mapping[Key, Point]
    variable: str
    growing: tuple[int, ...]
    powers: tuple[float, ...]
    smallest: int

    @classmethod
    def checked(
        cls, plan: Plan, points: Mapping[Key, Point], order: object, smallest: object
    ) -> Self:
        """Raises InputError, with the reason, for a scan that cannot be extrapolated."""
        variable = plan.size_variable
        keys = next(iter(plan.curves(variable).values())) if variable else []
        shapes = [plan.shape(key) for key in keys]
        if not variable or len(shapes) < 2 or len(set(map(len, shapes))) > 1:
            raise InputError("an extrapolation needs a scan over N")
        growing = tuple(a for a, sizes in enumerate(zip(*shapes, strict=True)) if len({*sizes}) > 1)
        if len({tuple(Fraction(s[a], s[growing[0]]) for a in growing) for s in shapes}) > 1:
            raise InputError("an extrapolation needs grids whose growing sides keep their ratio")
        if any(model and model.longest_open_chain for model in map(plan.model, plan.keys)):
            raise InputError("a theater's density has no expansion in powers of 1/N")
        powers = _powers(plan, keys[0], growing, order)
        first = inputs.integer("the first size of the fit", smallest or 1, 1, 10**18)
        fitted = [shape for shape in shapes if shape[growing[0]] >= first]
        if len(fitted) <= len(powers):
            raise InputError(
                f"a fit of order {len(powers) - 1} needs {len(powers) + 1} sizes, and has "
                f"{len(fitted)}"
            )
        for initial in plan.initial_states:
            _check_ends(fitted, initial.cell)
        return cls(plan, points, variable, growing, powers, first)

    @property
    def symbol(self) -> str:
        return "L" if self.plan.shape(self.plan.keys[0])[1:] else "N"

    def length(self, key: Key) -> int:
        """L, which on a chain is N."""
        return self.plan.shape(key)[self.growing[0]]

    @cached_property
    def fits(self) -> list[Limit]:
        """A fit for each curve that has enough points."""
        found, points, column = [], self.points, self.plan.main_column
        for curve, keys in self.plan.curves(self.variable).items():
            large = sorted((k for k in keys if self.length(k) >= self.smallest), key=self.length)
            usable = [key for key in large if key in points and points[key].weighs(column)]
            if len(usable) <= len(self.powers):
                continue
            chi2: float | None
            shift: float | None
            data = [(self.length(key), points[key].columns[column]) for key in usable]
            if self.plan.is_simulated:
                (first, *others), chi2 = _least_squares(data, self.powers)
                shift = _least_squares(data[1:], self.powers)[0][0].mean - first.mean
            else:
                first, *others = _through_the_last(data, len(self.powers))
                chi2, shift = None, None
            first = first._replace(exact=self._exact(usable[0], first.stderr or 0))
            named = dict(zip(self._names, [first, *others], strict=True))
            found.append(Limit(curve, usable, named, chi2, data[0][0], shift))
        return found

    def rows(self) -> list[Row]:
        plan, rows = self.plan, list[Row]()
        error = "stderr" if plan.is_simulated else "error"
        for limit in self.fits:
            first, *others = limit.coefficients.values()
            row = {**plan.cells(limit.curve), plan.main_column: first.mean, error: first.stderr}
            row |= {"chi2": limit.chi2, "dof": limit.dof, "shift": limit.shift}
            row |= {"order": len(others), "smallest": limit.smallest, "exact": first.exact}
            for n, other in enumerate(others, start=1):
                row |= {f"coefficient{n}": other.mean, f"coefficient{n}_{error}": other.stderr}
            rows.append(row)
        return rows

    def caveats(self) -> list[str]:
        is_poor = any(limit.is_poor for limit in self.fits)
        return [_STATISTICAL] * self.plan.is_simulated + [_POOR] * is_poor

    def text(self) -> Iterator[Table | str]:
        plan, limits, (first, *others) = self.plan, self.fits, self._names
        powers = (f"/{self.symbol}" + f"^{x:.3g}" * (x != 1) for x in self.powers[1:])
        law = " + ".join(
            ["ρc" if first == "threshold" else "ρ∞", *map(str.__add__, others, powers)]
        )
        columns = text_columns(plan, limits, [first])
        exact, difference = compared(limit.coefficients[first] for limit in limits)
        if plan.is_simulated:
            yield f"At infinite size, from a fit of {law}:"
            columns.append(("shift", [f"{limit.shift:+.1e}" for limit in limits]))
            columns.append(("from", [f"{self.symbol} = {x.smallest}" for x in limits]))
        else:
            yield (
                f"At infinite size, from {law} through the largest sizes. The error is an estimate:"
            )
        columns += [exact, difference] if plan.is_simulated else [exact]
        columns += [(name, [cell(limit.coefficients[name]) for limit in limits]) for name in others]
        yield Table.of_columns(columns)
        yield from self.caveats()

    @property
    def _names(self) -> list[str]:
        return [self.plan.main_column, *"abcdefgh"][: len(self.powers)]

    def _exact(self, key: Key, error: float) -> float | None:
        model = self.plan.model(key)
        if self.growing != (0,) or self.plan.command == "ensemble" or model is None:
            return None
        system = System(model, self.plan.lattice(key))
        return endless_density(system, self.plan.until(key), max(error / 100, 1e-14))


def _powers(plan: Plan, key: Key, growing: Sequence[int], order: object) -> tuple[float, ...]:
    rings, first = plan.lattice(key).rings, 1.0
    if plan.command == "percolate":
        if len(growing) < len(rings):
            raise InputError(
                "the extrapolation of a threshold needs a lattice that grows every way"
            )
        first, order = _size_exponent(plan), 1 if order is None else order
    elif order is None and not (order := sum(not rings[axis] for axis in growing)):
        raise InputError(
            "a ring has no ends, and so no terms in 1/N: scan with the boundary open, or ask "
            "for a fit of order 0"
        )
    terms = inputs.integer("the order of the fit", order, 0, limits.FIT_ORDER)
    return 0, *(first + n for n in range(terms))


def _size_exponent(plan: Plan) -> float:
    smallest = (keys[0] for keys in plan.curves(str(plan.size_variable)).values())
    systems = (System(model, plan.lattice(key)) for key in smallest if (model := plan.model(key)))
    exponent, *others = set(map(size_exponent, systems))
    if others:
        raise InputError("these thresholds near their limits by different powers: scan them apart")
    return exponent


def _check_ends(shapes: Sequence[Sequence[int]], cell: Sequence[int]) -> None:
    """What an open end adds to the density depends on where it cuts the initial pattern."""
    for lengths, period in zip(zip(*shapes, strict=True), cell, strict=False):
        if len({length % period for length in lengths}) > 1:
            raise InputError(
                f"the initial pattern repeats every {period:,} sites, so an extrapolation needs "
                f"sizes that differ by multiples of {period:,}"
            )


def _least_squares(data: _Data, powers: Sequence[float]) -> tuple[list[Datum], float]:
    """The coefficients with their standard errors, and χ²."""
    lengths, means, errors = np.array([(length, *x[:2]) for length, x in data]).T
    design, units = (lengths[0] / lengths[:, None]) ** powers, lengths[0] ** np.array(powers)
    coefficients, chi2 = least_squares(design, units, means, errors)
    return list(map(Datum.of, coefficients)), chi2


def _through_the_last(data: _Data, terms: int) -> list[Datum]:
    """The polynomial through the largest sizes, in exact arithmetic, with estimated errors."""
    ends = range(len(data), terms - 1, -1)[: 1 + _EARLIER_FITS]
    last, *earlier = (_interpolated(data[end - terms : end]) for end in ends)
    return [
        Datum(
            float(x), float(max(abs(x - other[n][0]) for other in earlier) + rounding) + math.ulp(1)
        )
        for n, (x, rounding) in enumerate(last)
    ]


def _interpolated(data: _Data) -> list[tuple[Fraction, Fraction]]:
    """Each coefficient, and how far the rounding of the points can have moved it."""
    powers = fmpq_mat([[fmpq(1, length**n) for n in range(len(data))] for length, _ in data])
    centres = [Fraction(x.mean if x.proven is None else x.proven) for _, x in data]
    radii = [_ERROR_OF_A_FLOAT if x.proven is None else radius(x.proven) for _, x in data]
    rows = ([Fraction(int(x.p), int(x.q)) for x in row] for row in powers.inv().tolist())
    return [
        (sum(map(mul, row, centres), Fraction()), sum(map(mul, map(abs, row), radii), Fraction()))
        for row in rows
    ]
