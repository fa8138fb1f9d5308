"""The probability of each final number of occupied sites, on a log scale."""

import heapq
import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial
from itertools import count
from typing import TypeAlias

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from kcsim.plotting import frames, marks
from kcsim.plotting.style import EXACT, FLAT, MEASURED
from kcsim.simulation.run import Run
from kcsim.simulation.views import theory
from kcsim.theory.dynamics.floats import Rounded
from kcsim.theory.dynamics.references import Reference, rate_function, tolerance
from kcsim.theory.ensembles.ensemble import quick_ensemble

_MOST_BINS = 40
_MOST_PLACES = 7
_PEAKS = 8
_LEAST_CURVE = 4
_FLAT_TAIL = 30

_Chances: TypeAlias = Mapping[int, Fraction | float]


def draw(ax: Axes, run: Run) -> None:
    counts = dict(run.histogram.iter_rows())
    least = min(counts)
    step, width = _bins(run, counts)

    def binned(chances: _Chances) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
        sums: dict[int, float] = {}
        for occupied, chance in sorted(chances.items()):
            sums[occupied // width] = sums.get(occupied // width, 0) + float(chance)
        middles = np.array(list(sums)) * width + (width - step) / 2 + least % step
        return middles, np.array(list(sums.values()))

    x, y = binned({occupied: seen / run.replicas for occupied, seen in counts.items()})
    stderr = np.sqrt(y * (1 - y).clip(0) / run.replicas)
    marks.points(ax, x, y, MEASURED, "simulation", stderr=stderr)
    frame = partial(frames.histogram, ax, bin_width=width if width > step else 0)
    left, right, rarest = x[0] - 1.5 * width, x[-1] + 1.5 * width, y.min()
    frame(left, right, rarest)

    N, known = run.system.N, theory.same_lattice(run, measure=("variance", "distribution"))
    variance, note = known.variance, f"variance per site {run.variance}"
    if variance is not None:
        note += f"\nexact {_proven(variance, tolerance(run))}"
    elif (variance := theory.infinite_chain(run, measure=("variance",)).variance) is not None:
        note += f"\nexact {_proven(variance, tolerance(run))} at $N=\\infty$"
    marks.note(ax, note)

    if known.distribution:
        marks.points(ax, *binned(known.distribution), EXACT, "exact")
    else:
        _limit(ax, run, np.arange(x[0] - 2 * width, x[-1] + 2.5 * width, width), known, variance)

    # A flat ensemble is one of attractors, and says nothing of an earlier time.
    if run.until is not None:
        return
    if lattice := quick_ensemble(run.model, run.lattice):
        x, y = binned(lattice.distribution)
        if _is_in_view(ax, x, y):
            # Far down its tails, the run has nothing to compare.
            shown = y > rarest / _FLAT_TAIL
            x, y = x[shown], y[shown]
            marks.points(ax, x, y, FLAT, "flat ensemble")
            frame(min(left, x[0] - width), max(right, x[-1] + width), min(rarest, y.min()))
    elif chain := quick_ensemble(run.model):
        x, y = np.full(2, N * chain.density), np.array([ax.get_ylim()[0], y.max()])
        if _is_in_view(ax, x, y):
            marks.guide(ax, x, y, FLAT, r"flat ensemble, $N\rho_{\!\ast}$")


def _limit(
    ax: Axes, run: Run, middles: NDArray[np.float64], known: Reference, variance: float | None
) -> None:
    """What a long lattice tends to, in the bins that have these middles.

    By the saddle point, the chance of a bin is exp(-NΣ) √(NΔ²Σ / 2π), where Σ is the rate function
    and Δ²Σ its second difference from bin to bin. A parabola for Σ gives a Gaussian.
    """
    densities, bulk = middles / run.N, theory.infinite_chain(run).density
    # Open ends move the mean by a site or so, which the rate function knows nothing of.
    shift = 0 if bulk is None or known.density is None else known.density - bulk
    rates, label = rate_function(run, densities - shift), "from the rate function"
    if np.isfinite(rates).sum() < _LEAST_CURVE:
        if known.density is None or not variance:
            return
        rates, label = (densities - known.density) ** 2 / (2 * variance), "Gaussian limit"
    exponents = np.where(np.isfinite(rates), run.N * rates, np.nan)
    chances = np.exp(-exponents[1:-1]) * np.sqrt(np.diff(exponents, 2).clip(0) / (2 * np.pi))
    marks.curve(ax, middles[1:-1][chances > 0], chances[chances > 0], EXACT, label)


def _proven(value: float, tolerance: float) -> str:
    """The value as text, with as many decimals as the tolerance leaves certain."""
    ends = Fraction(value - tolerance), Fraction(value + tolerance)
    _, places = Rounded.between(*ends, _MOST_PLACES)
    return f"{value:.{places}f}" if places else f"≈ {value:.2g}"


def _bins(run: Run, counts: Mapping[int, int]) -> tuple[int, int]:
    """The step between the numbers that occur, and the width of a bin.

    The numbers may crowd on the multiples of a period, such as the size of a particle or of a
    stripe. A width that neither divides the period nor is a multiple of it would draw false gaps.
    """
    moves = run.system.model.moves
    commonest = heapq.nlargest(_PEAKS, counts, key=counts.__getitem__)
    period = _spacing(commonest)
    if period == 1:
        period = math.gcd(*(len(move.fill) - len(move.clear) for move in moves)) or 1
    step = _spacing(list(counts))
    widths = count(step * ((max(counts) - min(counts)) // (step * _MOST_BINS) + 1), step)
    return step, next(width for width in widths if period % width == 0 or width % period == 0)


def _spacing(numbers: Sequence[int]) -> int:
    return math.gcd(*(number - numbers[0] for number in numbers)) or 1


def _is_in_view(ax: Axes, x: NDArray[np.float64], y: NDArray[np.float64]) -> bool:
    """On a long chain, the flat ensemble is many widths away from the run."""
    left, right = ax.get_xlim()
    return bool(np.any((left < x) & (x < right) & (y > ax.get_ylim()[0])))
