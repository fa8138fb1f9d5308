"""`exact`: reads the options and hands the request to the solution that fits."""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TypedDict, Unpack, cast, overload

from kcsim.observables.catalogue import checked_measure
from kcsim.rules import InitialLike, Lattice, Model, ModelLike, ParametersLike, System, resolve
from kcsim.support import inputs
from kcsim.support.errors import InputError
from kcsim.support.inputs import Number, PathLike
from kcsim.support.limits import DISTANCE
from kcsim.theory.dynamics import choice, limits
from kcsim.theory.dynamics.finite import FiniteExact, check_fit
from kcsim.theory.dynamics.infinite import Exact
from kcsim.theory.dynamics.request import Request, Wanted
from kcsim.theory.dynamics.solution import Solution, check_reach
from kcsim.theory.recognition import LongRods
from kcsim.theory.strip import Strip

Shape = Number | Iterable[int]

_DIGITS = 12


class _Options(TypedDict, total=False):
    digits: Number
    distance: Number | None
    times: Number | Iterable[Number] | None
    until: Number | None
    measure: str | Iterable[str] | None
    patterns: str | Iterable[str] | None
    cumulants: Number | None
    deviations: bool | Number | Iterable[Number] | None
    width: Shape | None
    boundary: str | None
    p: Number | None
    initial: "InitialLike | None"
    rule: PathLike | None
    parameters: "ParametersLike | None"
    progress: bool


@overload
def exact(
    model: ModelLike | None = None, *, N: None = None, **options: Unpack[_Options]
) -> Exact: ...


@overload
def exact(
    model: ModelLike | None = None, *, N: Shape, **options: Unpack[_Options]
) -> FiniteExact: ...


def exact(
    model: ModelLike | None = None,
    *,
    N: Shape | None = None,
    digits: Number = _DIGITS,
    distance: Number | None = None,
    times: Number | Iterable[Number] | None = None,
    until: Number | None = None,
    measure: str | Iterable[str] | None = None,
    patterns: str | Iterable[str] | None = None,
    cumulants: Number | None = None,
    deviations: bool | Number | Iterable[Number] | None = None,
    width: Shape | None = None,
    boundary: str | None = None,
    p: Number | None = None,
    initial: "InitialLike | None" = None,
    rule: PathLike | None = None,
    parameters: "ParametersLike | None" = None,
    progress: bool = True,
) -> Exact | FiniteExact:
    """What the dynamics gives, exactly: on the infinite chain, on a strip, or between open ends.

    >>> exact("riviera", digits=6).density
    Decimal('0.600385')
    >>> exact("riviera", N=5).density
    Fraction(7, 10)

    It solves any rule that only fills and blocks. `digits` counts significant digits, all proven.
    `distance` adds the correlations up to it, `times` the density at those times, and `patterns`
    their chances. `cumulants` adds those of the number of occupied sites, up to that order, and
    `deviations` an estimate of its rate function, at those densities or, if True, on a grid.
    `measure` may name variance, local_densities, clusters, moves, species and distribution. With
    `until`, all is taken at that time and not at the jam. A rule for the plane needs the `width` of
    a strip, and `boundary` is then that of y. What is out of reach raises OutOfReach.
    """
    return ExactJob.checked(**locals()).run()


