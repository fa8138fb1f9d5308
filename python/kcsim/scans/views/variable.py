"""Columns against a variable of a scan, with a curve for each value of the others."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from kcsim.observables import panels
from kcsim.observables.observable import View
from kcsim.observables.panels import Series
from kcsim.plotting import marks
from kcsim.plotting.axis import Axis, between, of_numbers
from kcsim.plotting.cells import species_colours
from kcsim.plotting.style import EXACT, GUIDE, MEASURED
from kcsim.plotting.titles import number
from kcsim.rules import Model, System
from kcsim.scans import values
from kcsim.scans.contents import Contents
from kcsim.scans.exact_values import on_a_curve
from kcsim.scans.plan import Key, Plan
from kcsim.scans.point import Point
from kcsim.scans.views.points import label
from kcsim.support.errors import InputError
from kcsim.support.text import number_text, printable

_MOST_EXACT_CURVES = 6
_STEPS_OF_AN_EXACT_CURVE = 24
_POINTS_OF_A_LINE = 200
# How many values of a geometric series get a tick each.
_GEOMETRIC_TICKS = range(4, 8)
_X_LABELS = {"until": "time $t$", "chosen_density": r"chosen density $\rho$"}


def against_variable(names: Sequence[str], view: View, ax: Axes, contents: Contents) -> None:
    """Draws the columns of these `names`."""
    plan, points, law = contents.plan, contents.begun, contents.law
    along = law.along[0] if law else plan.first_variable
    axis, family, theory = _axis(ax, along, plan.variables[along]), [], []
    is_log = ax.get_xscale() == "log"
    groups = plan.curves(along)
    for group, keys in groups.items():
        at = {axis.places[dict(key)[along]]: key for key in keys if key in points}
        on_scale = {x: key for x, key in at.items() if x not in axis.apart}
        fit = _fitted_curve(contents, on_scale, is_log) if law and law.of in names else []
        is_joined = along != "model" and not (plan.is_simulated or fit)
        for name in names:
            row = plan.columns[name].row
            words = f"move {row}" if isinstance(row, int) else panels.curve_label(row)
            found = _numbers(plan, {x: points[key] for x, key in at.items()}, name)
            colour = None
            if isinstance(row, str) and len(groups) == 1 and plan.name:
                model = plan.model(keys[0])
                colour = species_colours(model.species if model else ()).get(row, MEASURED)
            family.append(
                Series(label(plan, group, words), colour, found, "solid" if is_joined else None)
            )
        if runs := {
            x: key for x, key in at.items() if points[key].run and names[0] in points[key].columns
        }:
            exact = _exact_curves(contents, names, along, runs, is_log)
            theory += [curve for curve in exact if not (fit and curve.line == "dashed")]
        theory += fit
    panels.curves(ax, view, family, theory, axis=axis, is_ordered="model" not in plan.variables)


def against_inverse_size(view: View, ax: Axes, contents: Contents) -> None:
    """The extrapolation, on an axis along which its first correction is a straight line."""
    sizes, family, theory = contents.extrapolation, [], []
    assert sizes is not None
    plan, (_, power, *_) = contents.plan, (*sizes.powers, 1)
    for limit in sizes.fits:
        points = {sizes.length(key) ** -power: contents.points[key] for key in limit.keys}
        family.append(
            Series(label(plan, limit.curve), None, _numbers(plan, points, plan.main_column))
        )
        x, terms = np.linspace(0, max(points), _POINTS_OF_A_LINE), [*limit.coefficients.values()]
        y = x[:, None] ** np.divide(sizes.powers, power) @ [term.mean for term in terms]
        theory.append(Series("fit", GUIDE, dict(zip(x, y, strict=True)), "dashed"))
        if terms[0].exact is not None:
            theory.append(Series("exact, infinite", EXACT, {0: terms[0].exact}))
    panels.curves(ax, view, family, theory, axis=Axis({}), is_ordered="model" not in plan.variables)
    ax.locator_params("x", nbins=5)
    ax.ticklabel_format(axis="x", scilimits=(-2, 1), useMathText=True)
    ax.set_xlabel(f"$1/{sizes.symbol}" + f"^{{{power:.3g}}}" * (power != 1) + "$")


def _numbers(plan: Plan, points: Mapping[float, Point], name: str) -> dict[float, Any]:
    data = {x: point.columns[name] for x, point in points.items() if name in point.columns}
    return {x: datum.estimate if plan.is_simulated else datum.mean for x, datum in data.items()}


def _axis(ax: Axes, name: str, texts: Sequence[str]) -> Axis:
    """A variable as the x axis, with its label. The places are by the values' texts."""
    moves = list(map(str, values.rated_moves(name)))
    rate = f"rate of move{'s' * (len(moves) > 1)} {' and '.join(moves)}"
    ax.set_xlabel(rate if moves else f"${name}$" if len(name) == 1 else _X_LABELS.get(name, name))
    numbers = list(values.column(name, texts).values())
    if name != "model" and any("x" in text for text in texts):
        sides = list(zip(*((*values.shape_of(text), 1, 1)[:3] for text in texts), strict=True))
        side = max(range(len(sides)), key=lambda axis: len(set(sides[axis])))
        # Otherwise no one side tells these shapes apart.
        if len(set(sides[side])) == len(texts):
            ax.set_xlabel(f"side $L_{'xyz'[side]}$" if name == "N" else name)
            numbers = list(sides[side])
    if not isinstance(numbers[0], str):
        places, apart = of_numbers(ax, numbers)
        if ax.get_xscale() == "linear" and _is_geometric(numbers):
            ax.set_xscale("log")
            ax.set_xticks(numbers, map(number, numbers))
            ax.set_xticks([], minor=True)
            ax.autoscale(axis="x")
        return Axis({text: places[x] for text, x in zip(texts, numbers, strict=True)}, apart)
    ax.set_xticks(range(len(texts)), map(printable, texts), parse_math=False)
    for tick in ax.get_xticklabels():
        tick.set(rotation=30 if len(texts) <= 12 else 60, ha="right", rotation_mode="anchor")
    return Axis({text: place for place, text in enumerate(texts)})


