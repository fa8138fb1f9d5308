"""Which blocks a run holds.

Shard i of n takes every n-th block from block i - 1 on. Its blocks then do not depend on the size
of the run, so a shard is extended just as a whole run is.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import groupby

from kcsim.simulation import limits
from kcsim.support import inputs
from kcsim.support.errors import InputError, quote


@dataclass(frozen=True, order=True)
class Portion:
    """The first `done` blocks of one shard, in a run that is to have `planned` blocks in all."""

    seed: int
    shards: int
    shard: int
    planned: int
    done: int

    @property
    def blocks(self) -> range:
        return range(self.shard - 1, self.shard - 1 + self.done * self.shards, self.shards)

    @property
    def remaining(self) -> range:
        return range(self.shard - 1, self.planned, self.shards)[self.done :]

    def common_blocks(self, other: "Portion") -> range:
        """The blocks that both hold, by the Chinese remainder theorem."""
        ours, theirs = self.blocks, other.blocks
        divisor = math.gcd(ours.step, theirs.step)
        gap, rest = divmod(theirs.start - ours.start, divisor)
        if self.seed != other.seed or rest:
            return range(0)
        period = theirs.step // divisor
        first = ours.start + ours.step * (gap * pow(ours.step // divisor, -1, period) % period)
        return range(first, min(ours[-1], theirs[-1]) + 1, ours.step * period)


def parse_shard(value: object) -> tuple[int, int]:
    """(i, n) from "i/n" or from a pair."""
    parts = value.split("/") if isinstance(value, str) else value
    if not isinstance(parts, Sequence) or len(parts) != 2:
        raise InputError(f"shard must be i/n, as in 2/8, not {quote(value)}")
    shards = inputs.integer("n in shard i/n", parts[1], 1, limits.SHARDS)
    return inputs.integer("i in shard i/n", parts[0], 1, shards), shards


def by_seed(portions: Iterable[Portion]) -> list[list[Portion]]:
    return [list(group) for _, group in groupby(sorted(portions), key=lambda portion: portion.seed)]


def joined(portions: Iterable[Portion]) -> tuple[Portion, ...]:
    """Disjoint portions in order. If those of a seed leave no gap, they become one, unsharded."""
    result: list[Portion] = []
    for group in by_seed(portions):
        done = sum(portion.done for portion in group)
        if len(group) > 1 and done == max(portion.blocks[-1] for portion in group) + 1:
            result.append(Portion(group[0].seed, 1, 1, max(s.planned for s in group), done))
        else:
            result += group
    return tuple(result)


def gaps(portions: Iterable[Portion]) -> list[str]:
    """What is absent from the runs that were planned, in words."""
    found = []
    for group in by_seed(portions):
        seed, counts = group[0].seed, {portion.shards for portion in group}
        planned, done = max(s.planned for s in group), sum(s.done for s in group)
        if done >= planned:
            continue
        words = f"seed {seed} has {done:,} of its {planned:,} blocks"
        if len(counts) == 1 and (shards := counts.pop()) > 1:
            missing = set(range(1, shards + 1)) - {portion.shard for portion in group}
            short = {s.shard for s in group if s.done < len(range(s.shard - 1, planned, shards))}
            for state, numbers in (("missing", missing), ("unfinished", short)):
                words += f"; {state} shards: {spans(numbers)} of {shards}" if numbers else ""
        found.append(words)
    return found


def spans(numbers: Iterable[int]) -> str:
    """The numbers in the notation of Slurm's --array, such as 1-3,7."""
    runs = groupby(enumerate(sorted(numbers)), key=lambda item: item[1] - item[0])
    found = ([number for _, number in run] for _, run in runs)
    return ",".join(f"{s[0]}-{s[-1]}" if len(s) > 1 else str(s[0]) for s in found)
