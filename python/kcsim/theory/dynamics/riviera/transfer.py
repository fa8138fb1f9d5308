"""The integral over all arrival times, carried along the chain one site at a time.

Everything here is exact, and every map is linear: fronts add as probabilities do.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from flint import fmpq, fmpq_poly

LONGEST_CLUSTER = 2

_TIME = fmpq_poly([0, 1])
# Ctrl-C cannot stop a call into flint, so long polynomials are multiplied in pieces.
_PIECE = 512


@dataclass(frozen=True)
class Entry:
    """The weight a + U(r) + V(R) that all earlier sites hand to a cluster of houses.

    r is the time of its first house and R that of its later one. A single house has R = 1,
    where V vanishes.
    """

    a: fmpq = field(default_factory=fmpq)
    U: fmpq_poly = field(default_factory=fmpq_poly)
    V: fmpq_poly = field(default_factory=fmpq_poly)

    def __add__(self, other: "Entry") -> "Entry":
        return Entry(self.a + other.a, self.U + other.U, self.V + other.V)


class Exit(NamedTuple):
    """The weight of a finished cluster, against the time τ of the empty site after it."""

    A: fmpq_poly  # it is a pair, and both houses came before τ
    F: fmpq_poly  # its last house came before τ
    Z: fmpq  # whenever its houses came


@dataclass(frozen=True)
class Front:
    """A sum over the configurations of the sites so far, kept apart by how they end."""

    gap: Entry = field(default_factory=Entry)  # …0, with the entry of the cluster to come
    single: Entry = field(default_factory=Entry)  # …01, with the entry of that cluster
    pair: Entry = field(default_factory=Entry)  # …011, likewise
    blocked: fmpq = field(default_factory=fmpq)  # …110, the 0 blocked by the pair alone

    def __add__(self, other: "Front") -> "Front":
        return Front(
            self.gap + other.gap,
            self.single + other.single,
            self.pair + other.pair,
            self.blocked + other.blocked,
        )

    def then(self, site: str) -> "Front":
        """The front one site on, where that site is "1", "0" or "?" (either)."""
        if site == "1":
            return Front(single=self.gap, pair=self.single)
        A, F, Z = self.exit()
        integral_a, integral_f = A.integral(), F.integral()
        a, f = integral_a(1), integral_f(1)
        gap = Entry(
            a,
            U=(f - a) - (integral_f - integral_a),
            V=(Z + self.blocked) * (1 - _TIME) - f + integral_f,
        )
        return Front(gap, blocked=a) if site == "0" else Front(gap, self.gap, self.single, a)

    def exit(self) -> Exit:
        """Integrates over the times of the last cluster, which ends here."""
        W = (self.pair.a + self.pair.U).integral()
        integral_v = self.pair.V.integral()
        both_early = 2 * _times_time(self.pair.V).integral()
        A = _times_time(W) + both_early
        F = _times_time(W(1) + integral_v(1) - integral_v) + both_early
        F += (self.single.a + self.single.U).integral()
        return Exit(A, F, F(1))

    def probability(self) -> fmpq:
        """The probability of these configurations if the chain ends here."""
        return self.exit().Z + self.blocked


NOTHING = Front()
# The first site may be empty only if a pair after it blocks it, just like the second 0 of 1100.
START = Front(gap=Entry(a=fmpq(1)), blocked=fmpq(1))


class RightSide:
    """The sites to the right of an empty site, given as the front of their mirror image."""

    def __init__(self, mirror_image: Front) -> None:
        A, F, Z = mirror_image.exit()
        self._blocked = mirror_image.blocked
        self._pair_early = A.integral()(1)
        self._only_neighbour_early = F - A
        self._neighbour_late = Z - F

    def join(self, left: Front) -> fmpq:
        """The probability of the chain made of `left`, one empty site, and this side."""
        A, F, Z = left.exit()
        return (
            (Z + left.blocked) * self._pair_early
            + _integral_of_product(A, self._neighbour_late + self._blocked)
            + _integral_of_product(F, self._only_neighbour_early)
        )


def _integral_of_product(first: fmpq_poly, second: fmpq_poly) -> fmpq:
    total = fmpq()
    for power in range(0, first.length(), _PIECE):
        piece = first.right_shift(power).truncate(_PIECE)
        total += (piece * second).left_shift(power).integral()(1)
    return total


def _times_time(polynomial: fmpq_poly) -> fmpq_poly:
    return polynomial.left_shift(1)
