"""The four kinds of lattice, each with its nearest neighbours and its symmetries."""

import math
from dataclasses import dataclass
from functools import cache
from operator import mul
from typing import NamedTuple

from kcsim import _core
from kcsim.rules.offsets import Vector

DIMENSIONS = {"chain": 1, "square": 2, "triangular": 2, "cubic": 3}
# By dimension.
PLAIN = {1: "chain", 2: "square", 3: "cubic"}


@dataclass(frozen=True)
class Symmetry:
    """A rotation or a reflection, as the offsets to which it takes one step along each axis."""

    steps: tuple[Vector, ...]

    def __call__(self, offset: Vector) -> Vector:
        return tuple(sum(map(mul, offset, along)) for along in zip(*self.steps, strict=True))

    @property
    def is_rotation(self) -> bool:
        """Whether it keeps left and right apart, which is when its determinant is 1."""
        padded = [(*step, 0, 0)[:3] for step in self.steps]
        x, y, z = padded + [(0, 1, 0), (0, 0, 1)][len(padded) - 1 :]
        return sum(x[i] * (y[i - 2] * z[i - 1] - y[i - 1] * z[i - 2]) for i in range(3)) == 1


class Geometry(NamedTuple):
    """What a kind of lattice is like around each site, whatever its lengths and boundaries."""

    neighbours: list[Vector]
    symmetries: list[Symmetry]


@cache
def geometry(kind: str) -> Geometry:
    """Asks Rust's lattice. Symmetries are sorted by the angle through which they turn x."""
    axes = DIMENSIONS[kind]
    neighbours, maps = _core.geometry(axes, kind == "triangular")
    maps.sort(key=lambda steps: math.atan2(steps[0][1], steps[0][0]) % math.tau)
    symmetries = [Symmetry(tuple(tuple(step[:axes]) for step in steps[:axes])) for steps in maps]
    return Geometry([tuple(step[:axes]) for step in neighbours], symmetries)
