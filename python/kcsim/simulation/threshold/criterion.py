"""What defines the threshold of a finite lattice, and how it nears that of the infinite one."""

from collections import Counter
from functools import lru_cache

from kcsim.rules import System
from kcsim.rules.geometry import Symmetry
from kcsim.rules.images import standard
from kcsim.rules.lattice import Lattice

# By dimension, the chance of percolating rises over a range of densities that shrinks as L^-this.
# In space the exponent is 1.1410(15), as others quote it from Phys. Rev. E 87, 052107 (2013).
_WIDTH_EXPONENTS = {2: 3 / 4, 3: 1.141}


def is_torus(lattice: Lattice) -> bool:
    return lattice.rings == (True, True)


def words(lattice: Lattice) -> str:
    if is_torus(lattice):
        return "no way equals two ways"
    return f"{'wrapping' if lattice.rings[0] else 'spanning'} along x has chance 1/2"


def size_exponent(system: System) -> float:
    """A chance of 1/2 is reached somewhere within the rise, and so nears the threshold as slowly.

    It does so faster where 1/2 is the very chance that a large lattice has at its threshold.
    """
    lattice = system.lattice
    if is_torus(lattice):
        return 4
    is_open_square = lattice.rings == (False, False) and lattice.shape[0] == lattice.shape[1]
    exponent = _WIDTH_EXPONENTS[lattice.dimension] + (is_open_square and _is_like_x(system, 1))
    # A rule that feels an open end has another density there, which shifts the mean by 1/L.
    ends = zip(lattice.rings, system.model.spans, strict=True)
    return min(exponent, 1) if any(span > 1 and not is_ring for is_ring, span in ends) else exponent


@lru_cache
def axes_like_x(system: System) -> tuple[int, ...]:
    """The axes whose verdicts are averaged. In space, all that a symmetry gives x's chance."""
    if system.lattice.dimension == 2:
        return (0,)
    return (0, *(axis for axis in (1, 2) if _is_like_x(system, axis)))


def _is_like_x(system: System, axis: int) -> bool:
    """Whether some symmetry takes x to `axis`, and leaves lattice, rule and start as they are."""
    lattice, moves = system.lattice, system.model.moves
    sides = list(zip(lattice.shape, lattice.rings, strict=True))
    own = Counter((standard(move.sites), move.rate) for move in moves)

    def fits(turn: Symmetry) -> bool:
        targets = [to for step in turn.steps for to, length in enumerate(step) if length]
        return targets[0] == axis and [sides[to] for to in targets] == sides

    return len(system.model.initial) == 1 and any(
        own == Counter((standard(move.sites.mapped(turn)), move.rate) for move in moves)
        for turn in filter(fits, lattice.symmetries)
    )
