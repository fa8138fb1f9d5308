"""`scan`: checks every point, finds what a file already holds, and has the rest done."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from kcsim.scans.arguments import check_columns, checked_plan
from kcsim.scans.commands import COMMANDS
from kcsim.scans.contents import Contents, Fitting
from kcsim.scans.extrapolation import Extrapolation
from kcsim.scans.plan import Key, Plan
from kcsim.scans.point import Point
from kcsim.scans.result import Scan
from kcsim.scans.runner import Job, Work
from kcsim.simulation import cluster, engines
from kcsim.simulation.arguments import checked_seed
from kcsim.simulation.checkpoint import kept
from kcsim.simulation.shards import parse_shard
from kcsim.support import machine
from kcsim.support.errors import InputError, about, log
from kcsim.support.inputs import Number, PathLike
from kcsim.support.progress import track

# The error for a file that holds something else, which it is told in words.
_Refusal: TypeAlias = Callable[[str], InputError]


def scan(
    command: Callable[..., Any] | str,
    vary: Mapping[str, Any] | str | Sequence[str],
    *,
    out: PathLike | None = None,
    shard: str | tuple[int, int] | None = None,
    scheduler: str | None = None,
    client: Any = None,
    fit: str | None = None,
    fit_of: str | None = None,
    fit_order: Number | None = None,
    fit_from: Number | None = None,
    progress: bool = True,
    **options: Any,
) -> Scan:
    """Runs `simulate`, `percolate`, `exact`, `enumerate` or `ensemble` over a grid of values.

    >>> scan("exact", vary={"K": range(2, 4)}, model="kmer:K", digits=4).points["value"].to_list()
    ['0.8647', '0.8237']

    What may vary is N, p, width, until, chosen_density, model, rate2 (the rate of move 2), one of
    the rule's parameters, or a letter in the model's name or in N. `options` are the command's own,
    the same at every point, but each point of a simulation gets a seed of its own from `seed` and
    its values. `out`, `shard`, `scheduler` and `client` work as they do in `simulate`.

    `fit`, `fit_of` and `fit_from` are the arguments of `Scan.fit`, and `fit_order` and `fit_from`
    those of `Scan.extrapolate`.

    Bad values are refused before any point starts. A point that fails later is reported, and the
    others go on. Ctrl-C raises `Interrupted`, which holds the scan so far.
    """
    # The command line has a check of its own, for the views that it is to draw.
    check = options.pop("_check", lambda _: None)
    plan = checked_plan(command, vary, options)
    seed, threads = options.get("seed"), options.get("threads")
    is_simulated = plan.is_simulated
    workers = machine.threads(threads)
    cluster.check_options(scheduler, client, threads)
    shards = (1, 1) if shard is None else parse_shard(shard)
    if not is_simulated and shards[1] > len(plan.keys):
        raise InputError(f"{shards[1]:,} shards need as many points, not {len(plan.keys):,}")
    seeds = (checked_seed(seed),) if is_simulated else ()
    contents = Contents(plan, {}, seeds, (shards,), Fitting())
    jobs = _checked_points(contents, progress)
    check_columns(plan)
    check(plan)
    contents = _with_fits(contents, fit, fit_of, fit_order, fit_from)

    with kept(out, Scan) as checkpoints:
        if saved := checkpoints.saved:
            contents = _continued(saved._contents, contents, seed is None, checkpoints.refusal)
            jobs = _jobs_after(contents, jobs, checkpoints.refusal)
        elif is_simulated and seed is None:
            if shards[1] > 1:
                raise InputError("shards must have a seed, the same for all, to make up one scan")
            log.info("drew the seed %d", *seeds)
        work, total = Work(contents, jobs, checkpoints), len(contents.own_keys)
        if saved:
            done = total - len(work.left)
            log.info("continuing %s, in which %d of %d points are done", out, done, total)
        _mention_idle_parameters(plan)
        _mention_sizes_and_engines(plan, jobs, workers)
        with cluster.chosen(scheduler, client) as client:
            checkpoints.latest = Scan(contents) if contents.points else None
            (work.simulate if is_simulated else work.compute)(workers, client, progress)
        return Scan(work.contents)


def _checked_points(contents: Contents, progress: bool) -> dict[Key, Job]:
    """Has the command check every point. Those of a simulation become jobs."""
    plan, jobs, checked = contents.plan, {}, COMMANDS[contents.plan.command].checked
    with track("check", len(plan.keys), show=progress) as update:
        for count, key in enumerate(plan.keys):
            with about(f"at {plan.label(key)}"):
                if plan.is_simulated:
                    seed, shard = plan.seed(key, contents.seeds[0]), contents.shards[0]
                    jobs[key] = checked(**plan.arguments(key), seed=seed, shard=shard)
                else:
                    checked(**plan.arguments(key))
            update(count)
    return jobs


def _with_fits(
    contents: Contents, law: object, of: object, order: object, start: object
) -> Contents:
    if law is None and of is not None:
        raise InputError('fit_of names the column to fit: give a law too, as in --fit "a + b/K"')
    if order is not None or start is not None:
        try:
            found = Extrapolation.checked(contents.plan, {}, order, start)
            contents = replace(contents, fitting=Fitting(len(found.powers) - 1, found.smallest))
        except InputError:
            # With a law, the start need not be meant for an extrapolation.
            if law is None or order is not None:
                raise
    return contents if law is None else contents.with_law(law, of, start)


def _mention_idle_parameters(plan: Plan) -> None:
    for name, texts in plan.variables.items():
        if len(texts) > 1 and plan.is_parameter(name) and not plan.changes_model(name):
            log.warning(
                "the rule is the same at every %s: a parameter sets no shape, only the rates, "
                "factors and p that name it",
                name,
            )


def _mention_sizes_and_engines(plan: Plan, jobs: Mapping[Key, Job], threads: int) -> None:
    """Once for the whole scan, what `simulate` would say of each point."""
    small = {key: words for key, job in jobs.items() if (words := job.setup.system.size_warning)}
    if small:
        key, words = next(iter(small.items()))
        others = f" and {len(small) - 1:,} more" * (len(small) > 1)
        log.warning("at %s%s: %s", plan.label(key), others, words)
    if plan.command == "simulate" and "engine" not in plan.options:
        left = [(x.setup, len(x.portion.remaining) * x.setup.block_replicas) for x in jobs.values()]
        engines.mention_fastest(left, threads)


def _continued(saved: Contents, wanted: Contents, any_seed: bool, refusal: _Refusal) -> Contents:
    """The wanted scan with the saved points in it, unless the file holds another scan."""
    if found := wanted.plan.difference(saved.plan):
        raise refusal(found)
    if len(saved.seeds) > 1 or len(saved.shards) > 1:
        raise refusal("a merge of several seeds or of some shards, which cannot be continued")
    if saved.seeds != wanted.seeds and not any_seed:
        raise refusal(f"a scan with the seed {saved.seeds[0]}, not {wanted.seeds[0]}")
    if saved.shards != wanted.shards:
        raise refusal("shard {}/{}, not {}/{}".format(*saved.shards[0], *wanted.shards[0]))
    points = {key: point for key, point in saved.points.items() if point.columns or point.run}
    if left_out := sorted(points.keys() - set(wanted.plan.keys)):
        raise refusal(f"points that this scan lacks, such as {saved.plan.label(left_out[0])}")
    return replace(wanted, points=points, seeds=saved.seeds)


def _jobs_after(contents: Contents, jobs: Mapping[Key, Job], refusal: _Refusal) -> dict[Key, Job]:
    """The jobs under the file's seed, each with its saved run."""
    plan = contents.plan

    def continuing(key: Key, job: Job) -> Job:
        job = replace(job, portion=replace(job.portion, seed=plan.seed(key, contents.seeds[0])))
        run = contents.points.get(key, Point()).run
        return job.after(run, lambda held: refusal(f"at {plan.label(key)} {held}")) if run else job

    return {key: continuing(key, job) for key, job in jobs.items()}
