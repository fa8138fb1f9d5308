"""Points of an entropy curve from one short ring.

The logarithm of a histogram misses the curve by about ln N / N. With a factor x per particle,
ln Z(x) / N on a ring nears its limit exponentially, and so does its Legendre transform.
"""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from kcsim.enumeration.result import Enumeration
from kcsim.simulation.run import Run
from kcsim.support.lazy import Floats

_LOG_FUGACITIES = np.linspace(-12, 12, 961)
_FEWEST_EFFECTIVE_REPLICAS = 30


def entropy(ring: Enumeration, densities: ArrayLike) -> tuple[Floats, Floats]:
    """Densities next to those asked for, and S at each, from the number of attractors."""
    density, value, _ = _transform(Counter(ring.attractors["particles"]), ring.N, densities)
    return density, value


def large_deviation(ring: Run, densities: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """Densities, Σ∞ and its standard error, where enough replicas carry the weight."""
    density, value, effective = _transform(dict(ring.histogram.iter_rows()), ring.N, densities)
    rate = np.log(ring.replicas) / ring.N - value
    # An error in the density moves a point along the curve, so only that of ln Z counts.
    stderr = np.sqrt((1 / effective - 1 / ring.replicas).clip(0)) / ring.N
    sound = effective >= _FEWEST_EFFECTIVE_REPLICAS
    return density[sound], rate[sound], stderr[sound]


def _transform(
    counts: Mapping[int, int], N: int, densities: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    """ρ, ln Z / N - ρ ln x, and the effective number of samples in Z."""
    particles, count = np.array(list(counts.items()), dtype=np.float64).T

    def sums(log_x: Floats) -> tuple[Floats, Floats]:
        terms = count * np.exp(np.outer(log_x, particles))
        return terms.sum(axis=1), terms @ particles / terms.sum(axis=1) / N

    _, reachable = sums(_LOG_FUGACITIES)
    wanted = np.asarray(densities, dtype=np.float64)
    wanted = wanted[(reachable[0] < wanted) & (wanted < reachable[-1])]
    log_x = np.interp(wanted, reachable, _LOG_FUGACITIES)
    Z, density = sums(log_x)
    return density, np.log(Z) / N - density * log_x, Z**2 / sums(2 * log_x)[0]
