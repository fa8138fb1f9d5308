"""Proven bounds on how far one part of a chain can affect another.

A move feels a distant one only through a path of interacting moves along which times decrease.
"""

from fractions import Fraction
from math import factorial

from kcsim.rules import Model

# Any shorter path gives a valid bound too, and this one is below 1e-300 for every built-in rule.
_LONGEST_PATH = 1000


def path_bound(neighbours: int, steps: int) -> Fraction:
    """At least the probability that such a path of `steps` ≥ 1 starts from a given move.

    It counts the paths that never step straight back; one order of the times in (steps + 1)!
    decreases along each.
    """
    return Fraction(neighbours * (neighbours - 1) ** (steps - 1), factorial(steps + 1))


def ring_bound(model: Model, N: int, distance: int) -> Fraction:
    """At least the probability that two sites of a ring differ from those of the infinite chain.

    The ring is cut open opposite the two sites, which are `distance` apart, and laid on the
    chain with the same clocks and initial sites. The bound holds for all times at once.
    """
    filled = [offset for move in model.moves for offset in move.fill]
    seen = filled + [x for move in model.moves for group in move.blocked_by for x in group]
    reach = max(max(seen) - min(filled), max(filled) - min(seen), 1)
    neighbours = len(model.moves) * (2 * reach + 1) - 1
    # A path starts within one reach of a site, and has to end within two of the cut.
    steps = (N - distance - 1) // 2 // reach - 3
    if steps < 1:
        return Fraction(1)
    return 2 * len(filled) * path_bound(neighbours, min(steps, _LONGEST_PATH))
