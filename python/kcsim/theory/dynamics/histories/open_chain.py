"""A chain or a strip of finite length, with open ends."""

import math
from collections.abc import Sequence
from fractions import Fraction

from kcsim.theory.balls import Value, precision
from kcsim.theory.dynamics.histories import cumulants
from kcsim.theory.dynamics.histories import observables as words
from kcsim.theory.dynamics.histories.bulk import Bulk
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.observables import Word, Words
from kcsim.theory.dynamics.histories.sweep import NOTHING, Front, Sweep, Weight
from kcsim.theory.dynamics.histories.walls import Walls
from kcsim.theory.dynamics.solution import Times
from kcsim.theory.meter import OutOfWork


def denominator(chain: Chain, sites: int) -> int:
    """Every final probability is a whole multiple of one over this.

    An event of rate r is the first of r clocks of rate 1, and all orders of these are alike.
    """
    drawn = (chain.starts * (sites // chain.period + 1))[:sites].count("?")
    return int(math.factorial(chain.clocks(sites)) * chain.model.p.denominator**drawn)


def sites_to_read(sites: int, period: int, walls: Walls, places: int, longest: int) -> int:
    """The length of a chain that has the same two ends, and less of the bulk between them."""
    needed = 2 * (walls.margin(_wall_places(places, longest)) + longest + period)
    return sites - max(sites - needed, 0) // period * period


def _wall_places(places: int, longest: int) -> int:
    return places + len(str(longest))


class OpenChain:
    """Given a `denominator` of all probabilities, which the sweep resolves, it gives fractions."""

    def __init__(
        self, sweep: Sweep, sites: int, walls: Walls, places: int, denominator: int | None = None
    ) -> None:
        self._sweep, self._sites, self._walls = sweep, sites, walls
        self.places, self._denominator = places, denominator

    def ending_at(self, time: Fraction | None) -> "OpenChain":
        return OpenChain(self._sweep.ending_at(time), self._sites, self._walls, self.places)

    def means(self, observables: Sequence[Words], times: Times) -> list[Value]:
        """Each observable at each time, with the time running fastest."""
        possible = [list(filter(self._admits, observable)) for observable in observables]
        counts = (words.places(each, self._sweep.period, self._sites) for each in observables)
        return [
            self._value(total, time, count) if some else Fraction(0)
            for count, some, total in zip(counts, possible, self._totals(possible), strict=True)
            for time in times
        ]

    def probability(self, letters: str, site: int, time: Fraction | None) -> Value:
        """The probability of a word that begins at this site."""
        sweep = self._sweep
        if not self._admits(Word(site % sweep.period, letters)):
            return Fraction(0)
        front = sweep.read(self._free(sweep.start(), site), letters)
        return self._value(sweep.close(self._free(front, self._sites - site - len(letters))), time)

    def cumulants(self, order: int, time: Fraction | None, places: int) -> list[Value]:
        """The cumulants of the number of occupied sites, per site."""
        sweep, sites = self._sweep, self._sites
        if self._denominator:
            fronts = words.by_occupied_sites(sweep, [sweep.start()], sites, order)
            moments = [self._fraction(sweep.close(front)) for front in fronts]
            return [x / sites for x in cumulants.of_fractions(moments, order)]
        (found,) = cumulants.of_open_chains(sweep, order, time, [sites])
        with precision(self.places):
            return [x / sites for x in found]

    def distribution(self) -> dict[int, Fraction]:
        """The final probability of each number of occupied sites that can occur."""
        sweep, fronts = self._sweep, {0: self._sweep.start()}
        lost = 0  # the errors of the fronts that are left out for having no terms
        for _ in range(self._sites):
            grown: dict[int, Front] = {}
            for count, front in fronts.items():
                for added in (0, 1):
                    after = sweep.read(front, str(added))
                    if after.polynomials.terms:
                        grown[count + added] = sweep.add(grown.get(count + added), after)
                    else:
                        lost += after.error
            fronts = grown
        chances = {n: self._fraction(sweep.close(fronts[n]), lost) for n in sorted(fronts)}
        return {count: chance for count, chance in chances.items() if chance}

    def _totals(self, observables: Sequence[Words]) -> list[Weight]:
        """The sum of the probabilities of each one's words, over all the places where they fit."""
        sweep, period = self._sweep, self._sweep.period
        short = self._sites
        if not self._denominator:
            longest = words.longest(observables)
            short = sites_to_read(self._sites, period, self._walls, self.places, longest)
        totals = [NOTHING] * len(observables)
        for index, front, read in words.occurrences(
            sweep, sweep.start(), observables, short, short
        ):
            totals[index] = sweep.close(sweep.read(front, "?" * (short - read)))
        if short == self._sites:
            return totals
        # A word near an end has its like in the short chain, and any other is far from both ends.
        bulk = Bulk(sweep, self._walls, self.places).totals(observables)
        cells, errors = (self._sites - short) // period, self._sites * longest
        return [
            sweep.widened(ends + cell * cells, errors, _wall_places(self.places, longest))
            for ends, cell in zip(totals, bulk, strict=True)
        ]

    def _admits(self, word: Word) -> bool:
        return self._sweep.operator.admits("?" * word.phase + word.letters)

    def _free(self, front: Front, sites: int) -> Front:
        cells, rest = divmod(sites, self._sweep.period)
        return self._sweep.read(self._sweep.skip(front, cells), "?" * rest)

    def _value(self, weight: Weight, time: Fraction | None, count: int = 1) -> Value:
        if self._denominator:
            return self._fraction(weight) / count
        return self._sweep.value(weight, time, count)

    def _fraction(self, weight: Weight, lost: int = 0) -> Fraction:
        weight = Weight(weight.polynomial, weight.error + lost)
        fraction = self._sweep.whole_multiple(weight, self._denominator or 1)
        if fraction is None:
            raise OutOfWork
        return fraction
