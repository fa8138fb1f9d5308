"""The readers that an attractor must pass, and the automaton of a strip that they make up."""

from collections.abc import Hashable
from functools import cache
from typing import Any, Generic, Protocol, TypeVar

from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.attractors.automaton import REJECT, Automaton, Numbering
from kcsim.theory.ensembles.attractors.buildable import Buildable
from kcsim.theory.ensembles.attractors.jammed import Jammed
from kcsim.theory.ensembles.attractors.sweep import Step, Sweep
from kcsim.theory.meter import Meter, OutOfWork, too_large

State = TypeVar("State", bound=Hashable)

# What a state costs to store, and an edge to minimise, in the meter's steps.
_STATE_STEPS = 8
_EDGE_STEPS = 8


class _Test(Protocol[State]):
    start: State

    def step(self, state: State, step: Step, value: int, /) -> State | None: ...
    def accepts(self, state: State, /) -> bool: ...


class Reader(Generic[State]):
    """A test with its states numbered from 0, as they are met."""

    def __init__(self, test: _Test[State], meter: Meter) -> None:
        self._test, self._meter = test, meter
        self._states = Numbering(test.start)
        self.edges = cache(self._edges_afresh)

    def accepts(self, number: int) -> bool:
        return self._test.accepts(self._states.items[number])

    def _edges_afresh(self, step: Step, number: int) -> tuple[int, int]:
        """The states after an empty and after an occupied site."""
        self._meter.charge(_STATE_STEPS)
        state = self._states.items[number]
        empty = None if step.start == "1" else self._test.step(state, step, 0)
        return self._states.number(empty), self._states.number(self._test.step(state, step, 1))


def readers(sweep: Sweep, meter: Meter) -> list[Reader[Hashable]]:
    """A configuration is an attractor if all of these accept it."""
    tests: list[_Test[Any]] = [Jammed(sweep, arm, meter) for arm in range(1 + sweep.is_folded)]
    # Unless some site must start empty, any configuration may be there from the start.
    if any(step.start == "0" for step in sweep.steps):
        tests.append(Buildable(sweep, meter))
    return [Reader(test, meter) for test in tests]


def check_states(states: int, most: int) -> None:
    if states > most:
        raise OutOfWork(too_large("finding the attractors", f"{most:,} states"))


def strip_automaton(sweep: Sweep, meter: Meter) -> Automaton:
    """Accepts the attractors of open strips of every length."""
    parts = readers(sweep, meter)
    states = [0] * len(sweep.steps)

    def step(state: tuple[int, ...], value: int) -> tuple[int, ...] | None:
        meter.charge(_EDGE_STEPS)
        phase, *numbers = state
        states[phase] += value
        check_states(states[phase], limits.INFINITE_STATES)
        # The other sites of the period will have about as many.
        meter.expect(states[phase] * len(states) * 2 * _EDGE_STEPS)
        targets = []
        for reader, number in zip(parts, numbers, strict=True):
            targets.append(reader.edges(sweep.steps[phase], number)[value])
            if targets[-1] == REJECT:
                return None
        return ((phase + 1) % len(sweep.steps), *targets)

    def accepts(state: tuple[int, ...]) -> bool:
        return state[0] % sweep.column == 0 and all(map(Reader.accepts, parts, state[1:]))

    return Automaton.explore((0,) * (1 + len(parts)), step, accepts).minimised()