@dataclass(frozen=True)
class ExactJob:
    """A call of `exact` that has been checked, and found to be within reach."""

    model: Model
    where: System | Strip
    digits: int
    solution: Solution
    request: Request
    wanted: dict[str, Wanted]

    @classmethod
    def checked(
        cls, model: ModelLike | None = None, *, N: Shape | None = None, **given: Unpack[_Options]
    ) -> "ExactJob":
        """From the arguments of `exact`."""
        until, progress = inputs.until(given.get("until")), given.get("progress", True)
        chosen, where = _model_and_lattice(model, N, given)
        if isinstance(where, System):
            section, length = choice.cross_section(where.lattice), where.shape[0]
        else:
            section, length = where.cross_section, None
        solution = choice.solution(chosen, section, length, until, progress)
        digits = inputs.integer("digits", given.get("digits", _DIGITS), 1, solution.most_digits)
        order = given.get("cumulants")
        request = Request(
            section,
            length,
            _distance(given.get("distance"), section, length),
            inputs.times_until(given.get("times"), until),
            _measure(given.get("measure"), length),
            _patterns(given.get("patterns"), length),
            0 if order is None else inputs.integer("cumulants", order, 1, limits.CUMULANTS),
            _deviations(given.get("deviations"), length),
        )
        wanted = {name: request.wanted(name, solution) for name in request.names}
        check_reach([x.calculation for x in wanted.values()], digits, solution)
        # Long rods have all that a result reads of its model.
        return cls(cast(Model, chosen), where, digits, solution, request, wanted)

    def run(self) -> Exact | FiniteExact:
        """Works out what was asked. Between open ends, the density waits until it is read."""
        is_finite = isinstance(self.where, System)
        due = [name for name in self.wanted if not (is_finite and name == "density")]
        known = {name: self.wanted[name].numbers(self.digits) for name in due}
        if self.solution.is_density_costly and "correlation" in known:
            known["density"] = {1: known["correlation"]["x", 0][0]}
        shared = self.model, self.digits, self.solution, self.request
        if isinstance(self.where, System):
            return FiniteExact(*shared, self.where, _known=known)
        return Exact(*shared, self.where, _known=known)


def _model_and_lattice(
    model: ModelLike | None, N: object, given: _Options
) -> tuple[Model | LongRods, System | Strip]:
    p, rule, initial = given.get("p"), given.get("rule"), given.get("initial")
    width, boundary = given.get("width"), given.get("boundary")
    if rods := LongRods.named(model if rule is None else None, p):
        if given.get("parameters"):
            raise InputError(f"{rods.name} has no parameters: those are for rule files")
        if any(x is not None for x in (N, width, boundary, initial)):
            raise InputError(f"{rods.name} is solved only when infinite, and from a random start")
        return rods, Strip()
    chosen = resolve(model, p, rule, initial, given.get("parameters"))
    choice.check_kind(chosen, N is None)
    if N is None:
        return chosen, Strip.checked(chosen, width, boundary, limits.CROSS_SECTION)
    return chosen, _system(chosen, N, width, boundary)


def _system(model: Model, N: object, width: object, boundary: object) -> System:
    if width is not None:
        raise InputError("give either N, as in 20x3, or the width of an infinite strip, not both")
    system = System.checked(model, N, boundary, limits.EXACT_N)
    if system.lattice.rings[0]:
        raise InputError(
            "exact needs open ends along x: for a ring use enumerate (at the jam) or simulate, or "
            "leave out N, since a long ring is as the infinite lattice"
        )
    if (across := system.N // system.shape[0]) > limits.CROSS_SECTION:
        raise InputError(
            f"exact takes at most {limits.CROSS_SECTION} sites across x, not {across:,}: "
            "make x the longest axis, or use simulate"
        )
    return system


def _distance(given: object, section: Lattice, length: int | None) -> int | None:
    most = DISTANCE if length is None else max([length, *section.shape]) - 1
    return None if given is None else inputs.integer("distance", given, 0, most)


def _measure(given: object, length: int | None) -> tuple[str, ...]:
    names = checked_measure("exact", given)
    if "clusters" in names and length is not None:
        raise InputError(
            "exact gives clusters on an infinite lattice: with N, use enumerate (at the jam) or "
            "simulate"
        )
    if "distribution" in names and length is None:
        raise InputError("a distribution needs N: on an infinite lattice, ask for deviations")
    return names


def _deviations(given: object, length: int | None) -> tuple[Fraction, ...] | None:
    if given is None or given is False:
        return None
    if length is not None:
        raise InputError(
            "deviations are those of an infinite lattice: with N, measure distribution"
        )
    if given is True or (isinstance(given, str) and given.strip().lower() == "all"):
        return ()
    densities = inputs.listed_numbers("deviations", given, partial(inputs.fraction, "a density"))
    if not densities:
        raise InputError("deviations needs a density, or True for a grid over the whole range")
    return densities


def _patterns(given: object, length: int | None) -> tuple[str, ...]:
    if given is None:
        return ()
    written = list(inputs.listed(given))
    if len(written) > limits.PATTERNS:
        raise InputError(f"there may be at most {limits.PATTERNS:,} patterns")
    patterns = (inputs.pattern(x.strip() if isinstance(x, str) else x) for x in written)
    return tuple(dict.fromkeys(check_fit(x, length or len(x)) for x in patterns))
