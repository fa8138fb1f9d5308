"""The table of the rules solved by hand. Only here does theory know the built-in models."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations, product
from typing import NamedTuple

from kcsim.rules import Model, ModelLike, Move, builtin, limits
from kcsim.support import inputs
from kcsim.support.errors import InputError
from kcsim.support.text import number_text

RIVIERA, DIMERS, GLAUBER = "riviera", "kmer:2", "glauber:1/2"
LONGEST_ROD = 10**6
# Of the rules that were solved by hand, all but rods and `rydberg` span no more than this.
_SMALL_SPAN = 5


class ClosedForm(NamedTuple):
    """ρ(t) = 1 - p + fills p^needs ∫ exp(g(py) - g(p)) dy, over y from exp(-clocks t) to 1.

    Here g(u) = ends (u + u²/2 + … + u^overhang/overhang).
    """

    fills: int  # sites that a move fills
    needs: int  # empty sites in a row that it needs
    overhang: int  # how far those may stick out of a run of empty sites that the move breaks
    ends: int = 2  # at how many ends of the run they may
    clocks: int = 1  # moves to each such row of empty sites


def _rods(length: int) -> ClosedForm:
    return ClosedForm(fills=length, needs=length, overhang=length - 1)


def solved_by_hand(model: Model) -> dict[str, ClosedForm | None]:
    """The built-in rules that this one may be, each with its density if it shields."""
    K, B = len(model.moves[0].fill), (len(model.moves[0].blocked_by) // 2)
    table = {f"kmer:{K}": _rods(K)} if model.span == K else {}
    if 0 < 2 * B == model.span - 1 < limits.BLOCKERS:
        table[f"rydberg:{B}"] = ClosedForm(fills=1, needs=2 * B + 1, overhang=B)
    return table | {
        "ising-kawasaki": ClosedForm(fills=2, needs=3, overhang=2),
        "east": ClosedForm(fills=1, needs=2, overhang=1, ends=1),
        "fredrickson-andersen": ClosedForm(fills=1, needs=2, overhang=1, ends=1, clocks=2),
        RIVIERA: None,
        GLAUBER: None,
    }


def recognised(model: Model) -> str | None:
    """The built-in rule with a solution by hand that acts as `model` does, or as its mirror image.

    Its name and p do not matter. No such solution holds from an initial pattern.
    """
    if model.dimension > 1 or model.initial != "?" or not (action := _action(model.moves)):
        return None
    actions = action, _action(move.mirrored() for move in model.moves)
    names = solved_by_hand(model)
    return next((name for name in names if _action(builtin.named(name).moves) in actions), None)


def energy_facts(model: Model, label: str, density: float | Fraction) -> list[tuple[str, str]]:
    """The energy per bond, for dimers that have the name or the p of the Ising chain."""
    ising = builtin.named("ising-glauber")
    is_ising = model.moves == ising.moves and (model.p == ising.p or model.name == ising.name)
    return [(label, f"{float(1 - 2 * density):.12g}  (E = 1 - 2ρ)")] * is_ising


@dataclass(frozen=True)
class LongRods:
    """The two models that only `exact` knows: rods too long for a rule, and Rényi's cars.

    It stands where a result has its model. A `length` of None is that of a car on a line.
    """

    length: int | None
    p: Fraction
    initial, lattice, parameters = "?", "chain", ()

    @classmethod
    def named(cls, given: ModelLike | None, p: inputs.Number | None) -> "LongRods | None":
        if not isinstance(given, str) or given.lower().endswith(".toml"):
            return None
        stem, _, number = builtin.plain_name(given).partition(":")
        if stem == "renyi":
            if number or (p is not None and inputs.probability("p", p) != 1):
                raise InputError("renyi starts from an empty line: it takes no number, and p = 1")
            return cls(None, Fraction(1))
        if stem != "kmer" or number.upper() in ("", "K") or number.count(",") == 1:
            return None
        length = inputs.integer("K in kmer:K", number, 1, LONGEST_ROD)
        chance = inputs.probability("p", 1 if p is None else p)
        return cls(length, chance) if length > limits.SPAN else None

    @property
    def name(self) -> str:
        return "renyi" if self.length is None else f"kmer:{self.length}"

    @property
    def form(self) -> ClosedForm | None:
        return None if self.length is None else _rods(self.length)

    def __str__(self) -> str:
        return self.name if self.length is None else f"{self.name}, p = {number_text(self.p)}"


def _action(moves: Iterable[Move]) -> dict[object, Fraction] | None:
    """What a rule does, however it is split into moves: each change's rate, as a polynomial.

    A variable is 1 if its site is empty, and a term is keyed by the change and its variables. "Not
    all of a set are occupied" has a term for each subset, so wide rules with such sets have none.
    """
    terms = defaultdict[object, Fraction](Fraction)
    for move in moves:
        alone = frozenset(group[0] for group in move.blocked_by if len(group) == 1)
        sets = [group for group in move.blocked_by if len(group) > 1]
        if move.counts or move.desorb or (sets and (move.span > _SMALL_SPAN or len(sets) > 3)):
            return None
        subsets = ([x for n in range(len(s)) for x in combinations(s, n + 1)] for s in sets)
        for chosen in product(*subsets):
            sign = (-1) ** sum(len(some) + 1 for some in chosen)
            terms[move.fill, move.clear, move.needs, alone.union(*chosen)] += sign * move.rate
    return {key: rate for key, rate in terms.items() if rate}
