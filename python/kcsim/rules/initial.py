"""The state that a lattice starts in: a pattern, or a whole configuration."""

import math
import os
import re
from collections.abc import Sequence
from typing import Any, Self, TypeAlias

from kcsim.rules import masks
from kcsim.rules.lattice import Lattice, shape_text
from kcsim.rules.masks import SYMBOLS
from kcsim.rules.offsets import Vector
from kcsim.rules.pictures import refuse_ragged
from kcsim.support import inputs
from kcsim.support.errors import InputError, about, log, quote
from kcsim.support.lazy import npt

InitialLike: TypeAlias = "str | os.PathLike[str] | npt.ArrayLike"
_Layers: TypeAlias = Sequence[Sequence[str]]

_DOTS = str.maketrans("●○", "10")
_LONGEST_SHOWN = 24


class InitialState(str):
    """A pattern of 1 (occupied), 0 (empty) and ? (drawn with p), repeated along the lattice.

    It runs through x first, with "/" between rows and "//" between layers. The text is the
    shortest that gives the same state, so "1?1?" is "1?".
    """

    # The lengths along x, y and z of a whole configuration, which fits no other lattice.
    whole: Vector | None

    def __new__(cls, text: str = "?", whole: Vector | None = None) -> Self:
        layers = _shortest(_layers(text))
        state = super().__new__(cls, "//".join("/".join(rows) for rows in layers))
        state.whole = whole
        return state

    @classmethod
    def read(cls, given: object, dimension: int) -> "InitialState":
        """From a pattern, the path of a file, or an array of shape (Lz, Ly, Lx) or less."""
        if isinstance(given, InitialState):
            state = given
        elif isinstance(given, str) and not _names_a_file(given):
            state = cls(given)
        elif isinstance(given, str | os.PathLike):
            file = inputs.path(given)
            if isinstance(given, str) and not file.suffix and not os.path.lexists(file):
                raise InputError(
                    f"initial = {quote(given)} is neither a file nor a pattern of {SYMBOLS}"
                )
            with about(file):
                state = from_mask(masks.from_file(file, has_layers=dimension == 3), file)
        else:
            state = from_mask(masks.from_array(given), "initial")
        return state._in_dimension(dimension)

    @property
    def cell(self) -> Vector:
        """The pattern's length along x, y and z."""
        return shape_of(self)

    @property
    def symbols(self) -> str:
        """The sites of one cell, without the marks between rows."""
        return self.replace("/", "")

    def on_lattice(self, shape: Sequence[int]) -> str:
        """The symbol of every site of a lattice, through x first."""
        Lx, Ly, Lz = (*shape, 1, 1)[:3]
        layers = [[(row * -(-Lx // len(row)))[:Lx] for row in rows] for rows in _layers(self)]
        rows = (layers[z % len(layers)] for z in range(Lz))
        return "".join(layer[y % len(layer)] for layer in rows for y in range(Ly))

    def shaped(self, shape: Vector) -> "InitialState":
        """Fits the state to a lattice. A configuration saved as one column is cut into rows."""
        if self.whole is None:
            return self
        if self.whole == (1, math.prod(shape), 1):
            sites = self.on_lattice(self.whole)
            return InitialState(Lattice(shape, ()).with_rows(sites), (*shape, 1, 1)[:3])
        if (own := self.whole[: len(shape)]) != shape:
            raise InputError(
                f"initial is a configuration of {shape_text(own)} sites, and N is "
                f"{shape_text(shape)}: they must be the same"
            )
        return self

    def mirrored(self) -> "InitialState":
        layers = ("/".join(row[::-1] for row in rows) for rows in _layers(self))
        return InitialState("//".join(layers), self.whole)

    def _in_dimension(self, dimension: int) -> "InitialState":
        """The state for a rule with so many axes. A chain may be saved as one column."""
        if dimension == 1 and self.whole and self.whole[0] == self.whole[2] == 1:
            return InitialState(self.symbols, (self.whole[1], 1, 1))
        if any(length > 1 for length in (self.whole or self.cell)[dimension:]):
            parts = "rows" if dimension == 1 else "layers"
            lattice = "a chain" if dimension == 1 else "a plane"
            raise InputError(
                f"initial = {quote(str(self))} has several {parts}, but the rule is for "
                f"{lattice}: give only one"
            )
        return self


def shape_of(pattern: str) -> Vector:
    """The lengths along x, y and z of a pattern as it is written."""
    layers = _layers(pattern)
    return len(layers[0][0]), len(layers[0]), len(layers)


def abridged(pattern: str) -> str:
    """As much of a pattern as a title has room for."""
    return pattern[:_LONGEST_SHOWN] + "..." * (len(pattern) > _LONGEST_SHOWN)


def _names_a_file(text: str) -> bool:
    if re.fullmatch(r"[01?/●○\s]*", text):
        return False
    return (bool(re.search(r"[^\W\d]", text)) and "?" not in text) or os.path.isfile(text)  # noqa: PTH113


def _layers(text: str) -> _Layers:
    plain = re.sub(r"[^\S\n]", "", text.translate(_DOTS)).strip()
    plain = re.sub(r"/\n|\n", "/", re.sub(r"\n{2,}", "//", plain))
    if not re.fullmatch(r"[01?]+(//?[01?]+)*", plain):
        raise InputError(
            f"initial must be a pattern of {SYMBOLS}, with / between rows, not {quote(text)}"
        )
    layers = [layer.split("/") for layer in plain.split("//")]
    # Lines of dots are a map, as `enumerate` prints one: y = 0 is the last line.
    if re.search("[●○].*[●○].*\n", text) and "/" not in text:
        layers = [rows[::-1] for rows in layers]
    refuse_ragged("initial", layers)
    return layers


def _shortest(layers: _Layers) -> _Layers:
    def period(sequences: Sequence[Sequence[Any]]) -> int:
        length = len(sequences[0])
        divisors = (n for n in range(1, length + 1) if length % n == 0)
        return next(n for n in divisors if all(s[n:] == s[: length - n] for s in sequences))

    x, y, z = period([row for rows in layers for row in rows]), period(layers), period([layers])
    return [[row[:x] for row in rows[:y]] for rows in layers[:z]]


def from_mask(mask: masks.Mask, source: object) -> InitialState:
    state = InitialState(mask.pattern, whole=shape_of(mask.pattern))
    if mask.inferred:
        digits = mask.pattern.translate(_DOTS)
        occupied, empty = digits.count("1"), digits.count("0")
        log.warning(
            "%s: the sites %s were taken as occupied, which makes %s of %s",
            *(source, mask.inferred, f"{occupied:,}", f"{occupied + empty:,}"),
        )
    return state
