"""Every observable, in the order in which results give them."""

import math
from collections import Counter
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcsim.observables.observable import (
    ALWAYS,
    LONGEST_TABLE,
    Observable,
    Readings,
    Text,
    View,
    Way,
    measure,
)
from kcsim.results.report import Table
from kcsim.support import inputs
from kcsim.support.errors import InputError
from kcsim.support.lazy import pl

if TYPE_CHECKING:
    from kcsim.rules import System

ALL_SPECIES = "all"

_LENGTHS_SHOWN = 16
_BINS = 20
_BAR_WIDTH = 30


class _Correlation(Observable):
    def key_cells(self, key: Any, system: "System") -> dict[str, Any]:
        axis, distance = key
        return {"axis": axis, "distance": distance} if system.shape[1:] else {"distance": distance}

    def caveats(self, system: "System") -> list[str]:
        if system.is_ring and len(system.model.initial) == 1:
            return []
        cause = "the initial pattern" if system.is_ring else "an open boundary"
        return [
            f"With {cause} the density varies from site to site, so connected, which is "
            "C_n - C_0², is not a covariance: enumerate, ensemble and "
            "simulate --measure profile give one."
        ]

    def run_text(self, found: Readings, exact: Readings) -> Text:
        near = {key: row for key, row in found.numbers.items() if key[1] < LONGEST_TABLE}
        text: Text = [found.with_numbers(near).beside(exact, "connected", ".6e")]
        if (farthest := max(n for _, n in found.numbers)) >= LONGEST_TABLE:
            text.append(f"For all distances to {farthest:,}, use --format csv or json.")
        return text


