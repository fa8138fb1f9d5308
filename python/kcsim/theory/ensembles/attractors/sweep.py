"""The order in which the sites of a lattice are read, and what the rule means at each of them.

A lattice is read one cross-section, or column, after another. A ring is folded flat first, and
read from both ends in turn: columns 0, L - 1, 1, L - 2, and so on. All moves then stay short in the
order of reading, and the middle of the ring repeats. Offsets and the bits of masks count sites in
that order, from the site at hand, so nothing after this file knows the shape of the lattice.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import NamedTuple, TypeAlias

from kcsim.rules import Lattice, Model, System
from kcsim.rules.offsets import Vector, vector
from kcsim.theory.meter import Meter
from kcsim.theory.strip import Strip

Offsets: TypeAlias = tuple[int, ...]


class Opening(NamedTuple):
    """A move at one place, as masks of its sites that are still to be read."""

    fill: int
    blockers: frozenset[int]


@dataclass(eq=False)
class Site:
    # The moves whose first site this is, in two lists: one for each half of a folded ring.
    openings: tuple[list[Opening], list[Opening]] = field(default_factory=lambda: ([], []))
    # The fills that begin here, each with the blocking sets of every move that has this fill.
    pieces: dict[Offsets, list[list[Offsets]]] = field(default_factory=dict)
    # The sites up to this one that may block a fill which begins later.
    remembered: set[int] = field(default_factory=set)


class Step(NamedTuple):
    site: Site
    # How it starts: 1 for occupied, 0 for empty, and ? if both are possible.
    start: str


class Sweep(NamedTuple):
    steps: Sequence[Step]
    # Sites before an open end, where the moves that reach into the lattice begin.
    outside: Sequence[Site]
    is_folded: bool
    # The sites of a column.
    column: int


class _TurnedMove(NamedTuple):
    """A move, with the axis of the sweep first."""

    fill: list[Vector]
    blockers: list[list[Vector]]


def sweep_of_lattice(system: System, meter: Meter) -> Sweep:
    """Reads the lattice along the axis for which the least must be remembered."""
    lattice = system.lattice
    moves = list(_turned_moves(system.model, lattice, range(lattice.dimension)))

    def remembered(axis: int) -> float:
        return (_span(moves, axis) - 1) * (1 + lattice.rings[axis]) / lattice.shape[axis]

    return _sweep(system.model, lattice, min(range(lattice.dimension), key=remembered), meter)


def sweep_of_strip(model: Model, strip: Strip, meter: Meter) -> Sweep:
    """One period of a strip that has an open end on the left."""
    period = model.initial.cell[0]
    piece = Lattice((max(period, model.spans[0]), *strip.widths), ("open", *strip.boundaries))
    sweep = _sweep(model, piece, 0, meter)
    return sweep._replace(steps=sweep.steps[: period * sweep.column])


def _sweep(model: Model, lattice: Lattice, first: int, meter: Meter) -> Sweep:
    """Reads one column after another, along the axis `first`."""
    axes = [first, *(axis for axis in range(lattice.dimension) if axis != first)]
    length, *widths = (lattice.shape[axis] for axis in axes)
    across = Lattice(tuple(widths), tuple(lattice.boundaries[axis] for axis in axes[1:]))
    moves = list(_turned_moves(model, lattice, axes))
    span, is_ring = _span(moves, 0), lattice.rings[first]

    if is_ring:
        # Further than this from both bends of the fold, every pair of columns is like the last.
        bend = 2 * span
        repeats = max(length - 2 * bend - 2, 0) // 2
        sites = _sites(moves, across, length - 2 * repeats, meter)
        middle = bend * across.N
        sites[middle:middle] = sites[middle : middle + 2 * across.N] * repeats
        columns: Iterable[int] = sorted(range(length), key=lambda x: _folded(x, length))
        outside = []
    else:
        column = _sites(moves, across, None, meter)
        sites, columns, outside = column * length, range(length), column * (span - 1)

    drawn = "0" if model.p == 1 else "1" if model.p == 0 else "?"
    starts = model.initial.on_lattice(lattice.shape).replace("?", drawn)
    strides = [math.prod(lattice.shape[:axis]) for axis in axes]
    order = (sum(map(int.__mul__, at, strides)) for at in product(columns, *map(range, widths)))
    steps = [Step(site, starts[index]) for site, index in zip(sites, order, strict=True)]
    return Sweep(steps, outside, is_ring, across.N)


def _turned_moves(model: Model, lattice: Lattice, axes: Sequence[int]) -> Iterator[_TurnedMove]:
    """The distinct moves, without the fills and the blocking sets that fit nowhere."""

    def turned(offsets: Iterable[int | Vector]) -> list[Vector]:
        return [tuple(at[axis] for axis in axes) for at in map(vector, offsets)]

    def fits(offsets: list[Vector]) -> bool:
        along = zip(axes, zip(*offsets, strict=True), strict=True)
        return all(max(x) - min(x) < lattice.shape[axis] for axis, x in along)

    for written_fill, sets in sorted({(move.fill, move.blocked_by) for move in model.moves}):
        if fits(fill := turned(written_fill)):
            yield _TurnedMove(fill, [group for group in map(turned, sets) if fits(fill + group)])


def _span(moves: Iterable[_TurnedMove], axis: int) -> int:
    along = ([at[axis] for sites in (m.fill, *m.blockers) for at in sites] for m in moves)
    return max((max(x) - min(x) + 1 for x in along), default=1)


def _folded(x: int, length: int) -> int:
    return min(2 * x, 2 * (length - x) - 1)


def _sites(
    moves: Sequence[_TurnedMove], across: Lattice, ring: int | None, meter: Meter
) -> list[Site]:
    """All sites of a ring of so many columns, or for None one column of an endless lattice."""
    width = across.N
    mentions = sum(len(group) for move in moves for group in (move.fill, *move.blockers))
    meter.charge(2 * mentions * width * (ring or 1))
    sites = [Site() for _ in range(width * (ring or 1))]
    lifetimes = [0] * len(sites)

    def position(anchor: Vector, offset: Vector) -> int | None:
        x, *others = map(int.__add__, anchor, offset)
        found = _folded(x % ring, ring) if ring else x
        for y, size, wraps in zip(others, across.shape, across.rings, strict=True):
            if not (wraps or 0 <= y < size):
                return None
            found = found * size + y % size
        return found

    def placed(anchor: Vector, offsets: Sequence[Vector]) -> list[int]:
        """The sites at these offsets in the order of reading, or none if one lies outside."""
        inside = [at for offset in offsets if (at := position(anchor, offset)) is not None]
        return sorted(inside) if len(inside) == len(offsets) else []

    for anchor, move in product(product(range(ring or 1), *map(range, across.shape)), moves):
        if not (fill := placed(anchor, move.fill)):
            continue
        blockers = [group for offsets in move.blockers if (group := placed(anchor, offsets))]
        first = min(group[0] for group in (fill, *blockers))
        masks = [sum(1 << at - first for at in group) for group in (fill, *blockers)]
        arm = first // width % 2 if ring else 0
        sites[first % len(sites)].openings[arm].append(Opening(masks[0], frozenset(masks[1:])))

        piece, *sets = (tuple(at - fill[0] for at in group) for group in (fill, *blockers))
        sites[fill[0] % len(sites)].pieces.setdefault(piece, []).append(sets)
        for at in {at for group in blockers for at in group}:
            lifetimes[at % len(sites)] = max(lifetimes[at % len(sites)], fill[0] - at)

    for at, lifetime in enumerate(lifetimes):
        meter.charge(lifetime)
        for age in range(lifetime):
            sites[(at + age) % len(sites)].remembered.add(-age)
    return sites
