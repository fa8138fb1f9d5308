"""Arithmetic as users write it, such as "1 / (1 + exp(-2/T))". Nothing in it is executed."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from decimal import Context, Decimal, DecimalException, InvalidOperation, Overflow, Underflow
from fractions import Fraction
from functools import lru_cache, partial
from typing import Any, TypeAlias, TypeVar

from kcsim.support import inputs
from kcsim.support.errors import InputError, quote, suggestion

FUNCTIONS = ("exp", "log", "sqrt")
NAME = r"[^\W\d]\w*"

_NUMBER = r"(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_SYNONYMS = {"**": "^", "−": "-", "–": "-", "×": "*"}
# How tightly each sign binds.
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_MOST_TOKENS = 200
_KEPT = Context(prec=17)
# With so many digits, even 1 + 1e-400 keeps more of its small part than the result will need.
_WORKING = Context(prec=500, Emax=400, Emin=-400, traps=[InvalidOperation, Overflow, Underflow])
_NOISE = Fraction(1, 10**450)
_MOST_EXACT_BITS = 10_000

# A number, a name, or an operation followed by its operands.
_Tree: TypeAlias = "Fraction | str | tuple[Any, ...]"
_T = TypeVar("_T")


class Inexact(Fraction):
    """A number that has been rounded. What is worked out from one is rounded too."""

    __slots__ = ()


@dataclass(frozen=True)
class Expression:
    text: str
    # In the order of their first use.
    names: tuple[str, ...]
    _tree: _Tree

    def evaluate(self, values: Mapping[str, _T], operations: Mapping[str, Callable[..., _T]]) -> _T:
        """Works the expression out in any kind of number.

        `operations` has "number", which takes a Fraction, "negative", "+", "-", "*", "/", "^",
        and each of `FUNCTIONS`.
        """

        def value(tree: _Tree) -> _T:
            if isinstance(tree, Fraction):
                return operations["number"](tree)
            if isinstance(tree, str):
                return values[tree]
            return operations[tree[0]](*map(value, tree[1:]))

        return value(self._tree)

    def value(self, values: Mapping[str, Fraction]) -> Fraction:
        """Exact if it is rational, and otherwise rounded to 17 digits."""
        try:
            found = self.evaluate(values, _OPERATIONS)
        except ZeroDivisionError:
            raise InputError(f"{quote(self.text)} divides by 0") from None
        except (Overflow, Underflow):
            raise InputError(f"{quote(self.text)} goes beyond 1e400, or below 1e-400") from None
        except DecimalException:
            raise InputError(
                f"{quote(self.text)} takes a root of a negative number, or the logarithm of one "
                "that is not positive"
            ) from None
        return found if _is_exact(found) else Inexact(_KEPT.plus(_decimal(found)))


@lru_cache(maxsize=256)
def parse(text: str) -> Expression:
    parser = _Parser(text)
    tree = parser.formula()
    parser.expect("", "one of + - * / ^")
    return Expression(text, tuple(parser.names), tree)


class _Parser:
    """Recursive descent. As in mathematics, -2^2 is -4, and 2^3^2 is 2^9."""

    def __init__(self, text: str) -> None:
        found = re.findall(rf"{_NUMBER}|{NAME}|\*\*|\S", text)
        if len(found) > _MOST_TOKENS:
            raise InputError(f"{quote(text)} has more than {_MOST_TOKENS} numbers, names and signs")
        self.text = text
        self.names: dict[str, None] = {}
        # The next one stands last, and "" marks the end.
        self.tokens = ["", *(_SYNONYMS.get(token, token) for token in reversed(found))]

    def take(self, *signs: str) -> str | None:
        return self.tokens.pop() if self.tokens[-1] in signs else None

    def expect(self, sign: str, wanted: str) -> None:
        if self.take(sign) is None:
            raise self.mistake(wanted)

    def mistake(self, wanted: str) -> InputError:
        found = f"has {quote(self.tokens[-1])}" if self.tokens[-1] else "ends"
        return InputError(f"{quote(self.text)} {found} where {wanted} belongs")

    def formula(self, loosest: str = "+") -> _Tree:
        """Reads up to the first sign that binds less tightly than `loosest`."""
        if sign := self.take("+", "-"):
            tree = self.formula("^") if sign == "+" else ("negative", self.formula("^"))
        else:
            tree = self.operand()
        while _PRECEDENCE.get(sign := self.tokens[-1], 0) >= _PRECEDENCE[loosest]:
            tree = (self.tokens.pop(), tree, self.formula("*" if sign in "+-" else "^"))
        return tree

    def operand(self) -> _Tree:
        if self.take("("):
            tree = self.formula()
            self.expect(")", "')'")
            return tree
        if re.fullmatch(_NUMBER, self.tokens[-1]):
            return inputs.fraction("a number", self.tokens.pop())
        if not re.fullmatch(NAME, self.tokens[-1]):
            raise self.mistake("a number or a name")
        name = self.tokens.pop()
        if name.lower() in FUNCTIONS:
            if self.tokens[-1] != "(":
                raise self.mistake("'('")
            return (name.lower(), self.operand())
        if self.tokens[-1] == "(":
            raise InputError(
                f"{quote(self.text)} has the unknown function {quote(name)}: "
                f"{suggestion(name, FUNCTIONS)}"
            )
        self.names[name] = None
        return name


def _is_exact(*numbers: Fraction) -> bool:
    return not any(isinstance(number, Inexact) for number in numbers)


def _decimal(number: Fraction) -> Decimal:
    return _WORKING.divide(*number.as_integer_ratio())


def _bits(number: Fraction) -> int:
    return max(part.bit_length() for part in number.as_integer_ratio())


def _rounded(number: Decimal) -> Inexact:
    if not number.is_finite():
        raise InvalidOperation
    return Inexact(number)


def _rational(operation: Callable[..., Fraction], left: Fraction, right: Fraction) -> Fraction:
    found, is_exact = operation(left, right), _is_exact(left, right)
    rounded = _rounded(_decimal(found))
    # What sqrt(2)^2 - 2 leaves over is the error of rounding alone.
    is_sum = operation in (operator.add, operator.sub)
    if is_sum and not is_exact and abs(found) < _NOISE * abs(left):
        return Fraction(0)
    return found if is_exact and _bits(found) <= _MOST_EXACT_BITS else rounded


def _power(base: Fraction, exponent: Fraction) -> Fraction:
    top, bottom = exponent.as_integer_ratio()
    if base == 0:
        return base**top
    # This comes first, since it refuses a huge power without working it out.
    rounded = _rounded(_WORKING.power(_decimal(base), _decimal(exponent)))
    if _is_exact(base, exponent) and _bits(base) * max(abs(top), bottom) < _MOST_EXACT_BITS:
        parts = base.as_integer_ratio()
        root = Fraction(*(round(_WORKING.power(x, _WORKING.divide(1, bottom))) for x in parts))
        if root**bottom == base:
            return root**top
    return rounded


_OPERATIONS: dict[str, Callable[..., Fraction]] = {
    "number": Fraction,
    "negative": lambda x: type(x)(-x),
    "+": partial(_rational, operator.add),
    "-": partial(_rational, operator.sub),
    "*": partial(_rational, operator.mul),
    "/": partial(_rational, operator.truediv),
    "^": _power,
    "sqrt": partial(_power, exponent=Fraction(1, 2)),
    "exp": lambda x: Fraction(1) if x == 0 else _rounded(_WORKING.exp(_decimal(x))),
    "log": lambda x: Fraction(0) if x == 1 else _rounded(_WORKING.ln(_decimal(x))),
}