def _is_geometric(numbers: Sequence[Any]) -> bool:
    """Such as 4, 8, 16 and 32, which crowd on a linear scale though they span no decades."""
    if not (len(numbers) in _GEOMETRIC_TICKS and 0 < min(numbers) <= max(numbers) < math.inf):
        return False
    ratios = [high / low for low, high in pairwise(sorted(numbers))]
    return math.isclose(min(ratios), max(ratios))


def _exact_curves(
    contents: Contents, names: Sequence[str], along: str, keys: Mapping[float, Key], is_log: bool
) -> Iterator[Series]:
    """Theory for one curve of simulated points, or failing that for the infinite chain."""
    plan, points = contents.plan, {x: contents.points[key] for x, key in keys.items()}
    is_infinite = any(point.columns[names[0]].exact is None for point in points.values())
    first, steps = next(iter(keys.values())), _steps(plan, along, is_log)
    wanted = {
        float(x): tuple(sorted({**dict(first), along: number_text(x)}.items())) for x in steps
    }
    if is_infinite:
        wanted |= list(keys.items())[:: math.ceil(len(keys) / _STEPS_OF_AN_EXACT_CURVE)]
    if along == "model" or len(plan.keys) > _MOST_EXACT_CURVES * len(plan.variables[along]):
        wanted = {}
    known, columns = {}, {name: plan.columns[name] for name in names}
    for x, key in wanted.items():
        with suppress(InputError):
            if model := _model_at(plan, key, along, first):
                system = System(model, contents.points[first].run.lattice)
                known[x] = on_a_curve(columns, system, plan.until(key), infinite=is_infinite)
    for name in names:
        data = {x: point.columns[name] for x, point in points.items() if name in point.columns}
        own = {x: datum.exact for x, datum in data.items() if datum.exact is not None}
        further = {x: numbers[name] for x, numbers in known.items() if name in numbers}
        if is_infinite and further:
            yield Series("exact", EXACT, own)
            yield Series(r"exact, $N=\infty$", EXACT, further, "dashed")
        else:
            # Straight lines between a few values of p, a time or a rate would not be exact.
            is_rate = values.is_letter(along) and not "".join(plan.variables[along]).isdecimal()
            is_rough = along == "model" or ((steps or is_rate) and not further)
            yield Series("exact", EXACT, further | own, None if is_rough else "solid")


def _model_at(plan: Plan, key: Key, along: str, nearby: Key) -> Model | None:
    """A plan holds the models of a letter only at its own values, as at `nearby`."""
    if values.is_letter(along) and plan.is_parameter(along) and (model := plan.model(nearby)):
        return model.with_parameters({along: dict(key)[along]})
    return plan.model(key)


def _steps(plan: Plan, name: str, is_log: bool) -> list[Fraction]:
    """Values between those of a few points, to make a curve smooth."""
    is_size = name in values.letters_in(plan.options.get("N"))
    has_steps = values.is_continuous(name) or (plan.is_parameter(name) and not is_size)
    numbers = map(values.as_float, plan.variables[name] if has_steps else ())
    finite = [x for x in numbers if x < math.inf and (x or not is_log)]
    are_few = 1 < len(finite) <= _STEPS_OF_AN_EXACT_CURVE / 2
    return between(min(finite), max(finite), _STEPS_OF_AN_EXACT_CURVE, is_log) if are_few else []


def _fitted_curve(contents: Contents, keys: Mapping[float, Key], is_log: bool) -> list[Series]:
    """The law, from the first to the last of these points that its fit took."""
    law, wanted = contents.law, set(keys.values())
    fit = next((fit for fit in contents.fits if wanted.intersection(fit.keys)), None)
    x = sorted(place for place, key in keys.items() if fit and key in fit.keys)
    if not (law and fit and len(x) > 1):
        return []
    line = (np.geomspace if is_log else np.linspace)(x[0], x[-1], _POINTS_OF_A_LINE)
    variables = law.values([keys[place] for place in x]).items()
    along_line = {name: _interpolated(line, x, found) for name, found in variables}
    y = law.at([coefficient.mean for coefficient in fit.coefficients.values()], along_line)
    curve = dict(zip(line, np.broadcast_to(y, line.shape), strict=True))
    return [Series(marks.plain_label(f"fit, {law.formula}"), GUIDE, curve, "dashed")]


def _interpolated(line: np.ndarray, x: Sequence[float], y: np.ndarray) -> np.ndarray:
    """A variable of a law is x itself, or a constant, or a power of x, as N is of the side L."""
    if min(*x, *y) <= 0:
        return np.asarray(np.interp(line, x, y))
    return np.asarray(np.exp(np.interp(np.log(line), np.log(x), np.log(y))))
