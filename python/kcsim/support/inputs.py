"""Numbers and choices as users give them, read exactly or refused with the cause."""

import math
import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Context, Decimal, InvalidOperation
from fractions import Fraction
from itertools import islice
from pathlib import Path
from typing import Any, TypeAlias, TypeGuard

from kcsim.support import limits
from kcsim.support.errors import InputError, log, quote, suggestion

Number: TypeAlias = int | float | str | Fraction | Decimal
PathLike: TypeAlias = str | os.PathLike[str]

# Beyond these, building the exact fraction would itself be the slow step.
_LONGEST_NUMBER = 400
_LARGEST_EXPONENT = 400
# 10^6, 2**20 or 3*10^12.
_POWER = r"(?:([\d.]+) *[*×x·] *)?([1-9]\d*) *(?:\^|\*\*) *([+-]?\d{1,9})"
# Multiplying again and again makes fractions long. Past so many digits they are rounded.
_DIGITS_OF_A_PRODUCT = 12


def is_several(value: object) -> TypeGuard[Iterable[Any]]:
    """Whether it is a collection of values. Text is not, nor is a numpy array without axes."""
    is_one = isinstance(value, str) or getattr(value, "ndim", 1) == 0
    return isinstance(value, Iterable) and not is_one


def listed(value: object) -> Iterable[Any]:
    """The items of a collection, or of text with commas between them, or the one value itself."""
    if isinstance(value, str):
        return value.split(",")
    return value if is_several(value) else [value]


def has_thousands(text: str) -> bool:
    """Whether the text is like 1,000,000. A single comma may be a decimal one, so it is not."""
    return bool(re.fullmatch(r"[1-9]\d{0,2}([, '\u00a0\u202f])\d{3}(\1\d{3})+", text.strip()))


def fraction(name: str, value: object) -> Fraction:
    """The number as it was written: 0.3 is 3/10, not the nearest double, and "1/3" is a third."""
    if isinstance(value, int | Fraction) and not isinstance(value, bool):
        return Fraction(value)
    text = str(value).strip().replace("−", "-")
    if has_thousands(text):
        text = re.sub(r"\D", "", text)
    if power := re.fullmatch(_POWER, text[:_LONGEST_NUMBER]):
        factor, base, exponent = power.groups()
        if abs(int(exponent)) * math.log10(int(base)) > _LARGEST_EXPONENT:
            raise InputError(f"{name} = {quote(value)} has too large an exponent")
        return fraction(name, factor or 1) * Fraction(base) ** int(exponent)
    if re.fullmatch(r"[+-]?\d*(,\d+)+([eE][+-]?\d+)?", text):
        raise InputError(
            f"{name} = {quote(text)} has a comma: write decimals with a point, as in 0.5, "
            "and large numbers as 3e12 or 3_000_000"
        )
    try:
        parts = [Decimal(part) for part in text.split("/", maxsplit=1)]
    except InvalidOperation:
        raise InputError(f"{name} must be a number, not {quote(value)}") from None
    if not all(part.is_finite() for part in parts) or parts[1:] == [0]:
        raise InputError(f"{name} must be a finite number, not {quote(value)}")
    if len(text) > _LONGEST_NUMBER or any(abs(x.adjusted()) > _LARGEST_EXPONENT for x in parts):
        raise InputError(f"{name} = {quote(value)} has too many digits or too large an exponent")
    return Fraction(parts[0]) / Fraction(parts[1]) if len(parts) == 2 else Fraction(parts[0])


def integer(name: str, value: object, least: int, most: int) -> int:
    """A whole number from `least` to `most`, which may be written as 3e12 or 3_000_000."""
    number = fraction(name, value)
    if number.denominator != 1:
        raise InputError(f"{name} must be a whole number, not {quote(value)}")
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least:,} to {most:,}, not {quote(value)}")
    return int(number)


def probability(name: str, value: object) -> Fraction:
    number = fraction(name, value)
    if not 0 <= number <= 1:
        raise InputError(f"{name} is a probability, from 0 to 1, not {quote(value)}")
    return not_too_fine(name, value, number)


def not_too_fine(name: str, value: object, number: Fraction) -> Fraction:
    """`number`, which was read from `value`, if its denominator is within the limit."""
    if number.denominator > limits.DENOMINATOR:
        raise InputError(
            f"{name} = {quote(value)} is too fine: "
            f"its denominator may be at most {limits.DENOMINATOR:.0e}"
        )
    return number


def range_parts(name: str, text: str) -> tuple[str, str, str | None]:
    """The first value, the last and the step of a range such as 0:60:2 or 1:1000:x10."""
    first, last, *steps = (part.strip() for part in text.split(":"))
    if len(steps) > 1:
        raise InputError(
            f"a range of {name} is first:last, first:last:step or first:last:xfactor, "
            f"not {quote(text)}"
        )
    return first, last, steps[0] if steps else None


