"""How measurements, theory and guides are drawn, in `plot` and in the paper's figures alike."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from kcsim.plotting.style import EXACT, FLAT, GUIDE, MEASURED

# A value within so many standard errors of zero counts as noise.
NOISE_IN_STDERRS = 2

# Sized so that a measurement shows within the marker of the value that it should have.
_MARKERS = {MEASURED: ("o", 2.6), EXACT: ("o", 5.6), FLAT: ("s", 3.6)}

# Where a log scale ends, so that margins, legend and ticks stay within the range of a double.
_SMALLEST = 1e-100
_DIGITS_ALONG_AN_AXIS = 28


def curve(ax: Axes, x: ArrayLike, y: ArrayLike, colour: str, label: str) -> None:
    dashes = (0, (5, 1.2)) if colour == FLAT else "solid"
    ax.plot(x, y, color=colour, linestyle=dashes, linewidth=1.3, label=label)


def guide(
    ax: Axes, x: ArrayLike, y: ArrayLike, colour: str = GUIDE, label: str | None = None
) -> None:
    dashes = (0, (1, 1.5)) if colour == FLAT else (0, (4, 2))
    ax.plot(x, y, color=colour, linestyle=dashes, linewidth=0.8, label=label, zorder=1.5)


def points(
    ax: Axes,
    x: ArrayLike,
    y: ArrayLike,
    colour: str = MEASURED,
    label: str | None = None,
    *,
    stderr: ArrayLike | None = None,
    **changes: Any,
) -> None:
    marker, size = _MARKERS[colour]
    look: dict[str, Any] = {
        "color": colour,
        "marker": marker,
        "markersize": size,
        "markeredgewidth": 0.7,
        "linestyle": "none",
        "zorder": 3 if colour == MEASURED else 2.5,
        **changes,
    }
    if stderr is None:
        ax.plot(x, y, label=label, **look)
    else:
        ax.errorbar(x, y, stderr, elinewidth=0.7, label=label, **look)


def signed(
    ax: Axes,
    values: ArrayLike,
    colour: str,
    label: str,
    *,
    stderr: ArrayLike | None = None,
    **changes: Any,
) -> None:
    """Sizes against distance from 0, with open markers for negative values and none for zeros."""
    found = np.asarray(values, dtype=np.float64)
    for chosen, face, name in ((found > 0, colour, label), (found < 0, "white", None)):
        errors = None if stderr is None else np.asarray(stderr)[chosen]
        x, y = np.flatnonzero(chosen), np.abs(found[chosen])
        points(ax, x, y, colour, name, stderr=errors, markerfacecolor=face, **changes)


def signed_axes(ax: Axes, quantity: str, least: float, most: float, distance: int) -> None:
    """The frame for `signed`, with room for sizes from `least` to `most`."""
    log_y(ax, least, most)
    whole_x(ax, -0.02 * distance - 0.5, 1.02 * distance + 0.5)
    ax.set(xlabel="distance $n$", ylabel=f"$|{quantity}|$  (open: negative)")


def log_y(ax: Axes, least: float, most: float) -> None:
    least, most = max(least, _SMALLEST), max(most, _SMALLEST)
    margin = max((most / least) ** 0.05, 2)
    ax.set_ylim(least / margin, most * margin)
    ax.set_yscale("log")


def whole_x(ax: Axes, left: float, right: float) -> None:
    """An axis of whole numbers, with no more ticks than their digits leave room for."""
    ticks = _DIGITS_ALONG_AN_AXIS // (len(f"{right:.0f}") + 1)
    ax.set_xlim(left, right)
    ax.xaxis.set_major_locator(MaxNLocator(ticks, integer=True, min_n_ticks=1, steps=[1, 2, 5]))
    ax.xaxis.set_major_formatter("{x:.0f}")
