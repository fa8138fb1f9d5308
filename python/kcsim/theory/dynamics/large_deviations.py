"""The rate Σ(ρ) at which the chance of an untypical final density falls with the chain's length.

These are the two curves that are known by hand: floating-point values, without a proven bound.
With a factor x per particle and y per site, the sum over all chains diverges on a curve, and Σ(ρ)
is the greatest ρ ln x + ln y on it.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

from flint import arb, fmpq, fmpq_poly

from kcsim.support.errors import InputError, quote
from kcsim.support.lazy import Floats, np, npt
from kcsim.theory.balls import ball, precision
from kcsim.theory.dynamics.riviera import sweeps
from kcsim.theory.dynamics.riviera.transfer import Entry, Front

# The leading eigenfunctions are entire, and their Taylor terms beyond these are below rounding.
_RIVIERA_TERMS = 26
# The dimer curve is followed until z is e^-120 from its ends, where terms cancel to order z³ p.
_DIMER_REACH = 120
_DIMER_PLACES = 250


@dataclass(frozen=True)
class Deviations:
    """`exponent(ρ, s)` is ρ ln x + ln y along the curve, as s goes from -reach to reach."""

    exponent: Callable[[float, float], float]
    reach: float
    density_min: Fraction
    density_max: Fraction

    def rate(self, densities: Floats) -> Floats:
        return np.array([self._maximum(float(x)) for x in densities.flat]).reshape(densities.shape)

    def _maximum(self, given: float) -> float:
        # A density that misses the range only by rounding is moved into it.
        density = min(max(given, float(self.density_min)), float(self.density_max))
        if abs(density - given) > 1e-15:
            return math.inf

        from scipy.optimize import minimize_scalar

        best = minimize_scalar(
            lambda s: -self.exponent(density, s),
            bounds=(-self.reach, self.reach),
            method="bounded",
            options={"xatol": 1e-9},
        )
        return max(0.0, -float(best.fun))


def numbers(name: str, value: object) -> Floats:
    try:
        found = np.asarray(value, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be a number or an array, not {quote(value)}") from None
    if (odd := found[~np.isfinite(found)]).size:
        raise InputError(f"{name} must be finite, not {odd[0]}")
    return found


@cache
def riviera(terms: int = _RIVIERA_TERMS) -> Deviations:
    """A chain is a row of the blocks 10, 110 and 1100.

    Their factors are alpha = x y², beta = x² y³ and alpha². On the curve, the weighted sum of
    their three maps has largest eigenvalue 1.
    """
    single, pair, wide_pair = (_block_matrix(block, terms) for block in ("10", "110", "1100"))
    # 10 cannot follow 1100, so without 110 each of them diverges on its own.
    alpha_max = min(1 / _radius(single), 1 / math.sqrt(_radius(wide_pair)))

    def exponent(density: float, s: float) -> float:
        alpha = alpha_max / (1 + math.exp(-s))
        between_pairs = np.eye(len(pair)) - alpha * single - alpha**2 * wide_pair
        beta = 1 / _radius(np.linalg.solve(between_pairs, pair))
        return (2 - 3 * density) * math.log(alpha) + (2 * density - 1) * math.log(beta)

    return Deviations(exponent, 32, Fraction(1, 2), Fraction(2, 3))


def dimer(p: Fraction) -> Deviations:
    """The curve is known in closed form, through z = x y between 0 and a root z_c."""
    if p == 0:
        return Deviations(lambda density, s: 0.0, 1, Fraction(1), Fraction(1))

    def halves(z: arb) -> tuple[arb, arb]:
        return 1 + ball(2 * p - 1) * z, (1 - z) * (ball(2 * p) * z).exp()

    with precision(_DIMER_PLACES):
        z_c, step = arb(1), arb(1)
        for _ in range(3 * _DIMER_PLACES):
            step /= 2
            if sum(halves(z_c + step)) > 0:
                z_c += step

    def exponent(density: float, s: float) -> float:
        with precision(_DIMER_PLACES):
            z = z_c / (1 + arb(-float(s)).exp())
            linear, exponential = halves(z)
            x = (linear - exponential) / (linear + exponential)
            return float(z.log() - (1 - arb(density)) * x.log())

    return Deviations(
        exponent, _DIMER_REACH, Fraction(2, 3) if p == 1 else Fraction(1, 2), Fraction(1)
    )


def _block_matrix(block: str, terms: int) -> Floats:
    """What a block does to an entry, on a and the first Taylor coefficients of U and V."""
    powers = [fmpq_poly([0] * n + [1]) for n in range(terms)]
    basis = [Entry(a=fmpq(1)), *(Entry(U=x) for x in powers), *(Entry(V=x) for x in powers)]
    images = [sweeps.follow(block, Front(gap=entry), progress=False).gap for entry in basis]
    columns = [
        [image.a, *(f[n] for f in (image.U, image.V) for n in range(terms))] for image in images
    ]
    return np.array([[float(x) for x in column] for column in columns]).T


def _radius(matrix: "npt.NDArray[np.floating]") -> float:
    return float(np.abs(np.linalg.eigvals(matrix)).max())