class _Histogram(Observable):
    def run_text(self, found: Readings, exact: Readings) -> Text:
        least, most = min(found.numbers), max(found.numbers)
        # Dimers leave even numbers only, and bins that held unequal shares of them would zigzag.
        spacing = math.gcd(*(n - least for n in found.numbers)) or 1
        width = ((most - least) // spacing // _BINS + 1) * spacing
        totals: Counter[int] = Counter()
        for n, count in found.numbers.items():
            totals[n - (n - least) % width] += count
        rows = [
            [
                str(start) if width == spacing else f"{start}-{start + width - spacing}",
                f"{totals[start]:,}",
                "█" * round(_BAR_WIDTH * totals[start] / max(totals.values())),
            ]
            for start in range(least, most + 1, width)
        ]
        return [Table(["occupied sites", "replicas", ""], rows)]


class _Deviations(Observable):
    def caveats(self, system: "System") -> list[str]:
        return [
            "The dynamical rate function is estimated, not proven: it has the digits that survive "
            "a finer computation. Where it is left out it cannot be told, and at an end of the "
            "range it may be infinite."
        ]


class _Unprinted(Observable):
    def run_text(self, found: Readings, exact: Readings) -> Text:
        return []


class _Profile(Observable):
    def key_cells(self, key: Any, system: "System") -> dict[str, Any]:
        return system.lattice.site_columns(key)

    def run_text(self, found: Readings, exact: Readings) -> Text:
        return found.text(str)


class _Clusters(Observable):
    def run_caveats(self, system: "System", sites: int, step: int) -> list[str]:
        # No event is seen in 5% of the runs where 3 are due. On a grid, one makes several runs.
        most = 3 * (max(step, 1) if system.shape[1:] else 1) / sites
        return [
            f"A length that was never seen has under {most:.2g} runs per site (95% confidence)."
        ]

    def run_text(self, found: Readings, exact: Readings) -> Text:
        shown, tails, words = dict[Any, Any](), [], ("empty", "occupied")
        for value, word in enumerate(words):
            runs = [(key, x) for key, x in found.numbers.items() if key[0] == value]
            shown |= dict(runs[:_LENGTHS_SHOWN])
            if tail := runs[_LENGTHS_SHOWN:]:
                share = sum(length * estimate.mean for (_, length), estimate in tail)
                tails.append(
                    f"Longer runs of {word} sites, up to {tail[-1][0][1]:,}, hold {share:.3g} of "
                    "all sites: see --table clusters."
                )
        table = found.with_numbers(shown).beside(exact, self.main)
        rows = [[words[value], *row[1:]] for (value, _), row in zip(shown, table.rows, strict=True)]
        return [Table(["run of", *table.columns[1:]], rows), *tails]


class _Moves(Observable):
    def run_text(self, found: Readings, exact: Readings) -> Text:
        table, rows = found.beside(exact, self.main), []
        if found.system.model.has_desorption:
            return [table]
        moves = found.system.model.written_moves
        for row, made, move in zip(table.rows, found.numbers.values(), moves, strict=True):
            sites = len(move.fill) - len(move.clear)
            rows.append([*row, str(made * sites) if sites else "0"])
        return [Table([*table.columns, "density added"], rows)]


CORRELATION = _Correlation(
    "correlation",
    "Both sites of a pair are occupied",
    keys={"axis": str, "distance": int},
    columns={"value": "correlation", "connected": "connected", "covariance": "covariance"},
    asked={
        "simulate": ALWAYS,
        "enumerate": (Way("distance"), *measure("covariance")),
        "exact": (Way("distance"),),
    },
    views={
        "correlation": View("connected", r"C_n-\rho^2", "distance", layout="correlation"),
        "covariance": View(
            "covariance",
            r"\mathrm{covariance}",
            "distance",
            layout="correlation",
            needs="measure profile",
        ),
    },
    has_mean=True,
    optional=("covariance",),
)
KINETICS = Observable(
    "kinetics",
    "The density at each time",
    keys={"time": float},
    columns={"value": "density", "persistence": "persistence"},
    asked=dict.fromkeys(("simulate", "exact"), (Way("times"),)),
    views={
        "kinetics": View("value", r"density $\rho(t)$"),
        "persistence": View(
            "persistence",
            "persistence $P(t)$",
            is_log=True,
            is_log_x=True,
            needs="a reversible rule",
        ),
        # The defects of a constrained model, or the walls of an Ising chain written on bonds.
        "coarsening": View(
            "value",
            r"empty sites, $1-\rho(t)$",
            is_log=True,
            is_usual=False,
            is_log_x=True,
            is_complement=True,
        ),
    },
    has_mean=True,
    optional=("persistence",),
)
HISTOGRAM = _Histogram(
    "histogram",
    "The replicas with each number of occupied sites",
    keys={"particles": int},
    columns={"count": "replicas"},
    asked={"simulate": ALWAYS},
)
DISTRIBUTION = Observable(
    "distribution",
    "The chance of each number of occupied sites",
    keys={"particles": int},
    columns={"probability": "probability"},
    asked={"exact": (Way("N"), *measure("distribution"))},
)
CUMULANTS = Observable(
    "cumulants",
    "The cumulants of the number of occupied sites, per site",
    keys={"order": int},
    columns={"value": "cumulant"},
    asked={"exact": (Way("cumulants"),)},
)
DEVIATIONS = _Deviations(
    "deviations",
    "The rate function of the density, under the dynamics and in the flat ensemble",
    keys={"density": float},
    columns={"dynamical": "dynamical", "flat": "flat"},
    asked={"exact": (Way("deviations"),)},
)
PATTERNS = Observable(
    "patterns",
    "The chance of each pattern along x",
    keys={"pattern": str},
    columns={"value": "chance"},
    asked={"exact": (Way("patterns"),)},
)
LOCAL_DENSITIES = _Unprinted(
    "local_densities",
    "The chances of short patterns along x",
    keys={"observable": str},
    columns={"value": "chance"},
    asked={"simulate": ALWAYS, "exact": measure("local_densities")},
    has_mean=True,
)
PROFILE = _Profile(
    "profile",
    "Each site is occupied",
    keys={"site": int},
    columns={"value": "density"},
    asked={"simulate": measure("profile", "covariance"), "enumerate": measure("profile")},
    views={"profile": View("value", r"density $\langle n_i\rangle$", "site", layout="profile")},
    has_mean=True,
)
CLUSTERS = _Clusters(
    "clusters",
    "Runs of empty (0) and occupied (1) sites along x, per site",
    keys={"value": int, "length": int},
    columns={"density": "runs per site"},
    asked=dict.fromkeys(("simulate", "enumerate", "exact"), measure("clusters", "gaps")),
    views={"clusters": View("density", "number per site", "length", True, layout="lengths")},
    scan_views={
        "gaps": View("density", "gaps per site", "length", True, only=0),
        "clusters": View("density", "clusters per site", "length", True, is_usual=False, only=1),
    },
    has_mean=True,
)
CLUSTER_TAIL = Observable(
    "cluster_tail",
    "The longer runs, and their sites beyond that length",
    keys={"value": int, "longer_than": int},
    columns={"density": "runs per site", "further_sites": "further sites"},
    asked={"exact": measure("clusters", "gaps")},
)
MOVES = _Moves(
    "moves",
    "How often each move is made, per site",
    keys={"move": int},
    columns={"density": "made per site"},
    asked=dict.fromkeys(("simulate", "enumerate", "exact"), measure("moves")),
    views={"moves": View("density", "times made, per site", "move", layout="bars")},
    scan_views={"moves": View("density", "coverage", "move")},
    has_mean=True,
)
SPECIES = Observable(
    "species",
    "The share of the sites that each species has covered",
    keys={"name": str, "time": float},
    columns={"coverage": "coverage", "remaining": "remaining"},
    asked=dict.fromkeys(("simulate", "enumerate", "exact"), measure("species")),
    views={
        "species": View("coverage", r"coverage $\theta$"),
        "remaining": View(
            "remaining",
            r"remaining, $\theta_\mathrm{end}-\theta(t)$",
            is_log=True,
            needs="times before the end, of a rule that only fills",
        ),
    },
)
ACTIVITY = Observable(
    "activity",
    "The moves that were made, per site",
    keys={"time": float},
    columns={"moves": "moves per site"},
    asked={"simulate": measure("activity")},
    views={"activity": View("moves", "moves per site")},
)
AUTOCORRELATION = Observable(
    "autocorrelation",
    "How alike the sites are at a waiting time and a lag later",
    keys={"waiting": float, "lag": float},
    columns={
        name: name
        for name in ("product", "connected", "overlap", "chi4", "persistence", "persistence_chi4")
    },
    asked={"simulate": measure("autocorrelation")},
    views={
        "autocorrelation": View("connected", r"connected $C(t_w, t_w+\tau)$", "lag"),
        "chi4": View("chi4", r"$\chi_4$ of the overlap", "lag"),
        "overlap": View("overlap", "overlap", "lag", is_usual=False),
        "persistence_since": View("persistence", "unchanged since $t_w$", "lag", is_usual=False),
        "persistence_chi4": View(
            "persistence_chi4", r"$\chi_4$ of the persistence", "lag", is_usual=False
        ),
    },
)
PERCOLATION = Observable(
    "percolation",
    "The chances that a cluster reaches across the lattice, and the sizes of the clusters",
    keys={"time": float},
    columns={
        **{name: name for name in ("density", "x", "y", "z", "any", "all", "largest")},
        "mean_size": "mean size",
    },
    asked=dict.fromkeys(("simulate", "enumerate"), measure("percolation")),
    scan_views={"percolation": View("x", "chance of percolating along $x$", "density")},
)

OBSERVABLES = {
    observable.name: observable
    for observable in (
        CORRELATION,
        KINETICS,
        HISTOGRAM,
        DISTRIBUTION,
        CUMULANTS,
        DEVIATIONS,
        PATTERNS,
        LOCAL_DENSITIES,
        PROFILE,
        CLUSTERS,
        CLUSTER_TAIL,
        MOVES,
        SPECIES,
        ACTIVITY,
        AUTOCORRELATION,
        PERCOLATION,
    )
}


def tables(command: str) -> dict[str, tuple[Way, ...]]:
    """The observables of a command, each with the ways to ask for it."""
    return {name: x.asked[command] for name, x in OBSERVABLES.items() if command in x.asked}


def views(command: str, *, of_scan: bool = False) -> dict[str, tuple[Observable, View]]:
    """The views of the command's observables, by the `kind` of `plot`."""
    found = {}
    for observable in map(OBSERVABLES.__getitem__, tables(command)):
        own = {k: x for k, x in observable.views.items() if x.layout == "curves" or not of_scan}
        for kind, view in {**own, **(observable.scan_views if of_scan else {})}.items():
            found[kind] = observable, view
    return found


def attribute(name: str) -> "cached_property[pl.DataFrame]":
    """An observable as an attribute of a result that has `readings`."""
    return _documented(name, lambda result: result.readings(name).frame())


def optional_attribute(name: str) -> "cached_property[pl.DataFrame | None]":
    """An `attribute` that is None unless the result's `measure` names it."""
    return _documented(name, lambda x: x.readings(name).frame() if name in x.measure else None)


def _documented(name: str, frame: Callable[[Any], Any]) -> "cached_property[Any]":
    frame.__doc__ = f"{OBSERVABLES[name].meaning}, as a table with the columns of the JSON."
    return cached_property(frame)


def measure_words(command: str) -> list[str]:
    """What `measure` takes, with one word for each observable."""
    words = ([way.word for way in ways if way.word][:1] for ways in tables(command).values())
    return list(dict.fromkeys(word for first in words for word in first))


def checked_measure(command: str, given: object) -> tuple[str, ...]:
    """The names of the observables that `measure` asks for.

    Every command takes "variance", which only `exact` must be asked for, and only there is kept.
    """
    served: dict[str, dict[str, list[str]]] = {"variance": {command: ["variance"]}}
    for name, observable in OBSERVABLES.items():
        for other, ways in observable.asked.items():
            for word in filter(None, (way.word for way in ways)):
                served.setdefault(word, {}).setdefault(other, []).append(name)
    plain = [str(text).replace("-", "_") for text in inputs.listed(given) if text is not None]
    names = set()
    for word in inputs.choices("measure", plain, list(served)):
        if command not in served[word]:
            others = ", or ".join(sorted(served[word]))
            raise InputError(f"{command} takes no measure {word}: use {others}")
        names.update(served[word][command])
    return tuple(x for x in ["variance"] * (command == "exact") + list(OBSERVABLES) if x in names)
