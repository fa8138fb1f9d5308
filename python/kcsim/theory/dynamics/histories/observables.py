"""What is measured, as words that the sweep reads, and how their occurrences are counted."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.sweep import Front, Sweep


class Word(NamedTuple):
    """Letters that begin at the site of a cell with this phase."""

    phase: int
    letters: str


# An observable: the mean probability of these words, over all the places where they fit.
Words: TypeAlias = Sequence[Word]


def pattern(chain: Chain, letters: str) -> Words:
    """A run of sites along x."""
    spread = ("?" * (chain.width - 1)).join(letters)
    return [Word(phase, spread) for phase in range(chain.period)]


def move(chain: Chain, label: int) -> Words:
    """The words which say that the move with this label was made, from this site on."""
    return pattern(chain, chr(ord("A") + label))


def pair(chain: Chain, axis: int, distance: int) -> Words:
    """Two occupied sites, `distance` apart along an axis."""
    offset = tuple(distance * (other == axis) for other in range(chain.model.dimension))
    words = []
    for phase in range(chain.period):
        place = phase % chain.width
        if (site := chain.site(place, offset)) is not None:
            letters = "1".ljust(abs(site - place), "?") + "1" * (site != place)
            words.append(Word(phase - place + min(site, place), letters))
    return words


def mirrored(observable: Words) -> Words:
    """The observable on the infinite lattice, with left and right exchanged.

    Words along x begin at every phase, and those across it read the same from both ends.
    """
    return [Word(phase, letters[::-1]) for phase, letters in observable]


def longest(observables: Sequence[Words]) -> int:
    return max((len(word.letters) for words in observables for word in words), default=0)


def places(observable: Words, period: int, sites: int) -> int:
    """How often the words fit in a row of so many sites."""
    return sum(len(range(phase, sites - len(letters) + 1, period)) for phase, letters in observable)


def occurrences(
    sweep: Sweep, front: Front, observables: Sequence[Words], starts: int, sites: int
) -> Iterator[tuple[int, Front, int]]:
    """For each observable: its index, the front weighted by its occurrences, and the sites read.

    The words begin among the next `starts` sites and end within `sites`. Words that begin alike
    are read together. An observable that fits nowhere is left out.
    """
    owners, letters_after = defaultdict(list), defaultdict[Word, dict[str, None]](dict)
    finished = defaultdict(list)
    for index, words in enumerate(observables):
        finished[min(starts + longest([words]) - 1, sites)].append(index)
        for word in words:
            owners[word].append(index)
            for end, letter in enumerate(word.letters):
                letters_after[Word(word.phase, word.letters[:end])][letter] = None

    begun: dict[Word, Front] = {}
    counted: dict[int, Front] = {}
    for site in range(max(finished, default=0)):
        if site < starts:
            begun[Word(site % sweep.period, "")] = front
            front = sweep.read(front, "?") if site + 1 < starts else front
        counted = {index: sweep.read(total, "?") for index, total in counted.items()}
        begun = {
            Word(word.phase, word.letters + letter): sweep.read(so_far, letter)
            for word, so_far in begun.items()
            for letter in letters_after.get(word, ())
        }
        for word, so_far in begun.items():
            for index in owners.get(word, ()):
                counted[index] = sweep.add(counted.get(index), so_far)
        for index in finished[site + 1]:
            if index in counted:
                yield index, counted.pop(index), site + 1


def by_occupied_sites(
    sweep: Sweep, fronts: Sequence[Front], sites: int, most: int, halvings: int = 0
) -> list[Front]:
    """The fronts after so many sites, weighted by the ways to choose 0 to `most` occupied ones.

    The first few such `fronts` are given. Each chosen site has the factor 2^-`halvings`.
    """
    for _ in range(sites):
        free = [sweep.read(front, "?") for front in fronts]
        lighter = (sweep.scaled(x, 1, -halvings) if halvings else x for x in fronts[:most])
        chosen = [sweep.read(front, "1") for front in lighter]
        fronts = [free[0], *map(sweep.add, [*free[1:], None], chosen)]
    return list(fronts)
