"""Attractors found the slow way, and the rules to try that on."""

from collections import Counter
from itertools import product

from hypothesis import settings
from hypothesis import strategies as st

from kcsim import Model, Move

BUILT_IN = [
    "riviera",
    "bilateral",
    "dimer",
    "ising-glauber",
    "ising-kawasaki",
    "east",
    "fredrickson-andersen",
    "kmer:1",
    "kmer:3",
    "rydberg:2",
]


def examples(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def random_models(reach):
    """Few fills of one site and many blockers, so that the chain seldom just fills up."""
    offsets = st.integers(-reach, reach)
    fills = st.sets(st.integers(0, 2), min_size=1)
    blockers = st.lists(st.sets(offsets.filter(bool), min_size=1, max_size=3), max_size=4)
    moves = st.lists(st.builds(Move, fills, blockers), min_size=1, max_size=3)
    return st.builds(Model, moves, st.sampled_from([1, 1, 1, "1/3"]))


def successors(model, N, occupied):
    for move, position in product(model.moves, range(N)):
        fill = {position + offset for offset in move.fill}
        blocked = any(all(position + x in occupied for x in group) for group in move.blocked_by)
        if max(fill) < N and not fill & occupied and not blocked:
            yield occupied | fill


def attractors(model, N):
    """Follows every move from every possible start."""
    sites = [0] if model.p == 1 else [1] if model.p == 0 else [0, 1]
    frontier = {frozenset(i for i in range(N) if start[i]) for start in product(sites, repeat=N)}
    seen, jammed = set(), set()
    while frontier:
        occupied = frontier.pop()
        seen.add(occupied)
        following = set(successors(model, N, occupied))
        frontier |= following - seen
        if not following:
            jammed.add(occupied)
    return jammed


def counts(model, N):
    return Counter(map(len, attractors(model, N)))


def counts_of(result):
    return {particles: int(count) for particles, count in result.counts.rows()}
