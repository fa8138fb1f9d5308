"""The result of `percolate`."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any

from kcsim.plotting.picture import Picture
from kcsim.results.estimate import Estimate
from kcsim.results.report import Report
from kcsim.results.rows import Row, Tables, frame
from kcsim.rules.connection import Connection
from kcsim.simulation.blocks import BlocksResult
from kcsim.simulation.setup import Setup
from kcsim.simulation.threshold import criterion, root
from kcsim.simulation.threshold.counts import SCHEMA, ThresholdCounts
from kcsim.simulation.threshold.pilot import SURE_STDERRS
from kcsim.simulation.threshold.verdicts import Verdicts
from kcsim.storage import Columns
from kcsim.support.lazy import pl


@dataclass(frozen=True, repr=False)
class Threshold(BlocksResult):
    """Where a rule that only fills begins to percolate. Errors are standard errors."""

    counts: ThresholdCounts

    _KIND = "threshold"
    _SCHEMA = SCHEMA
    _SCALARS = ("threshold", "time")

    @cached_property
    def threshold(self) -> Estimate | None:
        """The density of occupied sites at the threshold, or None if there is none."""
        found = (root.threshold_density(verdicts, self.N) for verdicts in self.counts.totals)
        return None if self._failed_pilot else root.weighted_mean(found)

    @cached_property
    def time(self) -> Estimate | None:
        """The time at which the density reaches the threshold."""
        found = map(root.threshold_time, self.counts.totals)
        return None if self._failed_pilot else root.weighted_mean(found)

    @property
    def criterion(self) -> str:
        """What defines the threshold on this finite lattice, in words."""
        return criterion.words(self.system.lattice)

    @property
    def size_exponent(self) -> float:
        """On a side of L, the threshold differs from that of the infinite lattice as L^-this."""
        return criterion.size_exponent(self.system)

    @property
    def replicas(self) -> int:
        """The replicas of the long run. Without a threshold there is none, so the pilot's count."""
        if not self._failed_pilot:
            return super().replicas
        return sum(found.replicas for found in chain(*self.counts.totals))

    @property
    def reason(self) -> str | None:
        """Why there is no threshold, if there is none."""
        if not (found := self._failed_pilot):
            return None
        time, (mean, stderr) = found.time, found.combination(1, 0)
        state = "the jam" if time else "the start"
        if abs(mean) <= SURE_STDERRS * stderr:
            words = f"{state} is too near the threshold to tell on a lattice of this size"
        elif self._connection.of == "occupied":
            words = "the jam does not percolate" if time else "the start already percolates"
        else:
            words = f"the empty sites of {state} {'still' if time else 'do not'} percolate"
        return f"{words}, at a density of {found.combination(0, 1 / self.N)}"

    @cached_property
    def curve(self) -> "pl.DataFrame":
        """The chance of percolating near the threshold, at which it is 1/2.

        Columns time, replicas, density and chance, the last two with a _stderr each. A torus that
        wraps in just one way counts half.
        """
        return frame(self._curve())

    def caveats(self, table: str | None = None) -> list[str]:
        if self._failed_pilot:
            return [f"There is no threshold: {self.reason}."]
        if criterion.is_torus(self.system.lattice):
            return []
        return [
            "The value is for this size, and nears that of the infinite lattice only as "
            f"L^-{self.size_exponent:.3g}: scan percolate extrapolates over N."
        ]

    @property
    def _connection(self) -> Connection:
        assert self.setup.connection is not None
        return self.setup.connection

    @property
    def _failed_pilot(self) -> Verdicts | None:
        """A pilot that found no threshold. In a merge, the others are then no fair sample."""
        return next((x[0] for _, x in sorted(self.counts.pilots.items()) if len(x) == 1), None)

    def _curve(self) -> list[Row]:
        half = 0.5 if self._connection.of == "occupied" else -0.5

        def row(found: Verdicts) -> Row:
            density, excess = found.combination(0, 1 / self.N), found.combination(half, 0)
            return {
                "time": None if found.time == math.inf else found.time,
                "replicas": found.replicas,
                "density": density.mean,
                "density_stderr": density.stderr,
                "chance": 0.5 + excess.mean,
                # Where all verdicts agree, the error is that of one that would not.
                "chance_stderr": excess.stderr or 1 / found.replicas,
            }

        return list(map(row, sorted(chain(*self.counts.totals), key=lambda found: found.time)))

    def _tables(self) -> Tables:
        return {
            "summary": lambda: [{**self._summary(self._SCALARS), "criterion": self.criterion}],
            "curve": self._curve,
        }

    def _fields(self) -> dict[str, Any]:
        fields = {key: value for key, value in super()._fields().items() if key != "until"}
        return fields | {"criterion": self.criterion, "reason": self.reason, "curve": self._curve()}

    def _report(self) -> Report:
        facts = self._facts(
            criterion=self.criterion, threshold=self.threshold or "none", time=self.time
        )
        return Report(str(self.setup), facts, self.caveats())

    def _picture(self) -> Picture:
        from kcsim.simulation.threshold.views import picture

        return picture(self)

    def _stored(self) -> tuple[dict[str, Any], Columns]:
        return self._header(), self.counts.to_columns()

    @classmethod
    def _read_counts(cls, setup: Setup, blocks: int, columns: Columns) -> ThresholdCounts:
        return ThresholdCounts.from_columns(
            blocks, columns, len(criterion.axes_like_x(setup.system))
        )
