"""What a picture of a flat ensemble shows."""

import math
from collections.abc import Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from matplotlib.axes import Axes

from kcsim.observables import panels
from kcsim.observables.catalogue import CORRELATION
from kcsim.observables.panels import Series
from kcsim.plotting import frames, marks
from kcsim.plotting.picture import Offer, Picture
from kcsim.plotting.style import FLAT, GUIDE
from kcsim.plotting.titles import lattice_fact, model_title
from kcsim.rules import Model
from kcsim.support.errors import InputError, OutOfReach
from kcsim.theory.ensembles.ensemble import quick_ensemble
from kcsim.theory.ensembles.finite import FiniteEnsemble
from kcsim.theory.ensembles.infinite import Ensemble

CURVE_POINTS = 61
# For correlations that were not asked for.
USUAL_DISTANCE = 12

_FLAT = "flat ensemble"
_MOST_MARKERS = 60
_OF_THE_DYNAMICS = dict.fromkeys(("deviations", "kinetics"), "the dynamics, which exact solves")


def picture(flat: Ensemble) -> Picture:
    has_pairs = flat.correlation is not None and len(flat.correlation) > 1
    offers = {
        "entropy": Offer(entropy),
        "correlation": Offer(_correlation, is_usual=has_pairs),
    }
    missing = {"histogram": "a finite lattice, with N", **_OF_THE_DYNAMICS}
    return Picture(flat, model_title(flat.model, _FLAT, str(flat.strip)), offers, missing)


def finite_picture(flat: FiniteEnsemble) -> Picture:
    offers = {"entropy": Offer(_finite_entropy), "histogram": Offer(_histogram)}
    title = model_title(flat.model, _FLAT, lattice_fact(flat.lattice))
    missing = {"correlation": "an infinite lattice, without N", **_OF_THE_DYNAMICS}
    return Picture(flat, title, offers, missing)


def entropy(ax: Axes, flat: Ensemble) -> None:
    marks.curve(ax, *flat.entropy_curve(CURVE_POINTS), FLAT, _FLAT)
    marks.guide(ax, [flat.density] * 2, [0, flat.entropy], FLAT, r"its density $\rho_{\!\ast}$")
    if flat.density_min == flat.density_max:
        marks.points(ax, [flat.density], [flat.entropy], FLAT, clip_on=False)
    if flat.chosen_density is not None:
        marks.points(ax, [flat.chosen_density], [flat.chosen_entropy or 0], GUIDE, "chosen density")
    frames.against_density(ax, r"entropy $S(\rho)$")


def distributions(
    ax: Axes, series: Mapping[tuple[str, str], Mapping[int, Fraction | Decimal]]
) -> None:
    """The chance of each number of occupied sites, by label and colour."""
    shown: list[tuple[int, float]] = []
    for (label, colour), chances in series.items():
        points = [(n, float(x)) for n, x in chances.items() if float(x) > frames.SMALLEST]
        draw = marks.points if len(points) <= _MOST_MARKERS else marks.curve
        draw(ax, [n for n, _ in points], [x for _, x in points], colour, label)
        shown += points
    frames.histogram(ax, min(shown)[0] - 0.7, max(shown)[0] + 0.7, min(x for _, x in shown))


def correlations_at(model: Model, density: float, distance: int, label: str) -> list[Series]:
    """The correlations of the flat chain at this density, if they are quick to get."""
    if (flat := quick_ensemble(model)) is None:
        return []
    try:
        found = flat.at(density, distance=distance)._correlations
    except InputError:  # No fugacity gives a density at the very end of the range.
        return []
    assert found is not None
    return [Series.of(label, FLAT, found, CORRELATION.views["correlation"])]


def _correlation(ax: Axes, flat: Ensemble) -> None:
    found = flat._correlations or flat.at(distance=USUAL_DISTANCE)._correlations
    assert found is not None
    # Where sites differ in their density, only the covariance tends to 0.
    view = CORRELATION.views["covariance" if found.column("covariance") else "correlation"]
    label = _FLAT + ("" if flat.chosen_density is None else rf", $\rho={flat.chosen_density:g}$")
    panels.draw(ax, view, found.system, [Series.of(label, FLAT, found, view)])


def _finite_entropy(ax: Axes, flat: FiniteEnsemble) -> None:
    counts = flat.counts_by_occupied
    x, y = [n / flat.N for n in counts], [math.log(count) / flat.N for count in counts.values()]
    draw = marks.points if len(counts) <= _MOST_MARKERS else marks.curve
    draw(ax, x, y, FLAT, f"$N={flat.N}$")
    if chain := quick_ensemble(flat.model):
        with suppress(OutOfReach):
            marks.guide(ax, *chain.entropy_curve(CURVE_POINTS), label=r"$N=\infty$")
    frames.against_density(ax, "entropy, ln(count) per site")


def _histogram(ax: Axes, flat: FiniteEnsemble) -> None:
    distributions(ax, {(_FLAT, FLAT): flat.distribution})
