"""The observables whose every number is one count, divided by the places that it has."""

from fractions import Fraction

from kcsim import _core
from kcsim.observables.observable import Numbers
from kcsim.results.estimate import Estimate
from kcsim.rules.patterns import LOCAL_PATTERNS
from kcsim.simulation.counts import Quantity
from kcsim.simulation.estimates import Estimator
from kcsim.simulation.setup import Setup
from kcsim.support.text import exact_text

PATTERNS = Quantity("pattern", _core.simulate.PATTERNS)
# By the value of a run's sites.
RUNS = [Quantity("gap", is_sparse=True), Quantity("cluster", is_sparse=True)]


def kinetic_quantities(setup: Setup) -> list[Quantity]:
    times = [exact_text(time) for time in setup.looks]
    unchanged = [Quantity("unchanged", [*times, "end"])] if setup.is_reversible else []
    return [Quantity("time", times), *unchanged]


def kinetics(found: Estimator) -> Numbers:
    occupied, unchanged, numbers = found.counts.moments("time"), persistence(found), {}
    for time, look in found.setup.reported_looks.items():
        if time is not None:
            density = found.frequency(occupied[look], found.system.N, found.step_at(time))
            numbers[time] = (density, unchanged[time]) if unchanged else (density,)
    return numbers


def persistence(found: Estimator) -> dict[Fraction | None, Estimate]:
    """The share of unchanged sites by time, with None for the end, if sites can clear."""
    if not found.setup.is_reversible:
        return {}
    unchanged = found.counts.moments("unchanged")
    return {
        time: found.frequency(unchanged[look], found.system.N, found.step_of_change(time))
        for time, look in found.setup.reported_looks.items()
    }


def local_densities(found: Estimator) -> Numbers:
    lattice, (mean, stderr) = found.system.lattice, found.density
    chances = {"1": found.density, "0": Estimate(1 - mean, stderr)}
    counted = found.counts.moments(PATTERNS.name).values()
    for pattern, events in zip(PATTERNS.labels, counted, strict=True):
        # A pattern with both values is at the end of a particle, however long that is.
        is_single = len(set(pattern)) > 1 and lattice.dimension == 1
        if places := lattice.places(len(pattern)):
            step = min(found.step, 1) if is_single else found.step
            chances[pattern] = found.frequency(events, places, step)
    return {
        name: chances[pattern] for name, pattern in LOCAL_PATTERNS.items() if pattern in chances
    }


def profile(found: Estimator) -> Numbers:
    occupied = found.counts.sums("site")
    chances = {count: found.chance(count) for count in set(occupied.values())}
    return {site: chances[count] for site, count in occupied.items()}


def clusters(found: Estimator) -> Numbers:
    """Every length that occurred has a row, so lengths times counts give the density."""
    return {
        (value, length): found.per_site(events, min(found.step, 1))
        for value, runs in enumerate(RUNS)
        for length, events in found.counts.moments(runs.name).items()
    }
