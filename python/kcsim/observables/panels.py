"""The layouts of the observables' views. Each takes series of values, and lays them together."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from kcsim.observables.observable import Readings, View
from kcsim.plotting import frames, marks, sites, style
from kcsim.plotting.axis import Axis, of_numbers
from kcsim.plotting.cells import species_colours
from kcsim.plotting.style import GUIDE, MEASURED
from kcsim.plotting.titles import number
from kcsim.results.estimate import Estimate
from kcsim.rules import System
from kcsim.rules.offsets import AXES
from kcsim.support.text import printable

_AXIS_MARKERS = {"y": "^", "z": "v"}
# Sideways, since the axes of a symmetric rule have the same values.
_AXIS_SHIFTS = {"x": 0, "y": 0.25, "z": -0.25}
_CLUSTERS = {1: ("occupied runs", {}), 0: ("gaps", {"marker": "^", "markerfacecolor": "white"})}
_MOST_PROFILE_MARKERS = 60
_LETTERS_IN_A_ROW = 36
_WIDEST_LINEAR_RANGE = 1000
_MOST_IN_A_LEGEND = 60
_X_LABELS = {"time": "time $t$", "lag": r"lag $\tau$", "density": r"density $\rho$"}


@dataclass(frozen=True)
class Series:
    """Floats or estimates by key, from one source. With no colour, it takes its family's next."""

    label: str
    colour: str | None
    values: Mapping[Any, Any]
    # What joins the values, if they are drawn as a curve: "solid", "dashed" or nothing.
    line: str | None = None

    @classmethod
    def of(cls, label: str, colour: str | None, found: Readings, view: View) -> Self:
        numbers = found.column(view.column).items()
        values = {key: x if isinstance(x, Estimate) else float(x) for key, x in numbers}
        if view.along in found.observable.columns:
            values = {float(x): values[key] for key, x in found.column(view.along).items()}
        return cls(
            label, colour, {k: 1 - x for k, x in values.items()} if view.is_complement else values
        )

    @property
    def means(self) -> NDArray[np.float64]:
        return np.fromiter(map(float, self.values.values()), np.float64)

    @property
    def stderr(self) -> NDArray[np.float64] | None:
        """None unless the values are estimates. The NaN of one replica would spoil the scales."""
        errors = [x.stderr for x in self.values.values() if isinstance(x, Estimate)]
        return np.nan_to_num(errors) if errors else None

    def where(self, is_kept: Callable[[Any, Any], bool]) -> "Series":
        return replace(self, values={k: x for k, x in self.values.items() if is_kept(k, x)})

    def split(self, end: Fraction | None = None) -> dict[Any, "Series"]:
        """A series for each first part of a key, along the last. A time of None is `end`."""
        groups: dict[Any, dict[Any, Any]] = defaultdict(dict)
        for key, value in self.values.items():
            plain = (key, None) if isinstance(key, str) else (None, key)
            name, x = key if isinstance(key, tuple) else plain
            groups[name][x if x is not None else math.inf if end is None else end] = value
        return {name: replace(self, values=values) for name, values in groups.items()}

    def mark(self, ax: Axes, **look: Any) -> None:
        """Draws each value above its key."""
        colour = self.colour or MEASURED
        marks.points(ax, [*self.values], self.means, colour, self.label, stderr=self.stderr, **look)


def draw(
    ax: Axes, view: View, system: System, series: Sequence[Series], until: Fraction | None = None
) -> None:
    """The first series is the result's own, and sets the ranges. `until` is the time of its end."""
    if view.layout != "curves":
        _LAYOUTS[view.layout](ax, view, system, series)
        return
    own, *others = (one.split(until) for one in series)
    times = {time for one in own.values() for time in one.values}
    if len(times) == 1 and all(isinstance(name, str) for name in own):
        _bars_by_name(ax, view, system, series)
        return
    colours = species_colours(system.model.species)
    family = [
        Series(
            curve_label(name) or one.label,
            colours.get(name, MEASURED) if isinstance(name, str) else None,
            one.values,
            "solid",
        )
        for name, one in own.items()
    ]
    curves(ax, view, family, [one for other in others for one in other.values()])


