"""The spectrum of the transfer matrix at one fugacity, and the correlations that it governs."""

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import cache, partial
from itertools import count
from typing import NamedTuple, TypeAlias, cast

from flint import acb, acb_poly, arb, arb_poly, ctx, fmpq, fmpq_poly

from kcsim.support.progress import each
from kcsim.theory.balls import ball, precision
from kcsim.theory.ensembles.transfer.thermodynamics import Thermodynamics, enclose, nearest_float

# A vector over the states of all phases, without its zeros.
Sparse: TypeAlias = dict[int, arb]
# For each state, the states that it leads to, each with the weight of that step.
Edges: TypeAlias = list[list[tuple[int, arb]]]

# Far enough below the smallest double that every double which comes out is right to its last bit.
_PLACES = 345
# Tells apart the moduli of eigenvalues, which crowd together near an end of the range.
_SPECTRUM_PLACES = 80


class _Eigenvalue(NamedTuple):
    value: acb
    multiplicity: int
    factor: fmpq_poly  # of the characteristic polynomial, in which this root is simple


def spectrum(bulk: Thermodynamics, x: Fraction) -> list[complex]:
    """The roots of the characteristic polynomial, by falling modulus."""
    return [
        complex(nearest_float(root.value.real), nearest_float(root.value.imag))
        for root in _eigenvalues(bulk, x)
        for _ in range(root.multiplicity)
    ]


def correlations(
    bulk: Thermodynamics, density: Fraction | None, distance: int, progress: bool
) -> list[float]:
    """For each distance along x in turn, the means of C_n, C_n - C_0² and the covariance."""

    def three_for_each_distance() -> list[arb]:
        x = bulk.fugacity(density)
        if not x.is_finite():
            return [x]
        pairs = _pairs(bulk, x)
        rows = each("correlations", lambda _: next(pairs), range(distance + 1), show=progress)
        square = rows[0][0] * rows[0][0]
        return [part for value, covariance in rows for part in (value, value - square, covariance)]

    return list(map(nearest_float, enclose(three_for_each_distance, _PLACES)))


def decay_rate(bulk: Thermodynamics, x: Fraction, progress: bool) -> float:
    """ln(λ/|μ|) per column, for the largest eigenvalue μ that the covariances really contain."""
    columns = bulk.matrix.period // bulk.matrix.column

    @cache
    def covariances(_bits: int) -> list[arb]:
        """The covariances from one period on. `_bits` keeps a list for each precision."""
        pairs, distances = _pairs(bulk, ball(x)), range((2 * len(bulk.matrix) + 1) * columns)
        found = each("decay rate", lambda _: next(pairs)[1], distances, show=progress)
        return found[columns:]

    def rate_and_amplitudes(root: _Eigenvalue) -> list[arb]:
        largest, value = bulk.eigenvalue(ball(x)), _polished(root)
        # Used as a recursion, this polynomial cancels the terms of all the other eigenvalues.
        others = acb_poly(_full_polynomial(bulk, ball(x))) // acb_poly.from_roots(
            [value] * root.multiplicity
        )
        weights = [c * largest**k for k, c in enumerate(others.coeffs())]
        sums = (
            sum(map(acb.__mul__, weights, covariances(ctx.prec)[first::columns]), acb(0))
            for first in range(root.multiplicity * columns)
        )
        rate = (largest / abs(value)).log() / columns
        return [rate, *(abs(total / others(value)) for total in sums)]

    for root in _eigenvalues(bulk, x):
        if not root.value.is_zero():
            rate, *amplitudes = enclose(partial(rate_and_amplitudes, root), _PLACES)
            if any(amplitude > 0 for amplitude in amplitudes):
                return float(rate)
    return math.inf


