"""Tables as programs read them: rows, as CSV or in polars."""

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

from kcsim.support.lazy import pl
from kcsim.support.text import exact_text, spreadsheet_text

Row: TypeAlias = Mapping[str, Any]
# By name. A table's rows are worked out only when they are asked for.
Tables: TypeAlias = Mapping[str, Callable[[], Sequence[Row]]]


def frame(rows: Sequence[Row]) -> "pl.DataFrame":
    """Column by column, which needs no thread pool. That of polars hangs in a forked child."""
    return pl.DataFrame({name: [row[name] for row in rows] for name in next(iter(rows), ())})


def integer_column(values: Sequence[int], largest_sum: int) -> "pl.Series":
    """Wide enough for `largest_sum`, since polars wraps in silence, and text past Int128."""

    if largest_sum < 2**127:
        return pl.Series(values, dtype=pl.Int64 if largest_sum < 2**63 else pl.Int128)
    return pl.Series(list(map(exact_text, values)))


def csv_text(rows: Sequence[Row]) -> str:
    """CSV with a header. Users' names for models and species must not become formulas."""
    buffer = io.StringIO()
    writer = csv.DictWriter(buffer, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    texts = [
        column for column in ("model", "name", "species") if isinstance(rows[0].get(column), str)
    ]
    for row in rows:
        writer.writerow({**row, **{column: spreadsheet_text(row[column]) for column in texts}})
    return buffer.getvalue()
