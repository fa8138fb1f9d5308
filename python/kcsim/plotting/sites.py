"""Whole lattices in a panel, with x to the right and y upward."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from kcsim.plotting.cells import Cells, paint
from kcsim.plotting.fonts import make_legible
from kcsim.plotting.titles import number
from kcsim.support.text import printable

_MOST_TILES = 16
_MOST_LINE_LABELS = 10
_LONGEST_NAME = 14
# A lattice that is longer than so many times its width is folded, or stretched.
_LONGEST_TO_SCALE = 12
# In standard errors. A narrower scale of colours would make noise look like a pattern.
_LEAST_COLOUR_RANGE = 20


def configuration(ax: Axes, cells: Cells, *, row: str = "$y$", layer: str = "$z={}$") -> None:
    """A chain or a long strip is folded, and space is shown layer by layer."""
    cells = cells.mapped(np.atleast_2d)
    *layers, height, length = cells.values.shape
    if not layers and (height == 1 or length > _LONGEST_TO_SCALE * height):
        _folded(ax, cells)
    else:
        _lattice(ax, cells, row, layer)
    if cells.words:
        label = ax.get_xlabel()
        ax.set_xlabel(f"{label}  ({cells.words})" if label else cells.words)
    if cells.key:
        _key(ax, cells)


def density_map(
    ax: Axes, values: NDArray[np.float64], stderr: float, *, is_triangular: bool = False
) -> None:
    """The density at each site of a grid, as colours with their scale beside them."""
    least, most = values.min(), values.max()
    margin = max(_LEAST_COLOUR_RANGE * stderr - (most - least), 0) / 2 or 0.05 * (least == most)
    colours = ScalarMappable(Normalize(max(least - margin, 0), min(most + margin, 1)), "viridis")
    _lattice(ax, Cells(values, colours, is_triangular=is_triangular))
    label = "density" + f", ± {number(float(f'{stderr:.1g}'))}" * (stderr > 0)
    bar = ax.figure.colorbar(colours, cax=ax.inset_axes((1.04, 0, 0.05, 1)), label=label)
    bar.ax.tick_params(width=0.6, labelsize="small")


def history(ax: Axes, frames: NDArray[Any], times: tuple[float, float], site: str) -> None:
    """Configurations of a chain at even steps between two `times`, of log t if both are past 0."""
    first, last = np.log10(times) if times[0] else times
    half_step = (last - first) / (len(frames) - 1) / 2
    extent = (-0.5, frames.shape[1] - 0.5, first - half_step, last + half_step)
    cells = Cells(frames)
    look: dict[str, Any] = {"cmap": cells.colours.cmap, "norm": cells.colours.norm}
    ax.imshow(frames, origin="lower", extent=extent, interpolation="none", **look)
    _whole_ticks(ax.xaxis)
    if times[0]:
        _whole_ticks(ax.yaxis)
        ax.yaxis.set_major_formatter("$10^{{{x:.0f}}}$")
    ax.tick_params(which="both", direction="out", top=False, right=False)
    ax.set(aspect="auto", xlabel=f"{site}  ({cells.words})", ylabel="time $t$")


def gallery(ax: Axes, rows: dict[str, list[tuple[str, Cells]]], caption: str) -> None:
    """Small configurations, each under its own text, in named groups of equal size."""
    tiles = [tile for group in rows.values() for tile in group]
    blocks = [cells.mapped(lambda array: np.array(array, ndmin=3)) for _, cells in tiles]
    layers, height, width = blocks[0].values.shape
    columns = 1 if layers * width > 2 * height else len(tiles) // len(rows)
    _tiles(ax, blocks, [text for text, _ in tiles], columns)
    bottom, top = ax.get_ylim()
    middles = np.linspace(top, bottom, 2 * len(rows) + 1)[1::2]
    ax.set_yticks(middles, list(rows), rotation="vertical", va="center")
    ax.set_xlabel(f"{caption}\n({'layers side by side; ' * (layers > 1)}{blocks[0].words})")


def _folded(ax: Axes, strip: Cells) -> None:
    """Draws a long strip in lines that are read like those of a page."""
    height, length = strip.values.shape
    # A gap keeps the lines apart. On a chain of very many lines it would only pale the picture.
    gap = -(-height // 8) if height > 1 or length <= 10_000 else 0
    step = height + gap
    widths = (factor * 10**power for power in range(10) for factor in (20, 30, 40, 50, 100, 150))
    width = min(length, next(n for n in widths if step * length <= n * n))
    lines = -(-length // width)

    def fold(array: NDArray[Any]) -> NDArray[Any]:
        signed = array.astype(np.promote_types(array.dtype, np.int8))
        padded = np.pad(signed, [(0, gap), (0, lines * width - length)], constant_values=-1)
        return np.concatenate(np.hsplit(padded, lines)[::-1])[: lines * step - gap]

    if strip.is_triangular:
        # Each line is a parallelogram of its own.
        across, down = strip[:, :width].size
        for line in range(lines):
            part = strip[:, line * width : (line + 1) * width]
            bottom = (lines - 1 - line) * step - 0.5
            paint(ax, part, -0.5, bottom, _points(ax, across, lines * step))
    else:
        across, down = width, height
        paint(ax, strip.mapped(fold), -0.5, -0.5, _points(ax, across, lines * step))
    ax.set(aspect=1, xlim=(-0.9, across - 0.1), ylim=(-1, (lines - 1) * step + down))
    every = MaxNLocator(_MOST_LINE_LABELS, integer=True, steps=[1, 2, 5]).tick_values(0, lines)
    named = [int(line) for line in every if 0 <= line < lines]
    places = [(lines - 1 - line) * step + (down - 1) / 2 for line in named]
    ax.set_yticks(places, [f"{line * width:,}" for line in named])
    _whole_ticks(ax.xaxis)
    _without_frame(ax)
    unit = "site" if height == 1 else "column"
    ax.set(xlabel=unit, ylabel=f"first {unit}" * (lines > 1))


def _lattice(ax: Axes, cells: Cells, row: str = "$y$", layer: str = "$z={}$") -> None:
    width, height = cells.size
    ax.set(xlabel="$x$", ylabel=row)
    if cells.values.ndim == 3:
        shown = min(layers := len(cells.values), _MOST_TILES)
        columns = min(shown, math.ceil(math.sqrt(shown * height / width)))
        planes = [cells[z : z + 1] for z in range(shown)]
        _tiles(ax, planes, [layer.format(z) for z in range(shown)], columns)
        ax.set_xlabel("$x$" + f", in the first {shown} of {layers:,}" * (layers > shown))
        return
    paint(ax, cells, -0.5, -0.5, _points(ax, width, height))
    ax.set(aspect=1, xlim=(-0.5, width - 0.5), ylim=(-0.5, height - 0.5))
    if max(width, height) > _LONGEST_TO_SCALE * min(width, height):
        ax.set(aspect="auto", box_aspect=0.3 if width > height else 3)
    if cells.is_triangular:
        # Its y axis leans to the left, so a frame's ticks would mislead.
        ax.set(xticks=[], yticks=[], xlabel="", ylabel="")
        _without_frame(ax)
    else:
        _whole_ticks(ax.xaxis, ax.yaxis)
        ax.tick_params(which="both", direction="out", top=False, right=False)


def _tiles(ax: Axes, blocks: Sequence[Cells], captions: Sequence[str], columns: int) -> None:
    """Blocks in reading order, each under its caption, with its layers from left to right."""
    layers, (length, height) = len(blocks[0].values), blocks[0].size
    width = layers * (length + 0.5) - 0.5
    rows = -(-len(blocks) // columns)
    # A caption needs the same share of the panel, however many cells that is.
    caption = 0.11 * max(1.2 * rows * height, 0.9 * columns * width)
    across, down = 1.15 * width, height + caption
    points = _points(ax, columns * across, rows * down)
    for index, (block, text) in enumerate(zip(blocks, captions, strict=True)):
        x, y = index % columns * across, -(index // columns) * down
        for z in range(layers):
            corner = x + z * (length + 0.5), y
            paint(ax, block[z], *corner, points)
            if not block.is_triangular:
                ax.add_patch(Rectangle(corner, length, height, fill=False, lw=0.4, clip_on=False))
        place = x + width / 2, y + height + 0.1 * caption
        ax.text(*place, text, ha="center", va="bottom", fontsize="small")
    ax.set(xlim=(0, (columns - 1) * across + width), ylim=(-(rows - 1) * down, down))
    ax.set(aspect=1, xticks=[], yticks=[])
    _without_frame(ax)


def _key(ax: Axes, cells: Cells) -> None:
    """Names the colours beside the panel, where no site is hidden. Names may be a user's."""
    names = [x if len(x) <= _LONGEST_NAME else f"{x[:_LONGEST_NAME]}..." for x in cells.key]
    legend = ax.legend(
        [Patch(facecolor=colour, edgecolor="0.1", linewidth=0.4) for colour in cells.key.values()],
        list(map(printable, names)),
        loc="center left",
        bbox_to_anchor=(1, 0.5),
        frameon=False,
        handlelength=0.9,
        handleheight=0.9,
        handletextpad=0.4,
        borderaxespad=0.3,
    )
    for text in legend.get_texts():
        text.set(usetex=False, parse_math=False)
        make_legible(text)


def _points(ax: Axes, width: float, height: float) -> float:
    """The length of a step between neighbours in print, if so many steps fill the panel."""
    return 72 / ax.figure.dpi * min(ax.bbox.width / width, ax.bbox.height / height)


def _whole_ticks(*axes: Any) -> None:
    for axis in axes:
        axis.set_major_locator(MaxNLocator(6, integer=True, min_n_ticks=1, steps=[1, 2, 5]))


def _without_frame(ax: Axes) -> None:
    ax.set_frame_on(False)
    ax.tick_params(which="both", length=0)