def progression(
    label: str, first: Fraction, last: Fraction, step: str | None
) -> Iterator[Fraction]:
    """From `first` as far as `last`. A step of 2 adds, and one of x2 multiplies.

    `label` is the range as it was written, for a refusal. The caller limits the number of values.
    """
    if step is None and 0 < last - first < 1:
        raise InputError(f"the range {label} needs a step, as in 0:1:1/10 or 0.01:1:x10")
    factor = re.fullmatch("[xX×*](.*)", step or "")
    size = fraction(f"the step of {label}", factor[1] if factor else "1" if step is None else step)
    if factor and min(first, last, size) <= 0:
        raise InputError(f"the range {label} multiplies, so its ends and factor must be above 0")
    direction = size - 1 if factor else size
    if direction == 0 or direction * (last - first) < 0:
        raise InputError(f"the range {label} never gets from its first to its last")
    value = first
    while direction * (last - value) >= 0:
        if not factor or value in (first, last) or value.denominator < 10**_DIGITS_OF_A_PRODUCT:
            yield value
        else:
            yield Fraction(Context(_DIGITS_OF_A_PRODUCT).divide(*value.as_integer_ratio()))
        value = value * size if factor else value + size


def _time(name: str, value: object) -> Fraction:
    time = fraction(name, value)
    if not (time == 0 or Fraction(1, 10**300) <= time <= 10**300):
        raise InputError(f"{name} must be 0, or from 1e-300 to 1e300, not {quote(value)}")
    return time


def until(value: object) -> Fraction | None:
    """The time at which to stop. Both None and "inf" give None, which stands for the jam."""
    is_endless = str(value).strip().lower().lstrip("+") in ("inf", "infinity", "∞")
    return None if value is None or is_endless else _time("until", value)


def times(value: Number | Iterable[Number] | None, name: str = "times") -> tuple[Fraction, ...]:
    """Distinct times in increasing order, from one number, several, or text such as "0,1:64:x2"."""
    if value is None:
        return ()
    found = listed_numbers(name, value, lambda item: _time("a time", item))
    if isinstance(value, str) and re.search(r",0\d|^[1-9]\d{0,2},(?!100)\d{3}$", value):
        log.warning(
            "%s %s is read as %s, since a comma separates times: "
            "write a thousand as 1000, and a half as 0.5",
            name,
            quote(value),
            " and ".join(f"{float(time):g}" for time in found[:5]),
        )
    return found


def listed_numbers(
    name: str, value: object, read: Callable[[object], Fraction]
) -> tuple[Fraction, ...]:
    """Distinct numbers in increasing order, from one, several, or text with commas and ranges."""
    found = list(map(read, islice(_written_out(name, listed(value), read), limits.TIMES + 1)))
    if len(found) > limits.TIMES:
        raise InputError(f"there may be at most {limits.TIMES:,} {name}")
    return tuple(sorted(set(found)))


def _written_out(
    name: str, items: Iterable[object], read: Callable[[object], Fraction]
) -> Iterator[object]:
    """The items, with the values of each range in its place."""
    for item in items:
        if isinstance(item, str) and ":" in item:
            first, last, step = range_parts(name, item)
            label = f"{name} = {quote(item.strip())}"
            yield from progression(label, read(first), read(last), step)
        else:
            yield item


def times_until(
    value: Number | Iterable[Number] | None, end: Fraction | None
) -> tuple[Fraction, ...]:
    """As `times`, of which none may be after the end. An `end` of None is the jam."""
    found = times(value)
    if end is not None and found and found[-1] > end:
        raise InputError(
            f"the time {float(found[-1]):.15g} is after until = {float(end):.15g}: "
            "take a later until, or earlier times"
        )
    return found


def choices(name: str, value: object, known: Sequence[str]) -> tuple[str, ...]:
    """Distinct words in the order of `known`, from several or from text such as "a,b"."""
    if value is None:
        return ()
    parts = (part for word in listed(value) for part in str(word).split(","))
    chosen = {choice(name, part, known) for part in parts if part.strip()}
    return tuple(word for word in known if word in chosen)


def choice(name: str, value: object, choices: Sequence[str]) -> str:
    word = str(value).strip().lower()
    if word not in choices:
        raise InputError(f"unknown {name} {quote(value)}: {suggestion(word, choices)}")
    return word


def path(value: object) -> Path:
    if not isinstance(value, str | os.PathLike) or "\0" in str(value):
        raise InputError(f"expected the path of a file, not {quote(value)}")
    return Path(value)


def pattern(value: object) -> str:
    """A run of sites as 1 (occupied), 0 (empty) and ? (either). ● and ○ are read too."""
    text = value.translate(str.maketrans("●○.", "10?")) if isinstance(value, str) else ""
    if not re.fullmatch(r"[01?]+", text):
        raise InputError(f"a pattern is a string of 1, 0 and ? (either), not {quote(value)}")
    return text
