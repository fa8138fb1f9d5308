"""Exact probabilities on an open chain of N sites."""

from collections.abc import Sequence
from fractions import Fraction

from kcsim import limits
from kcsim.errors import InputError
from kcsim.theory.dynamics.riviera import sweeps
from kcsim.theory.dynamics.riviera.transfer import Front


def probability_at(N: int, pattern: str, at: int, *, progress: bool) -> Fraction:
    return _probability(sweeps.follow(("?" * at + pattern).ljust(N, "?"), progress=progress))


def mean_probabilities(N: int, patterns: Sequence[str], *, progress: bool) -> list[Fraction]:
    """Each pattern's probability, averaged over the positions where it fits."""
    affordable = limits.RIVIERA_WORK // N**3
    if (needed := sweeps.passes(patterns)) > affordable:
        raise InputError(
            f"this takes {needed:,} passes along the chain, and at N = {N:,} the limit is "
            f"{affordable:,}: ask for a shorter distance, pattern or chain"
        )
    fronts = sweeps.count(patterns, N, progress=progress)
    return [
        _probability(front) / (N - len(pattern) + 1)
        for front, pattern in zip(fronts, patterns, strict=True)
    ]


def correlations(N: int, distance: int, *, progress: bool) -> list[Fraction]:
    """C_0 to C_distance."""
    pairs = ["1".ljust(n, "?") + "1" for n in range(1, distance + 1)]
    return mean_probabilities(N, ["1", *pairs], progress=progress)


def distribution(N: int, *, progress: bool) -> dict[int, Fraction]:
    """The probability of each number of houses that can occur, in increasing order."""
    fronts = sweeps.split_by_houses(N, progress=progress)
    found = {houses: _probability(fronts[houses]) for houses in sorted(fronts)}
    return {houses: probability for houses, probability in found.items() if probability}


def _probability(front: Front) -> Fraction:
    value = front.probability()
    return Fraction(int(value.p), int(value.q))
