"""The solution of any blocking rule, on a chain or a strip, infinite or with open ends."""

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import Any

from kcsim.support.errors import OutOfReach
from kcsim.theory.balls import Value, ball, precision
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories import observables as words
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.cumulants import lost_places
from kcsim.theory.dynamics.histories.distribution import Chances
from kcsim.theory.dynamics.histories.observables import Words
from kcsim.theory.dynamics.histories.open_chain import OpenChain
from kcsim.theory.dynamics.histories.solver import Evaluator, Solver, TooLarge
from kcsim.theory.dynamics.histories.sums import Sum
from kcsim.theory.dynamics.histories.walls import Walls
from kcsim.theory.dynamics.solution import Calculation, Fractions, Separation, Solution, Times
from kcsim.theory.meter import Meter

_USUAL_PLACES = 17
# A pass for each of so many times costs less than one with the time as a variable.
_FEW_TIMES = 8


class Histories(Solution):
    """A `meter` is charged for all the work, and `OutOfWork` ends what it does not allow."""

    def __init__(
        self, chain: Chain, until: Fraction | None, progress: bool, meter: Meter | None = None
    ) -> None:
        super().__init__(chain.model.name, until, progress)
        self.chain, self.p, self._meter = chain, chain.model.p, meter
        self._solvers: dict[tuple[bool, Fraction | None], Solver] = {}
        if chain.length is not None:
            if until is None:
                self.route = "use enumerate if the lattice is small, or simulate"
            if max(chain.section.shape, default=0) > chain.length:
                self.route = f"make x the longest axis, since exact reads along it, or {self.route}"

    def densities(self, times: Times) -> Calculation:
        # A density may be as small as the time.
        earliest = min((time for time in self._scaled(times) if time), default=Fraction(1))
        # At time 0 it may be exactly 0, which no ball shows.
        later = [time for time in times if time != 0]

        def with_start(values: Sequence[Value], places: int) -> list[Value]:
            rest = iter(values)
            return [self._initial_density() if time == 0 else next(rest) for time in times]

        observable = words.pattern(self.chain, "1")
        return self._means([observable], later, smallness=_zeros(earliest)).then(with_start)

    def correlations(self, separations: Sequence[Separation]) -> Calculation:
        def with_connected(values: Sequence[Value], places: int) -> list[Value]:
            density = values[0]
            return [x for value in values for x in (value, _less_square(value, density, places))]

        farthest = max(distance for _, distance in separations)
        check_distance(farthest)
        pairs = [words.pair(self.chain, *separation) for separation in separations]
        smallness = self._smallness(farthest + 1)
        return self._means(pairs, [self.until], lost=1, smallness=smallness).then(with_connected)

    def patterns(self, patterns: Sequence[str]) -> Calculation:
        check_distance((longest := max(map(len, patterns))) - 1)
        observables = [words.pattern(self.chain, pattern) for pattern in patterns]
        return self._means(observables, [self.until], smallness=self._smallness(longest))

    def pattern_at(self, pattern: str, site: int) -> Calculation:
        (time,), solver = self._scaled([self.until]), self.solver([self.until])

        def compute(chain: Evaluator) -> list[Value]:
            assert isinstance(chain, OpenChain)
            return [chain.probability(pattern, site, time)]

        smallness = self._smallness(len(pattern))
        return Sum(solver, compute, self.progress, 0, 0, len(pattern), smallness=smallness)

    def variance(self) -> Calculation:
        return self.cumulants(2).then(lambda values, places: values[1:])

    def cumulants(self, order: int) -> Calculation:
        (time,), solver = self._scaled([self.until]), self.solver_at(self.until)
        usual = solver.walls.cumulant_length(order, _USUAL_PLACES, self.chain.period)
        lost = lost_places(order, self.chain.sites or usual)

        def compute(chain: Evaluator) -> list[Value]:
            return chain.cumulants(order, time, chain.places - lost)

        return Sum(solver, compute, self.progress, order + 1, order, 1, lost, self._smallness(1))

    def made(self, times: Times) -> Calculation:
        model, later = self.chain.model, [time for time in times if time != 0]
        moves = [words.move(self.chain, label) for label in range(len(model.written_moves))]

        def with_start(values: Sequence[Value], places: int) -> list[Value]:
            rest = iter(values)
            return [Fraction(0) if time == 0 else next(rest) for _ in moves for time in times]

        smallness = self._smallness(model.span, min(filter(None, times), default=None))
        if times[1:]:
            # What remains to be made after a time t is about exp(-t) at the slowest rate.
            decays = [min(model.whole_rates) * time for time in self._scaled(times) if time]
            smallness += min(max(decays, default=0), limits.SMALLEST_PLACES)
        return self._means(moves, later, smallness=smallness).then(with_start)

    def particles(self) -> list[tuple[str, int]]:
        model = self.chain.model
        written = zip(model.species_of, model.written_moves, strict=True)
        return [(model.species[index], len(move.fill)) for index, move in written]

    def chances(self) -> Calculation:
        if (known := self.distribution) is None:
            return Chances(self.solver_at(self.until), self.progress)
        counts = range((self.chain.sites or 0) + 1)
        return Fractions(lambda: [known.get(count, Fraction(0)) for count in counts])

    @cached_property
    def distribution(self) -> dict[int, Fraction] | None:
        fronts = (self.chain.sites or 0) / 4
        return self.solver([self.until]).exactly(OpenChain.distribution, fronts)

    def ring_places(self, margin: int, time: Fraction | None) -> float:
        """The ring is compared with the open chain that a cut leaves, and that with the line."""
        return self.walls.places(margin * self.chain.width) - math.log10(2)

    @cached_property
    def walls(self) -> Walls:
        return Walls(self.chain)

    def solver(self, times: Times) -> Solver:
        """A solver for all these times. Under a meter, one timed solver serves every time."""
        if self._meter is None and len({*times}) == 1:
            return self.solver_at(times[0])
        return self._solver(any(time is not None for time in times), None)

    def solver_at(self, time: Fraction | None) -> Solver:
        return self._solver(time is not None, *self._scaled([time]))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_solvers": {}}

    def _solver(self, is_timed: bool, end: Fraction | None) -> Solver:
        key = is_timed, end
        if key not in self._solvers:
            try:
                solver = Solver(self.chain, is_timed, self._meter, end)
            except TooLarge as cause:
                raise self.out_of_reach(str(cause)) from None
            self._solvers[key] = solver.or_mirror_image()
        return self._solvers[key]

    def _means(
        self,
        observables: Sequence[Words],
        times: Times,
        lost: int = 0,
        smallness: float = 0,
    ) -> Sum:
        one_by_one = self._meter is None and 1 < len(times) <= _FEW_TIMES and any(times)
        solver = self.solver([max(filter(None, times))] if one_by_one else times)
        scaled = self._scaled(times)
        if solver.chain.is_mirrored:
            observables = list(map(words.mirrored, observables))

        def compute(chain: Evaluator) -> Sequence[Value]:
            if not one_by_one:
                return chain.means(observables, scaled) if times else []
            by_time = [chain.ending_at(time).means(observables, [time]) for time in scaled]
            return [value for values in zip(*by_time, strict=True) for value in values]

        longest = words.longest(observables)
        # Words that begin alike are read together, so they seldom take more fronts than this.
        plan = (
            len(observables) * (len(times) if one_by_one else 1),
            longest + len(observables),
            longest,
        )
        lost += self.chain.sites is not None
        return Sum(solver, compute, self.progress, *plan, lost, smallness)

    def _scaled(self, times: Times) -> list[Fraction | None]:
        """The times as the whole rates count them."""
        return [None if time is None else time * self.chain.model.rate_unit for time in times]

    def _initial_density(self) -> Fraction:
        sites, starts = self.chain.sites or self.chain.period, self.chain.starts
        cells, rest = divmod(sites, len(starts))
        ones, drawn = (cells * starts.count(x) + starts[:rest].count(x) for x in "1?")
        return (ones + drawn * (1 - self.p)) / sites

    def _smallness(self, sites: int, time: Fraction | None = None) -> float:
        """A correlation or a chance that takes so many sites is seldom smaller than this."""
        (time,) = self._scaled([time or self.until])
        rare = max(_zeros(x) for x in (self.p, 1 - self.p, time or Fraction(1)))
        return math.lgamma(sites + 1) / math.log(10) + sites * rare


def check_distance(distance: int) -> None:
    if distance > limits.PATTERN_DISTANCE:
        raise OutOfReach(
            f"for this rule a pattern or a pair may span {limits.PATTERN_DISTANCE + 1} sites, not "
            f"{distance + 1:,}: distance must be from 0 to {limits.PATTERN_DISTANCE}"
        )


def _zeros(number: Fraction) -> float:
    """About how many zeros it has after the decimal point."""
    return max(math.log10(number.denominator) - math.log10(number.numerator or 1), 0)


def _less_square(value: Value, density: Value, places: int) -> Value:
    if isinstance(value, Fraction) and isinstance(density, Fraction):
        return value - density**2
    with precision(places):
        return ball(value) - ball(density) * ball(density)
