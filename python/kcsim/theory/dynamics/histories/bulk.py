"""The infinite chain: the middle of a finite one, with an error that holds the difference."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property

from flint import fmpq

from kcsim.theory.balls import Value, precision, within
from kcsim.theory.dynamics.histories import cumulants
from kcsim.theory.dynamics.histories.observables import Word, Words, longest, occurrences
from kcsim.theory.dynamics.histories.sweep import NOTHING, Front, Sweep, Weight
from kcsim.theory.dynamics.histories.walls import Walls
from kcsim.theory.dynamics.solution import Times

# The margins are wide enough for a sum of many probabilities.
SPARE_PLACES = 3


class Bulk:
    """Sites between two margins so wide that they are as on the infinite chain, to `places`."""

    def __init__(self, sweep: Sweep, walls: Walls, places: int) -> None:
        self.sweep, self._walls, self.places = sweep, walls, places + SPARE_PLACES
        self._cells = math.ceil(walls.margin(self.places) / sweep.period)

    def ending_at(self, time: Fraction | None) -> "Bulk":
        return Bulk(self.sweep.ending_at(time), self._walls, self.places - SPARE_PLACES)

    def means(self, observables: Sequence[Words], times: Times) -> list[Value]:
        """Each observable at each time, with the time running fastest."""
        possible = [list(filter(self._admits, words)) for words in observables]
        return [
            self.sweep.value(total, time, len(words)) if some else Fraction(0)
            for words, some, total in zip(observables, possible, self.totals(possible), strict=True)
            for time in times
        ]

    def totals(self, observables: Sequence[Words]) -> list[Weight]:
        """The sum of the probabilities of each one's words."""
        sweep, found = self.sweep, [NOTHING] * len(observables)
        sites = sweep.period + longest(observables)
        for index, front, read in occurrences(sweep, self._left, observables, sweep.period, sites):
            seen = sum(len(word.letters) - word.letters.count("?") for word in observables[index])
            found[index] = self._finish(sweep.read(front, "?" * (-read % sweep.period)), seen)
        return found

    def cumulants(self, order: int, time: Fraction | None, places: int) -> list[Value]:
        """The cumulants per site: what one more cell adds to those of a long open chain."""
        period = self.sweep.period
        sites = self._walls.cumulant_length(order, places, period)
        short, long = cumulants.of_open_chains(self.sweep, order, time, [sites, sites + period])
        with precision(self.places):
            tail = within(fmpq(), places)
            return [(y - x + tail) / period for x, y in zip(short, long, strict=True)]

    @cached_property
    def _left(self) -> Front:
        return self.sweep.skip(self.sweep.start(), self._cells)

    def _admits(self, word: Word) -> bool:
        """A word that no history has between two runs of free sites has the probability 0."""
        free = "?" * (self.sweep.period * math.ceil(4 * self._walls.reach / self.sweep.period))
        return self.sweep.operator.admits(free + "?" * word.phase + word.letters + free)

    def _finish(self, front: Front, sites_seen: int) -> Weight:
        weight = self.sweep.close(self.sweep.skip(front, self._cells))
        return self.sweep.widened(weight, sites_seen, self.places)
