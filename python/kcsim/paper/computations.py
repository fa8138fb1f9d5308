"""What the engines and the theory find for the paper's models. Each part is computed once."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from kcsim.enumeration.enumerate import enumerate as enumerate_attractors
from kcsim.enumeration.result import Enumeration
from kcsim.simulation.run import Run
from kcsim.simulation.simulate import simulate
from kcsim.theory.dynamics.exact import exact
from kcsim.theory.dynamics.infinite import Exact
from kcsim.theory.ensembles.ensemble import ensemble
from kcsim.theory.ensembles.infinite import Ensemble

RING = 200
LONGEST_ENUMERATED = 14
MEASURED_DISTANCE = 13
EXACT_DISTANCE = 60

_SIDE_SITES = 10**9


@dataclass(frozen=True)
class Computations:
    """`riviera` is the one long run. All other runs are short, and share its seed."""

    riviera: Run
    threads: int
    progress: bool

    def simulated(
        self, model: str, N: int | tuple[int, int] = RING, sites: int = _SIDE_SITES, **options: Any
    ) -> Run:
        """A short run, and never a longer one than `riviera`."""
        options |= {"seed": self.riviera.seed, "threads": self.threads, "progress": self.progress}
        return simulate(N, min(sites, self.riviera.sites), model=model, **options)

    def enumerated(self, model: str, N: int, boundary: str = "open") -> Enumeration:
        return enumerate_attractors(
            N, model=model, boundary=boundary, threads=self.threads, progress=self.progress
        )

    @cached_property
    def short_chains(self) -> list[Enumeration]:
        return [self.enumerated("riviera", N) for N in range(1, LONGEST_ENUMERATED + 1)]

    @cached_property
    def riviera_exact(self) -> Exact:
        return exact("riviera", distance=EXACT_DISTANCE, progress=self.progress)

    @cached_property
    def riviera_flat(self) -> Ensemble:
        """The flat ensemble at the density in which the dynamics ends."""
        return ensemble("riviera", density=self.riviera_exact.density, distance=EXACT_DISTANCE)

    @cached_property
    def ising_exact(self) -> Exact:
        return exact("ising-glauber", distance=MEASURED_DISTANCE, progress=self.progress)

    @cached_property
    def ising_flat(self) -> Ensemble:
        """The flat ensemble at the density in which the dynamics ends."""
        density = self.ising_exact.density
        return ensemble("ising-glauber", density=density, distance=MEASURED_DISTANCE)

    @property
    def fewest_batches(self) -> int:
        """The independent samples behind the least certain standard error on a ring of `RING`."""
        return min(self.riviera.sites, _SIDE_SITES) // RING // self.riviera.setup.batch_replicas

    @property
    def fitted_decay_rate(self) -> float:
        """The slope of the least-squares line through ln |c_n| at the measured distances."""
        sizes = np.abs(connected(self.riviera_exact)[: MEASURED_DISTANCE + 1])
        return -float(np.polyfit(np.arange(len(sizes)), np.log(sizes), 1)[0])


def connected(result: Exact | Ensemble | Run) -> NDArray[np.float64]:
    """C_n - ρ², from n = 0."""
    assert result.correlation is not None
    return result.correlation["connected"].to_numpy()
