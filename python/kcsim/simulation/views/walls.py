"""The domain walls of spins against time: the share of neighbours that are unlike."""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from math import prod
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from kcsim.observables import panels
from kcsim.observables.observable import View
from kcsim.plotting import marks
from kcsim.results.estimate import Estimate
from kcsim.rules import Lattice, Model, Move
from kcsim.rules.offsets import Vector, vector
from kcsim.simulation.run import Run
from kcsim.simulation.views.replica import Replica

_MOST_REPLICAS = 32
# At all times together.
_MOST_SITES = 2**26
_TRIALS = 100


def are_spins(model: Model) -> bool:
    """Whether the density says nothing of the domains, so that their walls must be counted.

    That is so if the moves keep the density, or treat occupied and empty sites alike. The second is
    tried on random neighbourhoods, which is sure enough for choosing a view.
    """
    if not any(move.clear for move in model.moves):
        return False
    if all(len(move.fill) == len(move.clear) for move in model.moves):
        return True
    draw = random.Random(0).random
    return all(_acts_alike(model, cache(lambda _: draw() < 0.5)) for _ in range(_TRIALS))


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


def _acts_alike(model: Model, is_occupied: Callable[[Vector], bool]) -> bool:
    """Whether the same sites change at the same rates in a configuration and in its negative."""
    rates: tuple[Counter[Any], Counter[Any]] = Counter(), Counter()
    for move in model.moves:
        rates[0].update(_change(move, is_occupied))
        rates[1].update(_change(move, lambda at: not is_occupied(at)))
    return rates[0] == rates[1]


def _change(move: Move, is_occupied: Callable[[Vector], bool]) -> dict[frozenset[Vector], Any]:
    """The sites that the move changes, with its rate, if the first of them is at the origin."""
    origin = vector(min(move.fill + move.clear))

    def placed(offsets: Any) -> frozenset[Vector]:
        return frozenset(tuple(map(int.__sub__, vector(at), origin)) for at in offsets)

    def occupied(offsets: Any) -> int:
        return sum(map(is_occupied, placed(offsets)))

    wanted = move.clear + move.needs
    is_blocked = any(occupied(group) == len(group) for group in move.blocked_by)
    if is_blocked or occupied(move.fill) or occupied(wanted) < len(wanted):
        return {}
    factors: list[Any] = [count.factors[occupied(count.of)] for count in move.counts]
    return {placed(move.fill + move.clear): move.rate * prod(factors)}
