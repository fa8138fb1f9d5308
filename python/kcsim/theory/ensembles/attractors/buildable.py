"""Reads a configuration and tells whether moves can build it from the initial state.

Cut the occupied sites into those that were there from the start, and pieces, one for each move.
Then run time backwards: a piece may be taken away if what remains does not block it. Taking one
away never hinders another, so no order need be guessed. The pieces can be built unless some of them
are stuck, each blocked by stuck pieces and by sites that were there from the start.

Pieces may hold each other up in a circle, all the way round a ring too. Each piece's condition for
being stuck is put into those of the earlier ones, so such a circle shows at its last piece.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache, reduce
from typing import NamedTuple, TypeAlias

from kcsim.theory.ensembles.attractors.sweep import Offsets, Site, Step, Sweep
from kcsim.theory.meter import Meter

# When a site is stuck: if all the undecided sites in any one of these bit masks turn out to be.
Condition: TypeAlias = frozenset[int]

_NEVER: Condition = frozenset()
_ALWAYS: Condition = frozenset({0})


class Cut(NamedTuple):
    """One way to cut what has been read into pieces. Offsets and bits count from the next site."""

    covered: int
    # The decided sites that still matter and may be stuck, and the condition of each.
    offsets: Offsets
    stuck: tuple[Condition, ...]
    # Some piece is stuck if all the sites of one of these masks were there from the start.
    doomed: Condition


Cuts: TypeAlias = frozenset[Cut]


class Buildable:
    """A state is the set of cuts in which no piece is yet stuck for certain."""

    start: Cuts = frozenset({Cut(0, (), (), _NEVER)})

    def __init__(self, sweep: Sweep, meter: Meter) -> None:
        self._meter = meter
        self._starts_empty = all(step.start == "0" for step in sweep.steps)
        self._advance = cache(lambda *given: tuple(self._continuations(*given)))
        self._updated = cache(self._updated_afresh)

    def step(self, cuts: Cuts, step: Step, value: int) -> Cuts | None:
        advanced = [self._advance(cut, step, value) for cut in cuts]
        self._meter.charge(len(cuts) + sum(map(len, advanced)))
        return frozenset().union(*advanced) or None

    @staticmethod
    def accepts(cuts: Cuts) -> bool:
        return any(not cut.covered for cut in cuts)

    def _continuations(self, cut: Cut, step: Step, value: int) -> Iterator[Cut]:
        site, start = step
        if cut.covered & 1:
            if value and start != "1":
                yield self._next(cut, site, (), _NEVER, cut.doomed)
            return
        if not value:
            yield self._next(cut, site, (0,), _NEVER, cut.doomed)
            return
        if start != "0" and 1 not in cut.doomed:
            yield self._next(cut, site, (0,), _ALWAYS, cut.doomed)
        if start == "1":
            return
        stuck = dict(zip(cut.offsets, cut.stuck, strict=True))
        for fill, moves in site.pieces.items():
            self._meter.charge(1 + len(fill) // 4)
            piece = _mask(fill)
            if piece & cut.covered:
                continue
            condition = self._all(self._blocked(sets, piece, cut.covered, stuck) for sets in moves)
            if condition != _ALWAYS:
                # This piece's sites were not there from the start, so masks with one are dropped.
                doomed = [*condition, *(sites for sites in cut.doomed if not sites & piece)]
                kept = _NEVER if self._starts_empty else self._any(doomed)
                yield self._next(cut, site, fill, condition, kept)

    def _blocked(
        self, sets: Sequence[Offsets], piece: int, covered: int, stuck: dict[int, Condition]
    ) -> Condition:
        def site(offset: int) -> Condition:
            if offset < 0 or covered >> offset & 1:
                return stuck.get(offset, _NEVER)
            return frozenset({1 << offset})

        self._meter.charge(sum(map(len, sets)) // 2)
        # A piece that holds up its own blockers is stuck with them.
        return self._any(sites & ~piece for group in sets for sites in self._all(map(site, group)))

    def _next(
        self, cut: Cut, site: Site, decided: Offsets, condition: Condition, doomed: Condition
    ) -> Cut:
        """The cut one site later, given the condition of the sites that are `decided` here."""
        self._meter.charge(6 + len(cut.offsets) // 2 + len(decided) // 2)
        mask = _mask(decided)
        old = [*zip(cut.offsets, cut.stuck, strict=True), *((at, condition) for at in decided)]
        kept = sorted(
            (offset - 1, new)
            for offset, before in old
            if (offset > 0 or offset in site.remembered)
            and (new := self._updated(before, mask, condition))
        )
        offsets, stuck = zip(*kept, strict=True) if kept else ((), ())
        doomed = self._updated(doomed, mask, condition)
        return Cut((cut.covered | mask) >> 1, offsets, stuck, doomed)

    def _updated_afresh(self, old: Condition, decided: int, condition: Condition) -> Condition:
        """`old` one site later, with `condition` in the place of the `decided` sites."""
        return self._any(
            (sites & ~decided | more) >> 1
            for sites in old
            for more in (condition if sites & decided else _ALWAYS)
        )

    def _all(self, conditions: Iterable[Condition]) -> Condition:
        def both(first: Condition, second: Condition) -> Condition:
            return self._any(a | b for a in first for b in second) if first else _NEVER

        return reduce(both, conditions)

    def _any(self, alternatives: Iterable[int]) -> Condition:
        """Keeps only the minimal masks, so that equal conditions compare equal."""
        minimal: list[int] = []
        self._meter.charge(1)
        for new in alternatives:
            if not new:
                return _ALWAYS
            self._meter.charge(1 + len(minimal) // 6)
            if all(old & ~new for old in minimal):
                minimal = [*(old for old in minimal if new & ~old), new]
        return frozenset(minimal)


def _mask(offsets: Offsets) -> int:
    return sum(1 << offset for offset in offsets)
