"""The observables of a run, each in its own layout and beside the theory that it has."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

from matplotlib.axes import Axes

from kcsim.observables import panels
from kcsim.observables.catalogue import KINETICS
from kcsim.observables.observable import View
from kcsim.observables.panels import Series
from kcsim.plotting import axis, marks
from kcsim.plotting.style import EXACT, GUIDE, MEASURED
from kcsim.rules.offsets import AXES
from kcsim.simulation.run import Run
from kcsim.simulation.views import theory, walls
from kcsim.theory.dynamics.references import SOLVABLE, Reference
from kcsim.theory.ensembles import views as flat_views

# The distances to which theory gives correlations within about a second.
_EXACT_DISTANCE = 60
_FLAT_DISTANCE = 500
# Finer than a line is wide, on a log scale too.
_CURVE_TOLERANCE = 1e-7


def draw(name: str, view: View, ax: Axes, run: Run) -> None:
    found = run.readings(name)
    series = [Series.of("simulation", MEASURED, found, view)]
    if name == "correlation":
        series += _correlations(run, view, max(n for _, n in found.numbers))
    elif name in SOLVABLE:
        read = partial(theory.values, run, name, view)
        series.append(theory.exact_series(run, read, measure=(name,), times=run.times))
    panels.draw(ax, view, run.system, series, run.until)
    if name == "profile" and len(run.system.shape) == 1:
        mean = theory.exact_series(run, lambda x: {} if x.density is None else {0: x.density})
        for density in mean.values.values():
            marks.curve(ax, ax.get_xlim(), [density] * 2, EXACT, f"mean density, {mean.label}")


def kinetics(view: View, ax: Axes, run: Run) -> None:
    """Draws a column against time up to the end of the run, beside the exact curve."""
    if view.is_complement and walls.are_spins(run.model):
        walls.draw(view, ax, run)
        return
    found, known = run.readings("kinetics"), []
    end = {run.until: (run.density, run.persistence)} if run.until else {}
    own = Series.of("simulation", MEASURED, found.with_numbers({**found.numbers, **end}), view)
    times = axis.smooth_times(own.values, max(move.rate for move in run.model.moves), view.is_log_x)

    def read(exact: Reference) -> Mapping[Any, float]:
        # A short ring is like the infinite chain at early times only.
        is_whole = len(exact.kinetics) == len(times)
        return theory.values(run, "kinetics", view, exact) if is_whole else {}

    if view.column == KINETICS.main:
        exact = theory.exact_series(run, read, times=times, tolerance=_CURVE_TOLERANCE)
        known += [replace(exact, line="solid")] * bool(exact.values)
    if run.until is None and not view.is_log:
        known.append(
            Series("final density", GUIDE, dict.fromkeys(times, run.density.mean), "dashed")
        )
    panels.curves(ax, view, [own], known)


def percolation(ax: Axes, run: Run) -> None:
    """The chances of percolating against the density, at the run's times and its end."""
    labels = {axis: f"along ${axis}$" for axis in AXES[: len(run.shape)]}
    labels |= {"any": "along any axis", "all": "along all axes"}
    found, family = run.readings("percolation"), []
    for column, label in labels.items():
        view = View(column, "chance of percolating", "density")
        family.append(replace(Series.of(label, None, found, view), line="solid"))
    panels.curves(ax, view, family)


def _correlations(run: Run, view: View, measured: int) -> list[Series]:
    """Theory gives C_n - ρ² along x, which is the covariance only where all sites are alike."""
    system, distance = run.system, min(measured, panels.farthest(run.system, "x"))

    def exact(*, same: bool) -> Series:
        def read(known: Reference) -> dict[tuple[str, int], float]:
            return {("x", n): x * theory.is_resolved(run, x) for n, x in known.connected.items()}

        return theory.exact_series(run, read, same=same, distance=min(distance, _EXACT_DISTANCE))

    if view.column == "covariance":
        return [exact(same=system.is_ring)] if system.model.initial == "?" else []
    series = [exact(same=True)]
    if run.until is None:
        farthest, label = min(distance, _FLAT_DISTANCE), r"flat, same $\rho$, $N=\infty$"
        series += flat_views.correlations_at(run.model, run.density.mean, farthest, label)
    return series
