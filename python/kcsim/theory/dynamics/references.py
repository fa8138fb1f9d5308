"""The exact values that belong beside a simulation, as far as they are quick to get."""

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, fields
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple, Protocol

from kcsim.observables.catalogue import OBSERVABLES
from kcsim.observables.observable import Readings, in_rows
from kcsim.results.estimate import Estimate
from kcsim.rules import Lattice, Model, System
from kcsim.rules.patterns import LOCAL_PATTERNS, run_patterns
from kcsim.support.errors import OutOfReach
from kcsim.support.lazy import Floats
from kcsim.theory.balls import DOUBLE_DIGITS
from kcsim.theory.dynamics import choice, limits
from kcsim.theory.dynamics.floats import Rounder
from kcsim.theory.dynamics.histories.solution import Histories
from kcsim.theory.dynamics.request import rate_function_of
from kcsim.theory.dynamics.riviera import long_chain, open_chain
from kcsim.theory.dynamics.solution import Calculation
from kcsim.theory.meter import Meter
from kcsim.theory.recognition import RIVIERA, recognised

QUICK_SECONDS = 0.3

_FARTHEST = 60
_LONGEST_CLUSTER = 16
_PRINTED_PLACES = 12
_DRAWN_DIGITS = 4
_SECONDS_OF_A_CURVE, _SECONDS_OF_A_PLACE, _SECONDS_OF_A_FAMILY = 1.5, 0.05, 6
# Beyond these, even setting the work up would make a run wait.
_WIDEST_SECTION = 8
_LONGEST_CELL = 64
# The open Riviera chain is the paper's own, and always gets its correlations and its distribution.
_RIVIERA_DISTANCE = 20


@dataclass(frozen=True)
class Reference:
    """Whichever values are known, all of them per site. `source` says what they are.

    Correlations run along x. `clusters` goes by value and length, `moves` by written number, and
    `distribution` by the number of occupied sites. `species` goes by name and time, and has the
    coverage and what remains.
    """

    density: float | None = None
    correlation: dict[int, float] = field(default_factory=dict)
    connected: dict[int, float] = field(default_factory=dict)
    kinetics: dict[Fraction, float] = field(default_factory=dict)
    source: str = ""
    variance: float | None = None
    local_densities: dict[str, float] = field(default_factory=dict)
    clusters: dict[tuple[int, int], float] = field(default_factory=dict)
    moves: dict[int, float] = field(default_factory=dict)
    distribution: dict[int, float] = field(default_factory=dict)
    species: dict[tuple[str, Fraction | None], tuple[float, float]] = field(default_factory=dict)

    def readings(self, name: str, system: System) -> Readings:
        """The values of one observable, which may be none."""
        numbers = getattr(self, name, {})
        if name == "correlation":
            numbers = {("x", n): (x, self.connected[n]) for n, x in numbers.items()}
        return Readings(OBSERVABLES[name], numbers, system)


# The names of all that theory can set beside a run.
SOLVABLE = {each.name for each in fields(Reference)}


class Allowance(NamedTuple):
    """The seconds that theory may take. A run earns one for so many of its sites."""

    least: float
    most: float
    sites: float = math.inf


RUN = Allowance(QUICK_SECONDS, 2, 2e11)
POINT = Allowance(QUICK_SECONDS, 5, 2e10)  # of a scan
PICTURE = Allowance(0.7, 0.7)


def shared_by(runs: int) -> Allowance:
    """The allowance of each of so many runs that are drawn in one panel."""
    seconds = min(_SECONDS_OF_A_FAMILY / runs, RUN.most)
    return Allowance(seconds, seconds)


class Sampled(Protocol):
    """What theory reads of a run."""

    @property
    def system(self) -> System: ...
    @property
    def until(self) -> Fraction | None: ...
    @property
    def sites(self) -> int: ...
    @property
    def density(self) -> Estimate: ...


def tolerance(run: Sampled) -> float:
    """Far less than the run can resolve."""
    return 0.01 * (run.density.stderr or 1 / run.sites)


def run_reference(
    run: Sampled, allowance: Allowance, *, infinite: bool = False, **wanted: Any
) -> Reference:
    """The `reference` beside a run: for its own system, or for the `infinite` chain."""
    seconds = min(max(run.sites / allowance.sites, allowance.least), allowance.most)
    of = run.system.model if infinite else run.system
    return reference(
        of, seconds=seconds, until=run.until, **{"tolerance": tolerance(run), **wanted}
    )


def curve_reference(
    of: System | Model, until: Fraction | None, measure: Sequence[str]
) -> Reference:
    """The `reference` at one of the many places that make up a drawn curve."""
    seconds = _SECONDS_OF_A_PLACE * (1 if isinstance(of, System) else 2)
    return reference(
        of, tolerance=10**-_DRAWN_DIGITS, seconds=seconds, until=until, measure=measure
    )


