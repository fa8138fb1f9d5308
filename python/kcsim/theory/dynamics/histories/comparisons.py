"""A rule that fills one site and looks at most two each way, as a machine that compares arrivals.

Every site is tried once, and all orders are equally likely. A site *sees* a neighbour that is
occupied and came before it, and what it sees decides whether it is occupied itself. The machine
reads the sites from the left and guesses that for each. It drops a guess that turns out wrong, so
each order has exactly one path. The last two sites read are a and b, and the next is c.
"""

from collections import defaultdict
from collections.abc import Hashable, Iterator
from itertools import product
from typing import NamedTuple, TypeAlias

from kcsim.theory.dynamics.histories.chain import Chain

_BOTH = (False, True)
_PAIRS = frozenset(product(_BOTH, _BOTH))
START, END = -1, -2


class _Label(NamedTuple):
    """Which site came before which, and the occupied sites that are left behind."""

    a_before_b: bool
    a_before_c: bool = False
    b_before_c: bool = False
    gain: int = 0


# From a state or START, to a state or END.
Arrow: TypeAlias = tuple[int, _Label, int]


class _State(NamedTuple):
    a_before_b: bool
    a_is_occupied: bool
    b_is_occupied: bool
    # What the guesses allow: whether a sees c, and whether b sees c and the site after it.
    a_may_see: frozenset[bool]
    b_may_see: frozenset[tuple[bool, bool]]


def arrows(chain: Chain) -> list[Arrow] | None:
    """The arrows of a small machine for the rule, if it is of this kind and starts empty."""
    events = chain.events[0]
    if chain.starts != "0" or len(events) != 1:
        return None
    if events[0].fill != (0,) or max(map(abs, events[0].sites)) > 2:
        return None
    found = list(_all_arrows(events[0].blocked_by))
    while len(fewer := _reversed(_merged(_reversed(_merged(found))))) < len(found):
        found = fewer
    return found


def _all_arrows(blocked_by: tuple[tuple[int, ...], ...]) -> Iterator[Arrow]:
    def is_free(*seen: bool) -> bool:
        offsets = {offset for offset, x in zip((-2, -1, 1, 2), seen, strict=True) if x}
        return not any(map(offsets.issuperset, blocked_by))

    def following(state: _State) -> Iterator[tuple[_Label, _State]]:
        ab, a, b, a_may_see, b_may_see = state
        for ac, bc, c in product(_BOTH, repeat=3):
            for_b = frozenset(far for near, far in b_may_see if near == (c and not bc))
            for_c = frozenset(x for x in _PAIRS if is_free(a and ac, b and bc, *x) == c)
            if (ab != bc or ac == ab) and (c and not ac) in a_may_see and for_b and for_c:
                yield _Label(ab, ac, bc, a), _State(bc, b, c, for_b, for_c)

    # Two sites that stay empty whatever they see, and came first, stand for the left end.
    states = [_State(True, False, False, frozenset(_BOTH), _PAIRS)]
    states = [x for label, x in following(states[0]) if label.b_before_c]
    states = [x for first in states for label, x in following(first) if label.a_before_c]
    starts, states = states, list(dict.fromkeys(states))
    yield from ((START, _Label(x.a_before_b), states.index(x)) for x in starts)
    for number, state in enumerate(states):
        if False in state.a_may_see and (False, False) in state.b_may_see:
            gain = state.a_is_occupied + state.b_is_occupied
            yield number, _Label(state.a_before_b, gain=gain), END
        for label, after in following(state):
            states += [after] * (after not in states)
            yield number, label, states.index(after)


def _merged(arrows: list[Arrow]) -> list[Arrow]:
    """States with the same future become one, and those with none go.

    On the reversed arrows this merges the states with the same past, which hold the same numbers.
    """
    leaving = defaultdict(list)
    for source, label, target in arrows:
        leaving[source].append((label, target))
    # Each state's class is named after the first of its members. The ends stay apart.
    classes, before = {state: min(state, 0) for state in (START, END, *leaving)}, dict[int, int]()
    while classes != before:
        before, classes, firsts = classes, {}, dict[Hashable, int]()
        for state, own in before.items():
            future = sorted((label, before[to]) for label, to in leaving[state] if to in before)
            classes[state] = firsts.setdefault((own, *future), state)
    kept = (arrow for arrow in arrows if classes[arrow[0]] == arrow[0] and arrow[2] in classes)
    return [(source, label, classes[target]) for source, label, target in kept]


def _reversed(arrows: list[Arrow]) -> list[Arrow]:
    return [(target, label, source) for source, label, target in arrows]
