"""Fitting a user's law, such as a + b/K, to one column of a scan, and what all fits share."""

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Context
from functools import cached_property
from typing import Any, Self

import numpy as np
from flint import arb

from kcsim.results.estimate import Estimate
from kcsim.results.report import Table
from kcsim.scans.datum import Datum, cell
from kcsim.scans.plan import Key, Plan
from kcsim.scans.point import Point
from kcsim.support import expressions, inputs
from kcsim.support.errors import InputError, quote, suggestion
from kcsim.support.lazy import Floats
from kcsim.theory.balls import precision

# A fit is called poor if a right one would give so large a χ² less often than this.
_POOR_CHANCE = 1e-3
# A law that is not linear in its coefficients may have false minima, so several starts are tried.
_STARTS = 30
# Beyond this condition number, the points do not tell the coefficients apart.
_WORST_CONDITION = 1e10
_TO_THE_LAST_DIGIT: dict[str, Any] = {"method": "lm", "xtol": 1e-15, "ftol": 1e-15, "gtol": 1e-15}
_STEP = 1e-30
_OPERATIONS: dict[str, Any] = {
    # By way of a decimal, so that a number too large for a float is infinite and not an error.
    "number": lambda number: np.float64(Context().divide(*number.as_integer_ratio())),
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "negative": operator.neg,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
}
_POOR = (
    "χ² shows a poor fit, so the errors of the coefficients are too small: leave out the first "
    "points with --fit-from, or add a term to --fit."
)
_NO_NOISE = (
    "The points have no noise, so the fit weighs them alike. Its errors are estimates, from how "
    "far the points lie from the curve."
)


@dataclass(frozen=True)
class Fit:
    """A law's coefficients for one curve. Points without noise give no χ², and estimated errors."""

    # The values of the variables that the law does not name.
    curve: Key
    keys: Sequence[Key]
    coefficients: Mapping[str, Datum]
    chi2: float | None

    @property
    def dof(self) -> int | None:
        return None if self.chi2 is None else len(self.keys) - len(self.coefficients)

    @property
    def is_poor(self) -> bool:
        if not (self.dof and self.chi2):
            return False
        with precision(15):
            chance = arb(self.chi2 / 2).gamma_upper(arb(self.dof / 2), regularized=1)
        return float(chance) < _POOR_CHANCE


