"""The exact values that stand beside a scan's simulated points, where they are quick to get."""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from functools import partial

from kcsim.enumeration.enumerate import enumerate as enumerate_attractors
from kcsim.rules import Lattice, System
from kcsim.scans.columns import Column, columns_of, numbers_of
from kcsim.scans.point import Point
from kcsim.simulation.blocks import BlocksResult
from kcsim.simulation.run import Run
from kcsim.support.errors import InputError
from kcsim.theory.dynamics import references
from kcsim.theory.dynamics.references import SOLVABLE, Reference

_MOST_SITES_ENUMERATED = 16
_CELLS_OF_AN_ENDLESS_RING = 10**5


def simulated_point(run: BlocksResult) -> Point:
    """A run that is still growing gets no exact values: saving it must not wait for theory."""
    command = "simulate" if isinstance(run, Run) else "percolate"
    exact, columns = {}, columns_of(command, {"measure": run.setup.measure}, run.model)
    if isinstance(run, Run) and not run.partial:
        # The run is done, and is not to fail for want of what stands beside it.
        with suppress(MemoryError):
            found = references.run_reference(run, references.POINT, measure=_sources(columns))
            exact = _numbers(columns, run.system, _or_enumerated(run.system, run.until, found))
    return Point.of(run, columns, exact)


def on_a_curve(
    columns: Mapping[str, Column], system: System, until: Fraction | None, *, infinite: bool
) -> dict[str, float]:
    """By column, exact values for a picture: of the system, or of the `infinite` chain."""
    if not (measure := _sources(columns)):
        return {}
    found = references.curve_reference(system.model if infinite else system, until, measure)
    return _numbers(columns, system, found if infinite else _or_enumerated(system, until, found))


def endless_density(system: System, until: Fraction | None, tolerance: float) -> float | None:
    """The density of the chain or strip when it is infinite along x. A long ring has it."""
    length = _CELLS_OF_AN_ENDLESS_RING * system.model.initial.cell[0]
    lattice = Lattice((length, *system.shape[1:]), ("ring", *system.lattice.boundaries[1:]))
    return references.reference(
        System(system.model, lattice), tolerance=tolerance, until=until
    ).density


def _or_enumerated(system: System, until: Fraction | None, found: Reference) -> Reference:
    """Small rings and cooperative rules are beyond `exact`, but not beyond `enumerate`."""
    if found.density is None and until is None and system.N <= _MOST_SITES_ENUMERATED:
        with suppress(InputError):
            whole = enumerate_attractors(
                system.shape,
                model=system.model,
                boundary=system.boundary,
                threads=1,
                progress=False,
            )
            moves = {move: float(count) for move, count in (whole.moves or {}).items()}
            found = Reference(float(whole.density), variance=float(whole.variance), moves=moves)
    return found


def _sources(columns: Mapping[str, Column]) -> list[str]:
    """What to ask theory for, of all that it can ever give."""
    return [x.source for x in columns.values() if x.source in SOLVABLE]


def _numbers(columns: Mapping[str, Column], system: System, found: Reference) -> dict[str, float]:
    return numbers_of(columns, found, partial(found.readings, system=system))
