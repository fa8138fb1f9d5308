"""Draws a picture: a panel for each view, the title, the legends, and the file."""

import io
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import ascii_lowercase
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from kcsim.plotting.fonts import avoid_type_3
from kcsim.plotting.frames import show_edge_markers
from kcsim.plotting.legends import add_legend
from kcsim.plotting.picture import Draw, Picture, Title
from kcsim.plotting.style import house_style, new_figure
from kcsim.plotting.titles import write_title
from kcsim.support.errors import InputError, quote
from kcsim.support.files import write

_LEAST_TITLE_INCHES = 2.5
# Without a date, the same picture gives the same bytes.
_UNDATED: dict[str, Any] = {".png": {}, ".pdf": {"CreationDate": None}, ".svg": {"Date": None}}


def draw(
    picture: Picture,
    *files: Path | None,
    ax: Axes | None = None,
    kind: str | Sequence[str] | None = None,
    title: str | bool = True,
    labels: str | bool = False,
) -> Figure | Axes:
    """Takes the options of `kcsim.plot`, and checks them all before it draws."""
    if not isinstance(ax, Axes | None):
        raise InputError(f"ax must be one matplotlib Axes, not {quote(ax)}")
    if not isinstance(title, str | bool | None):
        raise InputError(f"title must be text, or False for none, not {quote(title)}")
    views = picture.chosen(kind)
    if ax is not None and kind is not None and len(views) > 1:
        raise InputError(f"one Axes holds one view, and kind names {len(views)}")
    letters = _letters(labels, len(views) if ax is None else 1)
    heading = title if isinstance(title, str) or not title else picture.title
    if heading == Title(""):
        heading = ""

    if ax is not None:
        if heading:
            write_title(ax.title, heading, max(ax.bbox.width / ax.figure.dpi, _LEAST_TITLE_INCHES))
        _fill([ax], views[:1], letters)
        _save(ax.figure.figure, files)
        return ax

    with house_style():
        figure = new_figure(len(views))
        if heading:
            write_title(figure.suptitle(""), heading, 0.95 * figure.get_figwidth())
        _fill(figure.axes, views, letters)
        _save(figure, files)
    return figure


def _letters(labels: object, count: int) -> str:
    """A letter for each panel, or none."""
    if labels is False or labels is None:
        return ""
    first = "a" if labels is True else str(labels).strip("() ")
    starts = ascii_lowercase[: len(ascii_lowercase) - count + 1]
    if len(first) != 1 or first.lower() not in starts:
        raise InputError(
            f"labels takes the letter of the first panel, from a to {starts[-1:]}, "
            f"not {quote(labels)}"
        )
    return "".join(chr(ord(first) + index) for index in range(count))


def _fill(panels: Sequence[Axes], views: Sequence[Draw], letters: str) -> None:
    avoid_type_3(panels[0].figure.figure)
    for view, panel in zip(views, panels, strict=True):
        view(panel)
    for letter, panel in zip(letters, panels, strict=False):
        panel.annotate(
            f"({letter})",
            (0, 1),
            (-3, 7),
            "axes fraction",
            "offset points",
            ha="right",
            weight="bold",
        )
    add_legend(*panels)
    for panel in panels:
        show_edge_markers(panel)


def _save(figure: Figure, files: Iterable[Path | None]) -> None:
    for file in filter(None, files):
        suffix, buffer = file.suffix.lower(), io.BytesIO()
        figure.savefig(buffer, format=suffix[1:], metadata=_UNDATED[suffix])
        write(file, buffer.getvalue())