def rate_function(run: Sampled, densities: Floats) -> Floats:
    """Σ for the run's lattice when it is infinite along x, as a picture needs it, or else NaN."""
    model, section = run.system.model, choice.cross_section(run.system.lattice)
    meter = Meter(_SECONDS_OF_A_CURVE * limits.WORK_PER_SECOND)
    with suppress(OutOfReach):
        if not _is_hopeless(model, section, None):
            solution = choice.solution(model, section, None, run.until, False, meter)
            return rate_function_of(solution).floats(densities, _DRAWN_DIGITS)
    return densities * math.nan


def reference(
    of: System | Model,
    *,
    tolerance: float,
    seconds: float = QUICK_SECONDS,
    distance: int = 0,
    times: Sequence[Fraction] = (),
    until: Fraction | None = None,
    measure: Sequence[str] = (),
) -> Reference:
    """What is proven to within `tolerance` for a system, or for a model on the infinite chain.

    That may be nothing. `seconds` limits the work by a count and not by a clock, so equal calls
    give equal answers. `measure` may name the fields of `Reference` from "variance" on.
    """
    model, lattice = (of.model, of.lattice) if isinstance(of, System) else (of, None)
    if lattice or model.dimension == 1:
        with suppress(OutOfReach):
            search = _Search(model, lattice, min(tolerance, 0.1), seconds, until)
            if found := search.values(min(distance, _FARTHEST), times, measure):
                return Reference(**found, source=search.source)
    return Reference()


