"""The attractors of an infinite chain or strip, all together or at a chosen density."""

import math
from collections.abc import Iterable, Sequence
from copy import copy
from fractions import Fraction
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from kcsim.observables.catalogue import CORRELATION
from kcsim.observables.observable import Readings, in_rows
from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.packings import packings_caveat
from kcsim.results.report import Report, Table
from kcsim.results.rows import Row, Tables
from kcsim.rules import Model
from kcsim.rules.lattice import shape_text
from kcsim.support import inputs
from kcsim.support.errors import InputError, quote
from kcsim.support.lazy import Floats, pl
from kcsim.support.limits import DISTANCE
from kcsim.support.progress import each
from kcsim.support.text import exact_text
from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.recurrence import Recurrence
from kcsim.theory.ensembles.transfer import correlations
from kcsim.theory.ensembles.transfer.strip_matrix import StripMatrix
from kcsim.theory.ensembles.transfer.thermodynamics import Thermodynamics
from kcsim.theory.recognition import energy_facts
from kcsim.theory.strip import Strip

_FUGACITIES = f"from {1 / limits.FUGACITY:.0e} to {limits.FUGACITY:.0e}"
_CHAIN = Strip()


class Ensemble(DrawnResult):
    """All attractors of an infinite chain or strip, as equally likely. `kcsim.ensemble` makes one.

    `entropy` and `density` are always S* and ρ*, those of the whole ensemble. `fugacity`,
    `decay_rate` and `correlation` belong to `chosen_density` if there is one, and else to ρ*.
    """

    entropy: float
    density: float
    density_range: tuple[Fraction, Fraction]
    density_min: float
    density_max: float
    chosen_density: float | None = None
    chosen_entropy: float | None = None
    fugacity: float = 1.0
    _chosen: Fraction | None = None
    _x: Fraction | None = Fraction(1)  # the fugacity to more digits, and None at an end
    _correlations: Readings | None = None
    _decay_rate: float | None = None

    def __init__(
        self,
        model: Model,
        strip: Strip = _CHAIN,
        *,
        progress: bool = True,
        effort: limits.Effort = limits.FULL,
    ) -> None:
        self.model, self.strip, self._progress = model, strip, progress
        self._matrix = StripMatrix(model, strip, effort, progress)
        (self.entropy, self.density), self.density_range = self._matrix.peak_and_range()
        self.density_min, self.density_max = map(float, self.density_range)

    def at(
        self, density: inputs.Number | None = None, *, distance: inputs.Number | None = None
    ) -> "Ensemble":
        """A copy with this density chosen, or with correlations up to this distance, or both."""
        farthest = checked_distance(distance)
        found = copy(self)
        if density is not None:
            found._choose(self._checked_density(density))
        if farthest is not None:
            if found._x is None:
                raise InputError(
                    "correlations need a density strictly between "
                    f"{self._bulk.least} and {self._bulk.most}, not an end of that range"
                )
            numbers = correlations.correlations(self._bulk, found._chosen, farthest, self._progress)
            rows = in_rows((("x", n) for n in range(farthest + 1)), numbers, 3)
            # Where all sites are alike, the covariance would only repeat the connected correlation.
            columns = 3 if self._matrix.period > 1 else 2
            kept = {key: row[:columns] for key, row in rows.items()}
            found._correlations = Readings(CORRELATION, kept, self.strip.system(self.model))
        return found

    @property
    def decay_rate(self) -> float | None:
        """The μ in e^(-μn), the hull of the covariances at a distance of n along x.

        It is infinite if they vanish beyond some distance, and None at an end of the range.
        """
        if self._decay_rate is None and self._x is not None:
            self._decay_rate = correlations.decay_rate(self._bulk, self._x, self._progress)
        return self._decay_rate

    @property
    def correlation(self) -> "pl.DataFrame | None":
        """Columns distance, value and connected, if a distance was given.

        Where sites differ, on a strip or with an initial pattern, there is a covariance too.
        """
        return self._correlations.frame() if self._correlations else None

    @overload
    def entropy_at(self, density: inputs.Number) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def entropy_at(self, density: Iterable[inputs.Number]) -> Floats: ...
    def entropy_at(self, density: inputs.Number | Iterable[inputs.Number]) -> float | Floats:
        """S(ρ), at one density or at several."""
        return self._entropies(density)[0]

    @overload
    def large_deviation(self, density: inputs.Number) -> float: ...  # type: ignore[overload-overlap]
    @overload
    def large_deviation(self, density: Iterable[inputs.Number]) -> Floats: ...
    def large_deviation(self, density: inputs.Number | Iterable[inputs.Number]) -> float | Floats:
        """S* - S(ρ), at one density or at several."""
        return self._entropies(density)[1]

    def entropy_curve(self, points: inputs.Number = 201) -> tuple[Floats, Floats]:
        """Densities from end to end of the range, and S(ρ) at each.

        They crowd towards the ends, where the slope is infinite.
        """
        angles = np.linspace(0, np.pi, inputs.integer("points", points, 2, limits.POINTS))
        share = (1 - np.cos(angles)) / 2
        densities = (1 - share) * self.density_min + share * self.density_max
        densities = densities.clip(self.density_min, self.density_max)
        return densities, self.entropy_at(densities)

    def spectrum(self, fugacity: inputs.Number | None = None) -> NDArray[np.complex128]:
        """The eigenvalues by falling modulus, at the ensemble's own fugacity unless given one."""
        own = self._x or self.fugacity
        x = inputs.fraction("fugacity", own if fugacity is None else fugacity)
        if x and not Fraction(1, limits.FUGACITY) <= x <= limits.FUGACITY:
            raise InputError(f"fugacity must be 0, or {_FUGACITIES}, not {quote(fugacity)}")
        return np.array(correlations.spectrum(self._bulk, x), dtype=np.complex128)

    def characteristic_polynomial(self) -> dict[tuple[int, int], int]:
        """det(λ - T) without its factors λ, as {(power of x, power of λ): coefficient}."""
        return {(m, self._bulk.degree - k): c for (m, k), c in self._bulk.terms.items()}

    def generating_function(self) -> tuple[dict[tuple[int, int], int], dict[tuple[int, int], int]]:
        """The sum of x^occupied y^sites over the attractors of all lengths with open ends.

        Numerator and denominator are in lowest terms, and each is
        {(power of x, power of y): coefficient}.
        """
        return self._matrix.generating_function()

    def recurrence(self) -> Recurrence:
        """The generating function, recurrence and first terms of the number of attractors."""
        return Recurrence.of(self.generating_function(), self.strip.cross_section.N)

    def caveats(self, table: str | None = None) -> list[str]:
        found = packings_caveat(self.model, (False, *self.strip.cross_section.rings))
        if table in (None, "correlation") and self._correlations and self._matrix.period > 1:
            found += CORRELATION.caveats(self._correlations.system)
        return found

    @property
    def _bulk(self) -> Thermodynamics:
        return self._matrix.thermodynamics

    def _choose(self, density: Fraction) -> None:
        log_x = self._bulk.log_fugacity(density)
        if math.log(limits.FUGACITY) < abs(log_x) < math.inf:
            raise InputError(
                "this density is so near an end of the range that its fugacity is about "
                f"1e{log_x / math.log(10):+.0f}, and a fugacity must be {_FUGACITIES}"
            )
        self._chosen, self.chosen_density = density, float(density)
        self.chosen_entropy = self._bulk.entropy(density)[0]
        self._x = self._bulk.rational_fugacity(density) if math.isfinite(log_x) else None
        self.fugacity = float(self._x or math.exp(log_x))
        self._correlations, self._decay_rate = None, None

    def _checked_density(self, value: object) -> Fraction:
        density = inputs.fraction("density", value)
        least, most = self.density_range
        # The float nearest to an end stands for that end, whichever side of it the float is on.
        ends = {inputs.fraction("density", float(end)): end for end in self.density_range}
        density = ends.get(density, density)
        if not least <= density <= most:
            raise InputError(f"density must be {self._range_text()}, not {quote(value)}")
        return inputs.not_too_fine("density", value, density)

    def _entropies(self, given: object) -> tuple[float, float] | tuple[Floats, Floats]:
        if isinstance(given, np.ndarray):
            given = given.tolist()
        if isinstance(given, str) or not isinstance(given, Iterable):
            return self._bulk.entropy(self._checked_density(given))
        densities = [self._checked_density(density) for density in given]
        found = each("entropy", self._bulk.entropy, densities, show=self._progress)
        entropies, shortfalls = np.reshape(found, (-1, 2)).T
        return entropies, shortfalls

    def _range_text(self) -> str:
        least, most = self.density_range
        return str(most) if least == most else f"from {least} to {most}"

    def _numbers(self) -> dict[str, float | None]:
        names = ["entropy", "density", "density_min", "density_max"]
        if self.chosen_density is not None:
            names += ["chosen_density", "chosen_entropy", "fugacity", "decay_rate"]
        values = {name: getattr(self, name) for name in names}
        return {name: None if value == math.inf else value for name, value in values.items()}

    def _fields(self) -> dict[str, Any]:
        rows = {"correlation": self._correlations.records()} if self._correlations else {}
        counts: dict[str, Any] = dict.fromkeys(Recurrence._fields)
        if self._matrix.has_quick_generating_function:
            found = self.recurrence()
            counts = {**found._asdict(), "first_terms": list(map(exact_text, found.first_terms))}
        return {**self.strip.parameters(), **self._numbers(), **rows, **counts}

    def _tables(self) -> Tables:
        rows = {"correlation": self._correlations.records} if self._correlations else {}
        return {**rows, "summary": self._summary_rows, "recurrence": self._recurrence_rows}

    def _summary_rows(self) -> Sequence[Row]:
        tables = ("correlation", *Recurrence._fields)
        summary = {key: value for key, value in self.to_dict().items() if key not in tables}
        if len(self.strip.widths) > 1:
            summary["width"] = shape_text(self.strip.widths)
        return [summary]

    def _recurrence_rows(self) -> Sequence[Row]:
        found = self.recurrence()
        return [{**found._asdict(), "first_terms": ", ".join(map(exact_text, found.first_terms))}]

    def _recurrence_lines(self) -> list[Table | str]:
        if not self._matrix.has_quick_generating_function:
            return ["For the generating function, use --table recurrence, or .recurrence()."]
        unit = "columns" if self.strip.widths else "sites"
        heading = ("a(n)", f"the number of attractors of n {unit} between open ends, from n = 0")
        (row,) = self._recurrence_rows()
        return [Table(heading, [(name.replace("_", " "), text) for name, text in row.items()])]

    def _picture(self) -> Picture:
        from kcsim.theory.ensembles.views import picture

        return picture(self)

    def _report(self) -> Report:
        facts = [
            ("entropy", f"{self.entropy:.12g}"),
            ("density", f"{self.density:.12g}"),
            *energy_facts(self.model, "energy", self.density),
            ("density range", self._range_text()),
        ]
        if self.chosen_density is not None:
            rate = self.decay_rate
            facts += [
                ("chosen density", f"{self.chosen_density}"),
                *energy_facts(self.model, "  energy", self.chosen_density),
                ("  entropy", f"{self.chosen_entropy:.12g}"),
                ("  fugacity", f"{self.fugacity:.12g}"),
                ("  decay rate", "none at an end of the range" if rate is None else f"{rate:.12g}"),
            ]
        pairs = self._correlations.text("{:.12g}".format) if self._correlations else []
        title = f"{self.model}: all attractors equally likely, {self.strip}"
        return Report(title, facts, [*self._recurrence_lines(), *pairs, *self.caveats()])


def checked_distance(distance: inputs.Number | None) -> int | None:
    return None if distance is None else inputs.integer("distance", distance, 0, DISTANCE)
