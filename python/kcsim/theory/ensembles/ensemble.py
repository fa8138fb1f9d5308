"""`ensemble`: reads the options, and picks the finite or the infinite lattice."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Self, TypeAlias, TypedDict, Unpack, overload

from kcsim.rules import InitialLike, Lattice, Model, ModelLike, ParametersLike, System, resolve
from kcsim.support import inputs
from kcsim.support.errors import InputError, OutOfReach, quote
from kcsim.support.inputs import PathLike
from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.finite import FiniteEnsemble, finite_ensemble
from kcsim.theory.ensembles.infinite import Ensemble, checked_distance
from kcsim.theory.strip import Strip

_Shape: TypeAlias = inputs.Number | Sequence[int]
_Boundary: TypeAlias = str | Sequence[str] | None

_INSTEAD = {
    "cooperative": "take enumerate for the attractors of a small lattice, or simulate",
    "reversible": "take simulate with until",
}


class _Options(TypedDict, total=False):
    width: _Shape | None
    boundary: _Boundary
    density: inputs.Number | None
    distance: inputs.Number | None
    p: inputs.Number | None
    initial: "InitialLike | None"
    rule: PathLike | None
    parameters: ParametersLike | None
    progress: bool


@overload
def ensemble(
    model: ModelLike | None = None, *, N: None = None, **options: Unpack[_Options]
) -> Ensemble: ...
@overload
def ensemble(
    model: ModelLike | None = None, *, N: _Shape, **options: Unpack[_Options]
) -> FiniteEnsemble: ...
def ensemble(
    model: ModelLike | None = None,
    *,
    N: _Shape | None = None,
    width: _Shape | None = None,
    boundary: _Boundary = None,
    density: inputs.Number | None = None,
    distance: inputs.Number | None = None,
    p: inputs.Number | None = None,
    initial: "InitialLike | None" = None,
    rule: PathLike | None = None,
    parameters: ParametersLike | None = None,
    progress: bool = True,
) -> Ensemble | FiniteEnsemble:
    """All attractors of a blocking rule, taken as equally likely.

    `N` is a chain's length or a grid's shape, such as "8x8". Without it the lattice is the infinite
    chain, or the strip of this `width`. `boundary` is open unless it is "ring".

    On an infinite lattice, `density` adds the fugacity and the decay rate at that density, and
    `distance` adds the correlations up to that distance.
    """
    return EnsembleJob.checked(**locals()).finish()


@dataclass(frozen=True)
class EnsembleJob:
    """A call of `ensemble` whose arguments have been checked."""

    model: Model
    lattice: Lattice | Strip
    progress: bool
    # Not yet checked against the range of densities, which only the transfer matrix gives.
    density: inputs.Number | None = None
    distance: int | None = None

    @classmethod
    def checked(
        cls,
        model: ModelLike | None = None,
        N: object = None,
        width: object = None,
        boundary: object = None,
        density: inputs.Number | None = None,
        distance: inputs.Number | None = None,
        progress: bool = True,
        **of_model: Any,
    ) -> Self:
        """From the arguments of `ensemble`."""
        found = resolve(model, **of_model).without_counts()
        if found.kind != "blocking":
            raise OutOfReach(
                f"ensemble serves rules that only fill and block, and {quote(found.name)} is "
                f"{found.kind}: {_INSTEAD[found.kind]}"
            )
        if N is None:
            if density is not None:
                inputs.fraction("density", density)
            strip = _checked_strip(found, width, boundary)
            return cls(found, strip, progress, density, checked_distance(distance))
        for name, value in {"width": width, "density": density, "distance": distance}.items():
            if value is not None:
                raise InputError(f"{name} is for an infinite lattice: give either N or {name}")
        return cls(found, System.checked(found, N, boundary, limits.N).lattice, progress)

    def finish(self, effort: limits.Effort = limits.FULL) -> Ensemble | FiniteEnsemble:
        if isinstance(self.lattice, Lattice):
            return finite_ensemble(System(self.model, self.lattice), effort, self.progress)
        whole = Ensemble(self.model, self.lattice, progress=self.progress, effort=effort)
        return whole.at(self.density, distance=self.distance)


@overload
def quick_ensemble(model: Model, lattice: None = None) -> Ensemble | None: ...
@overload
def quick_ensemble(model: Model, lattice: Lattice) -> FiniteEnsemble | None: ...
def quick_ensemble(
    model: Model, lattice: Lattice | None = None
) -> Ensemble | FiniteEnsemble | None:
    """The ensemble of a lattice or of the infinite chain, if it takes about a second at most."""
    N, boundary = (lattice.shape, lattice.boundaries) if lattice else (None, None)
    # What `ensemble` refuses has none to show: a rule that clears sites, or a whole plane.
    with suppress(InputError):
        return EnsembleJob.checked(model, N, boundary=boundary, progress=False).finish(limits.QUICK)
    return None


def _checked_strip(model: Model, width: object, boundary: object) -> Strip:
    if width is None and model.dimension > 1 and not model.initial.whole:
        size, across = ("6x6", "3") if model.dimension == 2 else ("3x3x3", "2x2")
        raise InputError(
            f"{quote(model.name)} is a rule for a grid: give N such as {size}, or a width such "
            f"as {across} for a lattice that is infinite along x"
        )
    strip = Strip.checked(model, width, boundary, limits.CROSS_SECTION)
    if (period := model.initial.cell[0] * strip.cross_section.N) > limits.PERIOD:
        raise InputError(
            f"initial repeats only after {period:,} sites, and the limit on an infinite lattice "
            f"is {limits.PERIOD:,}: give N"
        )
    return strip