class _Search:
    """A ring gets those values of the infinite lattice that differ by less than `tolerance`."""

    def __init__(
        self,
        model: Model,
        lattice: Lattice | None,
        tolerance: float,
        seconds: float,
        until: Fraction | None,
    ) -> None:
        section = choice.cross_section(lattice) if lattice else Lattice((), ())
        size, is_ring = (lattice.shape[0], lattice.rings[0]) if lattice else (None, False)
        self._lattice, self._until = lattice, until
        self._ring = size if is_ring else None
        self._length = None if is_ring else size
        if not tolerance > 0 or _is_hopeless(model, section, self._length):
            raise OutOfReach("no reference")
        is_riviera = recognised(model) == RIVIERA and model.p == 1
        self._is_open_riviera = is_riviera and bool(self._length) and until is None
        meter = Meter(seconds * limits.WORK_PER_SECOND)
        self._rounder = Rounder(meter, tolerance)
        self._solution = choice.solution(model, section, self._length, until, False, meter)
        self._needed_places, self._ring_places = -math.log10(tolerance), 300.0
        self._variance_places = math.inf

    def values(
        self, distance: int, times: Sequence[Fraction], measure: Sequence[str]
    ) -> dict[str, Any]:
        """The fields of a `Reference`, the most useful first for as long as the budget lasts."""
        solution, found, site = self._solution, dict[str, Any](), self._places(1, self._until)
        if self._is_open_riviera:
            found = _open_riviera(self._length or 1, distance)
        elif densities := self._floats(site, lambda: solution.densities([self._until])):
            found = {"density": densities[0], **self._correlations(distance)}
        if found and "moves" in measure:
            found["moves"] = dict(enumerate(self._floats(site, solution.moves), start=1))
        if found and "variance" in measure:
            found["variance"] = self._variance()
        if times := [time for time in times if self._places(1, time) > self._needed_places]:
            values = self._floats(self._places(1, max(times)), lambda: solution.densities(times))
            found |= {"kinetics": dict(zip(times, values, strict=True))} if values else {}
        if "density" not in found:
            return found
        if "species" in measure and isinstance(solution, Histories):
            found["species"] = self._species(times) or self._species([])
        if "local_densities" in measure:
            found["local_densities"] = self._patterns(LOCAL_PATTERNS)
        if "clusters" in measure and not self._length:
            long, short = (run_patterns(n) for n in (_LONGEST_CLUSTER, _LONGEST_CLUSTER // 4))
            found["clusters"] = self._patterns(long) or self._patterns(short)
        if "distribution" in measure:
            found["distribution"] = self._distribution()
        return found

    @property
    def source(self) -> str:
        lattice, places = self._lattice, self._rounder.places
        rounding = f", to at least {places} decimal places" if places < _PRINTED_PLACES else ""
        if lattice is None:
            return f"exact, infinite chain{rounding}"
        if not self._ring:
            return f"exact, {lattice}{rounding}"
        infinite, this = ("chain", "ring") if lattice.dimension == 1 else ("strip", "lattice")
        bound = f"1e-{math.floor(self._ring_places)}"
        if self._variance_places < math.floor(self._ring_places):
            bound += f" (its variance by less than 1e-{math.floor(self._variance_places)})"
        return f"infinite {infinite}{rounding}; this {this} differs by less than {bound}"

    def _correlations(self, distance: int) -> dict[str, Any]:
        farthest = min(distance, (self._length or math.inf) - 1)
        farthest = next(n for n in range(int(farthest), -1, -1) if n == 0 or self._fits(n + 1, 4))
        # Each try that the budget turns down at once is followed by a shorter one.
        while farthest >= 0:
            pairs = [(0, n) for n in range(farthest + 1)]
            places = self._places(farthest + 1, self._until, 4)
            if values := self._floats(places, partial(self._solution.correlations, pairs)):
                return {
                    "correlation": dict(enumerate(values[::2])),
                    "connected": dict(enumerate(values[1::2])),
                }
            farthest = farthest * 3 // 4 if farthest else -1
        return {}

    def _patterns(self, named: dict[Any, str]) -> dict[Any, float]:
        fitting = {name: x for name, x in named.items() if self._fits(len(x))}
        places = self._places(max(map(len, fitting.values()), default=1), self._until)
        patterns = list(fitting.values())
        values = (
            self._floats(places, partial(self._solution.patterns, patterns)) if patterns else []
        )
        return dict(zip(fitting, values, strict=False))

    def _species(self, times: Sequence[Fraction]) -> dict[Any, Any]:
        """A coverage counts each move once for each site that it fills, and what remains twice."""
        sites = 2 * sum(size for _, size in self._solution.particles())
        places = self._places(1, self._until, sites)
        values = self._floats(places, partial(self._solution.species, times))
        return dict(in_rows(self._solution.species_keys(times), values, width=2))

    def _distribution(self) -> dict[int, float]:
        """Where fractions cost too much: the chances of which a picture's digits are proven."""
        sites, solution = self._length, self._solution
        if self._is_open_riviera and sites and sites <= limits.RIVIERA_QUICK_DISTRIBUTION_N:
            return {n: float(x) for n, x in open_chain.distribution(sites, progress=False).items()}
        with suppress(OutOfReach):
            balls = solution.chances().enclose(_DRAWN_DIGITS) if sites else ()
            return {
                n: float(x)
                for n, x in enumerate(balls)
                if float(x)
                and (isinstance(x, Fraction) or x.rel_accuracy_bits() > 3 * _DRAWN_DIGITS)
            }
        return {}

    def _variance(self) -> float | None:
        """On a ring its bound is far weaker than that of the others, and is stated apart."""
        others, self._ring_places = self._ring_places, math.inf
        places = max(map(self._places_of_variance, range(1, DOUBLE_DIGITS + 2)))
        values = self._floats(places, self._solution.variance)
        self._variance_places, self._ring_places = self._ring_places, others
        return next(iter(values), None)

    def _floats(self, ring_places: float, make: Callable[[], Calculation]) -> list[float]:
        """The values, or none unless they are affordable and hold on the ring to enough places."""
        with suppress(OutOfReach):
            if ring_places > self._needed_places and self._rounder.allows(calculation := make()):
                values = self._rounder.floats(calculation)
                self._ring_places = min(self._ring_places, ring_places)
                return values
        return []

    def _fits(self, columns: int, sites: int = 0) -> bool:
        is_alike = self._places(columns, self._until, sites) > self._needed_places
        return is_alike and columns <= (self._length or columns)

    def _places(self, columns: int, time: Fraction | None, sites: int = 0) -> float:
        """The ring is cut open opposite a window. All its columns may err, or else so many sites.

        C_n - C_0² has the errors of 4 sites.
        """
        if not self._ring:
            return math.inf
        margin = (self._ring - columns) // 2
        return self._solution.ring_places(margin, time) - math.log10(sites or columns)

    def _places_of_variance(self, tail_places: int) -> float:
        """On the ring too, only the covariances within a range count, and each must be alike."""
        if not (self._ring and isinstance(self._solution, Histories)):
            return math.inf
        reach = self._solution.walls.correlation_range(tail_places)
        near = self._places(reach // self._solution.chain.width + 2, None, 4 * (2 * reach + 1))
        # The ring has a tail, and so has the infinite lattice.
        return min(tail_places, near) - math.log10(3)


def _open_riviera(N: int, distance: int) -> dict[str, Any]:
    values = long_chain.correlations(N, min(distance, N - 1, _RIVIERA_DISTANCE))
    return {
        "density": float(values[0]),
        "correlation": {n: float(value) for n, value in enumerate(values)},
        "connected": {n: float(value - values[0] ** 2) for n, value in enumerate(values)},
    }


def _is_hopeless(model: Model, section: Lattice, length: int | None) -> bool:
    """Whether to give up untried. A wide rule has a closed form only if single sites block."""
    has_sets = any(len(group) > 1 for move in model.moves for group in move.blocked_by)
    is_wide = model.span > limits.ROW_SPAN and (has_sets or len(model.moves) > 1)
    has_no_limit = length is None and bool(model.initial.whole)
    is_large = section.N > _WIDEST_SECTION or model.initial.cell[0] > _LONGEST_CELL
    return is_wide or has_no_limit or is_large
