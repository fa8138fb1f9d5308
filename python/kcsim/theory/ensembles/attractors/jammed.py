"""Reads a configuration and tells whether any move is still allowed in it."""

from functools import cache, partial
from typing import TypeAlias

from kcsim.theory.ensembles.attractors.automaton import REJECT, Numbering
from kcsim.theory.ensembles.attractors.sweep import Opening, Site, Step, Sweep
from kcsim.theory.meter import Meter

# An opening is a move at one place that the sites read so far have not ruled out, or closed.
# Openings are numbered as they are met, and a set of them is their numbers in rising order.
Openings: TypeAlias = tuple[int, ...]

_EMPTY, _OCCUPIED, _OUTSIDE = range(3)
# The number of the opening that nothing can close any more.
_ALLOWED = 0


class Jammed:
    """A state is the set of openings that the rest of the lattice has yet to close.

    A folded ring has two halves, or arms. Each gets a reader of its own, since one reader for both
    would need a state for every pair of their states.
    """

    def __init__(self, sweep: Sweep, arm: int, meter: Meter) -> None:
        self._meter = meter
        self._openings = Numbering(Opening(0, frozenset()))
        self._entering = cache(lambda site: tuple(map(self._openings.number, site.openings[arm])))
        self._after = [cache(partial(self._advanced, x)) for x in (_EMPTY, _OCCUPIED, _OUTSIDE)]
        self.start: Openings = ()
        for site in sweep.outside:
            self.start = self._read(self.start, site, _OUTSIDE)

    def step(self, openings: Openings, step: Step, value: int) -> Openings | None:
        left = self._read(openings, step.site, value)
        return None if _ALLOWED in left[:1] else left

    def accepts(self, openings: Openings) -> bool:
        """Beyond the end nothing blocks, so a move is only ruled out if it would fill there."""
        return all(self._openings.items[number].fill for number in openings)

    def _read(self, openings: Openings, site: Site, value: int) -> Openings:
        openings += self._entering(site)
        self._meter.charge(1 + len(openings) // 8)
        left = set(map(self._after[value], openings))
        left.discard(REJECT)
        return tuple(sorted(left))

    def _advanced(self, value: int, number: int) -> int:
        """The opening one site later, or REJECT if that site closes it."""
        fill, blockers = self._openings.items[number]
        self._meter.charge(2 + len(blockers) // 2 + sum(map(int.bit_length, blockers)) // 400)
        if (value != _EMPTY and fill & 1) or (value == _OCCUPIED and 1 in blockers):
            return REJECT
        left = frozenset(group >> 1 for group in blockers if value == _OCCUPIED or not group & 1)
        return self._openings.number(Opening(fill >> 1, left))
