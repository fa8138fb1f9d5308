"""Running the points of a scan that are not yet done, here or on a Dask cluster."""

from collections.abc import Callable, Iterator, Mapping
from contextlib import closing
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any, TypeAlias

from kcsim.scans.contents import Contents
from kcsim.scans.exact_values import simulated_point
from kcsim.scans.plan import Key
from kcsim.scans.point import Point
from kcsim.scans.result import Scan
from kcsim.simulation.blocks import BlocksResult
from kcsim.simulation.checkpoint import Checkpoints
from kcsim.simulation.cluster_tasks import OtherVersion, TaskError, Tasks
from kcsim.simulation.job import BlocksJob
from kcsim.support.errors import InputError, log
from kcsim.support.progress import Update, as_part, track

Job: TypeAlias = BlocksJob[Any]

# What one point may meet, and the next one not.
_FAILURES = (InputError, MemoryError, RuntimeError, ArithmeticError, TaskError)
_TASKS_PER_THREAD = 16


class Work:
    """`contents` is always what has been done so far. Only a simulation has `jobs`."""

    def __init__(
        self, contents: Contents, jobs: Mapping[Key, Job], checkpoints: Checkpoints[Scan]
    ) -> None:
        self.contents, self._jobs, self._checkpoints = contents, jobs, checkpoints

    @property
    def left(self) -> list[Key]:
        """The points that need work. A job may ask for more sites than its saved run has."""
        found = {key for key, point in self.contents.points.items() if not point.failure}
        done = found - {key for key, job in self._jobs.items() if job.portion.remaining}
        return [key for key in self.contents.own_keys if key not in done]

    def simulate(self, threads: int, client: Any, show: bool) -> None:
        """One point after another, each on all threads or all workers."""
        jobs = self._jobs
        held = {key: min(job.saved.sites, job.sites) for key, job in jobs.items() if job.saved}
        done, total = sum(held.values()), sum(job.sites for job in jobs.values())
        with track("scan", total, unit="sites", start=done, show=show) as update:
            for key in self.left:
                done -= held.get(key, 0)
                on_progress = partial(lambda start, sites: update(start + sites), done)
                self._simulate(key, threads, client, on_progress)
                done += jobs[key].sites

    def compute(self, threads: int, client: Any, show: bool) -> None:
        """The points of any other command. On a cluster, each is one task."""
        keys, plan = self.contents.own_keys, self.contents.plan
        # Dask already runs a task on each thread of a worker.
        own = {"threads": threads if client is None else 1} if plan.command == "enumerate" else {}
        calls = {
            key: partial(Point.computed, plan.command, plan.arguments(key) | own)
            for key in self.left
        }
        done = reached = float(len(keys) - len(calls))

        def on_progress(fraction: float) -> None:
            nonlocal reached
            update(reached := max(reached, done + fraction))

        with track("scan", len(keys), start=done, show=show) as update, as_part(on_progress):
            outcomes = _here(calls) if client is None else _on_cluster(calls, client, on_progress)
            for key, outcome in outcomes:
                self._keep(key, outcome)
                done += 1
                on_progress(0)

    def _simulate(self, key: Key, threads: int, client: Any, on_progress: Update) -> None:
        def on_piece(run: BlocksResult) -> None:
            if run.partial:
                self._keep(key, simulated_point(run))

        try:
            run = self._jobs[key].finish(threads, client, on_piece, on_progress)
        except OtherVersion:
            raise
        except _FAILURES as error:
            self._keep(key, error)
        else:
            with as_part(lambda _: None):
                self._keep(key, simulated_point(run))

    def _keep(self, key: Key, outcome: Point | Exception) -> None:
        points = self.contents.points
        if isinstance(outcome, Exception):
            cause = str(outcome) or "out of memory"
            log.warning("%s failed: %s", self.contents.plan.label(key), cause)
            # Blocks that ended before the failure are kept for the next try, but not shown: they
            # are the ones that did not fail, and so no fair sample.
            outcome = Point(failure=cause, stored=points.get(key, Point()).run)
        self.contents = replace(self.contents, points={**points, key: outcome})
        self._checkpoints.offer(Scan(self.contents))


def _here(calls: Mapping[Key, Callable[[], Point]]) -> Iterator[tuple[Key, Point | Exception]]:
    for key, call in calls.items():
        try:
            outcome: Point | Exception = call()
        except _FAILURES as error:
            outcome = error
        yield key, outcome


def _on_cluster(
    calls: Mapping[Key, Callable[[], Point]], client: Any, on_progress: Update
) -> Iterator[tuple[Key, Point | Exception]]:
    waiting, left = iter(calls.items()), len(calls)
    with closing(Tasks[Key](client)) as tasks:
        while left:
            room = max(_TASKS_PER_THREAD * tasks.threads() - len(tasks), 0)
            for key, call in islice(waiting, room):
                tasks.submit(key, call)
            on_progress(0)
            for finished in tasks.collect():
                left -= 1
                yield finished
