"""What a call of `exact` asks for, and the calculations that answer it."""

import math
import sys
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any, NamedTuple

from kcsim.observables.observable import Numbers, in_rows
from kcsim.rules import Lattice
from kcsim.rules.offsets import AXES
from kcsim.rules.patterns import LOCAL_PATTERNS, run_patterns, tail_patterns
from kcsim.theory.balls import Bounded
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.histories.solution import Histories
from kcsim.theory.dynamics.solution import Pending, Separation, Solution

if TYPE_CHECKING:
    from kcsim.theory.dynamics.rate_function import RateFunction


class Wanted(NamedTuple):
    """A calculation that gives `width` numbers for each of the `keys` in turn."""

    calculation: Pending
    # Unless they are given, rows are numbered from 1. So a single number has the key 1.
    keys: Iterable[Any] = range(1, sys.maxsize)
    width: int = 1
    # Whether what cannot occur has no row.
    is_sparse: bool = False

    def numbers(self, digits: int) -> Numbers:
        rows = in_rows(self.keys, self.calculation.values(digits), self.width).items()
        return {key: x for key, x in rows if not self.is_sparse or x or isinstance(x, Bounded)}


@dataclass(frozen=True)
class Request:
    """`section` is the lattice across x, and `length` the number of columns if that is finite."""

    section: Lattice
    length: int | None = None
    distance: int | None = None
    times: tuple[Fraction, ...] = ()
    measure: tuple[str, ...] = ()
    patterns: tuple[str, ...] = ()
    cumulants: int = 0
    # The densities at which the rate function is asked for. An empty tuple stands for a grid.
    deviations: tuple[Fraction, ...] | None = None

    @property
    def names(self) -> list[str]:
        """The names of the tables and numbers that were asked for."""
        extras = {
            "correlation": self.distance is not None,
            "kinetics": self.times,
            "patterns": self.patterns,
            "cumulants": self.cumulants,
            "deviations": self.deviations is not None,
        }
        return ["density", *(name for name, is_asked in extras.items() if is_asked), *self.measure]

    def wanted(self, name: str, solution: Solution) -> Wanted:
        """Checks the work for one table or number, and sets it up."""
        times, pairs = self.times, self._separations
        local = {k: x for k, x in LOCAL_PATTERNS.items() if len(x) <= (self.length or math.inf)}
        longest = min(max(limits.CLUSTER_LENGTH, self.distance or 0), limits.PATTERN_DISTANCE - 1)

        def chances(patterns: Mapping[Any, str]) -> Wanted:
            return Wanted(solution.patterns(list(patterns.values())), patterns)

        def deviations() -> Wanted:
            curve = rate_function_of(solution)
            densities = self.deviations or curve.grid()
            return Wanted(curve.table(densities), densities, width=2)

        makers: dict[str, Callable[[], Wanted]] = {
            "density": lambda: Wanted(solution.densities([solution.until])),
            "variance": lambda: Wanted(solution.variance()),
            "correlation": lambda: Wanted(
                solution.correlations(pairs), [(AXES[axis], n) for axis, n in pairs], width=2
            ),
            "kinetics": lambda: Wanted(solution.densities(times), times),
            "patterns": lambda: chances({pattern: pattern for pattern in self.patterns}),
            "local_densities": lambda: chances(local),
            "clusters": lambda: chances(run_patterns(longest))._replace(is_sparse=True),
            "cluster_tail": lambda: Wanted(
                solution.patterns(tail_patterns(longest)), [(0, longest), (1, longest)], width=2
            ),
            "moves": lambda: Wanted(solution.moves()),
            "coverages": lambda: Wanted(solution.coverages()),
            "species": lambda: Wanted(solution.species(times), solution.species_keys(times), 2),
            "distribution": lambda: Wanted(solution.chances(), range(sys.maxsize), is_sparse=True),
            "cumulants": lambda: Wanted(solution.cumulants(self.cumulants)),
            "deviations": deviations,
        }
        return makers[name]()

    @property
    def _separations(self) -> list[Separation]:
        """The distances up to the one asked for, along each axis as far as it reaches."""
        if self.distance is None:
            return []
        sizes = enumerate([self.length or self.distance + 1, *self.section.shape])
        return [(axis, n) for axis, size in sizes for n in range(min(self.distance + 1, size))]


def rate_function_of(solution: Solution) -> "RateFunction":
    """Only a sum over histories has a rate function. Its module is slow to load."""
    from kcsim.theory.dynamics.rate_function import RateFunction

    if not isinstance(solution, Histories):
        raise solution.lacks("large deviations")
    return RateFunction(solution.solver_at(solution.until), solution.progress)