@dataclass(frozen=True)
class Law:
    """`formula` is to give the column `of`, where its first variable is at least `start`."""

    plan: Plan
    formula: str
    of: str
    start: float | None
    points: Mapping[Key, Point] = field(default_factory=dict)

    @classmethod
    def checked(cls, plan: Plan, formula: object, of: object, start: object) -> Self:
        """Refuses what no values at the points could fit."""
        first = None if start is None else float(inputs.fraction("fit_from", start))
        law = cls(plan, str(formula).strip(), str(of or plan.main_column).strip(), first)
        if law.of not in plan.columns:
            advice = suggestion(law.of, plan.columns)
            raise InputError(f"this scan has no column {quote(law.of)} to fit: {advice}")
        if not law.coefficients:
            raise InputError(f"the fit {quote(law.formula)} has no coefficient, as a is in a + b/K")
        for keys in law.curves.values():
            law._check_count(keys)
            values, starts = law.values(keys), _starts(len(law.coefficients))
            usable = [x for x in starts if np.isfinite(law.at(x, values)).all()]
            if not usable:
                raise InputError(f"the fit {quote(law.formula)} has no value at some of the points")
            law._check_slopes(min((law._slopes(x, values) for x in usable), key=_condition))
        return law

    @cached_property
    def variables(self) -> dict[str, str]:
        """The law's names that stand for values of the points, each with its name in the plan."""
        known, names = self.plan.symbols, self._expression.names
        # --vary k= varies K, so k stands for K too, unless the law has the variables as they are.
        exactly = {name: name for name in names if name in known}
        return exactly or {name: name.upper() for name in names if name.upper() in known}

    @property
    def coefficients(self) -> list[str]:
        return [name for name in self._expression.names if name not in self.variables]

    @property
    def along(self) -> list[str]:
        """The scan's variables that change within one fit."""
        named = [self.plan.symbols[symbol] for symbol in self.variables.values()]
        return list(dict.fromkeys(named)) or [self.plan.first_variable]

    def values(self, keys: Sequence[Key]) -> dict[str, Floats]:
        """The values of the law's variables at these points."""
        numbers = list(map(self.plan.numbers, keys))
        return {name: np.array([x[own] for x in numbers]) for name, own in self.variables.items()}

    def at(self, coefficients: Sequence[Any] | Floats, values: Mapping[str, Floats]) -> Any:
        known = {**values, **dict(zip(self.coefficients, np.asarray(coefficients), strict=True))}
        with np.errstate(all="ignore"):
            return self._expression.evaluate(known, _OPERATIONS)

    @cached_property
    def curves(self) -> dict[Key, list[Key]]:
        """The points of each fit, by their values of the variables that the law does not name."""
        symbol = next(iter(self.variables.values()), self.along[0])

        def is_fitted(key: Key) -> bool:
            numbers = self.plan.numbers(key)
            is_finite = all(math.isfinite(numbers[own]) for own in self.variables.values())
            return is_finite and (self.start is None or numbers.get(symbol, math.inf) >= self.start)

        curves = self.plan.curves(*self.along).items()
        return {curve: list(filter(is_fitted, keys)) for curve, keys in curves}

    @property
    def fits(self) -> list[Fit]:
        """A fit for each curve whose points allow one."""
        return [fit for fit in self._outcomes if isinstance(fit, Fit)]

    def caveats(self) -> list[str]:
        notes = [outcome for outcome in self._outcomes if isinstance(outcome, str)]
        used = {key for fit in self.fits for key in fit.keys}
        if unused := [key for x in self.fits for key in self.curves[x.curve] if key not in used]:
            listing = self.plan.listing("The fit leaves out", unused)
            notes.append(f"{listing}, which have no value or no spread.")
        notes += [_NO_NOISE] * any(fit.chi2 is None for fit in self.fits)
        return notes + [_POOR] * any(fit.is_poor for fit in self.fits)

    def text(self) -> Iterator[Table | str]:
        if self.fits:
            symbol = next(iter(self.variables), self.along[0])
            start = "" if self.start is None else f", from {symbol} = {self.start:g} on"
            yield f"From a fit of {self.of} = {self.formula}{start}:"
            yield Table.of_columns(text_columns(self.plan, self.fits, self.coefficients))
        yield from self.caveats()

    @cached_property
    def _outcomes(self) -> list[Fit | str]:
        """Each curve's fit, or why it has none. An error would cost the scan its points."""
        outcomes: list[Fit | str] = []
        for curve in self.curves:
            try:
                outcomes.append(self._fit(curve))
            except InputError as error:
                where = f" at {self.plan.label(curve)}" * bool(curve)
                outcomes.append(f"There is no fit{where}: {error}.")
        return outcomes

    def _fit(self, curve: Key) -> Fit:
        """By least squares, weighted by the errors if the points have any. Raises InputError."""
        points = self.points
        keys = [key for key in self.curves[curve] if key in points and points[key].weighs(self.of)]
        self._check_count(keys)
        data, values = [points[key].columns[self.of] for key in keys], self.values(keys)
        means, errors = np.array([(x.mean, x.stderr or 1) for x in data]).T
        near = self._near_the_best(values, means, errors)
        slopes = self._slopes(near, values)
        self._check_slopes(slopes / errors[:, None])
        units = 1 / np.linalg.norm(slopes / errors[:, None], axis=0)
        steps, chi2 = least_squares(slopes * units, units, means - self.at(near, values), errors)
        # All that points without noise tell of an error is how far they lie from the law.
        scatter = math.sqrt(chi2 / (len(keys) - len(near) or math.nan))
        factor = 1 if self.plan.is_simulated else scatter
        found = (
            Estimate(x + y, dy * factor) for x, (y, dy) in zip(near.tolist(), steps, strict=True)
        )
        coefficients = dict(zip(self.coefficients, map(Datum.of, found), strict=True))
        return Fit(curve, keys, coefficients, chi2 if self.plan.is_simulated else None)

    def _near_the_best(self, values: Mapping[str, Floats], means: Floats, errors: Floats) -> Floats:
        """Coefficients from which one linear fit leads to the best. For a linear law, any do."""

        def residuals(coefficients: Floats) -> Floats:
            return np.asarray((self.at(coefficients, values) - means) / errors)

        def slopes(coefficients: Floats) -> Floats:
            return np.asarray(self._slopes(coefficients, values) / errors[:, None])

        minima, starts = [], _starts(len(self.coefficients))
        if np.allclose(slopes(starts[0]), slopes(starts[1]), rtol=1e-12, atol=0):
            return np.zeros(len(self.coefficients))
        from scipy import optimize

        for start in starts:
            # A start may lie, or lead, where the law has no value.
            with np.errstate(all="ignore"), suppress(ValueError):
                minima.append(
                    optimize.least_squares(residuals, start, slopes, **_TO_THE_LAST_DIGIT)
                )
        if not (minima := [x for x in minima if np.isfinite(x.cost)]):
            raise InputError(f"the fit {quote(self.formula)} has no value at some of the points")
        return np.asarray(min(minima, key=lambda minimum: minimum.cost).x)

    @property
    def _expression(self) -> expressions.Expression:
        return expressions.parse(self.formula)

    def _check_count(self, keys: Sequence[Key]) -> None:
        if len(keys) < len(self.coefficients):
            raise InputError(
                f"the fit {quote(self.formula)} needs a point for each of its coefficients "
                f"{', '.join(self.coefficients)}, and has {len(keys)}"
            )

    def _slopes(self, coefficients: Floats, values: Mapping[str, Floats]) -> Floats:
        """The Jacobian. A tiny imaginary step gives a derivative with no digits lost."""
        count = max(map(len, values.values()), default=1)
        stepped = coefficients + 1j * _STEP * np.eye(len(coefficients))
        return np.transpose([np.imag(self.at(x, values)) / _STEP * np.ones(count) for x in stepped])

    def _check_slopes(self, slopes: Floats) -> None:
        if _condition(slopes) > _WORST_CONDITION:
            symbols = ", ".join(self.plan.symbols)
            advice = f"Its variables may be {symbols}" if symbols else "This scan varies no number"
            raise InputError(
                f"the points cannot tell apart the coefficients {', '.join(self.coefficients)} of "
                f"the fit {quote(self.formula)}. {advice}"
            )


