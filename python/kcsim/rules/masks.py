"""Whole configurations as people have them: tables of numbers, maps, arrays and pictures."""

import io
import re
import warnings
from collections import Counter
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from kcsim.rules import limits
from kcsim.rules.decoding import decoded, read_bytes
from kcsim.support.errors import InputError, quote
from kcsim.support.lazy import np

SYMBOLS = "1 (occupied), 0 (empty) and ? (drawn with p)"

# A comment begins with #. A spreadsheet's #N/A or #REF! is no comment, but a faulty site.
_COMMENT = r"#(?!N/A|[A-Z/0]+[!?])"
# In a map # is a site, so a comment has a line of its own, and begins with a word.
_MAP_COMMENT = r"^\s*#[#\s]*\w"
_PUNCTUATION = r"""\s,;"'\[\]"""
_DECIMAL = r"(?<![\d.])([01])(?:\.0*(?:[eE][+-]?0+)?|[eE][+-]?0+)(?![\d.])"
# The numbers that may stand for an empty and an occupied site, and what a user is told of them.
_CODES = {(0, 1): None, (0, 255): "of value 255", (-1, 1): "of value +1"}


class Mask(NamedTuple):
    # The sites, as a pattern that `InitialState` reads.
    pattern: str
    # What the sites that were taken as occupied look like, unless the mask leaves no doubt.
    inferred: str | None = None


def from_file(file: Path, has_layers: bool) -> Mask:
    """The content tells the format, whatever the file is called."""
    data = read_bytes(file)
    if data.startswith(b"\x93NUMPY"):
        return _from_npy(data)
    if re.match(rb"\x89PNG|P[4-6]\s", data):
        return _from_picture(data)
    text = decoded(data, file).strip("\ufeff\x1a")
    if re.match(r"\s*P[1-3]\s", text):
        return _from_picture(text.lstrip().encode())
    return _from_text(text, has_layers)


def from_array(given: Any) -> Mask:

    try:
        sites = np.asarray(given)
        fits = sites.size > 0 and 1 <= sites.ndim <= 3
        code = next((code for code in _CODES if fits and np.isin(sites, code).all()), None)
    except (ValueError, TypeError):
        code = None
    if code is None:
        raise InputError(
            "initial must be a pattern in quotes, a file, or an array of 0 and 1 (or 0 and 255, or "
            f"-1 and 1) with up to three axes, not {quote(given)}"
        )
    digits = np.array(np.where(sites == code[1], ord("1"), ord("0")), np.uint8, ndmin=3)
    layers = ("/".join(row.tobytes().decode() for row in rows) for rows in digits)
    return Mask("//".join(layers), _CODES[code])


def _from_npy(data: bytes) -> Mask:

    try:
        sites = np.load(io.BytesIO(data), allow_pickle=False)
    except Exception as error:  # numpy has no one error for a damaged header
        raise InputError(f"is damaged, or is not an array of numbers ({error})") from None
    return from_array(sites)


def _from_picture(data: bytes) -> Mask:
    """A pixel to a site, with y = 0 at the bottom. What is transparent lies on white."""
    from PIL import Image

    try:
        # Pillow only warns of a very large picture, which is refused here before it is unpacked.
        with warnings.catch_warnings(action="ignore"):
            picture = Image.open(io.BytesIO(data), formats=("PNG", "PPM"))
        if picture.width * picture.height > limits.FILE_BYTES:
            raise Image.DecompressionBombError
        if picture.mode.startswith("I"):  # 16 bits of grey, which a conversion would clip to 8
            is_dark = np.asarray(picture) < 2**15
        else:
            paper = Image.new("RGBA", picture.size, "white")
            grey = Image.alpha_composite(paper, picture.convert("RGBA")).convert("L")
            is_dark = np.asarray(grey) < 2**7
    except Image.DecompressionBombError:
        raise InputError(f"is too large: it may have {limits.FILE_BYTES:,} pixels") from None
    except (OSError, ValueError, SyntaxError):
        raise InputError("is a damaged picture") from None
    return Mask(from_array(is_dark[::-1]).pattern, "that are dark")