def curves(
    ax: Axes,
    view: View,
    family: Sequence[Series],
    theory: Sequence[Series] = (),
    *,
    axis: Axis | None = None,
    is_ordered: bool = False,
) -> None:
    """Each series of the `family` as markers, and those of `theory` as lines if they have one.

    The keys are numbers, or those of an `axis` that is ready. `is_ordered` is for `style.series`.
    """

    def is_shown(x: Any, y: Any) -> bool:
        return bool(x or not view.is_log_x) and float(y) > (0 if view.is_log else -math.inf)

    if axis is None:
        every_x = {x for one in (*family, *theory) for x in one.where(is_shown).values}
        is_log = view.is_log_x or (None if view.along in ("time", "lag") else False)
        axis = of_numbers(ax, every_x, is_log)
        ax.set_xlabel(_X_LABELS.get(view.along, view.along))

    def placed(series: Series) -> Series:
        values = {axis.places.get(x, x): y for x, y in series.where(is_shown).values.items()}
        return replace(series, values=dict(sorted(values.items())))

    shown = list[float]()
    if (stride := math.ceil(len(family) / _MOST_IN_A_LEGEND)) > 1:
        marks.note(ax, f"one in {stride} of {len(family):,} curves")
    for index, one in enumerate(map(placed, family)):
        colour, marker = style.series(index, len(family), is_ordered=is_ordered)
        one = replace(one, label=one.label * (index % stride == 0), colour=one.colour or colour)
        one.mark(ax, marker=marker, markersize=3)
        if one.line:
            ax.plot(*_on_scale(one, axis), color=one.colour, linewidth=0.7, alpha=0.7)
        shown.extend(one.means)
    for one in map(placed, theory):
        _theory(ax, one, axis)

    least, most = min(shown, default=0.1), max(shown, default=1)
    if view.is_log or (ax.get_xscale() == "log" and 0 < least < most / _WIDEST_LINEAR_RANGE):
        frames.log_y(ax, least, most)
    elif least >= 0 and most <= 1:
        frames.within_0_and_1(ax)
    ax.set_ylabel(view.label)


def curve_label(name: str | Fraction | None) -> str:
    """What a legend calls the curve of a species, or of a waiting time."""
    return (
        f"$t_w$ = {number(name)}" if isinstance(name, Fraction) else marks.plain_label(name or "")
    )


def _theory(ax: Axes, series: Series, axis: Axis) -> None:
    """A line where it has one, and rings round the other values. A legend names it only once."""

    def label() -> str:
        return series.label * (series.label not in ax.get_legend_handles_labels()[1])

    x, y = _on_scale(series, axis)
    if series.line and len(x) > 1:
        draw = marks.guide if series.line == "dashed" else marks.curve
        draw(ax, x, y, series.colour or GUIDE, label())
        series = series.where(lambda x, _: x in axis.apart)
    if series.values and series.line != "dashed":
        replace(series, label=label()).mark(ax, markerfacecolor="none")


def _on_scale(series: Series, axis: Axis) -> tuple[list[float], NDArray[np.float64]]:
    """The x and the y of its line, which leads to no place that stands apart."""
    joined = series.where(lambda x, _: x not in axis.apart)
    return list(joined.values), joined.means


def farthest(system: System, axis: str) -> int:
    """The last distance along an axis that is worth drawing: past a ring's middle, they repeat."""
    index = AXES.index(axis)
    length = system.shape[index]
    return length // 2 if system.lattice.rings[index] else length - 1


def _bars_by_name(ax: Axes, view: View, system: System, series: Sequence[Series]) -> None:
    names = list(series[0].split())

    def numbered(whole: Series) -> Series:
        parts = whole.split().items()
        return replace(
            whole, values={names.index(x) + 1: [*y.values.values()][-1] for x, y in parts}
        )

    _bars(ax, view, system, list(map(numbered, series)))
    for bar, colour in zip(
        ax.patches, species_colours(system.model.species).values(), strict=False
    ):
        bar.set_facecolor(colour)
    ax.set_xticks(range(1, len(names) + 1), map(printable, names), parse_math=False)
    ax.tick_params("x", labelrotation=90 if sum(map(len, names)) > _LETTERS_IN_A_ROW else 0)
    ax.set_xlabel("species")


