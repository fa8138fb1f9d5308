"""A legend that covers no data, whatever the data are."""

import math
from collections.abc import Mapping
from typing import Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.patches import Rectangle
from matplotlib.path import Path
from numpy.typing import NDArray

from kcsim.plotting.fonts import make_legible
from kcsim.plotting.style import OwnFigure

_Place = Literal[
    "upper right", "upper left", "upper center", "lower left", "lower right", "lower center"
]
_UPPER: tuple[_Place, ...] = ("upper right", "upper left", "upper center")
_LOWER: tuple[_Place, ...] = ("lower left", "lower right", "lower center")

_MOST_ROWS_INSIDE = 10
_MOST_ROWS_BESIDE = 16
# As shares of the axes.
_CLEARANCE = 0.03
_LEAST_ROOM_FOR_DATA = 0.4


def add_legend(*panels: Axes) -> None:
    """Gives a legend to each panel of one figure that has labelled data. Call it last."""
    legends = {ax: _legend(ax) for ax in panels if ax.get_legend_handles_labels()[0]}
    figure = panels[0].figure.figure
    if beside := {ax: legends.pop(ax) for ax in list(legends) if _stands_beside(ax)}:
        figure.set_figwidth(figure.get_figwidth() + _place_beside(beside) / figure.dpi)
    # A legend's share of the axes depends on their final size.
    if legends and (layout := figure.get_layout_engine()):
        # Panels of a fixed shape settle only in a second pass.
        for _ in range(1 + any(ax.images for ax in panels)):
            layout.execute(figure)
    for ax, legend in legends.items():
        _place(ax, legend)


def _stands_beside(ax: Axes) -> bool:
    """A long legend would hide the curves. A user's figure has no room beside them, though."""
    entries = len(ax.get_legend_handles_labels()[0])
    return entries > _MOST_ROWS_INSIDE and isinstance(ax.figure, OwnFigure)


def _place_beside(legends: Mapping[Axes, Legend]) -> float:
    """Puts each legend to the right of its panel, and gives the width that they add, in pixels."""
    widths: dict[float, float] = {}
    for ax, legend in legends.items():
        legend.set(loc="upper left", bbox_to_anchor=(1, 1), in_layout=True, frame_on=False)
        column = ax.get_position().x0
        widths[column] = max(widths.get(column, 0), legend.get_window_extent().width)
    return sum(widths.values())


def _place(ax: Axes, legend: Legend) -> None:
    """Takes a free place at the edge, or makes room above or below the data."""
    x, y = _drawn_points(ax).T
    ranges = {}
    for place in (*_UPPER, *_LOWER):
        legend.set_loc(place)
        box = legend.get_window_extent().transformed(ax.transAxes.inverted()).padded(_CLEARANCE)
        heights = y[(box.x0 < x) & (x < box.x1)]
        if not np.any((box.y0 < heights) & (heights < box.y1)):
            return
        if place in _UPPER:
            shares = 0, heights.max() / max(box.y0, _LEAST_ROOM_FOR_DATA)
        else:
            shares = 1 - (1 - heights.min()) / max(1 - box.y1, _LEAST_ROOM_FOR_DATA), 1
        bottom, top = (ax.transAxes - ax.transData).transform([(0, end) for end in shares])[:, 1]
        ranges[place] = shares[1] - shares[0], bottom, top

    # A probability has no values past 0 and 1, so its axis has none either.
    (low, high), least = ax.get_ylim(), ax.dataLim.y0
    fitting = {
        place: found
        for place, found in ranges.items()
        if not (found[1] < 0 <= max(low, least) and place in _LOWER)
        and not (high <= 1 < found[2] and place in _UPPER)
    }
    if not fitting:
        legend.set_loc("best")
        return
    place = min(fitting, key=lambda place: (place in _LOWER, fitting[place][0]))
    legend.set_loc(place)
    _, bottom, top = fitting[place]
    ax.set_ylim(*((low, max(top, high)) if place in _UPPER else (min(bottom, low), high)))


def _legend(ax: Axes) -> Legend:
    earlier = ax.get_legend()
    rows = _MOST_ROWS_BESIDE if _stands_beside(ax) else _MOST_ROWS_INSIDE
    legend = ax.legend(
        ncols=math.ceil(len(ax.get_legend_handles_labels()[0]) / rows),
        columnspacing=1,
        title=earlier.get_title().get_text() if earlier else None,
        alignment="left",
        fancybox=False,
        borderaxespad=0.8,
        handlelength=1.8,
        handletextpad=0.5,
        labelspacing=0.3,
    )
    legend.get_title().set_fontsize(legend.get_texts()[0].get_fontsize())
    legend.get_frame().set(linewidth=0.5, alpha=1)
    legend.set_in_layout(False)
    for text in legend.get_texts():
        make_legible(text)
    return legend


def _drawn_points(ax: Axes) -> NDArray[np.float64]:
    """Markers, the ends of error bars and points along lines and edges, as shares of the axes."""
    ax.autoscale_view()
    found = [np.empty((0, 2))]
    for line in ax.lines:
        path = Path((line.get_transform() - ax.transAxes).transform(line.get_xydata()))
        is_joined = line.get_linestyle() != "None" and len(path) > 1
        found.append(np.asarray((path.interpolated(50) if is_joined else path).vertices))
    for errors in ax.collections:
        to_axes = errors.get_transform() - ax.transAxes
        ends = (to_axes.transform(path.vertices) for path in errors.get_paths())
        # On a log scale, a bar that comes near 0 ends far below the axes, and needs no room.
        found += [each[each[:, 1] >= 0] for each in ends]
    for patch in ax.patches:
        path = (
            patch.get_path().interpolated(20) if isinstance(patch, Rectangle) else patch.get_path()
        )
        found.append((patch.get_transform() - ax.transAxes).transform(path.vertices))
    points = np.concatenate(found)
    return points[(np.abs(points - 0.5) < 1).all(axis=1)]
