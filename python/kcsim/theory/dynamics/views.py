"""What a picture of an exact solution shows, with the flat ensemble beside it."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from kcsim.observables import panels
from kcsim.observables.catalogue import KINETICS, OBSERVABLES, views
from kcsim.observables.observable import View
from kcsim.observables.panels import Series
from kcsim.plotting import axis, frames, marks
from kcsim.plotting.picture import Offer, Picture, Title
from kcsim.plotting.style import EXACT, FLAT, GUIDE
from kcsim.plotting.titles import model_title, number
from kcsim.rules import Model
from kcsim.support.errors import OutOfReach
from kcsim.theory.dynamics.finite import FiniteExact
from kcsim.theory.dynamics.infinite import Exact
from kcsim.theory.dynamics.result import ExactResult
from kcsim.theory.dynamics.solution import Exactly
from kcsim.theory.ensembles import views as flat_views
from kcsim.theory.ensembles.ensemble import quick_ensemble
from kcsim.theory.ensembles.infinite import Ensemble
from kcsim.theory.recognition import LongRods

# Of what is worked out for the picture alone. More would not show.
_DIGITS = 4
# By default the kinetics are shown for so many mean waits of the slowest move.
_WAITS = 6


def picture(result: ExactResult) -> Picture:
    """The usual views are those of what was asked for, and otherwise the kinetics."""
    asked, has_rule = result._asked_names(), isinstance(result.model, Model)
    has_flat = has_rule and isinstance(result, Exact) and result.until is None
    flat_terms = has_flat, "the jam of an infinite lattice", "deviations" in asked
    offers = {
        "histogram": Offer(
            _histogram,
            isinstance(result, FiniteExact) and result._has_distribution,
            "N, and on a long chain measure distribution",
        ),
        "correlation": Offer(_correlation, has_rule, "a lattice", bool(result._request.distance)),
        "kinetics": Offer(_kinetics, is_usual="kinetics" in asked),
        "deviations": Offer(_deviations, *flat_terms),
        "entropy": Offer(_entropy, *flat_terms),
    }
    for kind, (observable, view) in views("exact").items():
        if (name := observable.name) not in ("correlation", "kinetics"):
            is_at_hand = has_rule and name in asked and result.readings(name).shows(view)
            needs = observable.needs("exact", view)
            offers[kind] = Offer(partial(_observable, name, view), is_at_hand, needs)
    if not any(offer.is_at_hand and offer.is_usual for offer in offers.values()):
        offers["kinetics"] = Offer(_kinetics)
    facts = ["exact", result._lattice_text()]
    facts += [] if result.until is None else [f"t = {number(result.until)}"]
    title = model_title(result.model, *facts) if has_rule else Title(str(result.model), (), facts)
    return Picture(result, title, offers)


def _asking(result: ExactResult, **request: Any) -> ExactResult:
    """The same solution, asked for something more to a few digits."""
    return replace(result, digits=_DIGITS, _request=replace(result._request, **request), _known={})


def _observable(name: str, view: View, ax: Axes, result: ExactResult, *others: Series) -> None:
    found = result.readings(name)
    panels.draw(ax, view, found.system, [Series.of("exact", EXACT, found, view), *others])


def _correlation(ax: Axes, result: ExactResult) -> None:
    if (distance := result._request.distance) is None:
        result = _asking(result, distance=(distance := flat_views.USUAL_DISTANCE))
    beside = []
    if isinstance(result, Exact) and result.until is None:
        density = float(result.density)
        beside = flat_views.correlations_at(result.model, density, distance, r"flat, same $\rho$")
    view = OBSERVABLES["correlation"].views["correlation"]
    _observable("correlation", view, ax, result, *beside)


def _kinetics(ax: Axes, result: ExactResult) -> None:
    slowest, fastest = _rates(result.model)
    view, theory = KINETICS.views["kinetics"], []
    asked = Series.of("exact", EXACT, result.readings("kinetics"), view)
    last = _WAITS / slowest if result.until is None else result.until
    times = axis.smooth_times(asked.values or [last], fastest)
    # Where a curve is out of reach, the times that were asked for stand alone.
    with suppress(*[OutOfReach] * bool(asked.values)):
        curve = _asking(result, times=tuple(times)).readings("kinetics")
        theory.append(replace(Series.of("exact", EXACT, curve, view), line="solid"))
    if result.until is None:
        final = dict.fromkeys(times, float(result._scalar("density")))
        theory.append(Series("final density", GUIDE, final, "dashed"))
    panels.curves(ax, view, [asked] if asked.values else [], theory)


def _rates(model: Model | LongRods) -> tuple[Fraction, Fraction]:
    """The rate of the slowest move, and the rate at which an empty lattice is covered."""
    if isinstance(model, LongRods):
        return Fraction(1), Fraction(model.length or 1)
    covering = (move.rate * max(len(move.fill), 1) for move in model.moves)
    return min(move.rate for move in model.moves), sum(covering, Fraction(0))


def _deviations(ax: Axes, result: Exact) -> None:
    """Draws both rate functions. N sites have a density with the chance exp(-N × rate)."""
    flat = Ensemble(result.model, result.strip)
    densities, entropies = flat.entropy_curve(flat_views.CURVE_POINTS)
    rates = replace(result, digits=_DIGITS, _known={}).large_deviation(densities)
    marks.curve(ax, densities, rates, EXACT, r"dynamics, $\Sigma$")
    marks.curve(ax, densities, flat.entropy - entropies, FLAT, r"flat, $S_{\!\ast}-S$")
    frames.against_density(ax, "rate function")


def _entropy(ax: Axes, result: Exact) -> None:
    flat, density = Ensemble(result.model, result.strip), float(result.density)
    flat_views.entropy(ax, flat)
    reached = flat.entropy_at(float(np.clip(density, flat.density_min, flat.density_max)))
    marks.guide(ax, [density] * 2, [0, reached], EXACT, "density of the dynamics")


def _histogram(ax: Axes, result: FiniteExact) -> None:
    series: dict[tuple[str, str], Mapping[int, Exactly]] = {
        ("exact", EXACT): result.readings("distribution").numbers
    }
    if result.until is None and (flat := quick_ensemble(result.model, result.system.lattice)):
        series["flat ensemble", FLAT] = flat.distribution
    flat_views.distributions(ax, series)
