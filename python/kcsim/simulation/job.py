"""A simulation that has been checked, and can be run from nothing or from a saved part."""

import math
import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, ClassVar, Generic, Self

from kcsim.results.stored import difference
from kcsim.simulation import cluster, engines, limits
from kcsim.simulation.arguments import checked_seed, checked_setup
from kcsim.simulation.blocks import AnyBlocks
from kcsim.simulation.local import Simulator
from kcsim.simulation.run import Run
from kcsim.simulation.setup import Setup
from kcsim.simulation.shards import Portion, parse_shard
from kcsim.support import inputs
from kcsim.support.errors import InputError, log
from kcsim.support.progress import Update

# After this long without a finished block, the user hears why there is nothing to show.
_SILENT_SECONDS = 10


@dataclass(frozen=True)
class BlocksJob(ABC, Generic[AnyBlocks]):
    """Blocks to run. A subclass says how they are counted, and what result they make."""

    COMMAND: ClassVar[str]
    RESULT: ClassVar[type[Any]]

    setup: Setup
    portion: Portion
    # The least number of replicas of the whole run, which the engine rounds up to blocks.
    replicas: int
    # A job whose seed was drawn continues a saved run of any seed, and likewise for its engine.
    is_seeded: bool
    names_engine: bool
    # The part that is done, if the job continues one.
    saved: AnyBlocks | None = None

    @classmethod
    def checked(cls, N: object, sites: object = None, **others: Any) -> Self:
        """From those arguments of the command that decide its numbers."""
        job = cls.planned(N, sites, **others)
        job.check_memory()
        return job

    @classmethod
    def planned(
        cls,
        N: object,
        sites: object = None,
        *,
        replicas: object = None,
        seed: object = None,
        shard: object = None,
        **others: Any,
    ) -> Self:
        """`checked` without its check of memory, since a saved run may yet change the engine."""
        setup = cls.checked_setup(N, **others)
        least = _replicas(setup, sites, replicas)
        portion = _portion(setup, -(-least // setup.block_replicas), seed, shard)
        return cls(setup, portion, least, seed is not None, engines.is_named(others.get("engine")))

    @staticmethod
    @abstractmethod
    def checked_setup(N: object, **arguments: Any) -> Setup: ...

    @abstractmethod
    def check_memory(self) -> None:
        """Refuses what this machine cannot hold, also when others are to do the work."""

    @abstractmethod
    def announce(self, threads: int) -> None:
        """Says what a user should know before a new run begins."""

    @abstractmethod
    def _simulator_maker(self, threads: int) -> Callable[[int], Any]:
        """Given its threads, it makes what runs blocks as a `Simulator` does. It is pickled."""

    @property
    def sites(self) -> int:
        """The sites of all its blocks, done or not."""
        return (self.portion.done + len(self.portion.remaining)) * self.setup.block_sites

    def after(self, saved: AnyBlocks, refusal: Callable[[str], InputError]) -> Self:
        """The job that continues `saved`, on its engine. `refusal` is told what else that is."""
        if len(saved.portions) > 1:
            raise refusal("a merge of several seeds or of some shards, which cannot be continued")

        def identity(setup: Setup, portion: Portion) -> dict[str, Any]:
            seed = portion.seed if self.is_seeded else None
            return {
                **setup.parameters(),
                "seed": seed,
                "shard": f"{portion.shard}/{portion.shards}",
            }

        is_free = not self.names_engine and saved.engine in engines.ENGINES
        setup, (done,) = self.setup.on(saved.engine) if is_free else self.setup, saved.portions
        if found := difference(identity(setup, self.portion), identity(saved.setup, done)):
            raise refusal(f"another run ({found})")
        portion = replace(done, planned=-(-self.replicas // setup.block_replicas))
        # With this job's setup, whose model may have another name and order of moves.
        saved = saved.of(setup, [portion if portion.remaining else done], saved.counts)
        return replace(self, setup=setup, portion=portion, saved=saved)

    def finish(
        self,
        threads: int,
        client: Any = None,
        on_piece: Callable[[AnyBlocks], None] = lambda run: None,
        on_progress: Update = lambda sites: None,
    ) -> AnyBlocks:
        """Runs the blocks that remain, here or on the cluster of `client`.

        `on_piece` gets the run whenever it has grown, and `on_progress` the sites done.
        """
        run, portion = self.saved, self.portion
        on_progress = _telling_if_slow(on_progress, self, run.sites if run else 0)

        def on_replicas(replicas: float) -> None:
            on_progress((run.sites if run else 0) + replicas * self.setup.system.N)

        make_simulator = self._simulator_maker(threads)
        if client is None:
            pieces = make_simulator(threads).pieces(portion.remaining, on_replicas)
        else:
            pieces = cluster.Cluster(client, make_simulator).pieces(portion.remaining)
        with closing(pieces):
            for piece in pieces:
                counts = run.counts + piece if run else piece
                run = self.RESULT.of(self.setup, [replace(portion, done=counts.blocks)], counts)
                on_piece(run)
                on_progress(run.sites)
        assert run is not None
        return run


@dataclass(frozen=True)
class Job(BlocksJob[Run]):
    COMMAND = "simulate"
    RESULT = Run

    checked_setup = staticmethod(checked_setup)

    def check_memory(self) -> None:
        Simulator(self.setup, self.portion.seed, threads=1)

    def announce(self, threads: int) -> None:
        if not self.names_engine:
            engines.mention_fastest([(self.setup, self.sites // self.setup.system.N)], threads)

    def _simulator_maker(self, threads: int) -> Callable[[int], Simulator]:
        return partial(Simulator, self.setup, self.portion.seed)


def _telling_if_slow(update: Update, job: BlocksJob[AnyBlocks], before: int) -> Update:
    """`update`, with one warning if the first block is long in coming. A log file has no bar."""
    due = time.monotonic() + _SILENT_SECONDS if job.setup.block_replicas > 1 else math.inf

    def told(sites: float) -> None:
        nonlocal due
        update(sites)
        if time.monotonic() > due and sites - before < job.setup.block_sites:
            due = math.inf
            log.warning(
                "only %d replicas are done after %d s, and there is no result or checkpoint before "
                "a whole block of %d: %sa smaller N is quicker",
                (sites - before) // job.setup.system.N,
                _SILENT_SECONDS,
                job.setup.block_replicas,
                "an earlier until or " if job.setup.is_reversible else "",
            )

    return told


def _replicas(setup: Setup, sites: object, replicas: object) -> int:
    if (sites is None) == (replicas is None):
        advice = "not both" if sites is not None else "as in --sites 1e9 or --replicas 10000"
        raise InputError(f"give the size of the run as either sites or replicas, {advice}")
    if sites is not None:
        return -(-_at_least("sites", sites, limits.SITES) // setup.system.N)
    return _at_least("replicas", replicas, limits.SITES // setup.system.N)


def _at_least(name: str, value: object, most: int) -> int:
    if isinstance(value, float) and 1 < value < math.inf:
        value = math.ceil(value)
    return inputs.integer(name, value, 1, most)


def _portion(setup: Setup, planned: int, seed: object, shard: object) -> Portion:
    index, shards = (1, 1) if shard is None else parse_shard(shard)
    if shards > planned:
        raise InputError(
            f"{shards:,} shards need as many blocks of {setup.block_sites:,} sites, and this run "
            f"has {planned:,}: use more sites or fewer shards"
        )
    return Portion(checked_seed(seed), shards, index, planned, done=0)
