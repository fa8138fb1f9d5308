"""The columns of a scan's table of points: their names, and where a result has their numbers."""

import math
from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple

from kcsim.observables.catalogue import ALL_SPECIES, MOVES, OBSERVABLES
from kcsim.observables.observable import Readings
from kcsim.rules import Model
from kcsim.scans.commands import COMMANDS
from kcsim.support.text import printable
from kcsim.theory.dynamics.floats import multiple


class Column(NamedTuple):
    """An attribute of a result, or with a `cell`, that column of an observable at the end."""

    source: str
    cell: str = ""
    # The species, or the number of the move, if the observable has a row for each.
    row: str | int | None = None
    # For a move, the sites that it adds. Times the moves made, that is its coverage.
    sites: int = 1


def columns_of(command: str, arguments: Mapping[str, Any], model: object) -> dict[str, Column]:
    """A point's columns by name. Rods that only `exact` knows have one move, with no name."""
    measured, rule = arguments.get("measure", ()), model if isinstance(model, Model) else None
    further = ["variance"] * ("variance" in measured) + ["chosen_entropy"] * (
        "density" in arguments
    )
    found = {name: Column(name) for name in (*COMMANDS[command].scalars, *further)}
    for name, observable in OBSERVABLES.items():
        if name not in measured:
            continue
        if observable is MOVES and not (rule and rule.has_desorption):
            added = [len(x.fill) - len(x.clear) for x in rule.written_moves] if rule else [1]
            for n, sites in enumerate(added, start=1):
                found[f"coverage{n}"] = Column(name, observable.main, n, sites)
        elif "name" in observable.keys:
            for species in (*(rule.species if rule else ["1"]), ALL_SPECIES):
                found[f"coverage_{printable(species)}"] = Column(name, observable.main, species)
        elif "time" in observable.keys:
            cells = [cell for cell in observable.columns if cell != "density"]
            found |= {f"{name}_{x}" if cells[1:] else name: Column(name, x) for x in cells}
    return found


def numbers_of(
    columns: Mapping[str, Column], result: Any, readings: Callable[[str], Readings]
) -> dict[str, Any]:
    """By name, the numbers that a result has, or that a `Reference` of theory has."""

    @cache
    def at_the_end(observable: str) -> dict[Any, dict[str, Any]]:
        rows = (row for row in readings(observable).cells() if row.get("time") is None)
        return {row.get("name", row.get("move")): row for row in rows}

    def number(column: Column) -> Any:
        if not column.cell:
            return getattr(result, column.source, None)
        if column.source == MOVES.name and hasattr(result, "coverages"):
            # A multiple of rounded digits is not proven, so `exact` gives its own.
            return result.coverages.get(column.row)
        found = at_the_end(column.source).get(column.row, {}).get(column.cell)
        return found if found is None or column.sites == 1 else multiple(found, column.sites)

    numbers = {name: number(column) for name, column in columns.items()}
    return {name: x for name, x in numbers.items() if x is not None and not math.isnan(x)}
