"""Pairs of occupied sites along each axis and, with the profile, their covariance."""

import math
from fractions import Fraction
from typing import Any

from kcsim.observables.observable import Numbers
from kcsim.results.estimate import Estimate
from kcsim.rules.offsets import AXES
from kcsim.simulation.counts import Moments, Quantity
from kcsim.simulation.estimates import Estimator
from kcsim.simulation.setup import Setup
from kcsim.support.lazy import np


def quantities(setup: Setup) -> list[Quantity]:
    stems = ["pair"] + ["covariance"] * ("profile" in setup.measure and setup.batch_replicas > 1)
    axes = range(setup.system.lattice.dimension)
    return [Quantity(_along(stem, axis)) for stem in stems for axis in axes]


def numbers(found: Estimator) -> Numbers:
    lattice, rows = found.system.lattice, dict[Any, tuple[Estimate, ...]]()
    for axis in range(lattice.dimension):
        pairs = found.counts.moments(_along("pair", axis))
        places = [lattice.places(*[1] * axis, n + 1) for n in pairs]
        columns = [
            [found.frequency(pairs[n], places[n]) if n else found.density for n in pairs],
            [_connected(found, pairs[n], places[n], occupied=pairs[0]) for n in pairs],
        ]
        if "profile" in found.setup.measure and found.setup.batch_replicas > 1:
            columns.append(_covariances_in_batches(found, axis, places))
        elif "profile" in found.setup.measure:
            columns.append(_covariances_from_profile(found, axis, *columns))
        rows |= {(AXES[axis], n): row for n, row in enumerate(zip(*columns, strict=True))}
    return rows


def _connected(found: Estimator, pairs: Moments, places: int, occupied: Moments) -> Estimate:
    """C - ρ², which varies as C - 2ρ × (density). The two are correlated, and partly cancel."""
    N = found.system.N
    density, of_density = found.mean(occupied) / N, found.covariance(occupied) / N**2
    of_pairs = found.covariance(pairs) / places**2
    of_both = found.covariance_with_occupied(pairs, occupied) / (places * N)

    def variance(slope: Fraction | int) -> Fraction:
        return of_pairs - 2 * slope * of_both + slope**2 * of_density

    # The pairs 11, 10 and 00 vary as C, C - ρ and C - 2ρ. Any one of them may be too rare.
    kinds, step = (0,) if pairs is occupied else (0, 1, 2), found.step / places
    is_rare = any(found.are_few(variance(slope), step) for slope in kinds)
    # Where all else cancels, as for C_0 at ρ = 1/2, the square of the density's error remains.
    step = max(step * is_rare, float(found.replicas * of_density))
    return found.estimate(found.mean(pairs) / places - density**2, variance(2 * density), step)


def _covariances_in_batches(found: Estimator, axis: int, places: list[int]) -> list[Estimate]:
    """A batch of b replicas counts b (b - 1) times its sample covariance at each place."""
    estimates = []
    for n, sums in found.counts.moments(_along("covariance", axis)).items():
        unit = (found.setup.batch_replicas - 1) * places[n]
        mean, variance = found.mean(sums) / unit, found.covariance(sums) / unit**2
        estimates.append(found.estimate(mean, variance, Fraction(found.step, places[n])))
    return estimates


def _covariances_from_profile(
    found: Estimator, axis: int, correlation: list[Estimate], connected: list[Estimate]
) -> list[Estimate]:
    """A batch of one replica has no covariance, so the whole run gives the only estimate.

    It varies as `connected` does, less Σ w_i η_i, where w_i is how far the densities of the two
    partners of site i are from the mean. The variance of that sum is at most Σ w_i² times the sum
    of a site's covariances with all others, which the measured ones stand in for. The two errors
    are added, so this one errs on the safe side.
    """

    lattice, R = found.system.lattice, found.replicas
    if R == 1:
        return [Estimate(math.nan, math.nan)] * len(correlation)
    occupied = np.reshape(found.counts.series["site"].columns[0], lattice.shape[::-1])
    profile = np.moveaxis(occupied / R, -1 - axis, 0)
    length, means, shares = len(profile), [], []
    # The scatter of the profile, less the part that is noise.
    unevenness = max(profile.var() - (profile * (1 - profile)).mean() / (R - 1), 0)
    for n, both in enumerate(correlation):
        products = (profile * np.roll(profile, -n, 0))[
            : length if lattice.rings[axis] else length - n
        ]
        means.append(float(both.mean - products.mean()) * R / (R - 1))
        shares.append(products.size / lattice.N)
    reach = max(2 * sum(map(abs, means)) / (abs(means[0]) or 1) - 1, found.step)
    # Besides, the noise of the profile enters as a product with itself.
    weights = 4 * unevenness + 2 * abs(means[0]) / (R - 1)
    uneven = math.sqrt(weights * abs(means[0]) * reach**lattice.dimension / (lattice.N * R))
    rows = zip(means, connected, shares, strict=True)
    return [Estimate(mean, even.stderr + uneven / share) for mean, even, share in rows]


def _along(stem: str, axis: int) -> str:
    return f"{stem}_{AXES[axis]}" if axis else stem