def _correlation(ax: Axes, view: View, system: System, series: Sequence[Series]) -> None:
    """Values by axis and distance, on a log scale."""
    series = [one.where(lambda key, _: key[1] <= farthest(system, key[0])) for one in series]
    first = series[0]
    if (errors := first.stderr) is None:
        sizes = [size for one in series for size in abs(one.means)]
    else:
        # Theory may fall far below the noise, where there is nothing to compare it with.
        sizes = [*np.maximum(abs(first.means), errors), *errors / 3]
        _noise_floor(ax, [n for _, n in first.values], errors)
    frames.correlation(ax, view.label, sizes, max(n for _, n in first.values))
    if view.column == "connected" and not (system.is_ring and system.model.initial == "?"):
        marks.note(ax, "not a covariance: sites differ")

    for whole in series:
        for axis, part in whole.split().items():
            _signed(ax, part, part.label + f", along ${axis}$" * (len(system.shape) > 1), axis)


def _signed(ax: Axes, series: Series, label: str, axis: str) -> None:
    values, bars = series.means, series.stderr
    if bars is not None:
        # Within the floor, error bars would only run to the bottom of the log scale.
        bars = np.where(np.abs(values) > marks.NOISE_IN_STDERRS * bars, bars, 0)
    look: dict[str, Any] = {"marker": _AXIS_MARKERS[axis]} if axis in _AXIS_MARKERS else {}
    colour = series.colour or MEASURED
    marks.signed(ax, values, colour, label, stderr=bars, shift=_AXIS_SHIFTS[axis], **look)


def _noise_floor(ax: Axes, distances: Sequence[int], stderr: NDArray[np.float64]) -> None:
    floor = np.zeros(max(distances) + 1)
    np.maximum.at(floor, distances, marks.NOISE_IN_STDERRS * stderr)
    if floor.any():
        label = rf"noise floor, ${marks.NOISE_IN_STDERRS}\sigma$"
        edges = np.arange(len(floor) + 1) - 0.5
        ax.stairs(floor, edges, fill=True, color="0.88", zorder=0, label=label)


def _profile(ax: Axes, view: View, system: System, series: Sequence[Series]) -> None:
    """Values by site: against the site on a chain, and the first series as a map on a grid."""
    if len(shape := system.shape) > 1:
        first, errors = series[0].means, series[0].stderr
        stderr = 0 if errors is None else float(errors.max())
        is_triangular = system.lattice.is_triangular
        sites.density_map(ax, first.reshape(shape[::-1]), stderr, is_triangular=is_triangular)
        return
    for one in series:
        values, errors = one.means, one.stderr
        if len(values) <= _MOST_PROFILE_MARKERS:
            ax.plot(values, color=one.colour, linewidth=0.5, alpha=0.4)
            one.mark(ax)
        else:
            ax.plot(values, color=one.colour, linewidth=0.6, label=one.label)
            if errors is not None:
                band = np.arange(len(values)), values - errors, values + errors
                ax.fill_between(*band, color="0.8", linewidth=0, zorder=0, label=r"$\pm\sigma$")
    frames.within_0_and_1(ax)
    frames.whole_x(ax, -0.02 * len(values) - 0.5, 1.02 * len(values) - 0.5)
    ax.set(xlabel="site $i$", ylabel=view.label)


def _lengths(ax: Axes, view: View, system: System, series: Sequence[Series]) -> None:
    """Numbers per site by value and length, on a log scale."""
    for whole in series:
        for value, part in sorted(whole.split().items(), reverse=True):
            name, look = _CLUSTERS[value]
            replace(part, label=f"{name}, {part.label}").mark(ax, **look)
    found = series[0].means
    frames.log_y(ax, found[found > 0].min(), found.max())
    longest = max(length for _, length in series[0].values)
    frames.whole_x(ax, 0.4 - 0.02 * longest, 1.02 * longest + 0.6)
    ax.set(xlabel="length" + " along $x$" * (len(system.shape) > 1), ylabel=view.label)


def _bars(ax: Axes, view: View, system: System, series: Sequence[Series]) -> None:
    """Numbers per site by the number of the move."""
    first = series[0].means
    ax.bar(list(series[0].values), first, width=0.6, color="0.88")
    for one in filter(lambda one: one.values, series):
        one.mark(ax)
    frames.whole_x(ax, 0.4, len(first) + 0.6)
    # The legend stands above the bars.
    ax.set_ylim(1.1 * min(0, *first), 1.35 * max(0, *first) or 1)
    ax.set(xlabel="move, as numbered in the rule", ylabel=view.label)


_LAYOUTS = {"correlation": _correlation, "profile": _profile, "lengths": _lengths, "bars": _bars}