def _eigenvalues(bulk: Thermodynamics, x: Fraction) -> list[_Eigenvalue]:
    exact = fmpq(x.numerator, x.denominator)
    polynomial = fmpq_poly([coefficient(exact) for coefficient in bulk.coefficients])

    def rank(root: _Eigenvalue) -> tuple[float, float, float]:
        value = root.value
        gap = math.inf if value.is_zero() else nearest_float((largest / abs(value)).log())
        return gap, -float(value.real), -float(value.imag)

    with precision(_SPECTRUM_PLACES):
        roots = [
            _Eigenvalue(value, multiplicity, factor)
            for factor, multiplicity in polynomial.factor_squarefree()[1]
            for value, _ in cast("list[tuple[acb, int]]", factor.complex_roots())
        ]
        largest = max((abs(root.value) for root in roots), key=arb.mid)
        return sorted(roots, key=rank)


def _polished(root: _Eigenvalue) -> acb:
    """The root at the working precision: much quicker than finding all of them at that one."""
    polynomial = acb_poly(root.factor)
    derivative = polynomial.derivative()
    value = root.value.mid()
    for _ in range(ctx.prec.bit_length()):
        value = (value - polynomial(value) / derivative(value)).mid()
    error = arb(0, (polynomial.degree() * abs(polynomial(value) / derivative(value))).upper())
    return value + acb(error, error)


def _pairs(bulk: Thermodynamics, x: arb) -> Iterator[tuple[arb, arb]]:
    """C_n and the covariance, at a distance of n = 0, 1, … columns."""
    matrix, largest = bulk.matrix, bulk.eigenvalue(x)
    period, per_site = matrix.period, largest.root(matrix.period)
    weights = (1 / per_site, x / per_site)
    forward: Edges = [[] for _ in matrix.automaton.edges]
    backward: Edges = [[] for _ in matrix.automaton.edges]
    occupied: Edges = [[] for _ in matrix.automaton.edges]
    for source, site, target in matrix.automaton.transitions():
        forward[source].append((target, weights[site]))
        backward[target].append((source, weights[site]))
        if site:
            occupied[source].append((target, weights[site]))

    # Dividing out the largest root leaves a polynomial in T that projects on its eigenvector.
    projector = _full_polynomial(bulk, x) // arb_poly([-largest, 1])

    def eigenvector(edges: Edges) -> Sparse:
        vector = dict.fromkeys(matrix.phases[0], arb(0))
        for coefficient in reversed(projector.coeffs()):
            for _ in range(period):
                vector = _product(edges, vector)
            vector = {state: largest * entry + coefficient for state, entry in vector.items()}
        whole = dict(vector)
        for _ in range(period - 1):
            whole |= (vector := _product(edges, vector))
        return whole

    left, right = eigenvector(forward), eigenvector(backward)
    norm = _dot(left, right)
    first = _product(occupied, {state: entry / norm for state, entry in left.items()})
    second = {s: weight * right[t] for s, edges in enumerate(occupied) for t, weight in edges}
    shares = [_dot({s: left[s] / norm for s in states}, second) for states in matrix.phases]
    independent = {
        shift: period * sum(map(arb.__mul__, shares, shares[shift:] + shares[:shift]), arb(0))
        for shift in range(0, period, matrix.column)
    }
    density = sum(shares, arb(0))
    yield density, density - independent[0]
    for sites in count(1):
        if sites % matrix.column == 0:
            value = _dot(first, second)
            yield value, value - independent[sites % period]
        first = _product(forward, first)


def _full_polynomial(bulk: Thermodynamics, x: arb) -> arb_poly:
    return bulk.polynomial(x).left_shift(len(bulk.matrix) - bulk.degree)


def _product(edges: Edges, vector: Sparse) -> Sparse:
    result: Sparse = {}
    for state, entry in vector.items():
        for other, weight in edges[state]:
            result[other] = result[other] + weight * entry if other in result else weight * entry
    return result


def _dot(left: Sparse, right: Sparse) -> arb:
    return sum((entry * right[state] for state, entry in left.items() if state in right), arb(0))
