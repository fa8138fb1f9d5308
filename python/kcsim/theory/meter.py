"""The one cap on theory's work. It counts and has no clock, so all machines give up alike."""

import math
from collections.abc import Iterator
from contextlib import contextmanager

from kcsim.support import machine
from kcsim.support.errors import OutOfReach
from kcsim.support.progress import Update, track

_UNFORESEEN = "this takes far more work than was forecast: ask for less, or use simulate"
_WORK_BETWEEN_LOOKS = 100_000
# More than that work takes.
_SPARE_BYTES = 50_000_000


class OutOfWork(OutOfReach):
    """More work than a meter allows."""

    def __init__(self, refusal: str = _UNFORESEEN) -> None:
        super().__init__(refusal)


class Meter:
    """`on_progress` hears now and then how much `work` is done."""

    def __init__(
        self,
        most: float = math.inf,
        on_progress: Update = lambda _: None,
        refusal: str = _UNFORESEEN,
    ) -> None:
        self.most, self.on_progress, self._refusal = most, on_progress, refusal
        self.work, self._next_look = 0.0, min(most, _WORK_BETWEEN_LOOKS)
        # The size of the largest front, where histories are summed.
        self.most_terms = 0

    @property
    def left(self) -> float:
        return self.most - self.work

    def expect(self, work: float) -> None:
        """Gives up now, if the whole work is forecast to be this much and that is too much."""
        if work > self.most:
            raise OutOfWork(self._refusal)

    def charge(self, work: float) -> None:
        if (total := self.work + work) > self._next_look:
            self.expect(total)
            self._next_look = min(self.most, total + _WORK_BETWEEN_LOOKS)
            self.on_progress(total)
        self.work = total


@contextmanager
def metered(task: str, steps: int, progress: bool) -> Iterator[Meter]:
    """A meter for an ensemble. Its work has no forecast, so the bar shows the limit."""

    def look(done: float) -> None:
        check_memory(task, 0)
        update(done)

    with track(f"{task}, up to the limit", steps, show=progress) as update:
        yield Meter(steps, look, too_large(task, f"{steps:,} steps"))


def too_large(task: str, limit: str) -> str:
    return (
        f"{task} takes more than the limit of {limit}: take a smaller lattice or a rule of shorter "
        "range. enumerate lists the attractors of a small lattice"
    )


def check_memory(task: str, needed: int) -> None:
    """flint ends the process when it runs out of memory, so the look comes first."""
    # Looking costs more than a small task does.
    if 0 < needed < _SPARE_BYTES // 50:
        return
    if (free := machine.free_memory()) < needed + _SPARE_BYTES:
        raise OutOfReach(
            f"{task} needs more than the {free / 1e6:,.0f} MB of memory that are free: "
            "take a smaller lattice, or allow more memory"
        )
