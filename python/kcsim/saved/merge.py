"""`merge`, of results and of their files."""

import os
from collections.abc import Iterable, Sequence
from itertools import chain
from pathlib import Path
from typing import Any, TypeAlias, overload

from kcsim.saved.load import load
from kcsim.scans.merge import merged as merged_scans
from kcsim.scans.result import Scan
from kcsim.simulation.blocks import merged as merged_runs
from kcsim.simulation.run import Run
from kcsim.simulation.threshold.result import Threshold
from kcsim.support.errors import InputError, log, quote
from kcsim.support.inputs import PathLike

Mergeable: TypeAlias = Run | Threshold | Scan
Part: TypeAlias = Mergeable | PathLike


@overload
def merge(*runs: Run | Iterable[Run], out: PathLike | None = None) -> Run: ...
@overload
def merge(*runs: Threshold | Iterable[Threshold], out: PathLike | None = None) -> Threshold: ...
@overload
def merge(*runs: Scan | Iterable[Scan], out: PathLike | None = None) -> Scan: ...
@overload
def merge(*runs: Part | Iterable[Part], out: PathLike | None = None) -> Any: ...
def merge(*runs: Part | Iterable[Part], out: PathLike | None = None) -> Mergeable:
    """Adds up shards of one run, or runs with different seeds, given as files or as `Run`s.

    Runs with different parameters, or with a block in common, are refused. Missing shards are named
    in a warning, and under "missing" in the JSON. Moves are numbered as in the first run.

    Thresholds of different seeds give their weighted mean. Scans are merged point by point, and may
    also hold other values of the same variables.
    """
    groups = (x if isinstance(x, Iterable) and not isinstance(x, str) else [x] for x in runs)
    named = [_named(source, n) for n, source in enumerate(chain(*groups), start=1)]
    if not named:
        raise InputError("there are no runs to merge")
    total = _sum(named)
    for gap in total.missing:
        log.warning("the merge is incomplete: %s", gap)
    if out is not None:
        total.save(out)
    return total


def _sum(named: Sequence[tuple[str, Any]]) -> Mergeable:
    first_name, first = named[0]
    for name, result in named:
        if type(result) is not type(first):
            kind = _kind(first if isinstance(result, Run) else result)
            raise InputError(f"cannot merge {name} with {first_name}: only one is a {kind}")
    return merged_scans(named) if isinstance(first, Scan) else merged_runs(named)


def _kind(result: Mergeable) -> str:
    return type(result).__name__.lower()


def _named(source: object, number: int) -> tuple[str, Mergeable]:
    if isinstance(source, Mergeable):
        return f"{_kind(source)} {number}", source
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            f"only runs, thresholds, scans and their files can be merged, not {quote(source)}"
        )
    found = load(source)
    if not isinstance(found, Mergeable):
        raise InputError(
            f"{Path(source)} holds an enumeration: only runs, thresholds and scans can be merged"
        )
    return str(Path(source)), found
