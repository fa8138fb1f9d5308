"""A cap on work whose size cannot be told beforehand."""

from collections.abc import Iterator
from contextlib import contextmanager

from kcsim.support import machine
from kcsim.support.errors import OutOfReach
from kcsim.support.progress import Update, track

_STEPS_BETWEEN_LOOKS = 100_000
# More than those steps take.
_SPARE_BYTES = 50_000_000


class Budget:
    """Counts steps rather than seconds, so that every machine accepts the same requests."""

    def __init__(self, task: str, steps: int, update: Update = lambda _: None) -> None:
        self._task, self._steps, self._update = task, steps, update
        self.spent, self._next_look = 0, min(steps, _STEPS_BETWEEN_LOOKS)

    def spend(self, steps: int) -> None:
        self.spent += steps
        if self.spent > self._next_look:
            self._look()

    def expect(self, steps: int) -> None:
        """Refuses at once what is forecast to take more steps than the whole budget has."""
        if steps > self._steps:
            raise self.refusal(f"takes more than the limit of {self._steps:,} steps")

    def check_states(self, states: int, most: int) -> None:
        if states > most:
            raise self.refusal(f"takes more than the limit of {most:,} states")

    def refusal(self, cause: str) -> OutOfReach:
        return OutOfReach(
            f"{self._task} {cause}: take a smaller lattice or a rule of shorter range. "
            "enumerate lists the attractors of a small lattice"
        )

    def _look(self) -> None:
        self.expect(self.spent)
        check_memory(self._task, 0)
        self._update(self.spent)
        self._next_look = min(self._steps, self.spent + _STEPS_BETWEEN_LOOKS)


@contextmanager
def budgeted(task: str, steps: int, progress: bool) -> Iterator[Budget]:
    """The bar shows how much of the budget is spent, so most work ends before the bar does."""
    with track(f"{task}, up to the limit", steps, show=progress) as update:
        yield Budget(task, steps, update)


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
