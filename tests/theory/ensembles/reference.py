"""Attractors found the slow way, and random systems to find them on."""

from collections import Counter
from itertools import product

from kcsim import InputError, Model, Move
from kcsim.rules import Lattice, System
from kcsim.theory.ensembles import limits
from kcsim.theory.ensembles.attractors.readers import strip_automaton
from kcsim.theory.ensembles.attractors.sweep import sweep_of_strip
from kcsim.theory.meter import Meter
from kcsim.theory.strip import Strip


def placed_moves(model, lattice):
    """(fill, blocking sets) at every place, as sets of sites numbered through x first."""
    points = [at[::-1] for at in product(*map(range, lattice.shape[::-1]))]
    numbers = {at: number for number, at in enumerate(points)}

    def sites(anchor, offsets):
        found = set()
        for offset in offsets:
            steps = (offset,) if isinstance(offset, int) else offset
            axes = zip(anchor, steps, lattice.shape, lattice.rings, strict=True)
            found.add(numbers.get(tuple((a + b) % n if ring else a + b for a, b, n, ring in axes)))
        return found

    return [
        (fill, [sites(anchor, group) for group in move.blocked_by])
        for move, anchor in product(model.moves, points)
        if None not in (fill := sites(anchor, move.fill))
    ]


def attractors(model, lattice):
    """Follows every move from every possible start. A number stands for an open chain."""
    if isinstance(lattice, int):
        lattice = Lattice((lattice,), ("open",))
    moves = placed_moves(model, lattice)
    drawn = "0" if model.p == 1 else "1" if model.p == 0 else "01"
    choices = [drawn if x == "?" else x for x in model.initial.on_lattice(lattice.shape)]
    frontier = {
        frozenset(i for i, x in enumerate(start) if x == "1") for start in product(*choices)
    }
    seen, jammed = set(frontier), set()
    while frontier:
        occupied = frontier.pop()
        following = {
            occupied | fill
            for fill, sets in moves
            if not fill & occupied and not any(group <= occupied for group in sets)
        }
        frontier |= following - seen
        seen |= following
        if not following:
            jammed.add(occupied)
    return jammed


def counts(model, lattice):
    return Counter(map(len, attractors(model, lattice)))


def counts_of(result):
    return {particles: int(count) for particles, count in result.counts.rows()}


def automaton_of(model, strip=Strip()):  # noqa: B008
    meter = Meter(limits.FULL.steps)
    return strip_automaton(sweep_of_strip(model, strip, meter), meter)


def random_model(random, cell, reach):
    """With an initial pattern of this `cell` half of the time. `reach` is by axis."""

    def offsets(most, ranges):
        points = [at if at[1:] else at[0] for at in product(*ranges)]
        return random.sample(points, min(random.randint(1, most), len(points)))

    def move():
        fill = offsets(random.choice([1, 1, 2, 3]), [range(min(x, 2) + 1) for x in reach])
        around = [range(-x, x + 1) for x in reach]
        return Move(
            fill, [offsets(random.choice([1, 2]), around) for _ in range(random.randint(0, 4))]
        )

    model = Model([move() for _ in range(random.choice([1, 1, 2]))], random.choice([1, 1, "1/3"]))
    if random.random() < 0.5:
        return model
    symbols = "".join(random.choices("0001??", k=Lattice(cell, ()).N))
    return model.with_initial(Lattice(cell, ()).with_rows(symbols))


def random_system(random, shape, boundary, reach):
    while True:
        cell = tuple(random.choice([n for n in range(1, x + 1) if x % n == 0]) for x in shape)
        try:
            return System.checked(random_model(random, cell, reach), shape, boundary, 100)
        except InputError:  # the rule is wider than a ring
            continue
