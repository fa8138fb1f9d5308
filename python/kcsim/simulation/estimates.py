"""Means and standard errors from counts, in exact arithmetic up to the last square root.

Replicas are independent, so the scatter between them, or between their batches, gives every error.
That scatter misleads in two cases, and the error is then widened until ±2σ holds the truth 95% of
the time: when it rests on few events, and when it rests on few replicas.
"""

import math
from fractions import Fraction
from functools import cached_property

from kcsim.results.estimate import Estimate
from kcsim.simulation.counts import HISTOGRAM, Counts, Moments
from kcsim.simulation.setup import Setup

FEW_EVENTS = 30
FEW_REPLICAS = 64

# By degrees of freedom, Student's t with the coverage of 2σ, where its series is too far off.
_STUDENT = {1: 13.97, 2: 4.53, 3: 3.31}
# χ² of one degree of freedom is below this with the chance 4.55%, which is that of missing ±2σ.
_LEAST_CHI2 = 0.00326


class Estimator:
    """A `step` is the most that one event is taken to add to a count. 0 says that none can happen.

    By default it is the sites that the largest move changes.
    """

    def __init__(self, setup: Setup, counts: Counts) -> None:
        self.setup, self.counts, self.system = setup, counts, setup.system
        self.histogram = counts.sums(HISTOGRAM.name)
        self.replicas = counts.blocks * setup.block_replicas
        self.batches = self.replicas // setup.batch_replicas
        self.step = self.step_at(None)

    def step_of_change(self, time: Fraction | None) -> int:
        """The step for what has changed by a time, or for None by the end."""
        sizes = (len(move.fill) + len(move.clear) for move in self.system.model.moves)
        return 0 if (self.setup.until if time is None else time) == 0 else max(sizes, default=0)

    def step_at(self, time: Fraction | None) -> int:
        """The step for the sites themselves, which a random start makes vary too."""
        model = self.system.model
        return max(self.step_of_change(time), int("?" in model.initial and 0 < model.p < 1))

    @cached_property
    def density(self) -> Estimate:
        """Taken from the histogram, which has a sample for each replica and not each batch."""
        total = sum(n * count for n, count in self.histogram.items())
        squares = sum(n * n * count for n, count in self.histogram.items())
        N, R = self.system.N, self.replicas
        mean, variance = Fraction(total, R * N), _covariance(squares, total, total, R) / N**2
        return self.estimate(mean, variance, self.step / N, room=min(mean, 1 - mean))

    @cached_property
    def variance(self) -> Estimate:
        """The variance of the occupied sites, over N. The fourth moment gives its error."""
        N, R, items = self.system.N, self.replicas, self.histogram.items()
        if R == 1:
            return Estimate(math.nan, math.nan)
        total = sum(n * count for n, count in items)
        second, fourth = (
            Fraction(sum((R * n - total) ** power * count for n, count in items), R ** (power + 1))
            for power in (2, 4)
        )
        scatter = (fourth - second**2 * Fraction(R - 3, R - 1)) / R
        stderr = self.of_variance(second * R / (R - 1), scatter, self.step).stderr
        return Estimate(float(second * R / (R - 1) / N), stderr / N)

    def chance(self, replicas: int) -> Estimate:
        """The chance of an event that so many of the replicas have."""
        mean = Fraction(replicas, self.replicas)
        return self.estimate(mean, mean * (1 - mean) / max(self.replicas - 1, 1), min(self.step, 1))

    def frequency(self, events: Moments, places: int, step: int | None = None) -> Estimate:
        """The chance of an event at one place, where each replica has so many `places`."""
        mean, step = self.mean(events) / places, self.step if step is None else step
        variance = self.covariance(events) / places**2
        return self.estimate(mean, variance, step / places, room=min(mean, 1 - mean))

    def per_site(self, events: Moments, step: int | None = None) -> Estimate:
        """A count divided by N. Unlike a `frequency`, it may be negative, or exceed 1."""
        N, step = self.system.N, self.step if step is None else step
        mean = self.mean(events) / N
        return self.estimate(mean, self.covariance(events) / N**2, step / N, room=abs(mean))

    def mean(self, events: Moments) -> Fraction:
        """The mean count of one replica."""
        return Fraction(events.sum, self.replicas)

    def covariance(self, *rows: Moments) -> Fraction:
        """The variance of the `mean` of one count. For counts x, y and x + y, that of x with y."""
        x, *others = (_covariance(x.squares, x.sum, x.sum, self.batches) for x in rows)
        found = (others[1] - x - others[0]) / 2 if others else x
        return found / self.setup.batch_replicas**2

    def covariance_with_occupied(self, events: Moments, occupied: Moments) -> Fraction:
        """The covariance of two means: that of a count, and that of the final occupied sites."""
        found = _covariance(events.products, events.sum, occupied.sum, self.batches)
        return found / self.setup.batch_replicas**2

    def are_few(self, variance: Fraction, step: Fraction | float) -> bool:
        """Whether a mean with this variance rests on few events. See `estimate`."""
        return variance < FEW_EVENTS * (step / self.replicas) ** 2

    def estimate(
        self, mean: Fraction, variance: Fraction, step: Fraction | float, room: Fraction | int = 0
    ) -> Estimate:
        """`mean` is over the replicas, and has this `variance` as far as their scatter tells.

        k events, each of which moves the mean by e, give it the variance k e². So k can be read
        off the variance. For a small k the error is e (1 + √(k + 3/4)), Gehrels's approximation to
        the upper 1σ limit of a Poisson count, which is not 0 when nothing was seen.

        `room` is how far the mean is from the nearest value that it cannot pass. It is k e, and so
        shows when events come in clumps that are larger than the step.
        """
        if self.replicas == 1:
            return Estimate(float(mean), math.nan)
        step = max(float(step), float(self.replicas * variance / room) if room > 0 else 0)
        stderr = math.sqrt(variance) * _student_factor(self.replicas)
        if self.are_few(variance, step):
            event = step / self.replicas
            stderr = max(stderr, event + math.sqrt(variance + 0.75 * event**2))
        return Estimate(float(mean), stderr)

    def of_variance(self, mean: Fraction, variance: Fraction, step: int) -> Estimate:
        """`estimate`, for a sample variance. That of few replicas is often far too small."""
        found = self.estimate(mean, variance, step**2, room=mean)
        if not 1 < self.replicas < FEW_REPLICAS:
            return found
        # Wilson and Hilferty's approximation to that same quantile of χ², per degree of freedom.
        spread = 2 / (9 * (self.replicas - 1))
        least = max((1 - spread - 1.69 * math.sqrt(spread)) ** 3, _LEAST_CHI2)
        # Counts are whole, so a few replicas often agree by chance. Suppose that one did not.
        seen = max(found.mean, step**2 / self.replicas)
        return Estimate(found.mean, max(found.stderr, seen * (1 / least - 1) / 2))


def _covariance(products: int, sum_x: int, sum_y: int, samples: int) -> Fraction:
    """The covariance of the means of x and y over the samples."""
    return Fraction(samples * products - sum_x * sum_y, samples**2 * max(samples - 1, 1))


def _student_factor(replicas: int) -> float:
    if replicas >= FEW_REPLICAS:
        return 1
    dof = replicas - 1
    return _STUDENT.get(dof, 2 + 2.5 / dof + 3.0625 / dof**2 + 2.86 / dof**3) / 2
