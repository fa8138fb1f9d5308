"""Exact probabilities on an open chain of N sites."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import fmpq

from kcsim.theory.dynamics.riviera import sweeps
from kcsim.theory.dynamics.riviera.transfer import LONGEST_CLUSTER, Front, RightSide


def probability_at(N: int, pattern: str, at: int, *, progress: bool) -> Fraction:
    sites = ("?" * at + pattern).ljust(N, "?")
    return _fraction(sweeps.follow(sites, progress=progress).probability())


def mean_probabilities(N: int, patterns: Sequence[str], *, progress: bool) -> list[Fraction]:
    """Each pattern's probability, averaged over the positions where it fits.

    The work grows as the cube of the length, so the chain is covered by two overlapping halves:
    patterns are counted in the left one, in its mirror image, and taken off in the overlap.
    """
    both_ways = _both_ways(patterns)
    rest = (N - max(map(len, patterns)) + 1) // 2
    outer, finish = _free_end(rest, progress)
    in_half = sweeps.count(both_ways, N - rest, progress=progress)
    in_overlap = sweeps.count(patterns, N - 2 * rest, outer, progress=progress)
    half = {pattern: finish(front) for pattern, front in in_half.items()}
    return [
        (half[pattern] + half[pattern[::-1]] - finish(in_overlap[pattern])) / (N - len(pattern) + 1)
        for pattern in patterns
    ]


def work(N: int, patterns: Sequence[str]) -> float:
    """The work of `mean_probabilities`, in the units of the general solver."""
    return sweeps.passes(_both_ways(patterns)) * N**3 / 20


def distribution(N: int, *, progress: bool) -> dict[int, Fraction]:
    """The probability of each number of houses that can occur, in increasing order."""
    fronts = sweeps.split_by_houses(N, progress=progress)
    found = {houses: _fraction(fronts[houses].probability()) for houses in sorted(fronts)}
    return {houses: probability for houses, probability in found.items() if probability}


def _both_ways(patterns: Sequence[str]) -> list[str]:
    return sorted({*patterns, *(pattern[::-1] for pattern in patterns)})


def _free_end(sites: int, progress: bool) -> tuple[Front, Callable[[Front], Fraction]]:
    """The front of so many free sites, and the probability of a front that they follow."""
    near = min(sites, LONGEST_CLUSTER + 1)
    outer = sweeps.follow("?" * (sites - near), progress=progress)
    sides = []
    for _ in range(near):
        sides.append(RightSide(outer))
        outer = outer.then("?")

    def finish(front: Front) -> Fraction:
        total = fmpq()
        for side in reversed(sides):  # by the place of the first empty site
            total += side.join(front)
            front = front.then("1")
        return _fraction(total + front.probability())

    return outer, finish


def _fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))
