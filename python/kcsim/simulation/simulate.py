"""`simulate`: a job with its file, its cluster and its progress bar."""

import time
from collections.abc import Iterable
from typing import Any

from kcsim.rules import InitialLike, ModelLike, ParametersLike
from kcsim.simulation import cluster
from kcsim.simulation.blocks import AnyBlocks
from kcsim.simulation.checkpoint import Checkpoints, kept
from kcsim.simulation.job import BlocksJob, Job
from kcsim.simulation.run import Run
from kcsim.support import machine
from kcsim.support.errors import InputError, log
from kcsim.support.inputs import Number, PathLike
from kcsim.support.progress import track


def simulate(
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
    seed: Number | None = None,
    until: Number | None = None,
    distance: Number | None = None,
    times: Number | Iterable[Number] | None = None,
    measure: str | Iterable[str] | None = None,
    waiting: Number | Iterable[Number] | None = None,
    of: str | None = None,
    connect: str | None = None,
    engine: str | None = None,
    max_events: Number | None = None,
    threads: Number | None = None,
    out: PathLike | None = None,
    shard: str | tuple[int, int] | None = None,
    scheduler: str | None = None,
    client: Any = None,
    progress: bool = True,
) -> Run:
    """Runs replicas of a lattice, in whole blocks, to at least `sites` in all or `replicas`.

    `N` is the length of a chain or a shape such as (32, 32), and `boundary` is "ring" by default.
    Each replica runs to the jam, or to the time `until`. A rule that clears sites needs `until`,
    which may be `math.inf`. Correlations are measured up to `distance` (13, or as far as
    fits), and the density at each of `times`. `measure` names further tables of the `Run`, such as
    "profile". `engine` is "fastest", or the name of one. By default it is the fastest, but a model
    that an earlier release could run keeps the engine that it had, and a saved run keeps its own.
    `max_events` bounds the events of one replica of a rule that clears sites.

    `measure="species"` gives coverages and "activity" the moves, at each of `times` and at the end.
    "autocorrelation" takes `times` as its lags, from each of the `waiting` times (0).
    `measure="percolation"` looks at clusters `of` "occupied" sites or of "empty" ones, which
    `connect` "nearest" neighbours or "diagonal" ones too.

    Runs that share a `seed` are not independent, even with another N, p, boundary or model: their
    errors move together. Give each point of a fit a seed of its own, as `scan` does.

    With `out`, progress is saved as it goes, and a run found there is continued. `shard="2/8"` does
    one share of the blocks, for `merge` to add up. `scheduler` is the address of a Dask scheduler,
    and `client` a `distributed.Client`. None of these changes the numbers.

    Ctrl-C raises `Interrupted`, which holds the run so far.
    """
    return carried_out(Job, **locals())


def carried_out(
    kind: type[BlocksJob[AnyBlocks]],
    threads: Number | None,
    out: PathLike | None,
    scheduler: str | None,
    client: Any,
    progress: bool,
    **arguments: Any,
) -> AnyBlocks:
    """`arguments` are those of the command that decide its numbers. The others change none."""
    job = kind.planned(**arguments)
    workers = machine.threads(threads)
    cluster.check_options(scheduler, client, threads)
    if warning := job.setup.system.size_warning:
        log.warning("%s", warning)

    with kept(out, job.RESULT) as checkpoints:
        if saved := checkpoints.saved:
            job = job.after(saved, checkpoints.refusal)
            action = "continuing" if job.portion.remaining else "nothing is left to do"
            log.info("%s holds %s sites: %s", out, f"{saved.sites:,}", action)
            if job.saved and not job.portion.remaining:
                return job.saved
        job.check_memory()
        if not saved:
            job.announce(workers)
        if not (saved or job.is_seeded):
            if job.portion.shards > 1:
                raise InputError("shards must have a seed, the same for all, to make up one run")
            log.info("drew the seed %d", job.portion.seed)
        with cluster.chosen(scheduler, client) as client:
            return _finish(job, workers, client, checkpoints, progress)


def _finish(
    job: BlocksJob[AnyBlocks],
    threads: int,
    client: Any,
    checkpoints: Checkpoints[AnyBlocks],
    progress: bool,
) -> AnyBlocks:
    began, before = time.monotonic(), job.saved.sites if job.saved else 0
    checkpoints.latest = job.saved
    with track(job.COMMAND, job.sites, unit="sites", start=before, show=progress) as update:
        run = job.finish(
            threads, client, lambda x: checkpoints.offer(x, is_last=not x.partial), update
        )
    if (seconds := time.monotonic() - began) >= 1:
        done = run.sites - before
        log.info("%.3g sites in %.1f s, %.3g sites/s", done, seconds, done / seconds)
    return run