def _from_text(text: str, has_layers: bool) -> Mask:
    """A row to a line. Sites may stand apart and be decimals, as numpy and spreadsheets save."""
    inferred: str | None
    lines = _uncommented(text, _COMMENT)
    has_digits = any(re.search(r"[\d?●○]", line) for line in lines.values())
    marks = (re.sub(f"[{_PUNCTUATION}]", "", line) for line in text.splitlines())
    if not has_digits and any(re.fullmatch("[#.]+", line) for line in marks):
        lines = _uncommented(text, _MAP_COMMENT)
        rows, inferred = _rows(lines, "#.", "# (occupied) and . (empty)"), "marked #"
        # A pattern of dots is read from the bottom up.
        rows = [row.replace("#", "●").replace(".", "○") for row in rows]
    else:
        lines, inferred = _as_digits(lines)
        rows = _rows(lines, "01?/●○", f"{SYMBOLS}, or 0 and 255, or -1 and 1")
    if not any(rows):
        raise InputError("holds no sites")
    return Mask("\n".join(row for row in rows if row or has_layers), inferred)


def _uncommented(text: str, comment: str) -> dict[int, str]:
    """The lines by their numbers. An empty line stays, and a line of comment does not."""
    return {
        number: re.split(comment, line)[0]
        for number, line in enumerate(re.split(r"\r*\n|\r", text), start=1)
        if not re.match(rf"\s*{comment}|sep=.$", line)
    }


def _as_digits(lines: Mapping[int, str]) -> tuple[dict[int, str], str | None]:
    """The lines with 1 and 0 in place of whichever two numbers they are written in."""
    word, text = f"[^{_PUNCTUATION}]+", "\n".join(lines.values())
    if not re.search(r"2\.?55|(?<![eE])[-+−]1", text):
        return {number: re.sub(_DECIMAL, r"\1", line) for number, line in lines.items()}, None
    values = {found: _value(found) for found in set(re.findall(word, text))}
    # The code that fits most sites, so that a stray value is named and the others are not.
    counts = Counter(map(values.get, re.findall(word, text)))
    code = max(_CODES, key=lambda code: counts[code[0]] + counts[code[1]])

    def digit(number: int, found: re.Match[str]) -> str:
        if values[found[0]] not in code:
            raise InputError(
                f"line {number} has {quote(found[0])}, but the other sites are {code[0]} (empty) "
                f"and {code[1]} (occupied)"
            )
        return "1" if values[found[0]] == code[1] else "0"

    return {n: re.sub(word, partial(digit, n), line) for n, line in lines.items()}, _CODES[code]


def _value(word: str) -> float | None:
    try:
        return float(word.replace("−", "-"))
    except ValueError:
        return None


def _rows(lines: Mapping[int, str], symbols: str, meanings: str) -> list[str]:
    rows = {number: re.sub(f"[{_PUNCTUATION}]", "", line) for number, line in lines.items()}
    for number, row in rows.items():
        if stray := re.search(f"[^{symbols}]", row):
            raise InputError(f"line {number} has {stray[0]!r}, but the sites are {meanings}")
    _refuse_blank_cells({number: lines[number] for number, row in rows.items() if row})
    return list(rows.values())


def _refuse_blank_cells(lines: Mapping[int, str]) -> None:
    """A blank would shift the cells after it. A column that is blank throughout shifts nothing."""
    # A spreadsheet gives every row the same number of tabs. Otherwise they are white space.
    has_even_tabs = len({line.count("\t") for line in lines.values()}) == 1
    has_commas = any(re.search("[,;]", line) for line in lines.values())
    separator = "\t" if has_even_tabs and not has_commas else "[,;]"
    is_filled = {
        number: [bool(cell.strip(" \t\xa0\"'[]")) for cell in re.split(separator, line)]
        for number, line in lines.items()
    }
    used = {column for cells in is_filled.values() for column, has in enumerate(cells) if has}
    for number, cells in is_filled.items():
        if blanks := [column for column, has in enumerate(cells) if not has and column in used]:
            raise InputError(
                f"line {number} has a blank cell in column {blanks[0] + 1}: give every site a value"
            )
