"""What a picture shows, with a user's text kept as the text that it is."""

from fractions import Fraction

from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from kcsim.plotting.fonts import make_legible
from kcsim.plotting.picture import Title
from kcsim.rules import Lattice, Model
from kcsim.support.text import printable

_NAME_WIDTH_IN_EMS = 18
_POINTS_PER_INCH = 72
_LONGEST_PATTERN = 12
_DIGITS_IN_FULL = 6
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def model_title(model: Model, *facts: str) -> Title:
    parameters = [f"{name} = {number(value)}" for name, value in model.free_parameters.items()]
    parameters += [f"p = {number(model.p)}"] * ("?" in model.initial)
    if model.initial != "?":
        is_short = len(model.initial) <= _LONGEST_PATTERN
        parameters.append(f"initial {model.initial}" if is_short else "given initial state")
    return Title(model.name, parameters, facts)


def lattice_fact(lattice: Lattice) -> str:
    size = f"N = {lattice.N:,}" if lattice.dimension == 1 else " × ".join(map(str, lattice.shape))
    return f"{lattice.noun}, {size}"


def number(value: Fraction | float) -> str:
    """A short fraction as it is, and any other number as a decimal or as 2.5×10⁹."""
    if isinstance(value, int):
        return f"{value:,}" if value < 10**_DIGITS_IN_FULL else _power_of_ten(f"{value:.2e}")
    if isinstance(value, Fraction) and max(value.as_integer_ratio()) < 1000:
        return str(value)
    text = f"{float(value):.{_DIGITS_IN_FULL}g}"
    return _power_of_ten(text) if "e" in text else text


def _power_of_ten(text: str) -> str:
    digits, exponent = text.split("e")
    power = f"10{str(int(exponent)).translate(_SUPERSCRIPTS)}"
    return power if float(digits) == 1 else f"{float(digits):g}×{power}"


def write_title(text: Text, title: Title | str, inches: float) -> None:
    """Wraps the title to so many `inches`. matplotlib's own wrapping reads $ as markup."""
    text.set(usetex=False, parse_math=False)
    if isinstance(title, Title):
        parts, joint = [[_shortened(text, title.name), *title.parameters], title.facts], ", "
    else:
        parts, joint = [line.split(" ") for line in title.split("\n")], " "
    lines: list[str] = []
    for first, *rest in filter(any, parts):
        lines.append(first)
        for word in rest:
            longer = lines[-1] + joint + word
            fits = _width(text, _legible(text, longer)) <= inches * _POINTS_PER_INCH
            lines[-1:] = [longer] if fits else [lines[-1] + joint.strip(), word]
    text.set_text("\n".join([_legible(text, line) for line in lines]))


def _shortened(text: Text, name: str) -> str:
    name = _legible(text, name)
    for length in range(len(name)):
        if _width(text, name[: length + 1]) > _NAME_WIDTH_IN_EMS * float(text.get_fontsize()):
            return f"{name[:length]}..."
    return name


def _legible(text: Text, line: str) -> str:
    """The line as `text` can show it, once it has been given the fonts for it."""
    text.set_text(printable(line))
    make_legible(text)
    return text.get_text()


def _width(text: Text, line: str) -> float:
    """The printed width of the line, in points."""
    return text_to_path.get_text_width_height_descent(line, text.get_fontproperties(), False)[0]
