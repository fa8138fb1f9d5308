"""Fonts that have the characters of a user's text, and files that embed them as journals ask."""

import os
import re
from contextlib import ExitStack, suppress
from functools import cache, partial
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.font_manager import FontEntry, findfont, findSystemFonts, fontManager, get_font
from matplotlib.ft2font import FT2Font
from matplotlib.patheffects import Normal
from matplotlib.text import Text

from kcsim.plotting.style import settings_in_use
from kcsim.support.errors import log, quote

_PLACEHOLDER = "□"
_TRUETYPE = 42
_FONT_SETTINGS: dict[str, Any] = {
    "pdf": "pdf.fonttype",
    "ps": "ps.fonttype",
    "eps": "ps.fonttype",
}


def make_legible(text: Text) -> None:
    """Adds installed fonts for the characters that the text's own lacks. The rest become boxes."""
    _add_fonts(text)
    if missing := _missing(text):
        _report(missing)
        text.set_text(text.get_text().translate(dict.fromkeys(map(ord, missing), _PLACEHOLDER)))
        _add_fonts(text)


def avoid_type_3(figure: Figure) -> None:
    """Publishers refuse matplotlib's default kind of font, which only a global setting changes."""
    if "savefig" not in vars(figure):
        figure.savefig = partial(_save, figure)  # type: ignore[method-assign]


def _save(figure: Figure, fname: Any, **options: Any) -> None:
    is_named = isinstance(fname, str | os.PathLike)
    suffix = Path(fname).suffix[1:] if is_named else None
    form = options.get("format") or suffix or matplotlib.rcParams["savefig.format"]
    with settings_in_use, ExitStack() as stack:
        if setting := _FONT_SETTINGS.get(form.lower()):
            # A PDF of several pages embeds its fonts later, under the settings of that moment.
            is_page = hasattr(fname, "savefig")
            if not is_page:
                stack.enter_context(matplotlib.rc_context({setting: _TRUETYPE}))
            embeds = matplotlib.rcParams[setting] == _TRUETYPE
            for text in figure.findobj(Text):
                # Text with an effect is drawn as outlines, which need no font.
                if not (text.get_path_effects() or (embeds and _is_truetype(text))):
                    stack.callback(text.set_path_effects, [])
                    text.set_path_effects([Normal()])
        type(figure).savefig(figure, fname, **options)


def _is_truetype(text: Text) -> bool:
    """matplotlib embeds other fonts, such as Noto's for Chinese, as if they were TrueType."""
    return all(file.lower().endswith(".ttf") for file in _files(text))


def _files(text: Text) -> list[str]:
    files: list[str] = []
    for family in text.get_fontfamily():
        font = text.get_fontproperties().copy()
        font.set_family(family)
        files.append(findfont(font))
    return files


def _missing(text: Text) -> str:
    faces = [get_font(file) for file in _files(text)]
    wanted = dict.fromkeys(text.get_text().replace("\n", ""))
    return "".join(c for c in wanted if not any(face.get_char_index(ord(c)) for face in faces))


def _add_fonts(text: Text) -> None:
    while (missing := _missing(text)) and (family := _best_family(missing)):
        if family in text.get_fontfamily():
            return
        text.set_fontfamily([*text.get_fontfamily(), family])


@cache
def _best_family(characters: str) -> str | None:
    """The plainest installed font among those that have most of the characters."""
    _list_recent_fonts()
    # The same character is drawn differently in Japan and in China.
    region = "JP" if re.search("[\u3040-\u30ff]", characters) else "SC"

    def plainness(entry: FontEntry) -> tuple[bool, ...]:
        name = entry.name
        return "DejaVu" in name, "Sans" in name, "Mono" not in name, region in name

    found = [
        (_glyphs(entry, characters), plainness(entry), entry.name)
        for entry in fontManager.ttflist
        # Last Resort has a placeholder for every character.
        if entry.style == "normal" and not re.match(r"\W*Last ?Resort", entry.name)
    ]
    count, _, family = max(found)
    return family if count else None


def _glyphs(entry: FontEntry, characters: str) -> int:
    """How many of the characters a font can draw. Reading a malformed one may raise any error."""
    # A .ttc file has several faces, of which matplotlib before 3.11 knows only the first.
    which: dict[str, Any] = {"face_index": entry.index} if getattr(entry, "index", 0) else {}
    try:
        face = FT2Font(entry.fname, **which)
        codes = [code for code in map(ord, characters) if face.get_char_index(code)]
        return len([face.load_char(code) for code in codes])
    except Exception:
        return 0


@cache
def _list_recent_fonts() -> None:
    """matplotlib lists the fonts when it first runs, and misses those installed since."""
    for file in sorted({*findSystemFonts()} - {entry.fname for entry in fontManager.ttflist}):
        with suppress(Exception):  # A malformed font is left out.
            fontManager.addfont(file)


@cache
def _report(missing: str) -> None:
    log.warning(
        "no installed font has the characters %s, so the picture shows boxes for them: install "
        "one, such as Noto Sans CJK for Chinese and Japanese, or give another title",
        quote(missing),
    )
