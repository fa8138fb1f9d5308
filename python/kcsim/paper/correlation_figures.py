"""Connected correlations: the dynamics against the flat ensemble at the same density."""

import numpy as np
from matplotlib.axes import Axes

from kcsim.paper import published
from kcsim.paper.computations import EXACT_DISTANCE, MEASURED_DISTANCE, Computations, connected
from kcsim.plotting import frames, marks
from kcsim.plotting.style import EXACT, FLAT, GUIDE, MEASURED
from kcsim.simulation.run import Run
from kcsim.support.lazy import Floats

# Bonds of ±1 are twice as far apart as occupations of 0 and 1.
_ENERGY_PER_OCCUPATION = 2**2


def ising(ax: Axes, found: Computations) -> None:
    final, flat = (
        _ENERGY_PER_OCCUPATION * connected(theory)
        for theory in (found.ising_exact, found.ising_flat)
    )
    frames.correlation(ax, r"C_n-E_\infty^2", np.abs(final), MEASURED_DISTANCE)
    marks.signed(ax, final, EXACT, "dynamics, exact")
    marks.signed(ax, flat, FLAT, "flat ensemble")
    _measured(ax, found.simulated("ising-glauber"), _ENERGY_PER_OCCUPATION)


def riviera(ax: Axes, found: Computations) -> None:
    final, flat = _riviera(ax, found, MEASURED_DISTANCE)
    marks.signed(ax, final, EXACT, "dynamics, exact")
    marks.signed(ax, flat, FLAT, "flat ensemble")
    rate = found.riviera_flat.decay_rate
    assert rate is not None
    # The hull touches the highest peak.
    height = np.max(np.abs(flat) * np.exp(rate * np.arange(len(flat))))
    _exponential(ax, height, rate, MEASURED_DISTANCE, FLAT, f"exact rate {rate:.4f}")
    _published_line(ax, final)
    _measured(ax, found.riviera)


def riviera_far(ax: Axes, found: Computations) -> None:
    final, flat = _riviera(ax, found, EXACT_DISTANCE)
    marks.signed(ax, final, EXACT, "dynamics, exact", markersize=3.6)
    marks.signed(ax, flat, FLAT, "flat ensemble", markersize=2.2, markeredgewidth=0.5)
    _published_line(ax, final)
    _measured(ax, found.riviera, markersize=1.9, markeredgewidth=0.5)
    ax.set_yticks(10.0 ** -np.arange(0, -np.log10(np.abs(final).min()), 10))


def _riviera(ax: Axes, found: Computations, distance: int) -> tuple[Floats, Floats]:
    final = connected(found.riviera_exact)[: distance + 1]
    frames.correlation(ax, r"C_n-\rho_\infty^2", np.abs(final), distance)
    return final, connected(found.riviera_flat)[: distance + 1]


def _measured(ax: Axes, run: Run, factor: float = 1, **changes: float) -> None:
    values = factor * connected(run)
    stderr = factor * run.correlation["connected_stderr"].to_numpy()
    resolved = np.where(np.abs(values) > marks.NOISE_IN_STDERRS * stderr, values, 0)
    marks.signed(ax, resolved, MEASURED, "simulation", stderr=stderr, **changes)


def _published_line(ax: Axes, final: Floats) -> None:
    """The paper gives the slope alone. The height is that of least squares over its distances."""
    rate, sizes = float(published.DECAY_RATE), np.abs(final[: MEASURED_DISTANCE + 1])
    height = np.exp(np.mean(np.log(sizes) + rate * np.arange(len(sizes))))
    _exponential(ax, height, rate, len(final) - 1, GUIDE, f"published rate {rate}")


def _exponential(ax: Axes, height: float, rate: float, last: int, colour: str, label: str) -> None:
    ends = np.array([0, last])
    marks.guide(ax, ends, height * np.exp(-rate * ends), colour, label)
