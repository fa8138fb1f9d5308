"""Offsets: numbers on a chain, and [x, y] or [x, y, z] on a grid."""

from collections import Counter
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any, TypeAlias

from kcsim.rules import limits
from kcsim.support import inputs
from kcsim.support.errors import InputError, log, quote

Vector: TypeAlias = tuple[int, ...]
Offset: TypeAlias = int | Vector

AXES = "xyz"
# By dimension.
SPELLINGS = {1: "numbers", 2: "[x, y]", 3: "[x, y, z]"}


def vector(offset: Offset) -> Vector:
    """The offset as a tuple, on a chain too."""
    return (offset,) if isinstance(offset, int) else tuple(offset)


def offset(at: Vector) -> Offset:
    """The opposite of `vector`."""
    return at if at[1:] else at[0]


def spelt(at: Vector) -> int | list[int]:
    """The offset as it stands in a rule file."""
    return list(at) if at[1:] else at[0]


def as_list(name: str, value: object, example: str) -> list[object]:
    if not _is_list(value):
        raise InputError(f"{name} must be a list such as {example}, not {quote(value)}")
    return list(value)  # type: ignore[call-overload, no-any-return]


def read_offsets(name: str, value: object) -> frozenset[Vector]:
    offsets = [_read_offset(name, item) for item in as_list(name, value, "[0, 1]")]
    if len(distinct := frozenset(offsets)) < len(offsets):
        ((repeated, _),) = Counter(offsets).most_common(1)
        as_one = [x for x, *others in offsets if not others]
        is_flat = len(as_one) == len(offsets) <= 3
        log.warning(
            "%s repeats the offset %s, which counts once%s",
            name,
            quote(spelt(repeated)),
            f". One site of a grid needs brackets of its own: {quote([as_one])}" if is_flat else "",
        )
    return distinct


def read_blocking_sets(value: object, dimension: int) -> frozenset[frozenset[Vector]]:
    groups = as_list("blocked_by", value, "[[-1, 1]]")
    if len(groups) > limits.BLOCKERS:
        raise InputError(
            f"blocked_by has {len(groups):,} sets, and the limit is {limits.BLOCKERS:,}"
        )
    groups = [as_list("blocked_by", g, "") if _is_list(g) else g for g in groups]
    if groups and all(_is_one_offset(group, dimension) for group in groups):
        meanings = f"{quote([groups])} to block when all of these sites are occupied"
        if len(groups) > 1:
            meanings += f", or {quote([[x] for x in groups])} to block when any one is"
        nesting = "lists" if dimension == 1 else f"lists of {SPELLINGS[dimension]}"
        raise InputError(
            f"blocked_by = {quote(groups)} must be a list of {nesting}: write {meanings}"
        )
    sets = Counter(read_offsets("a set in blocked_by", group) for group in groups)
    if frozenset() in sets:
        raise InputError("a set in blocked_by is empty: it needs at least one offset")
    for repeated in [group for group, times in sets.items() if times > 1][:1]:
        shown = quote(list(map(spelt, sorted(repeated))))
        log.warning("blocked_by repeats the set %s, which counts once", shown)
    return frozenset(sets)


def common_dimension(dimensions: Iterable[int]) -> int:
    least, *others = sorted(set(dimensions))
    if others:
        padded = [1] + [0] * (others[-1] - 1)
        raise InputError(
            f"offsets are of two kinds, {SPELLINGS[least]} and {SPELLINGS[others[-1]]}: write "
            f"all of them alike, with {padded} for {1 if least == 1 else padded[:least]}"
        )
    return least


def _is_list(value: object) -> bool:
    return inputs.is_several(value) and not isinstance(value, bytes | Mapping)


def _is_integer(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def _is_one_offset(value: object, dimension: int) -> bool:
    if dimension == 1:
        return _is_integer(value)
    return isinstance(value, list) and len(value) == dimension and all(map(_is_integer, value))


def _read_offset(name: str, item: object) -> Vector:
    parts = as_list(name, item, "") if _is_list(item) else [item]
    if not all(map(_is_integer, parts)) or (_is_list(item) and len(parts) not in (2, 3)):
        raise InputError(
            f"{name} holds {quote(item)}, but an offset must be an integer, [x, y] or [x, y, z]"
        )
    return tuple(int(part) for part in parts)  # type: ignore[call-overload]


def box_lengths(offsets: Iterable[Any]) -> Vector:
    """Along each axis, the sites from the first of `offsets` to the last."""
    return tuple(max(x) - min(x) + 1 for x in zip(*map(vector, offsets), strict=True))
