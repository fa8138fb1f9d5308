"""One move of a rule, in a form that does not depend on how its offsets were written."""

import copy
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import chain
from typing import Any, TypeAlias

from kcsim.rules import files, keys, limits, pictures
from kcsim.rules.offsets import Vector, box_lengths, offset, vector
from kcsim.rules.parameters import not_negative
from kcsim.rules.sites import Count, Group, Sites
from kcsim.support import inputs
from kcsim.support.errors import InputError, quote

Written: TypeAlias = Iterable[int] | Iterable[Iterable[int]]
# The offsets are numbers on a chain, and tuples on a grid.
Offsets: TypeAlias = tuple[Any, ...]


@dataclass(frozen=True, order=True, init=False, repr=False)
class Move:
    """A change that is tried at every position, at the given `rate`.

    It fills the sites at `fill`, which must be empty, and empties those at `clear`, which must be
    occupied. The sites at `needs` must be occupied too, and no set in `blocked_by` may be wholly
    occupied. An offset is a number on a chain, and [x, y] or [x, y, z] on a grid.

    The other arguments are the keys of a rule file. `symmetry`, `by_neighbours` and the names in
    an expression take their meaning from a `Model`, which writes each move out as its *images*.

    Moves that act alike compare equal: offsets are sorted and shifted so that the footprint starts
    at 0, and sets that cannot matter (they overlap the fill, or contain another set) are dropped.
    """

    fill: Offsets
    blocked_by: tuple[Offsets, ...]
    clear: Offsets
    needs: Offsets
    # The rest of what it does, by which moves with the same offsets are compared and sorted.
    _rest: tuple[Any, ...]
    counts: tuple[Count, ...] = field(compare=False)
    # The keys that are not offsets, as far as they were given. It has rate, or else total_rate.
    options: Mapping[str, Any] = field(compare=False)
    # With a picture, the offsets that were written beside it, in the picture's coordinates.
    _undrawn: Sites | None = field(compare=False)

    def __init__(
        self,
        fill: Written = (),
        blocked_by: Iterable[Written] = (),
        *,
        clear: Written = (),
        needs: Written = (),
        rate: inputs.Number | None = None,
        picture: str | Sequence[str] | None = None,
        symmetry: str | None = None,
        total_rate: inputs.Number | None = None,
        name: str | None = None,
        by_neighbours: Iterable[inputs.Number] | None = None,
        count: Iterable[Mapping[str, Any]] | Mapping[str, Any] | None = None,
        desorb: inputs.Number | None = None,
    ) -> None:
        given = locals()
        options = keys.read_options(given)
        written = keys.read_sites(given, options.get("picture", ""))
        sites = written if picture is None else pictures.added(options["picture"], written)
        if desorb is not None and sites.clear:
            raise InputError("desorb takes off a particle that was laid, so its move cannot clear")
        self._set_sites(sites, None if picture is None else written)
        self._set_options(options)

    @classmethod
    def of(cls, sites: Sites, **options: Any) -> "Move":
        """Makes a move from sites and options that are already checked."""
        move = object.__new__(cls)
        move._set_sites(sites, None)
        move._set_options(options)
        return move

    def _set_sites(self, given: Sites, undrawn: Sites | None) -> None:
        sites = given.checked().at_origin()
        offsets = {key: x for key, x in sites.as_written().items() if key != "count"}
        vars(self).update(offsets, counts=sites.counts, _undrawn=undrawn)
        if self.span > limits.SPAN:
            raise InputError(
                f"a move spans {quote(self.span)} sites, and the limit is {limits.SPAN:,}"
            )

    def _set_options(self, options: Mapping[str, Any]) -> None:
        usual = {"rate": 0, "desorb": 0, "total_rate": 0, "symmetry": "none", "by_neighbours": ()}
        rate, *others = (options.get(key, value) for key, value in usual.items())
        vars(self).update(options=options, _rest=(rate, self.counts, *others))

    @property
    def sites(self) -> Sites:
        def group(offsets: Offsets) -> Group:
            return frozenset(map(vector, offsets))

        sets = frozenset(map(group, self.blocked_by))
        return Sites(group(self.fill), group(self.clear), group(self.needs), sets, self.counts)

    @property
    def rate_key(self) -> str:
        return "total_rate" if "total_rate" in self.options else "rate"

    @property
    def rate(self) -> Fraction:
        """The rate, unless it depends on a parameter. That of an image never does."""
        return not_negative("rate", self.options[self.rate_key], {})

    @property
    def desorb(self) -> Fraction:
        return not_negative("desorb", self.options.get("desorb", Fraction(0)), {})

    @property
    def name(self) -> str | None:
        return self.options.get("name")

    @property
    def footprint(self) -> Offsets:
        """The sites that must lie inside the lattice: those of `fill`, `clear` and `needs`."""
        return tuple(sorted(self.fill + self.clear + self.needs))

    @property
    def dimension(self) -> int:
        return len(vector((self.fill or self.clear)[0]))

    @cached_property
    def extents(self) -> Vector:
        """The length of the footprint along each axis."""
        return box_lengths(self.footprint)

    @cached_property
    def spans(self) -> Vector:
        """Along each axis, the sites from the first to the last that the move looks at."""
        counted = (count.of for count in self.counts)
        return box_lengths(
            set(chain(self.fill, self.clear, self.needs, *self.blocked_by, *counted))
        )

    @property
    def span(self) -> int:
        return max(self.spans)

    @property
    def is_plain(self) -> bool:
        """Whether it has nothing but fill, clear, needs, blocked_by, and a number for its rate."""
        has_more = self.options.keys() != {"rate"} or self.counts
        return not has_more and isinstance(self.options["rate"], Fraction)

    @property
    def is_only_drawn(self) -> bool:
        """Whether a picture gives all of its sites, so that it suits lattices with more axes."""
        return self._undrawn is not None and not any(self._undrawn)

    def mapped(self, change: Callable[[Any], Any]) -> "Move":
        """The move with `change` applied to every offset."""
        sites = self.sites.mapped(lambda at: vector(change(offset(at))))
        return Move.of(sites, **{key: x for key, x in self.options.items() if key != "picture"})

    def mirrored(self) -> "Move":
        """The move with left and right exchanged."""
        return self.mapped(lambda at: -at if isinstance(at, int) else (-at[0], *at[1:]))

    def with_rate(self, rate: inputs.Number) -> "Move":
        """The move with another rate, or another total_rate if that is what it has."""
        return self.with_options({self.rate_key: keys.read_rate("rate", rate)})

    def with_options(self, changes: Mapping[str, Any]) -> "Move":
        """The move with other values, which need no reading, for some of its `options`."""
        move = copy.copy(self)
        move._set_options({**self.options, **changes})
        return move

    def as_written(self) -> dict[str, Any]:
        """The arguments that make it: `fill`, `blocked_by`, and the others that are in use."""
        found = {**(self._undrawn or self.sites).as_written(), **self.options}
        unused = {"clear": (), "needs": (), "count": (), "rate": 1}
        return {
            key: found[key] for key in keys.MOVE if key in found and found[key] != unused.get(key)
        }

    def to_dict(self) -> dict[str, Any]:
        """The move as JSON."""
        return files.as_json(self.as_written())

    def __repr__(self) -> str:
        return f"Move({', '.join(f'{key}={x!r}' for key, x in self.as_written().items())})"
