"""The exact values that belong in the views of a run, as far as they are quick to get."""

from collections.abc import Callable, Mapping
from typing import Any

from kcsim.observables.observable import View
from kcsim.observables.panels import Series
from kcsim.plotting.style import EXACT
from kcsim.simulation.run import Run
from kcsim.theory.dynamics.references import PICTURE, Reference, run_reference, tolerance


def same_lattice(run: Run, **wanted: Any) -> Reference:
    return run_reference(run, PICTURE, **wanted)


def infinite_chain(run: Run, **wanted: Any) -> Reference:
    return run_reference(run, PICTURE, infinite=True, **wanted)


def exact_series(
    run: Run,
    read: Callable[[Reference], Mapping[Any, float]],
    *,
    same: bool = True,
    **wanted: Any,
) -> Series:
    """What `read` finds for the `same` lattice as the run's, or else for the infinite chain."""
    if same and (values := read(same_lattice(run, **wanted))):
        return Series("exact", EXACT, values)
    return Series(r"exact, $N=\infty$", EXACT, read(infinite_chain(run, **wanted)))


def values(run: Run, name: str, view: View, known: Reference) -> Mapping[Any, float]:
    """The exact values that belong in a view of one of the run's observables."""
    found = Series.of("", None, known.readings(name, run.system), view)
    return found.where(lambda _, x: not view.is_log or is_resolved(run, x)).values


def is_resolved(run: Run, value: float) -> bool:
    """On a log scale, an exact value must be known to a share of itself."""
    return abs(value) > 10 * tolerance(run)
