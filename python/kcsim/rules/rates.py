"""The engines take whole rates, so that every chance is exact. This finds their common unit."""

import math
from collections.abc import Collection, Iterable, Sequence
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from kcsim.rules import counts, limits
from kcsim.rules.images import Image
from kcsim.rules.move import Move
from kcsim.rules.offsets import Vector
from kcsim.support.errors import InputError, log

_MOST_CHANGE = Fraction(1, 10**15)
_FINE_ENOUGH = 10**18


class WholeMove(NamedTuple):
    """What an engine needs of an image besides its sites. Rates are in the model's `rate_unit`."""

    # What each counted site adds to the index in `rates`. Without counts there is one rate.
    weights: list[tuple[Vector, int]]
    rates: list[int]
    desorb: int
    written: int
    species: int


def whole_moves(
    images: Iterable[Image], unit: Fraction, species_of: Sequence[int]
) -> tuple[WholeMove, ...]:
    # The images of one move share their table, which may be long.
    in_units = cache(lambda *parts: [round(rate / unit) for rate in counts.table(*parts)])
    return tuple(
        WholeMove(
            counts.weighted_sites(move.counts),
            in_units(*_parts(move)),
            round(move.desorb / unit),
            written,
            species_of[written],
        )
        for move, written in images
    )


def rounded(image: Move, unit: Fraction) -> Move:
    """The image with whole rates. With counts, `whole_moves` rounds the rate times each factor."""
    rates = {key: x for key, x in image.options.items() if key == "desorb" or not image.counts}
    return image.with_options({key: round(x / unit) * unit for key, x in rates.items()})


def common_unit(images: Sequence[Move]) -> Fraction:
    """A unit in which no rate exceeds the limit, and each is whole or may be rounded to be so."""
    tables = (counts.table(*parts) for parts in set(map(_parts, images)))
    rates = {move.desorb for move in images}.union(*tables) - {Fraction(0)}
    tops, bottoms = zip(*(rate.as_integer_ratio() for rate in rates), strict=True)
    unit, least, greatest = Fraction(math.gcd(*tops), math.lcm(*bottoms)), min(rates), max(rates)
    if greatest / unit <= limits.WHOLE_RATE:
        return unit
    # The least rate stays as it is, and becomes so many units.
    most_units = math.floor(limits.WHOLE_RATE * least / greatest)
    for units in (min(most_units, _FINE_ENOUGH), _fewest_units(rates, most_units)):
        if 1 <= units <= most_units and all(_is_near(rate, least / units) for rate in rates):
            log.info(
                "the rates are rounded, each by less than 1e-15 of itself, so that they are whole "
                "multiples of one unit, and at most %.0e of it",
                limits.WHOLE_RATE,
            )
            return least / units
    raise InputError(
        "the rates are too fine or too far apart: as whole numbers without a common factor, they "
        f"may be at most {limits.WHOLE_RATE:.0e}. Round them to fewer digits, or bring them closer"
    )


def _parts(image: Move) -> tuple[Any, ...]:
    """The arguments of `counts.table` for an image."""
    return image.rate, *map(counts.numbers, image.counts)


def _fewest_units(rates: Collection[Fraction], most: int) -> int:
    """Divides the unit further for each rate that needs it, by its continued fraction."""
    (least, *others), units = sorted(rates), 1
    for rate in others:
        multiple, bound = rate / least * units, 1
        while abs(multiple.limit_denominator(bound) / multiple - 1) >= _MOST_CHANGE:
            bound *= 2
        units *= multiple.limit_denominator(bound).denominator
        if units > most:
            break
    return units


def _is_near(rate: Fraction, unit: Fraction) -> bool:
    return abs(round(rate / unit) * unit - rate) < _MOST_CHANGE * rate
