"""The short run that finds at which times the long one must stop its replicas.

It is a function of the setup and the seed alone, so all shards agree on it. That holds on any
machine, since it uses only arithmetic and square roots, which all machines round alike.
"""

import math
from collections.abc import Callable
from typing import TypeAlias

from kcsim.rules import Model
from kcsim.simulation.setup import Setup
from kcsim.simulation.threshold.verdicts import Verdicts, judge

# The pilot's replicas are not those of the long run, whose seed differs in these bits.
_OTHER_SEED = 0x9E37_79B9_7F4A_7C15
# The mean verdicts that are aimed at, in steps from 0, before they are squeezed into (-1, 1).
_LADDER = (0, -1, 1, -2, 2, -6, 6)
# The search goes on until the mean verdicts at neighbouring times differ by at most this.
_COARSEST_STEP = 0.3
# The start and the jam must be on either side of the threshold by this many standard errors.
SURE_STDERRS = 4


# The verdicts of fresh replicas at some times around the threshold, the nearest first. If there is
# no threshold, there is just the one time that shows it: 0, or infinity for the jam.
Pilot: TypeAlias = tuple[Verdicts, ...]


def pilot_replicas(setup: Setup) -> int:
    """The replicas at each time. A small lattice can afford more, and its long runs need them."""
    return min(max(2**23 // setup.system.N, 512 if setup.system.N <= 2**18 else 128), 2**14)


def pilot_sites(setup: Setup) -> int:
    """About how many sites the whole pilot simulates. Its search looks at some 16 times."""
    replicas, block = pilot_replicas(setup), setup.block_replicas
    batches = 9 if setup.system.lattice.dimension == 2 else 10
    return (16 * max(replicas // 8, 64, block) + batches * max(replicas, block)) * setup.system.N


def filling_time(model: Model) -> float:
    """When the lattice would be full if no move were ever blocked: a first guess."""
    return float(1 / sum(move.rate * len(move.fill) for move in model.moves))


def run_pilot(setup: Setup, seed: int, threads: int) -> Pilot:
    replicas, used = pilot_replicas(setup), 0

    def fresh_blocks(count: int) -> range:
        nonlocal used
        first, used = used, used + -(-count // setup.block_replicas)
        return range(first, used)

    def verdicts(time: float, blocks: range) -> Verdicts:
        simulator = judge(setup, time, seed ^ _OTHER_SEED, threads)
        return Verdicts.of(setup, time, simulator.run(blocks))

    # Few replicas will do for the search, unless the threshold is near the start or the jam.
    for size in (max(replicas // 8, 64), replicas):
        blocks = fresh_blocks(size)
        start, jam = verdicts(0.0, blocks), verdicts(math.inf, blocks)
        if min(abs(start.mean), abs(jam.mean)) > 0.5:
            break
    for found, sign in ((start, -1), (jam, 1)):
        mean, stderr = found.combination(sign, 0)
        if mean <= SURE_STDERRS * stderr:
            return (found,)

    curve = _Curve(lambda time: verdicts(time, blocks).mean, filling_time(setup.system.model))
    # The search's few replicas are off by a little, which more of them measure.
    rough = curve.time_of(0)
    offset = verdicts(rough, fresh_blocks(2 * replicas)).mean
    levels = _levels(replicas, start.mean, jam.mean, -offset)
    times = tuple(dict.fromkeys(map(curve.time_of, levels)))
    measured = tuple(verdicts(time, fresh_blocks(replicas)) for time in times)
    if setup.system.lattice.dimension == 2:
        return measured

    # A lattice in space is large, so the search had few replicas and may have missed by much. That
    # miss, times the error of the slope, would outweigh the scatter of the long run.
    points = [(found.time, found.mean) for found in measured[:3]]
    centre = _root_of_line([*points, (rough, offset), (rough, offset)])
    if centre is None or centre in times:
        return measured
    return verdicts(centre, fresh_blocks(replicas)), *measured[1:]


def _root_of_line(points: list[tuple[float, float]]) -> float | None:
    """Where the line of least squares rises through 0, if that is among the points."""
    xs, ys = zip(*points, strict=True)
    mean_x, mean_y = math.fsum(xs) / len(xs), math.fsum(ys) / len(ys)
    rise = math.fsum((x - mean_x) * y for x, y in points)
    if rise <= 0:
        return None
    root = mean_x - mean_y * math.fsum((x - mean_x) * (x - mean_x) for x in xs) / rise
    return root if min(xs) < root < max(xs) else None


def _levels(replicas: int, least: float, most: float, centre: float) -> list[float]:
    """Mean verdicts to aim at, between those of the start and the jam.

    Close ones make the polynomial through them faithful, but their differences must stand out of
    the noise. So they close in as the pilot's replicas grow.
    """
    centre = min(max(centre, 0.9 * least), 0.9 * most)
    step, reach = 2 / math.sqrt(math.sqrt(replicas)), max(most - centre, centre - least)
    rungs = (rung * step for rung in _LADDER)
    levels = (centre + 0.9 * reach * x / math.sqrt(1 + x * x) for x in rungs)
    return [level for level in levels if least < level < most]


class _Curve:
    """The mean verdict of one set of replicas against time. It never falls, as sites only fill."""

    def __init__(self, mean_at: Callable[[float], float], guess: float) -> None:
        self._mean_at = mean_at
        self._known = {guess: mean_at(guess)}

    def time_of(self, level: float) -> float:
        """Roughly when the mean verdict reaches `level`, by bisection of the time's logarithm."""
        known = self._known
        while True:
            early = max((time for time in known if known[time] < level), default=None)
            late = min((time for time in known if known[time] >= level), default=None)
            if early is None or late is None:
                time = min(known) / 2 if early is None else early * 2
            elif known[late] - known[early] > _COARSEST_STEP and late > early * (1 + 1e-12):
                time = math.sqrt(early * late)
            else:
                share = (level - known[early]) / (known[late] - known[early])
                return early + share * (late - early)
            known[time] = self._mean_at(time)
