"""The density at any time, for the rules in which a run of empty sites shields its two sides."""

from collections.abc import Callable, Sequence
from fractions import Fraction

from flint import arb, arb_poly

from kcsim.rules import Model
from kcsim.rules import limits as rule_limits
from kcsim.support.progress import each
from kcsim.theory.balls import Value, ball, combination, precision
from kcsim.theory.dynamics import limits, parking
from kcsim.theory.dynamics.solution import Calculation, Formula, Solution, Times
from kcsim.theory.recognition import ClosedForm, LongRods

# Ctrl-C cannot stop a call into flint, so a long series is summed in pieces.
_PIECE = 1000
# From this overhang on, the series in y is slow.
_LONG = 64


class Shielding(Solution):
    """A rule solved from its closed `form`. Rényi's cars have no form, and the length 1."""

    def __init__(
        self,
        model: Model | LongRods,
        form: ClosedForm | None,
        until: Fraction | None,
        progress: bool,
    ) -> None:
        Solution.__init__(self, model.name, until, progress)
        self.p, self._form = model.p, form
        self._fills = form.fills if form else 1
        is_long = form is None or form.overhang >= _LONG
        self.most_digits = limits.LONG_ROD_DIGITS if is_long else limits.EXACT_DIGITS

    def densities(self, times: Times) -> Calculation:
        def enclose(places: int) -> list[Value]:
            gains = self._gains(times, places)
            return [combination([(1, 1 - self.p), (1, gain)], places) for gain in gains]

        return Formula(enclose, most_guard=self.most_digits)

    def _made_in_shares(self, times: Times, shares: Sequence[Fraction]) -> Calculation:
        """Each written move makes its share of all the moves."""

        def enclose(places: int) -> list[Value]:
            gains = self._gains(times, places)
            return [
                combination([(x / self._fills, gain)], places) for x in shares for gain in gains
            ]

        return Formula(enclose, most_guard=self.most_digits)

    def _gains(self, times: Times, places: int) -> Sequence[Value]:
        """ρ(t) - ρ(0)."""
        if self.p == 0:
            return [Fraction(0)] * len(times)
        if (form := self._form) is None:
            return parking.integrals(None, self.p, times, places, progress=self.progress)
        integrals = _by_steps if form.overhang >= _LONG else _by_series
        found = zip(times, integrals(form, self.p, times, places, self.progress), strict=True)
        with precision(places + 6):
            scale = form.fills * ball(self.p) ** form.needs
            return [Fraction(0) if time == 0 else scale * integral for time, integral in found]


class Parking(Shielding):
    route = f"use simulate, on kmer:K with K up to {rule_limits.SPAN:,}"

    def made(self, times: Times) -> Calculation:
        return self._made_in_shares(times, [Fraction(1)])

    def particles(self) -> list[tuple[str, int]]:
        return [("1", self._fills)]


def _by_steps(
    form: ClosedForm, p: Fraction, times: Times, places: int, progress: bool
) -> list[arb]:
    """Only rods and `rydberg` can have so long an overhang, and their integral is the same."""
    K = form.overhang + 1
    ends = [None if time is None else K * time for time in times]
    found = parking.integrals(K, p, ends, places, progress=progress)
    with precision(places):
        return [integral / K for integral in found]


def _by_series(
    form: ClosedForm, p: Fraction, times: Times, places: int, progress: bool
) -> list[arb]:
    with precision(places):
        u = ball(p)
        g = form.ends * sum((u**j / j for j in range(1, form.overhang + 1)), arb(0))
        scale = (-g).exp() / u
        terms, tail = _series(form, places)
        primitive = _primitive(terms)
        upper = primitive(u) + u * tail

    def integral(time: Fraction | None) -> arb:
        with precision(places):
            y = arb(0) if time is None else ball(-form.clocks * time).exp()
            return scale * (upper - primitive(u * y))

    return each("densities", integral, times, show=progress)


def _series(form: ClosedForm, places: int) -> tuple[list[arb], arb]:
    """The first Taylor coefficients of exp(g), and a ball for the other terms on [0, 1].

    By f' = g' f, the Taylor coefficient n of exp(g) is ends/n times the sum of the previous
    `overhang`. Once n ≥ 2 ends overhang, each group of that many is at most half the last.
    """
    negligible = arb(10) ** -places
    terms = [arb(1)]
    while True:
        n = len(terms)
        recent = sum(terms[max(n - form.overhang, 0) :], arb(0))
        if n >= 2 * form.ends * form.overhang and recent < negligible:
            return terms, arb(0, 1) * form.overhang * recent
        terms.append(form.ends * recent / n)


def _primitive(terms: Sequence[arb]) -> Callable[[arb], arb]:
    """The integral from 0 of the polynomial with these coefficients."""
    integrated = [term / n for n, term in enumerate(terms, start=1)]
    pieces = {n: arb_poly(integrated[n : n + _PIECE]) for n in range(0, len(terms), _PIECE)}
    return lambda u: sum((u ** (n + 1) * piece(u) for n, piece in pieces.items()), arb(0))
