"""Derives the transfer matrix of a model on a strip, and picks the way to its eigenvalues."""

from fractions import Fraction
from functools import cached_property

from kcsim.rules import Model
from kcsim.support.errors import OutOfReach
from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.attractors.readers import strip_automaton
from kcsim.theory.ensembles.attractors.sweep import sweep_of_strip
from kcsim.theory.ensembles.transfer.determinant import Terms, generating_function
from kcsim.theory.ensembles.transfer.iteration import Iteration
from kcsim.theory.ensembles.transfer.matrix import TransferMatrix
from kcsim.theory.ensembles.transfer.thermodynamics import Thermodynamics
from kcsim.theory.meter import check_memory, metered
from kcsim.theory.strip import Strip


class StripMatrix:
    """The transfer matrix of a strip, from which an `Ensemble` gets its numbers.

    The characteristic polynomial gives all of them, but is costly, so it is found on first need.
    """

    def __init__(self, model: Model, strip: Strip, effort: limits.Effort, progress: bool) -> None:
        self._effort, self._progress = effort, progress
        with metered("finding the attractors", effort.steps, progress) as meter:
            sweep = sweep_of_strip(model, strip, meter)
            self.period = len(sweep.steps)
            self._automaton = strip_automaton(sweep, meter)
            # Far from the ends, only some of the states occur.
            self._bulk = TransferMatrix.of(self._automaton.bulk(), self.period, sweep.column)

    def peak_and_range(self) -> tuple[tuple[float, float], tuple[Fraction, Fraction]]:
        """The greatest entropy with its density, and the least and the greatest density."""
        if len(self._bulk) == 1 or len(self._bulk) * self.period <= self._effort.states:
            small = self.thermodynamics
            return small.peak(), (small.least, small.most)
        with metered("finding the entropy", self._effort.steps, self._progress) as meter:
            large = Iteration(self._bulk, meter)
            return large.peak(), large.density_range()

    @cached_property
    def thermodynamics(self) -> Thermodynamics:
        return Thermodynamics(self._checked(self._bulk), self._progress)

    def generating_function(self) -> tuple[Terms, Terms]:
        return generating_function(self._checked(self._with_ends()), self._progress)

    @property
    def has_quick_generating_function(self) -> bool:
        most = min(self._effort.states, limits.QUICK_STATES, limits.QUICK_DEGREE // self.period)
        return len(self._bulk) <= most and len(self._with_ends()) <= most

    def _with_ends(self) -> TransferMatrix:
        return TransferMatrix.of(self._automaton, self.period, self._bulk.column)

    def _checked(self, matrix: TransferMatrix) -> TransferMatrix:
        most = min(self._effort.states, limits.MATRIX_DEGREE // self.period)
        if len(matrix) > most:
            raise OutOfReach(
                f"this transfer matrix has {len(matrix):,} states, and the limit is {most} for "
                "anything but the entropy, the density and its range: ask for those alone, "
                "or count the attractors of a finite lattice with N"
            )
        check_memory("the characteristic polynomial", 300 * len(matrix) ** 2 * self.period)
        return matrix
