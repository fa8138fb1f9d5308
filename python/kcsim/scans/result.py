"""The result of a scan."""

import json
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from typing import Any, ClassVar, Self

from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.report import Report
from kcsim.results.rows import Row, Tables, frame, integer_column
from kcsim.results.stored import StoredResult
from kcsim.rules import Model, resolve
from kcsim.scans import values
from kcsim.scans.contents import Contents, Fitting
from kcsim.scans.extrapolation import Extrapolation
from kcsim.scans.plan import Plan
from kcsim.scans.point import Point
from kcsim.scans.report import point_caveats, report
from kcsim.storage import Columns, Header
from kcsim.support import inputs
from kcsim.support.errors import InputError, quote, suggestion
from kcsim.support.lazy import pl
from kcsim.support.text import exact_text


@dataclass(frozen=True, repr=False)
class Scan(StoredResult, DrawnResult):
    """What one command gave at each point of a grid of values."""

    _contents: Contents

    _KIND = "scan"
    _SCHEMA: ClassVar = dict.fromkeys(("point", "numbers", "result"), "text")

    @property
    def command(self) -> str:
        return self._contents.plan.command

    @property
    def model(self) -> Model:  # type: ignore[override]
        """The model of the first point."""
        plan = self._contents.plan
        return plan.model(plan.keys[0]) or resolve(plan.arguments(plan.keys[0])["model"])

    @property
    def seed(self) -> int | None:
        """The seed that those of the points come from. None unless there is exactly one."""
        seeds = self._contents.seeds
        return seeds[0] if len(seeds) == 1 else None

    @property
    def partial(self) -> bool:
        """Whether the scan, or the one shard that it is, lacks anything that was asked for."""
        return self._contents.partial

    @property
    def missing(self) -> list[str]:
        """The shards and the points that the whole scan lacks, in words."""
        return self._contents.missing()

    @cached_property
    def points(self) -> "pl.DataFrame":
        """A row to a point: its values, then density, stderr, seed, exact and what else it has."""
        contents = self._contents
        counts = [contents.points.get(key, Point()).count for key in contents.plan.keys]
        table = _typed(contents.point_rows())
        if any(counts):
            table.insert_column(table.width, _count_column(counts))
        return table

    @property
    def results(self) -> list[Any]:
        """The full result for each row of `points`, or None where there is none."""
        return list(map(self._contents.result, self._contents.plan.keys))

    def result(self, **point: object) -> Any:
        """The full result at one point, as in `scan.result(N=20, p="1/2")`."""
        plan = self._contents.plan
        if point.keys() != plan.variables.keys():
            raise InputError(f"a point of this scan is named by {', '.join(plan.variables)}")
        key = tuple(sorted((name, _spelt(name, value)) for name, value in point.items()))
        for name, text in key:
            if text not in (known := plan.variables[name]):
                raise InputError(f"{name} is never {quote(text)}: {suggestion(text, known[:20])}")
        return self._contents.result(key)

    def table(self, name: str) -> "pl.DataFrame":
        """One of `table_names`. Those of the points' results, such as "moves", are stacked."""
        return _typed(self.rows(name))

    def extrapolate(
        self, order: inputs.Number | None = None, smallest: inputs.Number | None = None
    ) -> "pl.DataFrame":
        """The density at infinite size, from a polynomial in 1/N, with a row for each curve.

        On a grid the polynomial is in 1/L, where L is the first side that grows. `order` is by
        default the number of open axes that grow. Sizes below `smallest` are left out.
        """
        contents = self._contents
        given = (order, smallest) if (order, smallest) != (None, None) else contents.fitting[:2]
        if not (rows := Extrapolation.checked(contents.plan, contents.points, *given).rows()):
            raise InputError("too few points of this scan are done for an extrapolation")
        return _typed(rows)

    def fit(self, law: str, of: str | None = None, start: inputs.Number | None = None) -> "Scan":
        """The scan with a fit of `law`, such as "a + b/K", to the density or to the column `of`.

        Names that are not variables of the scan are coefficients: see `table("fit")`. Points whose
        value of the law's first variable is below `start` are left out.
        """
        return Scan(self._contents.with_law(law, of, start))

    def caveats(self, table: str | None = None) -> list[str]:
        contents = self._contents
        notes = point_caveats(contents) if table in (None, "points", "proven") else []
        fitted = {
            "extrapolation": contents.extrapolation,
            "fit": contents.law or contents.extrapolation,
        }
        for name, found in fitted.items():
            notes += found.caveats() if found and table in (None, name) else []
        for result in contents.results_with(table).values() if table else ():
            notes += result.caveats(table)
        return list(dict.fromkeys(notes))

    def to_dict(self) -> dict[str, Any]:
        """The result as `--format json` gives it. What varies is null outside "points"."""
        plan = self._contents.plan
        models = list(filter(None, map(plan.model, plan.keys)))
        shared = {exact_text(model.p) for model in models} or {plan.options.get("p", "1")}
        initial = {"initial": plan.pattern} if plan.initial_states != {"?"} else {}
        p = shared.pop() if len(shared) == 1 else None
        return {"model": plan.name, "p": p, **initial, **self._fields()}

    def _fields(self) -> dict[str, Any]:
        contents, limits = self._contents, self._contents.extrapolation
        names = {"density": "value", "count": "count"}
        points = [
            {**row, **{names.get(name, f"{name}_value"): text for name, text in proven.items()}}
            for row, proven in zip(contents.point_rows(), contents.proven_rows(), strict=True)
        ]
        # Curves are independent, so these add up over them. One curve alone has them just once.
        sums: dict[str, list[Any]] = {
            "chi2": [x.chi2 for x in contents.fits],
            "degrees_of_freedom": [x.dof for x in contents.fits],
        }
        repeated = sums if len(contents.fits) == 1 else {}
        fit = [
            {k: x for k, x in row.items() if k not in repeated}
            for row in contents.coefficient_rows()
        ]
        return {
            "command": self.command,
            "vary": list(contents.plan.variables),
            "options": dict(contents.plan.options),
            "seed": self.seed,
            "seeds": list(contents.seeds),
            "partial": self.partial,
            "missing": self.missing,
            "points": _as_json(points),
            "extrapolation": limits and _as_json(limits.rows()),
            "fit": _as_json(fit) or None,
            **{name: sum(x) if x and None not in x else None for name, x in sums.items()},
        }

    def _tables(self) -> Tables:
        contents = self._contents
        tables: dict[str, Callable[[], Sequence[Row]]] = {"points": contents.point_rows}
        if contents.extrapolation:
            tables["extrapolation"] = contents.extrapolation.rows
        if contents.fits:
            tables["fit"] = contents.coefficient_rows
        if any(x.value for x in contents.points.values()):
            tables["proven"] = self._proven_rows
        return tables | {x: partial(contents.stacked_rows, x) for x in contents.table_names}

    def _proven_rows(self) -> list[Row]:
        plan, rows = self._contents.plan, self._contents.proven_rows()
        return [{**plan.cells(key), **row} for key, row in zip(plan.keys, rows, strict=True)]

    def _report(self) -> Report:
        return report(self._contents)

    def _picture(self) -> Picture:
        from kcsim.scans.views.picture import picture

        return picture(self._contents)

    def _stored(self) -> tuple[Header, Columns]:
        contents = self._contents
        header = {
            **contents.plan.to_record(),
            "seeds": list(contents.seeds),
            "shards": [list(shard) for shard in contents.shards],
            "fitting": list(contents.fitting[:2]),
            "fit": list(contents.fitting[2:]),
        }
        records = {key: point.record for key, point in contents.points.items()}
        rows = [(json.dumps(dict(k)), *records.get(k, (None, None))) for k in contents.plan.keys]
        return header, dict(zip(self._SCHEMA, zip(*rows, strict=True), strict=True))

    @classmethod
    def _restored(cls, header: Header, columns: Columns) -> Self:
        points = {
            tuple(json.loads(key).items()): Point.from_record(numbers, result)
            for key, numbers, result in zip(*columns.values(), strict=True)
            if numbers is not None
        }
        shards = tuple((i, n) for i, n in header["shards"])
        fitting = Fitting(*header["fitting"], *header.get("fit", ()))
        plan = Plan.from_record(header)
        return cls(Contents(plan, points, tuple(header["seeds"]), shards, fitting))

    def _loss(self, old: Self) -> str | None:
        ours, theirs = self._contents, old._contents
        if found := ours.plan.difference(theirs.plan):
            return found
        for key, point in theirs.points.items():
            kept = ours.points.get(key, Point())
            if point.run:
                is_lost = not kept.run or bool(kept.run._loss(point.run))
            else:
                is_lost = bool(point.columns) and not kept.columns
            if is_lost:
                return f"results at {ours.plan.label(key)} that this scan lacks"
        return None


def _spelt(name: str, value: object) -> str:
    if name == "model":
        return value.name if isinstance(value, Model) else str(value)
    return values.spelt(name, [value])[0]


def _typed(rows: Sequence[Row]) -> "pl.DataFrame":
    """A column without any value has the type that its values would have, so that scans stack."""

    kinds = dict.fromkeys(("seed", "dof", "degrees_of_freedom"), pl.Int64) | {"value": pl.String}
    return pl.DataFrame(
        [
            column.cast(kinds.get(column.name, pl.Float64)) if column.dtype == pl.Null else column
            for column in frame(rows)
        ]
    )


def _count_column(counts: Sequence[int | None]) -> "pl.Series":
    column = integer_column([count or 0 for count in counts], sum(filter(None, counts)))
    return column.scatter([n for n, x in enumerate(counts) if x is None], None).alias("count")


def _as_json(rows: Sequence[Row]) -> list[Row]:
    """JSON has no infinity, so the jam is the text "inf"."""
    return [{k: values.JAM if x == float("inf") else x for k, x in row.items()} for row in rows]
