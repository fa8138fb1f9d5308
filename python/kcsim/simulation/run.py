"""The result of a simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcsim.observables.catalogue import OBSERVABLES, attribute, optional_attribute, tables
from kcsim.observables.observable import Readings, comparison, deviation
from kcsim.plotting.picture import Picture
from kcsim.results.estimate import Estimate
from kcsim.results.report import Report, Table
from kcsim.results.rows import Row, Tables
from kcsim.simulation.blocks import BlocksResult
from kcsim.simulation.counts import SCHEMA, Counts
from kcsim.simulation.estimates import FEW_REPLICAS, Estimator
from kcsim.simulation.measurements import MEASUREMENTS, measured, moves, quantities
from kcsim.simulation.measurements.basic import persistence
from kcsim.simulation.setup import Setup
from kcsim.storage import Columns
from kcsim.support import inputs
from kcsim.support.errors import InputError
from kcsim.support.lazy import pl

if TYPE_CHECKING:
    from kcsim.theory.dynamics.references import Reference


@dataclass(frozen=True, repr=False)
class Run(BlocksResult):
    """What some blocks of replicas ended in. Errors are standard errors of the mean."""

    counts: Counts

    _KIND = "run"
    _SCHEMA = SCHEMA
    _SCALARS = ("density", "variance", "persistence")

    correlation = attribute("correlation")
    histogram = attribute("histogram")
    local_densities = attribute("local_densities")
    profile = optional_attribute("profile")
    clusters = optional_attribute("clusters")
    moves = optional_attribute("moves")
    species = optional_attribute("species")
    activity = optional_attribute("activity")
    autocorrelation = optional_attribute("autocorrelation")
    percolation = optional_attribute("percolation")

    @cached_property
    def kinetics(self) -> "pl.DataFrame":
        """The density at each of `times`, as a table with the columns of the JSON."""
        if not self.times:
            return pl.DataFrame(schema=dict.fromkeys(("time", "mean", "stderr"), pl.Float64))
        return self.readings("kinetics").frame()

    @property
    def until(self) -> Fraction | None:
        """The time at which the replicas were stopped, or None for the jam."""
        return self.setup.until

    @property
    def times(self) -> tuple[Fraction, ...]:
        return self.setup.times

    @property
    def measure(self) -> tuple[str, ...]:
        return self.setup.measure

    @property
    def density(self) -> Estimate:
        return self._found.density

    @property
    def variance(self) -> Estimate:
        """The variance of the number of occupied sites, divided by N."""
        return self._found.variance

    @property
    def persistence(self) -> Estimate | None:
        """For a reversible rule, the share of the sites that have never changed by the end."""
        return persistence(self._found).get(None)

    def combination(self, weights: Mapping[str, inputs.Number]) -> Estimate:
        """A sum of the species' coverages at the end, as in {"flat": 1, "upright": -1}.

        Its error allows for the correlations between the species.
        """
        if "species" not in self.measure:
            raise InputError("a combination of coverages needs a run with measure species")
        return moves.combination(self._found, weights)

    @cached_property
    def reference(self) -> "Reference":
        """Those exact values for this very system that are quick to get, which may be none.

        They hold to within far less than the run can resolve.
        """
        from kcsim.theory.dynamics.references import RUN, Reference, run_reference

        # An open chain's values can take a second or two, and Ctrl-C must be answered sooner.
        if self.partial and not self.system.is_ring:
            return Reference()
        return run_reference(
            self,
            RUN._replace(most=RUN.least) if self.partial else RUN,
            distance=min(self.setup.distance, self.shape[0] - 1),
            times=self.times,
            measure=("variance", *measured(self.setup)),
        )

    @property
    def exact_density(self) -> float | None:
        return self.reference.density

    def readings(self, name: str) -> Readings:
        """The estimates of one of the observables that were measured."""
        return Readings(OBSERVABLES[name], MEASUREMENTS[name].numbers(self._found), self.system)

    def rows(self, table: str | None = None) -> Sequence[Row]:
        if table in tables("simulate") and table not in self.table_names:
            way, *_ = tables("simulate")[table]
            raise InputError(f"this run has no {table}: it was made without --{way}")
        return super().rows(table)

    def caveats(self, table: str | None = None) -> list[str]:
        shown = (name for name in measured(self.setup) if table in (None, name))
        return [
            caveat for name in shown for caveat in self._caveats_of(name)
        ] + self._caveats_of_errors()

    @cached_property
    def _found(self) -> Estimator:
        return Estimator(self.setup, self.counts)

    def _caveats_of(self, name: str) -> list[str]:
        return OBSERVABLES[name].run_caveats(self.system, self.sites, self._found.step)

    def _caveats_of_errors(self) -> list[str]:
        if self.replicas == 1:
            return ["One replica gives no errors: that takes two."]
        widened = f"The errors are widened, since they rest on only {self.replicas} replicas."
        return [widened] * (self.replicas < FEW_REPLICAS)

    def _tables(self) -> Tables:
        names = [name for name in measured(self.setup) if name != "kinetics" or self.times]
        found = {name: lambda name=name: self.readings(name).records() for name in names}
        scalars = (name for name in self._SCALARS if getattr(self, name))
        return {**found, "summary": lambda: [self._summary(scalars)]}

    def _exact_fields(self) -> dict[str, Any] | None:
        exact = self.reference
        solved = (name for name in measured(self.setup) if hasattr(exact, name))
        rows = {name: exact.readings(name, self.system).records() for name in solved}
        if exact.density is None and not any(rows.values()):
            return None
        return {
            "source": exact.source,
            "density": exact.density,
            "deviation": deviation(self.density, exact.density),
            "variance": exact.variance,
            **rows,
        }

    def _fields(self) -> dict[str, Any]:
        return {
            **super()._fields(),
            **dict.fromkeys(tables("simulate")),
            **{name: self.readings(name).records() for name in measured(self.setup)},
            "exact": self._exact_fields(),
        }

    def _report(self) -> Report:
        exact, body = self.reference, []
        beside = "  ".join(cell for _, (cell,) in comparison([(self.density, exact.density)]))
        facts = self._facts(
            density=self.density, exact=beside.rstrip(), persistence=self.persistence
        )
        for name in measured(self.setup):
            body += OBSERVABLES[name].run_text(
                self.readings(name), exact.readings(name, self.system)
            )
            body += self._caveats_of(name)
            if name == "histogram":
                own = ("variance per site", [str(self.variance)])
                body.append(Table.of_columns([own, *comparison([(self.variance, exact.variance)])]))
        if self._exact_fields():
            body.append(f"Exact values: {exact.source}. σ is one standard error.")
        return Report(str(self.setup), facts, [*body, *self._caveats_of_errors()])

    def _picture(self) -> Picture:
        from kcsim.simulation.views.picture import picture

        return picture(self)

    def _stored(self) -> tuple[dict[str, Any], Columns]:
        return self._header(), self.counts.to_columns(quantities(self.setup))

    @classmethod
    def _read_counts(cls, setup: Setup, blocks: int, columns: Columns) -> Counts:
        return Counts.from_columns(quantities(setup), blocks, columns)
