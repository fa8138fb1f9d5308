"""Rule files: TOML, read as people really save it, and written cleanly."""

import json
import re
import tomllib
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

from kcsim.rules import keys
from kcsim.support.errors import InputError, quote, suggestion
from kcsim.support.text import exact_text, number_text, printable

# A key with a number for its value, or with a list of factors.
_NUMBERS = r"(?im)^[ \t]*(?:(?:by_neighbours|factors)[ \t]*=[^\]]{0,9999}|\w+[ \t]*=[ \t]*[\d.]+)"


def parse(text: str) -> dict[str, Any]:
    """The file's keys in lower case, with the list of moves under "move"."""
    text = re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a")
    # Were [[move]] and [[Move]] left apart, they would be two keys.
    header = r"(?im)^[ \t]*\[\[?[ \t]*move(?:[ \t]*\.[ \t]*count)?[ \t]*\]"
    text = re.sub(header, lambda found: found[0].lower(), text)
    # TOML wants a digit on both sides of the point, and quotes round a pattern.
    text = re.sub(_NUMBERS, _with_zeros, text)
    text = re.sub(r"(?im)^([ \t]*initial[ \t]*=[ \t]*)([01?/]+)(?=[ \t]*(#|$))", r'\1"\2"', text)
    try:
        document = tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise InputError(_syntax_message(text, error)) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError("holds a number that is too long, or lists nested too deep") from None
    fields = keys.known_keys(document, keys.FILE)
    parameters = fields.get("parameters", {})
    if not isinstance(parameters, Mapping):
        raise InputError("parameters is a table: write [parameters], and under it lines like T = 2")
    # TOML gives [parameters] every line up to the next heading.
    if stray := [name for name in parameters if name in keys.FILE]:
        raise InputError(f"{stray[0]} is a key of the rule, and belongs above [parameters]")
    if "move" not in fields:
        raise InputError("has no move: add a [[move]] line, and under it fill = [0]")
    if isinstance(fields["move"], Mapping):
        fields["move"] = [fields["move"]]
    return fields


def _with_zeros(numbers: re.Match[str]) -> str:
    after = re.sub(r"(\d\.)(?=[\s,]|$)", r"\g<1>0", numbers[0])
    return re.sub(r"(?<=[\s,\[=])\.(?=\d)", "0.", after)


def _syntax_message(text: str, error: tomllib.TOMLDecodeError) -> str:
    place = re.search(r"at line (\d+)", str(error))
    if place is None:
        return f"is not valid TOML: {error}"
    line = text.split("\n")[int(place[1]) - 1].strip()
    code = line.partition("#")[0]
    if re.search(r"=\s*[+-]?\d*,\d", code):
        cause = "has a decimal comma: write a point, as in 0.5 (a list needs [brackets])"
    elif fraction := re.search(r"[=,\[]\s*(\d{1,40})\s*/\s*(\d{1,40})\s*(?:[,\]]|$)", code):
        cause = f'has a fraction without quotes: write it as "{fraction[1]}/{fraction[2]}"'
    elif key := re.match(r"(\w+(?: +\w+)+) *=", code[:100]):
        cause = f"has a space in its key: {suggestion(key[1], keys.FILE + keys.MOVE)}"
    elif odd := re.search("[\u00a0\u2010-\u2015\u2018-\u201e\u2212]", code):
        cause = f"has the typographic character {odd[0]!a}: use a plain quote, minus or space"
    elif bare := re.fullmatch(r"\w+ *= *([^\"'\[\]{}=]{1,40}?) *", code):
        cause = f'has words or arithmetic without quotes: write "{printable(bare[1])}"'
    else:
        cause = f"is not valid TOML: {error}"
    return f"line {place[1]}, {quote(line)}, {cause}"


def as_json(document: Mapping[str, Any]) -> dict[str, Any]:
    """The document with lists in place of tuples, and with fractions as text."""
    return dict(json.loads(json.dumps(document, default=exact_text)))


def write(document: Mapping[str, Any], comments: Sequence[Sequence[str]] = ()) -> str:
    """`Model.as_written` as TOML. `comments` has lines for the whole, then for each move."""
    remarks = (["# " + printable(line) for line in lines] for lines in comments)
    lines = [*next(remarks, []), *_assignments(document)]
    if "parameters" in document:
        lines += ["", "[parameters]"]
        for name, amount in document["parameters"].items():
            lines.append(f"{name if name.isascii() else _string(name)} = {_value(amount)}")
    for move in document["move"]:
        lines += ["", "[[move]]", *_assignments(move)]
        for count in move.get("count", ()):
            lines += ["", "[[move.count]]", *_assignments(count)]
        lines += next(remarks, [])
    return "".join(f"{line.rstrip()}\n" for line in lines)


def _assignments(table: Mapping[str, Any]) -> list[str]:
    def text(key: str, value: Any) -> str:
        return f'"""\n{value}\n"""' if key == "picture" and "\n" in value else _value(value)

    plain = (key for key in table if key not in ("parameters", "move", "count"))
    return [f"{key} = {text(key, table[key])}" for key in plain if table[key] != () or key == "of"]


def _value(value: str | int | Fraction | tuple[Any, ...]) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_value, value))}]"
    if isinstance(value, str):
        return _string(value)
    is_toml_integer = value.denominator == 1 and abs(value.numerator) < 2**63
    return str(value) if is_toml_integer else _string(number_text(Fraction(value)))


def _string(text: str) -> str:
    plain = (c if c not in '"\\' and printable(c) == c else f"\\U{ord(c):08X}" for c in text)
    return f'"{"".join(plain)}"'
