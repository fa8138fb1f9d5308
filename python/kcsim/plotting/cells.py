"""The sites of a plane as coloured cells, with an outline round each particle."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import PolyCollection
from matplotlib.colors import ListedColormap, Normalize
from matplotlib.transforms import Affine2D, Transform
from numpy.typing import NDArray

EMPTY, OCCUPIED = "#F4F1EA", "#1F3B57"
# Along one side of a picture. Beyond these, no outline can be seen.
MOST_OUTLINED_SITES = 2048

# Light enough for a dark outline. The first six follow Okabe and Ito's, for the colour-blind.
_FILLS = (
    *("#3F8FC5", "#F0AE2E", "#2DAF88", "#D98CB6", "#DD6B2F", "#A5D8F5"),
    *("#F0E442", "#8273BF", "#A9C46C", "#A67C52", "#B8475F", "#9C9C9C"),
)
# Beyond these, a cell is only a few dots wide in print.
_MOST_SHARP_CELLS = 256
_MOST_HEXAGONS = 128
_MOST_PIXELS = 1024
_MOST_VECTOR_EDGES = 50_000
# In points: the thinnest particle that is outlined, and the least cell that has a grid line.
_THINNEST_PARTICLE, _SMALLEST_GRID = 1.0, 2.9

# The neighbours of a site, anticlockwise.
_SQUARE = np.array([(1, 0), (0, 1), (-1, 0), (0, -1)])
_TRIANGULAR = np.array([(1, 0), (1, 1), (0, 1), (-1, 0), (-1, -1), (0, -1)])
_ROW_HEIGHT = math.sqrt(3) / 2


def fills(count: int) -> list[Any]:
    """Distinct colours for so many kinds of particle."""
    if count <= len(_FILLS):
        return list(_FILLS[:count])
    return list(colormaps["turbo"](np.linspace(0.1, 0.9, count)))


def species_colours(species: Sequence[str]) -> dict[str, Any]:
    """The colour of each species, which is the same in every view."""
    return dict(zip(species, fills(len(species)), strict=True))


def palette(*colours: Any) -> ScalarMappable:
    """A scale that gives the values 0, 1, 2, … these colours."""
    return ScalarMappable(Normalize(0, len(colours) - 1), ListedColormap(list(colours)))


@dataclass(frozen=True)
class Cells:
    """An array with the axes (z, y, x) or fewer, and how it looks. A negative value is no site."""

    values: NDArray[Any]
    colours: ScalarMappable = field(default_factory=lambda: palette(EMPTY, OCCUPIED))
    # For each site, the number of the particle that covers it, or 0.
    particles: NDArray[Any] | None = None
    is_triangular: bool = False
    # What the colours mean: a legend of colours by name, or a few words for the label of an axis.
    key: Mapping[str, Any] = field(default_factory=dict)
    words: str = "dark: occupied"

    def mapped(self, change: Callable[[NDArray[Any]], NDArray[Any]]) -> Self:
        particles = None if self.particles is None else change(self.particles)
        return replace(self, values=change(self.values), particles=particles)

    def __getitem__(self, index: Any) -> Self:
        return self.mapped(lambda array: array[index])

    @property
    def size(self) -> tuple[float, float]:
        """The width and the height of one plane, in steps between neighbours."""
        rows, length = self.values.shape[-2:]
        if self.is_triangular:
            return length + (rows - 1) / 2, (rows + 1 / 3) * _ROW_HEIGHT
        return length, rows


def paint(ax: Axes, plane: Cells, left: float, bottom: float, points: float) -> None:
    """Draws a plane with its corner here. A step between sites is `points` long in print."""
    rows, length = plane.values.shape
    place = Affine2D().translate(left + 0.5, bottom + 0.5)
    if plane.is_triangular:
        place = Affine2D.from_values(
            1, 0, -0.5, _ROW_HEIGHT, left + rows / 2, bottom + 2 / 3 * _ROW_HEIGHT
        )
    steps = _TRIANGULAR if plane.is_triangular else _SQUARE
    # A cell has a corner between each two neighbours that follow each other.
    corners = (steps + np.roll(steps, 1, axis=0)) / (len(steps) / 2)
    transform = place + ax.transData
    if plane.is_triangular and max(rows, length) <= _MOST_HEXAGONS:
        _hexagons(ax, plane, corners, transform)
    elif plane.is_triangular:
        _image(ax, plane, (-0.5, length - 0.5, -0.5, rows - 0.5), transform)
    else:
        _image(ax, plane, (left, left + length, bottom, bottom + rows), ax.transData)

    if plane.particles is not None:
        edges = _edges(plane.particles, steps, corners)
        # Twice the area over the edges: the width of a rod, and half that of a block.
        thickness = 2 * np.count_nonzero(plane.particles > 0) / max(len(edges), 1) * points
        if thickness >= _THINNEST_PARTICLE / 2:
            _lines(ax, edges, "0.1", min(0.12 * thickness**0.75, 0.6), transform)
    elif plane.values.dtype.kind != "f" and points >= _SMALLEST_GRID:
        sites = (plane.values >= 0) * np.arange(1, rows * length + 1).reshape(rows, length)
        _lines(ax, _edges(sites, steps, corners), "0.72", 0.3, transform)


def _hexagons(ax: Axes, plane: Cells, corners: NDArray[Any], transform: Transform) -> None:
    y, x = np.nonzero(plane.values >= 0)
    shapes = np.column_stack([x, y])[:, np.newaxis] + corners
    colours = plane.colours.to_rgba(plane.values[y, x])
    # An edge in the colour of the face closes the hairline between two cells.
    look: dict[str, Any] = {"facecolors": colours, "edgecolors": colours, "linewidths": 0.15}
    ax.add_collection(PolyCollection(list(shapes), transform=transform, **look), autolim=False)


def _image(ax: Axes, plane: Cells, extent: Any, transform: Transform) -> None:
    look: dict[str, Any] = {"origin": "lower", "extent": extent, "transform": transform}
    if max(plane.values.shape) > _MOST_SHARP_CELLS or plane.is_triangular:
        ax.imshow(_pixels(plane), interpolation="antialiased", **look)
    else:
        # Without interpolation, a PDF holds one pixel for each site.
        look |= {"cmap": plane.colours.cmap, "norm": plane.colours.norm, "interpolation": "none"}
        ax.imshow(np.ma.masked_less(plane.values, 0), **look)


def _pixels(plane: Cells) -> NDArray[Any]:
    """A pixel has the mean colour of a square of sites, so no pattern is lost between them."""
    rows, length = plane.values.shape
    down, across = -(-rows // _MOST_PIXELS), -(-length // _MOST_PIXELS)
    starts, found = np.arange(0, length, across), []
    widths = np.diff(starts, append=length)[:, np.newaxis]
    for first in range(0, rows, down):
        band = plane.values[first : first + down]
        colours = plane.colours.to_rgba(band, bytes=True)
        colours[band < 0] = 255
        found.append(np.add.reduceat(colours.mean(axis=0), starts) / widths)
    return np.rint(found).astype(np.uint8)


def _edges(numbers: NDArray[Any], steps: NDArray[Any], corners: NDArray[Any]) -> NDArray[Any]:
    """Both ends of each edge between cells that have different numbers."""
    padded, found = np.pad(numbers.clip(0), 1), []
    for index, step in enumerate(steps[: len(steps) // 2]):
        y, x = np.nonzero(padded != np.roll(padded, -step, axis=(1, 0)))
        found.append(np.column_stack([x - 1, y - 1])[:, np.newaxis] + corners[index : index + 2])
    return np.concatenate(found)


def _lines(ax: Axes, edges: NDArray[Any], colour: str, width: float, transform: Transform) -> None:
    # One line that breaks after each edge is far quicker to draw than many lines.
    x, y = np.insert(edges, 2, np.nan, axis=1).reshape(-1, 2).T
    (line,) = ax.plot(x, y, color=colour, linewidth=width, scalex=False, scaley=False)
    line.set(transform=transform, solid_capstyle="round", snap=False)
    line.set_rasterized(len(edges) > _MOST_VECTOR_EDGES)
