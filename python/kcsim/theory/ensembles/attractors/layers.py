"""Counts the attractors of a finite lattice, as paths through one layer of states for each site."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from flint import fmpz_poly
from numpy.typing import NDArray

from kcsim.support.errors import OutOfReach
from kcsim.support.progress import track
from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.attractors.automaton import REJECT, one_site_earlier
from kcsim.theory.ensembles.attractors.readers import Reader, check_states, readers
from kcsim.theory.ensembles.attractors.sweep import Step, Sweep
from kcsim.theory.meter import Meter, check_memory

# For each state, its two targets in the next layer.
Layer: TypeAlias = NDArray[np.int32]

# A state packs the numbers of up to three readers. The meter stops before one has more states.
_BITS = 21
_STATES_IN_A_STEP = 3
_BYTES_FOR_A_STATE = 200


def minimal_layers(sweep: Sweep, meter: Meter) -> list[Layer]:
    """The paths from state 0 of the first layer to state 0 after the last are the attractors."""
    parts = readers(sweep, meter)

    # Along a long lattice the layers repeat. Arrays are cached by their bytes.
    @cache
    def forward(step: Step, states: bytes) -> tuple[bytes, bytes]:
        edges, targets = _advanced(parts, step, np.frombuffer(states, np.int64), meter)
        return edges.tobytes(), targets.tobytes()

    @cache
    def backward(edges: bytes, classes: bytes) -> tuple[Layer, bytes]:
        pairs = np.frombuffer(edges, np.int32).reshape(-1, 2)
        layer, merged = _merged(pairs, np.frombuffer(classes, np.int32))
        return layer, merged.tobytes()

    found, states = [], np.zeros(1, np.int64).tobytes()
    for step in sweep.steps:
        before = meter.work
        edges, states = forward(step, states)
        found.append(edges)
        # The layers neither repeat nor shrink much within a column, except at the end.
        meter.expect((meter.work - before) * min(sweep.column, len(sweep.steps) - len(found)))

    last = np.frombuffer(states, np.int64)
    is_accepted = np.ones(len(last), bool)
    for place, reader in enumerate(parts):
        distinct, inverse = np.unique(_numbers(last, place), return_inverse=True)
        is_accepted &= np.array(list(map(reader.accepts, distinct.tolist())))[inverse]

    layers, classes = [], np.where(is_accepted, 0, REJECT).astype(np.int32).tobytes()
    for edges in reversed(found):
        layer, classes = backward(edges, classes)
        layers.append(layer)
    return layers[::-1]


def counts_by_occupied(layers: Sequence[Layer], most_bits: int, progress: bool) -> dict[int, int]:
    """The number of paths with each number of occupied sites."""
    sites, states = len(layers), max(map(len, layers))
    if sites > (most := math.isqrt(most_bits // states)):
        raise OutOfReach(
            f"this rule's automaton has {states:,} states, so N may be at most {most:,}, "
            f"not {sites:,}"
        )
    check_memory("counting", 2 * states * (64 + sites * (16 + sites // 8)))

    endings = [fmpz_poly([1])]
    # Both the number of counts and their length grow with the sites.
    costs = np.cumsum([len(x) * (100 + n) ** 2 for n, x in enumerate(layers[::-1])], dtype=float)
    with track("counting", costs[-1], show=progress) as update:
        for layer, cost in zip(layers[::-1], costs, strict=True):
            endings = one_site_earlier(layer.tolist(), endings)
            update(cost)
    return {occupied: int(count) for occupied, count in enumerate(endings[0].coeffs()) if count}


def _numbers(states: NDArray[np.int64], place: int) -> NDArray[np.int64]:
    return states >> _BITS * place & (1 << _BITS) - 1


def _advanced(
    parts: Sequence[Reader[Any]], step: Step, states: NDArray[np.int64], meter: Meter
) -> tuple[Layer, NDArray[np.int64]]:
    """The edges out of these states, and the states that they lead to."""
    check_states(len(states), limits.FINITE_STATES)
    meter.charge(100 + len(states) // _STATES_IN_A_STEP)
    check_memory("finding the attractors", _BYTES_FOR_A_STATE * len(states))
    targets = np.zeros((len(states), 2), np.int64)
    for place, reader in enumerate(parts):
        numbers = _numbers(states, place)
        present = np.flatnonzero(np.bincount(numbers))
        meter.charge(len(present) // 2)
        table = np.empty((present[-1] + 1, 2), np.int64)
        table[present] = [reader.edges(step, number) for number in present.tolist()]
        # One REJECT makes the whole state negative.
        targets |= table[numbers] << _BITS * place
    return _numbered(targets, targets >= 0)


def _merged(edges: Layer, classes: NDArray[np.int32]) -> tuple[Layer, NDArray[np.int32]]:
    """Merges the states with the same future, given the class of each state in the next layer."""
    pairs = np.append(classes, np.int32(REJECT))[edges]
    keys = pairs.view(np.int64).ravel()
    merged, distinct = _numbered(keys, (pairs != REJECT).any(axis=1))
    return distinct.view(np.int32).reshape(-1, 2), merged


def _numbered(
    keys: NDArray[np.int64], is_kept: NDArray[np.bool_]
) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
    """The place of each key among the distinct ones that are kept, or REJECT, and those keys."""
    places = np.full(keys.shape, REJECT, np.int32)
    distinct, places[is_kept] = np.unique(keys[is_kept], return_inverse=True)
    return places, distinct