def text_columns(
    plan: Plan, fits: Sequence[Fit], names: Sequence[str]
) -> list[tuple[str, list[str]]]:
    """The values that tell the curves apart, the coefficients of these `names`, and χ²."""
    curves = [dict(fit.curve) for fit in fits]
    return [
        *(
            (name, [curve[name] for curve in curves])
            for name in plan.variables
            if name in curves[0]
        ),
        *((name, [cell(fit.coefficients[name]) for fit in fits]) for name in names),
        ("χ²/dof", ["" if x.chi2 is None else f"{x.chi2:.1f}/{x.dof}" for x in fits]),
    ]


def least_squares(
    design: Floats, units: Floats, means: Floats, errors: Floats
) -> tuple[list[Estimate], float]:
    """The coefficients of a linear fit, and χ².

    Each column of `design` has been multiplied by its unit, so that all are alike in magnitude.
    """
    inverse = np.linalg.pinv(design / errors[:, None])
    scaled = inverse @ (means / errors)
    chi2 = np.sum(((design @ scaled - means) / errors) ** 2)
    stderr = np.linalg.norm(inverse, axis=1)
    return list(map(Estimate, (scaled * units).tolist(), (stderr * units).tolist())), float(chi2)


def _condition(slopes: Floats) -> float:
    """The condition number of a Jacobian, whatever the units of the coefficients."""
    with np.errstate(all="ignore"):
        scaled = slopes / np.linalg.norm(slopes, axis=0)
    is_sound = len(scaled) >= scaled.shape[1] and np.isfinite(scaled).all()
    return float(np.linalg.cond(scaled)) if is_sound else math.inf


def _starts(count: int) -> Floats:
    """First guesses at the coefficients: all ones, then a fixed spread of sizes and signs."""
    random = np.random.default_rng(0)
    sizes = 10 ** random.uniform(-2, 2, (_STARTS, count))
    return np.vstack([np.ones(count), sizes * random.choice([-1, 1], sizes.shape)])
