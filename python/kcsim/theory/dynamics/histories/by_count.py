"""A pass along an open chain that keeps the histories apart by their number of occupied sites."""

import math

from flint import arb, arb_poly

from kcsim._core import histories as core
from kcsim.support import machine
from kcsim.theory.balls import ball, precision
from kcsim.theory.dynamics.histories.solver import Solver
from kcsim.theory.dynamics.histories.sweep import polynomial_of, work_per_operation, written_end
from kcsim.theory.meter import Meter

# The fronts for each site read, with the cost of their majorants.
_USUAL_FRONTS = 0.6
# A front costs about as much as one of a plain pass with so many bits fewer.
_BITS_OF_NOISE = 22
_WORK_PER_STEP = 500


class ByCount:
    """A front for each count, each in a unit of its own. With `majorant_bits` it is proven."""

    def __init__(
        self,
        solver: Solver,
        meter: Meter,
        bits: int,
        majorant_bits: int | None = None,
        degree: int = 2**32,
    ) -> None:
        self._solver, self._bits, self._meter, self.sites = solver, bits, meter, 0
        end, self._threads = written_end(solver.end, bits), machine.threads()
        self._fronts = core.ByCount(solver.operator, degree, bits, majorant_bits, end)

    def read(self, least: int, most: int, left: int = 0) -> None:
        """Reads a site, and keeps the counts that can be in this range `left` sites later."""
        operator, sites = self._solver.operator, self.sites + 1
        operations = self._fronts.operations(operator) + 2 * self._fronts.terms
        self._meter.charge(_WORK_PER_STEP + operations * work_per_operation(self._bits))
        self._fronts = self._fronts.step(operator, max(least - left, 0), most, self._threads)
        self.sites = sites

    def chances(self) -> dict[int, arb]:
        """If the chain ends here. With majorants, a count that is left out cannot occur."""
        closed, end, found = self._fronts.close(self._solver.operator), self._solver.end, {}
        with precision(self._bits // 3):
            v = arb(0) if end is None else ball(-end).exp()
            for count, weights in closed:
                value, *majorant = (
                    (arb_poly(polynomial_of(terms))(v) + arb(0, rounded)) * arb(2) ** exponent
                    for terms, rounded, exponent in weights
                )
                found[count] = value + arb(0, majorant[0].abs_upper()) if majorant else value.mid()
        return found


def expected_work(solver: Solver, sites: int, bits: int) -> float:
    cost = solver.cost(bits - _BITS_OF_NOISE, passes=sites**2)
    return cost.per_site * _USUAL_FRONTS * sites**2 / 2


def bits_for(digits: int) -> int:
    return math.ceil(digits * math.log2(10))
