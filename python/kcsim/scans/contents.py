"""All that a scan holds, for its tables, its report and its picture to read."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple, Self

from kcsim.results.rows import Row
from kcsim.scans.datum import Datum
from kcsim.scans.extrapolation import Extrapolation
from kcsim.scans.fits import Fit, Law
from kcsim.scans.plan import Key, Plan
from kcsim.scans.point import Point
from kcsim.simulation.shards import spans
from kcsim.support.errors import InputError
from kcsim.theory.dynamics.result import as_text


class Fitting(NamedTuple):
    """What was asked of the extrapolation, and then the arguments of a `Law`."""

    order: int | None = None
    smallest: int | None = None
    law: str | None = None
    of: str = ""
    start: float | None = None


@dataclass(frozen=True)
class Contents:
    plan: Plan
    points: Mapping[Key, Point]
    # Only `simulate` has seeds. A merge may have several, and several shards.
    seeds: tuple[int, ...]
    shards: tuple[tuple[int, int], ...]
    fitting: Fitting
    _recomputed: dict[Key, Any] = field(default_factory=dict, init=False, compare=False)

    @cached_property
    def own_keys(self) -> list[Key]:
        """A shard of `simulate` has some blocks of every point. Others have every n-th point."""
        if self.plan.is_simulated:
            return self.plan.keys
        numbered = enumerate(self.plan.keys)
        return [key for k, key in numbered if any(k % n == i - 1 for i, n in self.shards)]

    @cached_property
    def begun(self) -> dict[Key, Point]:
        return {key: self.points[key] for key in self.plan.keys if key in self.points}

    @cached_property
    def columns(self) -> list[str]:
        names = (name for point in self.begun.values() for name in point.columns)
        return list(dict.fromkeys([self.plan.main_column, *names]))

    @cached_property
    def table_names(self) -> list[str]:
        """The tables that the points' results have."""
        return list(dict.fromkeys(name for point in self.begun.values() for name in point.tables))

    @cached_property
    def law(self) -> Law | None:
        _, _, formula, of, start = self.fitting
        return None if formula is None else Law(self.plan, formula, of, start, self.points)

    @cached_property
    def extrapolation(self) -> Extrapolation | None:
        """The fit to infinite size, or None if no curve has the points for one."""
        with suppress(InputError):
            found = Extrapolation.checked(self.plan, self.points, *self.fitting[:2])
            return found if found.fits else None
        return None

    @property
    def fits(self) -> Sequence[Fit]:
        """The fits of the law if there is one, and else of the extrapolation."""
        fitted = self.law or self.extrapolation
        return fitted.fits if fitted else []

    def with_law(self, formula: object, of: object, start: object) -> Self:
        law = Law.checked(self.plan, formula, of, start)
        return replace(self, fitting=Fitting(*self.fitting[:2], law.formula, law.of, law.start))

    @property
    def partial(self) -> bool:
        lacks_shards = len(self.shards) > 1 and bool(self._missing_shards())
        return lacks_shards or not all(map(self._is_done, self.own_keys))

    def missing(self) -> list[str]:
        """What is absent from the whole scan, in words."""
        begun = self.begun.items()
        kinds = {
            "not begun": [key for key in self.own_keys if key not in self.points],
            "unfinished": [key for key, x in begun if not (self._is_done(key) or x.failure)],
            "failed": [key for key, x in begun if x.failure],
        }
        found = [self.plan.listing(f"{state}:", keys) for state, keys in kinds.items() if keys]
        return [*self._missing_shards(), *found]

    def result(self, key: Key) -> Any:
        """A result that files do not keep is computed again, once."""
        if (point := self.points.get(key)) is None or point.failure:
            return None
        if (kept := point.stored or point.unstored or self._recomputed.get(key)) is None:
            kept = Point.computed(self.plan.command, self.plan.arguments(key)).unstored
            self._recomputed[key] = kept
        return kept

    def results_with(self, table: str) -> dict[Key, Any]:
        keys = (key for key, point in self.begun.items() if table in point.tables)
        return {key: result for key in keys if (result := self.result(key))}

    def point_rows(self) -> list[Row]:
        has_failures = any(point.failure for point in self.points.values())
        rows: list[Row] = []
        for key in self.plan.keys:
            point = self.points.get(key, Point())
            row = {**self.plan.cells(key), **self._numbers(point)}
            rows.append({**row, "failure": point.failure} if has_failures else row)
        return rows

    def proven_rows(self) -> list[Row]:
        """As text, the fractions, digits and counts that the floats of `point_rows` cut short."""
        rows = []
        for key in self.plan.keys:
            point = self.points.get(key, Point())
            found = {name: x.proven for name, x in point.columns.items()}
            found["count"] = None if point.count is None else Fraction(point.count)
            rows.append({name: as_text(x) for name, x in found.items() if x is not None})
        blank = dict.fromkeys(name for row in rows for name in row)
        return [blank | row for row in rows]

    def coefficient_rows(self) -> list[Row]:
        return [
            {
                **self.plan.cells(fit.curve),
                "name": name,
                "value": coefficient.mean,
                "stderr": coefficient.stderr,
                "chi2": fit.chi2,
                "degrees_of_freedom": fit.dof,
            }
            for fit in self.fits
            for name, coefficient in fit.coefficients.items()
        ]

    def stacked_rows(self, table: str) -> list[Row]:
        """One table of all the points' results, each row led by its point's values."""
        rows = []
        for key, result in self.results_with(table).items():
            cells = self.plan.cells(key)
            rows += [{**cells, **row, **cells} for row in result.rows(table)]
        names = dict.fromkeys(name for row in rows for name in row)
        return [{**names, **row} for row in rows]

    def _is_done(self, key: Key) -> bool:
        """In a merge of all shards, a point may still lack one that was stopped before it."""
        if (point := self.points.get(key)) is None or point.failure is not None:
            return False
        is_whole = self.shards == ((1, 1),)
        return not (point.run and (point.run.partial or (is_whole and point.run.missing)))

    def _numbers(self, point: Point) -> dict[str, Any]:
        row: dict[str, Any] = {}
        for name in self.columns:
            mean, stderr, exact, _ = point.columns.get(name) or (None,) * len(Datum._fields)
            row[name] = mean
            if name == self.plan.main_column:
                row |= {"stderr": stderr, "seed": point.run and point.run.seed, "exact": exact}
                row |= {} if self.plan.is_simulated else {"value": point.value}
            elif self.plan.is_simulated:
                row |= {f"{name}_stderr": stderr, f"{name}_exact": exact}
        return row

    def _missing_shards(self) -> list[str]:
        found = []
        for count in sorted({n for _, n in self.shards}):
            if absent := set(range(1, count + 1)) - {i for i, n in self.shards if n == count}:
                found.append(f"missing shards: {spans(absent)} of {count}")
        return found
