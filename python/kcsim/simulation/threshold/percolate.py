"""`percolate`, and the checked form of its arguments."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import Any

from kcsim import _core
from kcsim.rules import InitialLike, ModelLike, ParametersLike, System, resolve
from kcsim.rules.connection import Connection
from kcsim.simulation import engines
from kcsim.simulation.job import BlocksJob
from kcsim.simulation.setup import Setup
from kcsim.simulation.simulate import carried_out
from kcsim.simulation.threshold.long_run import LongRun
from kcsim.simulation.threshold.pilot import filling_time, pilot_sites, run_pilot
from kcsim.simulation.threshold.result import Threshold
from kcsim.simulation.threshold.verdicts import judge
from kcsim.support.errors import InputError, log, quote
from kcsim.support.inputs import Number, PathLike

# Roughly what a verdict costs for each site, by union-find and by shrinking.
_UNION_FIND_SECONDS, _SHRINKING_SECONDS = 3e-9, 3e-10
# Past so many sites, a block that is taken apart for union-find leaves the cache and slows.
_CACHED_SITES, _UNCACHED_FACTOR = 2**14, 6
_SLOW_PILOT_SITES = 10**9


def percolate(
    N: Number | Iterable[Number],
    sites: Number | None = None,
    *,
    replicas: Number | None = None,
    model: ModelLike | None = None,
    p: Number | None = None,
    rule: PathLike | None = None,
    parameters: ParametersLike | None = None,
    initial: "InitialLike | None" = None,
    boundary: str | Iterable[str] | None = None,
    of: str | None = None,
    connect: str | None = None,
    seed: Number | None = None,
    threads: Number | None = None,
    out: PathLike | None = None,
    shard: str | tuple[int, int] | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: bool = True,
) -> Threshold:
    """Finds the density and the time at which a rule that only fills begins to percolate.

    `N` is a shape such as (32, 32), and `boundary` is "ring" by default. Clusters are `of`
    "occupied" sites or of "empty" ones, and `connect` "nearest" neighbours or "diagonal" ones too.
    A short pilot finds roughly when the threshold is, and then at least `sites` in all, or
    `replicas`, make it precise. The other arguments are those of `simulate`.

    On a torus of two axes the result nears that of the infinite lattice as L^-4. On any other
    lattice it does so slowly, and `scan` can extrapolate it.
    """
    return carried_out(ThresholdJob, **locals())


@dataclass(frozen=True)
class ThresholdJob(BlocksJob[Threshold]):
    COMMAND = "percolate"
    RESULT = Threshold

    @staticmethod
    def checked_setup(
        N: object, boundary: object = None, of: object = None, connect: object = None, **model: Any
    ) -> Setup:
        rule = resolve(**model)
        if rule.dimension == 1:
            raise InputError(
                f"{quote(rule.name)} is a rule for a chain, which one empty site cuts: percolate "
                "needs a plane or space, as with model square-dimer"
            )
        if rule.kind == "reversible":
            raise InputError(
                f"{quote(rule.name)} empties sites again, and percolate takes only rules that "
                "fill: use simulate, with measure percolation and times"
            )
        system = System.checked(rule, N, boundary, engines.MOST_SITES, default="ring")
        setup = Setup(system, connection=Connection.checked(of, connect, system.lattice))
        return setup.on(_fastest(system))

    def check_memory(self) -> None:
        judge(self.setup, 0, self.portion.seed, threads=1)

    def announce(self, threads: int) -> None:
        if (sites := pilot_sites(self.setup)) > _SLOW_PILOT_SITES:
            log.info("a pilot of about %.0e sites comes first, with no progress to show", sites)

    def _simulator_maker(self, threads: int) -> Callable[[int], LongRun]:
        seed, saved = self.portion.seed, self.saved
        pilot = saved.counts.pilots[seed] if saved else run_pilot(self.setup, seed, threads)
        return partial(LongRun, self.setup, seed, pilot)


def _fastest(system: System) -> str:
    """The quickest engine, with its verdicts counted in. Only `sliced` can use shrinking."""
    seconds = engines.forecasts(system, Fraction(filling_time(system.model)))
    if "sliced" in seconds and _core.percolation.shrinks(system):
        seconds["sliced"] -= (_UNION_FIND_SECONDS - _SHRINKING_SECONDS) * system.N
    elif "sliced" in seconds and system.N > _CACHED_SITES:
        seconds["sliced"] *= _UNCACHED_FACTOR
    return min(seconds, key=seconds.__getitem__)
