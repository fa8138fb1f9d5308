"""Which solution serves a model on a lattice."""

from fractions import Fraction

from kcsim.rules import Lattice, Model
from kcsim.support.errors import OutOfReach, quote
from kcsim.theory.dynamics import closed_forms, limits
from kcsim.theory.dynamics.glauber import Glauber
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.solution import Histories
from kcsim.theory.dynamics.shielding import Parking
from kcsim.theory.dynamics.solution import Solution
from kcsim.theory.meter import Meter
from kcsim.theory.recognition import DIMERS, GLAUBER, RIVIERA, LongRods, recognised, solved_by_hand


def solution(
    model: Model | LongRods,
    section: Lattice,
    length: int | None,
    until: Fraction | None,
    progress: bool,
    meter: Meter | None = None,
) -> Solution:
    """On so many columns of this cross-section, with open ends, or on infinitely many."""
    if isinstance(model, LongRods):
        return Parking(model, model.form, until, progress)
    check_kind(model, length is None)
    model = model.without_counts()
    name = recognised(model)
    if name == GLAUBER:
        return Glauber(model, until, progress)
    arguments = Chain(model, section, length), until, progress, meter
    if name == RIVIERA and model.p == 1 and until is None:
        if length is None:
            return closed_forms.Riviera(*arguments)
        if meter is None and length <= limits.RIVIERA_N:
            return closed_forms.OpenRiviera(*arguments)
    if name and length is None and (form := solved_by_hand(model)[name]):
        kind = closed_forms.Dimers if name == DIMERS and until is None else closed_forms.Shielded
        return kind(form, *arguments)
    return Histories(*arguments)


def check_kind(model: Model, is_infinite: bool) -> None:
    if model.kind == "cooperative":
        raise OutOfReach(
            f"{quote(model.name)} is cooperative, and exact solves rules that only fill and block: "
            "use enumerate for exact fractions at the jam of a small lattice, or simulate"
        )
    if model.kind == "reversible" and not (is_infinite and recognised(model) == GLAUBER):
        raise OutOfReach(
            f"{quote(model.name)} is reversible, and of such rules exact solves only {GLAUBER}, "
            "on the infinite chain and from a random start: use simulate with until"
        )


def cross_section(lattice: Lattice) -> Lattice:
    return Lattice(lattice.shape[1:], lattice.boundaries[1:])
