"""Numbers, configurations and users' names as text."""

import math
import unicodedata
from decimal import Context, Decimal
from fractions import Fraction

_SHORT_FRACTION = 9


def exact_text(value: int | Fraction) -> str:
    """ "a/b", or "a" for a whole number, of any length: `str` refuses more than 4,300 digits."""
    top, bottom = Decimal(value.numerator), Decimal(value.denominator)
    return f"{top}" if bottom == 1 else f"{top}/{bottom}"


def number_text(value: Fraction) -> str:
    """A short fraction as it is, and a long one as a decimal if that ends. Both are exact."""
    text, places = exact_text(value), value.denominator.bit_length()
    digits, rest = divmod(value.numerator * 10**places, value.denominator)
    if len(text) <= _SHORT_FRACTION or rest or value.denominator == 1:
        return text
    return f"{Decimal(f'{Decimal(digits)}e-{places}'):f}".rstrip("0")


def count_text(count: int) -> str:
    """A count as text: in full up to 30 digits, and beyond that rounded to 12."""
    return str(count) if count < 10**30 else f"{Context(prec=12, traps=[]).plus(Decimal(count)):e}"


def with_error(mean: float, stderr: float) -> str:
    """0.6003851(7): the error in units of the last digit, with two digits if it starts 1 or 2."""
    if math.isnan(stderr):
        return "?" if math.isnan(mean) else f"{mean:.6g}(?)"
    if stderr == 0:
        return f"{mean:.12g}(0)"
    places = -math.floor(math.log10(stderr))
    if stderr * 10**places < 2.95:
        places += 1
    places = max(places, 0)
    return f"{mean:.{places}f}({round(stderr * 10**places)})"


def dots(configuration: str) -> str:
    return configuration.translate(str.maketrans("10", "●○"))


def printable(text: str) -> str:
    """The text with its control characters spelt out, so that they cannot act on a terminal."""
    return "".join(
        ascii(c)[1:-1] if unicodedata.category(c) in {"Cc", "Cf", "Cs", "Zl", "Zp"} else c
        for c in text
    )


def spreadsheet_text(text: str) -> str:
    """The text, marked with an apostrophe where a spreadsheet would run it as a formula."""
    text = printable(text)
    return f"'{text}" if text.lstrip().startswith(("=", "+", "-", "@")) else text
