"""The domain walls of spins against time: the share of neighbours that are unlike."""

from collections import Counter
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from kcsim.observables import panels
from kcsim.observables.observable import View
from kcsim.plotting import marks
from kcsim.results.estimate import Estimate
from kcsim.rules import Lattice, Model
from kcsim.rules.images import standard
from kcsim.rules.sites import Count, Sites
from kcsim.simulation.run import Run
from kcsim.simulation.views.replica import Replica

_MOST_REPLICAS = 32
# At all times together.
_MOST_SITES = 2**26


def are_spins(model: Model) -> bool:
    """Whether the density says nothing of the domains, so that their walls must be counted.

    That is so if the moves keep the density, or treat occupied and empty sites alike.
    """
    if all(len(move.fill) == len(move.clear) for move in model.moves):
        return True
    own = Counter((standard(move.sites), move.rate) for move in model.moves)
    return own == Counter((standard(_negative(move.sites)), move.rate) for move in model.moves)


def draw(coarsening: View, ax: Axes, run: Run) -> None:
    """A file holds no walls, so some of the run's replicas are sampled again."""
    times = sorted(filter(None, {*run.times, run.until}))
    count = min(run.replicas, _MOST_REPLICAS, max(_MOST_SITES // (run.N * len(times)), 2))
    drawn = Replica(run.setup, run.seeds[0]).sample(times[-1], count, times=times)
    shares = np.array([[_unlike(run.system.lattice, x) for x in found] for found in drawn.array])
    stderr = shares.std(axis=0) / np.sqrt(max(count - 1, 1))
    walls = map(Estimate, shares.mean(axis=0).tolist(), stderr.tolist())
    own = panels.Series("simulation", None, dict(zip(times, walls, strict=True)))
    panels.curves(ax, replace(coarsening, label="domain walls: unlike pairs per bond"), [own])
    marks.note(ax, f"from {count} of the replicas")


def _unlike(lattice: Lattice, sites: NDArray[np.uint8]) -> float:
    unlike = bonds = 0
    for step in (step for step in lattice.neighbours if min(step) >= 0):
        differs = np.not_equal(sites.T, np.roll(sites.T, step, range(len(step))))
        # What was rolled round an open end is no neighbour.
        inner = differs[tuple(slice(first, None) for first in np.where(lattice.rings, 0, step))]
        unlike, bonds = unlike + int(np.count_nonzero(inner)), bonds + inner.size
    return unlike / max(bonds, 1)


def _negative(sites: Sites) -> Sites:
    """The move with occupied and empty sites exchanged, unless it has sets of several blockers."""
    counts = tuple(Count(of, factors[::-1]) for of, factors in sites.counts)
    swapped = Sites(sites.clear, sites.fill, sites.blockers, frozenset(), counts)
    return swapped.with_blockers(sites.needs)
