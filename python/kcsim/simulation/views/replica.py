"""One replica, sampled again from its seed: where it ends, and its way there."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial
from typing import Any, Self

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import NDArray

from kcsim.plotting import sites
from kcsim.plotting.cells import EMPTY, Cells, palette
from kcsim.plotting.picture import Offer
from kcsim.plotting.style import EXACT
from kcsim.rules import Lattice
from kcsim.rules.connection import Connection
from kcsim.simulation import limits
from kcsim.simulation.blocks import BlocksResult
from kcsim.simulation.sample import Sample
from kcsim.simulation.setup import Setup
from kcsim.simulation.views import particles
from kcsim.support import inputs
from kcsim.support.errors import InputError, log

# The value of a cell in the largest cluster, and the colour of the other occupied sites.
_LARGEST, _OTHERS = 2, "#A9BCCF"
_FRAMES = 151
_SITES_SHOWN = 300
# The share of the sites that may have changed before a log scale of time begins.
_UNSEEN_CHANGES = 0.01
# Finding the scale of time samples the chain many times, so a shorter one stands in beyond this.
_LONGEST_FOLLOWED = 1024


@dataclass(frozen=True)
class Replica:
    setup: Setup
    seed: int
    number: int = 0

    @classmethod
    def of(cls, result: BlocksResult, given: object) -> Self:
        """The one of a user's number, or else the first."""
        number = 0 if given is None else inputs.integer("replica", given, 0, result.replicas - 1)
        return cls(result.setup, result.seeds[0], number)

    def offers(self, *, is_usual: bool) -> dict[str, Offer]:
        """The views of the replica. `is_usual` says whether its configuration is drawn unasked."""

        def offer(view: Callable[..., None], is_at_hand: bool = True, needs: str = "") -> Offer:
            return Offer(lambda ax, _: view(ax, self), is_at_hand, needs, is_usual=False)

        system = self.setup.system
        in_time = len(system.shape) == 1 and self.setup.until != 0, "a run on a chain, past time 0"
        return {
            "configuration": replace(offer(configuration), is_usual=is_usual),
            "orientation": offer(
                partial(configuration, by_species=False),
                particles.has_particles(system.model),
                "a rule that lays particles and clears no sites",
            ),
            "largest-cluster": replace(
                offer(largest_cluster, len(system.shape) > 1, "a run on a grid"),
                is_usual=self.setup.connection is not None,
            ),
            "spacetime": offer(spacetime, *in_time),
            "log-spacetime": offer(partial(spacetime, is_log=True), *in_time),
        }

    def sample(self, until: Fraction | None, count: int = 1, **options: Any) -> Sample:
        """This replica and those after it. A seed gives the same history wherever it is stopped."""
        system = self.setup.system
        return Sample.drawn(
            system.shape,
            count,
            self.seed,
            first=self.number,
            model=system.model,
            boundary=system.boundary,
            engine=self.setup.engine,
            until="inf" if until is None else until,
            # The run may have raised the bound on its events, which its file does not keep.
            max_events=limits.EVENTS,
            **options,
        )

    def at(self, time: Fraction | None) -> NDArray[np.uint8]:
        return np.asarray(self.sample(time).array[0])


def configuration(ax: Axes, replica: Replica, *, by_species: bool = True) -> None:
    """Draws the final state. With one species, the colours tell orientations apart."""
    system, until = replica.setup.system, replica.setup.until
    if particles.has_particles(system.model):
        try:
            drawn = replica.sample(until, history=True)
        except InputError as error:
            log.warning("the picture shows sites and no particles: %s", error)
        else:
            by_species &= len(system.model.species) > 1
            cells = particles.coloured(system, drawn.array[0], drawn.events, by_species=by_species)
            sites.configuration(ax, cells)
            return
    sites.configuration(ax, Cells(replica.at(until), is_triangular=system.lattice.is_triangular))


def largest_cluster(ax: Axes, replica: Replica) -> None:
    system, connection = replica.setup.system, replica.setup.connection or Connection()
    found = replica.at(replica.setup.until)
    values = np.where(connection.largest_cluster(system, found), np.uint8(_LARGEST), found)
    words = f"orange: the largest cluster of {connection.of} sites"
    cells = Cells(values, palette(EMPTY, _OTHERS, EXACT), words=words)
    sites.configuration(ax, replace(cells, is_triangular=system.lattice.is_triangular))


def spacetime(ax: Axes, replica: Replica, *, is_log: bool = False) -> None:
    system, site = replica.setup.system, "site"
    if system.N > _LONGEST_FOLLOWED and not system.model.initial.whole:
        period = len(system.model.initial)
        N = min(system.N, -(-max(_SITES_SHOWN, 4 * system.model.span) // period) * period)
        shorter = replace(system, lattice=Lattice((N,), system.lattice.boundaries))
        replica = replace(replica, setup=replace(replica.setup, system=shorter))
        site += f", in a run of $N={N}$" * (N != system.N)
    times = _times(replica, is_log)
    (frames,) = replica.sample(times[-1], times=times).array
    sites.history(ax, frames[:, :_SITES_SHOWN], (float(times[0]), float(times[-1])), site)


def _times(replica: Replica, is_log: bool) -> list[Fraction]:
    """Even steps of t, or of log t if the last moves come long after the rest, as before a jam."""
    at, until = replica.at, replica.setup.until
    initial, final = at(Fraction(0)), at(until)
    if until and not is_log and not np.array_equal(at(until / 10), final):
        return [until * frame / (_FRAMES - 1) for frame in range(_FRAMES)]
    # The least mean time between two moves at one site.
    last = until or Fraction(1) / sum(move.rate for move in replica.setup.system.model.moves)
    while not until and not np.array_equal(at(last), final):
        last *= 2
    first, last = last / 100, until or 2 * last
    while np.mean(at(first) != initial) > _UNSEEN_CHANGES:
        first /= 2
    steps = np.geomspace(float(first), float(last), _FRAMES)
    return [*(Fraction(f"{time:.4g}") for time in steps[:-1]), last]
