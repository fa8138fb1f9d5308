"""What a picture of an enumeration shows."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from kcsim.enumeration.averages import Averages
from kcsim.enumeration.result import Enumeration
from kcsim.observables import panels
from kcsim.observables.catalogue import views
from kcsim.observables.observable import Observable, Readings, View
from kcsim.observables.panels import Series
from kcsim.plotting import frames, marks, sites
from kcsim.plotting.cells import Cells
from kcsim.plotting.picture import Offer, Picture
from kcsim.plotting.style import EXACT, FLAT, MEASURED
from kcsim.plotting.titles import lattice_fact, model_title, number
from kcsim.theory.ensembles.views import distributions

_OF_RUNS = {
    **dict.fromkeys(("kinetics", "coarsening", "remaining"), "a run that was given times"),
    **dict.fromkeys(("configuration", "spacetime", "persistence"), "a run"),
}
# More than these would overlap. They are taken at even ranks, with both extremes.
_MOST_MARKERS = 300
_HALF_WIDTH = 0.4
_SHOWN_OF_EACH = 3


def picture(result: Enumeration) -> Picture:
    system, asked = result.system, result.measure
    offers = {"weights": Offer(_weights), "histogram": Offer(_histogram)}
    usual = {"correlation", *asked, *["covariance"] * ("profile" in asked)}
    for kind, (observable, view) in views("enumerate").items():
        if kind not in _OF_RUNS:
            offers[kind] = Offer(
                partial(_observable, observable, view),
                result.moves is not None or observable.name not in ("moves", "species"),
                "an enumeration that counted the moves: enumerate again, by the default method",
                is_usual=kind in usual,
            )
    offers |= {
        "variance": Offer(_histogram, is_usual=False),
        "attractors": Offer(_extremes, is_usual=len(system.shape) > 1),
    }
    title = model_title(system.model, lattice_fact(system.lattice))
    return Picture(result, title, offers, _OF_RUNS)


def _weights(ax: Axes, result: Enumeration) -> None:
    """The probability of each attractor, against the flat ensemble in which all are equal.

    Attractors with as many occupied sites stand side by side, by rising probability.
    """
    ratios = result.attractors["probability"].to_numpy() * result.attractors.height
    particles = result.attractors["particles"].to_numpy()
    x: list[float] = []
    y: list[float] = []
    for occupied in result.distribution:
        group = np.sort(ratios[particles == occupied])
        ranks = np.linspace(0, len(group) - 1, min(len(group), _MOST_MARKERS)).round().astype(int)
        x.extend(occupied + _HALF_WIDTH * ((2 * ranks + 1) / len(group) - 1))
        y.extend(group[ranks])
        ends = [occupied - _HALF_WIDTH, occupied + _HALF_WIDTH]
        label = "mean of the group" if occupied == particles[0] else None
        ax.plot(ends, [group.mean()] * 2, color=MEASURED, linewidth=0.7, label=label, zorder=3)

    size = 3.5 if len(x) < 100 else 2
    marks.points(ax, x, y, EXACT, f"attractors ({len(ratios):,})", markersize=size)
    sides = (particles[0] - 0.7, particles[-1] + 0.7)
    marks.curve(ax, sides, [1, 1], FLAT, "flat ensemble")
    frames.log_y(ax, min(y), max(y), ceiling=np.inf)
    frames.whole_x(ax, *sides)
    ax.set(xlabel=frames.OCCUPIED_SITES, ylabel="weight, relative to the flat ensemble")


def _histogram(ax: Axes, result: Enumeration) -> None:
    distributions(ax, {(x, colour): found.distribution for x, colour, found in _both(result)})
    marks.note(ax, f"variance per site {float(result.variance):.6g}")


def _observable(observable: Observable, view: View, ax: Axes, result: Enumeration) -> None:
    """Draws an observable beside its value in the flat ensemble on the same lattice."""
    series = []
    for label, colour, found in _both(result):
        if numbers := found.numbers(observable.name):
            readings = Readings(observable, numbers, result.system)
            series.append(Series.of(label, colour, readings, view))
    panels.draw(ax, view, result.system, series)


def _both(result: Enumeration) -> list[tuple[str, str, Averages]]:
    return [("enumeration", EXACT, result), ("flat ensemble", FLAT, result.flat)]


def _extremes(ax: Axes, result: Enumeration) -> None:
    """The most and the least likely attractors.

    One is shown for each probability, since those that share one are mostly mirror images.
    """
    table = result.attractors
    chances, firsts, counts = np.unique(
        table["probability"].to_numpy(), return_index=True, return_counts=True
    )

    def tile(rank: int) -> tuple[str, Cells]:
        text = table["configuration"][int(firsts[rank])].replace("/", "")
        occupied = (np.array(list(text)) == "1").reshape(result.system.shape[::-1])
        copies = f" [{counts[rank]:,}]" * int(counts[rank] > 1)
        cells = Cells(occupied.astype(np.uint8), is_triangular=result.system.lattice.is_triangular)
        return number(float(f"{chances[rank]:.3g}")) + copies, cells

    if shown := min(_SHOWN_OF_EACH, len(chances) // 2):
        groups = {
            "most likely": [tile(-1 - rank) for rank in range(shown)],
            "least likely": [tile(rank) for rank in reversed(range(shown))],
        }
    else:
        groups = {"all equally likely": [tile(0)]}
    sites.gallery(ax, groups, "probability [attractors that have it]")
