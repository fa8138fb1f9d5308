"""The tables of an enumeration as people read them."""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from kcsim.observables.observable import Readings
from kcsim.results.report import Table
from kcsim.support.text import dots, exact_text

_LISTED_IN_FULL = 30
_LISTED_IN_SUMMARY = 10
# A longer fraction is left to JSON, CSV and Python.
_LONGEST_FRACTION = 80
_LONGEST_IN_TABLE = 24


def fraction_text(value: Fraction) -> str:
    exact, decimal = exact_text(value), f"{float(value):.12g}"
    if len(exact) > _LONGEST_FRACTION:
        return f"{decimal} (rounded: --format json has the fraction)"
    return exact if exact == decimal else f"{exact} = {decimal}"


def attractors(
    configurations: Sequence[str],
    weights: Sequence[int],
    distribution: Mapping[int, Fraction],
    *,
    count_orders: bool,
) -> list[Table | str]:
    """Lists all attractors if they are few, and otherwise a summary and the likeliest."""
    count, total = len(weights), sum(weights)

    def listing(indices: Iterable[int]) -> Table:
        rows: list[Sequence[str]] = []
        for index in indices:
            state, chance = configurations[index], Fraction(weights[index], total)
            exact = exact_text(weights[index] if count_orders else chance)
            shown = exact if len(exact) <= _LONGEST_FRACTION else "(see --format json)"
            top, *below = _picture(state)
            rows += [[""] * 4] if rows and below else []
            rows.append([top, str(state.count("1")), shown, f"{float(chance):.6g}"])
            rows += [[line, "", "", ""] for line in below]
        exact = "weight" if count_orders else "exactly"
        return Table(("configuration", "occupied sites", exact, "probability"), rows)

    if count <= _LISTED_IN_FULL:
        return [listing(range(count))]
    sizes = Counter(state.count("1") for state in configurations)
    summary = [(str(n), f"{sizes[n]:,}", f"{float(x):.6g}") for n, x in distribution.items()]
    return [
        Table(("occupied sites", "attractors", "probability"), summary),
        listing(heapq.nlargest(_LISTED_IN_SUMMARY, range(count), key=weights.__getitem__)),
        f"These are the {_LISTED_IN_SUMMARY} likeliest. For all {count:,}, "
        "use --format csv or json, or .attractors in Python.",
    ]


def orientation(dimension: int) -> str:
    layers = ", and z from left to right" if dimension > 2 else ""
    return f"In these maps y runs upward{layers}. CSV, JSON and initial patterns begin with y = 0."


def observable(found: Readings) -> list[Table | str]:
    """An observable as text: in fractions if all are short, and otherwise in decimals."""
    heading = f"{found.observable.meaning}:"
    fractions = (x for row in found.cells() for x in row.values() if isinstance(x, Fraction))
    if all(len(exact_text(x)) <= _LONGEST_IN_TABLE for x in fractions):
        return [heading, *found.text(exact_text, math.inf)]
    heading += " (rounded: --format json has the fractions)"
    return [heading, *found.text(lambda x: f"{float(x):.12g}", math.inf)]


def _picture(configuration: str) -> list[str]:
    """Lines with y = 0 at the bottom, as on a map, and the layers side by side."""
    layers = [layer.split("/") for layer in dots(configuration).split("//")]
    return [" ".join(rows) for rows in zip(*layers, strict=True)][::-1]
