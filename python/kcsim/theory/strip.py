"""A lattice that is infinite along x. The infinite chain is the strip with no other axis."""

from dataclasses import dataclass
from typing import Any

from kcsim.rules.lattice import Lattice, read_boundaries, read_shape, shape_text
from kcsim.rules.model import Model
from kcsim.rules.offsets import Vector
from kcsim.rules.system import System, check_rings
from kcsim.support.errors import InputError, quote
from kcsim.support.limits import DISTANCE


@dataclass(frozen=True)
class Strip:
    """A length and a boundary for y, and in space for z too."""

    widths: Vector = ()
    boundaries: tuple[str, ...] = ()

    @classmethod
    def checked(cls, model: Model, width: object, boundary: object, most_sites: int) -> "Strip":
        """From the arguments of a public call. `most_sites` is the limit on a cross-section."""
        if seats := model.longest_open_chain:
            raise InputError(
                f"a theater has an entrance, so it is never infinite: give N up to {seats:,}, "
                "to simulate or enumerate"
            )
        if model.initial.whole:
            size = shape_text(model.initial.whole[: model.dimension])
            raise InputError(
                f"initial is a whole configuration of {size} sites: give "
                "that as N, or for an infinite lattice write a pattern such as 1???"
            )
        widths = () if width is None else read_shape(width, most_sites, "width")
        _check_dimension(model, widths)
        if not widths:
            if boundary is not None:
                raise InputError("the infinite chain has no boundary: give N too, or leave it out")
            return cls()
        strip = cls(widths, read_boundaries("open" if boundary is None else boundary, len(widths)))
        check_rings(model, strip.cross_section, "width")
        return strip

    @property
    def cross_section(self) -> Lattice:
        return Lattice(self.widths, self.boundaries)

    def system(self, model: Model) -> System:
        """The strip as a ring longer than any distance, for tables and pictures."""
        return System(model, Lattice((2 * DISTANCE, *self.widths), ("ring", *self.boundaries)))

    def parameters(self) -> dict[str, Any]:
        """The strip as JSON. A chain has nothing to say."""
        if not self.widths:
            return {}
        width = list(self.widths) if self.widths[1:] else self.widths[0]
        return {"width": width, "boundary": self.cross_section.boundary}

    def __str__(self) -> str:
        if not self.widths:
            return "infinite chain"
        return f"infinite strip of width {shape_text(self.widths)} ({self.cross_section.boundary})"


def _check_dimension(model: Model, widths: Vector) -> None:
    if len(widths) + 1 == model.dimension:
        return
    lattice, advice = (
        ("a chain", "leave out width, or write its offsets as [x, y]"),
        ("a plane", "give a width such as 3 for a strip, or take simulate for the whole plane"),
        ("space", "give a width such as 2x2 for a bar, or take simulate for the whole of space"),
    )[model.dimension - 1]
    raise InputError(f"{quote(model.name)} is a rule for {lattice}: {advice}")
