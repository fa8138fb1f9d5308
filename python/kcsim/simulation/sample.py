"""`sample`: single configurations, where `simulate` gives averages."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, overload

from kcsim.plotting.picture import Picture
from kcsim.results.drawn import DrawnResult
from kcsim.results.report import Report, Table
from kcsim.results.rows import Row, Tables
from kcsim.rules import InitialLike, Model, ModelLike, ParametersLike, resolve
from kcsim.rules.lattice import read_shape, shape_text
from kcsim.rules.offsets import AXES
from kcsim.simulation import engines, limits, local
from kcsim.simulation.arguments import checked_seed, checked_setup
from kcsim.simulation.setup import Setup
from kcsim.support import inputs, machine
from kcsim.support.errors import InputError, log
from kcsim.support.inputs import Number, PathLike
from kcsim.support.lazy import np, npt, pl
from kcsim.support.progress import track

_DIGITS = bytes.maketrans(b"\0\1", b"01")
# An event, as `Record` in rust/src/simulate/sample.rs has it.
_RECORD = [("replica", "u8"), ("time", "f8"), ("site", "u4"), ("image", "u2"), ("change", "i2")]

# What printing takes at its peak, for each site, or for each row of a table.
_BYTES_AS_TEXT = 6
_BYTES_AS_ROW = 400
_BYTES_AS_EVENT_ROW = 1500
# What an event takes on its way into a DataFrame.
_BYTES_PER_EVENT = 200


@overload
def sample(
    N: Number | Iterable[Number],
    count: Number | None = None,
    *,
    history: Literal[False] = False,
    **options: Any,
) -> "npt.NDArray[np.uint8]": ...
@overload
def sample(
    N: Number | Iterable[Number],
    count: Number | None = None,
    *,
    history: Literal[True],
    **options: Any,
) -> "tuple[npt.NDArray[np.uint8], pl.DataFrame]": ...
def sample(  # type: ignore[misc]
    N: Number | Iterable[Number],
    count: Number | None = None,
    *,
    model: ModelLike | None = None,
    p: Number | None = None,
    rule: PathLike | None = None,
    parameters: ParametersLike | None = None,
    initial: "InitialLike | None" = None,
    boundary: str | Iterable[str] | None = None,
    seed: Number | None = None,
    until: Number | None = None,
    times: Number | Iterable[Number] | None = None,
    history: bool = False,
    engine: str | None = None,
    max_events: Number | None = None,
    threads: Number | None = None,
    progress: bool = True,
) -> "npt.NDArray[np.uint8] | tuple[npt.NDArray[np.uint8], pl.DataFrame]":
    """`count` configurations at the jam, or at the time `until`, with 1 for an occupied site.

    The array has the shape (count, N) on a chain, and (count, Ly, Lx) or (count, Lz, Ly, Lx) on a
    grid. Any one of its configurations can be the `initial` of another call. So can the whole
    array, which gives each replica its own start. With `times`, each replica is shown at each of
    them, in rising order, and the shape is (count, times, ...).

    With `history`, the array comes with a table of every event: replica, time, move (as written,
    from 1), species, change (1, or -1 for a desorption), x, y, z and image. The move is
    `model.moves[image]`, with its offset 0 at x, y and z.

    They are the first replicas of what `simulate` runs with the same seed, and a later `until`
    shows the same replicas later on. Samples that share a seed are not independent, even with
    another N, p, boundary or model.
    """
    drawn = Sample.drawn(**locals())
    return (drawn.array, drawn.history) if history else drawn.array


@dataclass(frozen=True, repr=False)
class Sample(DrawnResult):
    """Configurations as `kcsim sample` prints them."""

    setup: Setup
    seed: int
    # A byte to a site, time after time, and then replica after replica.
    sites: bytearray
    # The events as Rust records them, if they were asked for.
    records: bytearray | None = None

    @classmethod
    def drawn(
        cls,
        N: object,
        count: object = None,
        seed: object = None,
        threads: object = None,
        progress: bool = True,
        *,
        history: bool = False,
        first: int = 0,
        kind: str | None = None,
        **others: Any,
    ) -> "Sample":
        """From the arguments of `sample`. The replicas are numbered from `first`.

        A `kind` of picture that it will not have is refused before the work.
        """
        setup, starts = _setup_and_starts(N, history, **others)
        if kind is not None:
            cls(setup, 0, bytearray())._picture().chosen(kind)
        replicas, chosen = _count(count, starts), checked_seed(seed)
        sampler, wanted = local.replicas(setup, chosen).sampler(history), machine.threads(threads)
        workers = local.affordable(setup, min(wanted, replicas), sampler.bytes_per_thread, 0)
        size = replicas * (len(setup.times) or 1) * setup.system.N
        needed = size + workers * sampler.bytes_per_thread
        _check_room(setup, size, needed)
        if seed is None:
            # A warning, so that it shows by default: an array has nowhere to record it.
            log.warning("sample drew the seed %d", chosen)
        if others.get("engine") is None and starts is None:
            engines.mention_fastest([(setup, replicas)], workers)
        most_events = (
            max(machine.free_memory() - needed, 0) // _BYTES_PER_EVENT if history else None
        )
        given = None if starts is None else starts.tobytes()
        with track("sample", 1, show=progress) as update:
            sites, records = sampler.draw((first, replicas), given, most_events, workers, update)
        return cls(setup, chosen, sites, records if history else None)

    @property
    def array(self) -> "npt.NDArray[np.uint8]":

        times = (len(self.setup.times),) if self.setup.times else ()
        return np.frombuffer(self.sites, np.uint8).reshape(
            -1, *times, *self.setup.system.shape[::-1]
        )

    @property
    def events(self) -> "npt.NDArray[Any]":
        """A `_RECORD` for each event, by replica and time. An image indexes `model.moves`."""

        return np.frombuffer(self.records or b"", _RECORD)

    @cached_property
    def history(self) -> "pl.DataFrame":

        model, events = self.model, self.events
        written = np.array(model.origins)[events["image"]]
        species = np.array(model.species, dtype=object)[np.array(model.species_of)[written]]
        places = np.unravel_index(events["site"], self.setup.system.shape[::-1])[::-1]
        columns: dict[str, Any] = {
            "replica": events["replica"].astype(np.int64),
            "time": events["time"] / float(model.rate_unit),
            "move": written + 1,
            "species": pl.Series(species.tolist(), dtype=pl.String),
            "change": events["change"].astype(np.int64),
            **dict(zip(AXES, places, strict=False)),
            "image": events["image"].astype(np.int64),
        }
        return pl.DataFrame(columns)

    @property
    def model(self) -> Model:  # type: ignore[override]
        return self.setup.system.model

    @property
    def configurations(self) -> list[str]:
        """The configurations as text, in the spelling that `initial` reads."""
        self._check_printable(_BYTES_AS_TEXT, "text")
        lattice, digits = self.setup.system.lattice, self.sites.translate(_DIGITS).decode()
        starts = range(0, len(digits), lattice.N)
        return [lattice.with_rows(digits[start : start + lattice.N]) for start in starts]

    def to_csv(self, table: str | None = None) -> str:
        if self.records is not None and not self.records and table in (None, "history"):
            # Even a history without events has its header.
            return ",".join(self.history.columns) + "\n"
        return super().to_csv(table)

    def __str__(self) -> str:
        return "\n".join(self.configurations if self.records is None else self._events().lines())

    def _picture(self) -> Picture:
        from kcsim.simulation.views.picture import sample_picture

        return sample_picture(self)

    def _report(self) -> Report:
        events = [] if self.records is None else [self._events()]
        return Report(str(self.setup), [("seed", str(self.seed))], [*self.configurations, *events])

    def _fields(self) -> dict[str, Any]:
        times, shown = [float(time) for time in self.setup.times], self.configurations
        by_replica = [shown[at : at + len(times)] for at in range(0, len(shown), len(times) or 1)]
        return {
            **self.setup.fields(),
            "seed": self.seed,
            "times": times or None,
            "configurations": by_replica if times else shown,
            "history": None if self.records is None else self._event_rows(),
        }

    def _tables(self) -> Tables:
        events = {} if self.records is None else {"history": self._event_rows}
        return {**events, "sites": self._site_rows}

    def _site_rows(self) -> list[Row]:
        self._check_printable(_BYTES_AS_ROW, "CSV")
        lattice = self.setup.system.lattice
        times = [{"time": float(time)} for time in self.setup.times] or [{}]
        places = [{**at, **lattice.site_columns(site)} for at in times for site in range(lattice.N)]
        return [
            {"replica": index // len(places), **places[index % len(places)], "occupied": occupied}
            for index, occupied in enumerate(self.sites)
        ]

    def _event_rows(self) -> list[dict[str, Any]]:
        count = len(self.events)
        if (needed := count * _BYTES_AS_EVENT_ROW) > (free := machine.free_memory()):
            raise InputError(
                f"{count:,} events need {needed / 1e9:,.2f} GB of memory to be printed, and "
                f"{free / 1e9:.2f} GB is free: ask for fewer, or call kcsim.sample in Python"
            )
        return self.history.to_dicts()

    def _events(self) -> Table:
        rows = ({**row, "time": f"{row['time']:.9g}"} for row in self._event_rows())
        return Table(self.history.columns, [list(map(str, row.values())) for row in rows])

    def _check_printable(self, bytes_per_site: int, form: str) -> None:
        _check_room(self.setup, len(self.sites), bytes_per_site * len(self.sites), f" as {form}")


def _setup_and_starts(
    N: object,
    history: bool,
    initial: Any = None,
    until: Any = None,
    times: Any = None,
    **others: Any,
) -> "tuple[Setup, npt.NDArray[np.uint8] | None]":
    starts = _starts(initial, read_shape(N, engines.MOST_SITES))
    rule = {name: others.pop(name, None) for name in ("model", "p", "rule", "parameters")}
    found = resolve(**rule, initial=initial if starts is None else "0")
    # A history goes on to the jam if there surely is one. Otherwise nothing later would be seen.
    if until is None and not (history and found.kind != "reversible"):
        until = max(inputs.times(times), default=None)
    options = {"until": until, "times": times, "has_starts": starts is not None, **others}
    return checked_setup(N, distance=0, model=found, **options), starts


def _starts(initial: Any, shape: Sequence[int]) -> "npt.NDArray[np.uint8] | None":
    """`initial` as a start for each replica, if it has an axis more than the lattice."""
    if not hasattr(initial, "ndim") and not isinstance(initial, list | tuple):
        return None

    try:
        starts = np.asarray(initial)
    except ValueError:
        return None
    # One start, or one column, is the same configuration for all replicas.
    if starts.ndim != len(shape) + 1 or len(starts) < 2 or starts.shape[1:] == (1,) != shape:
        return None
    if starts.shape[:0:-1] != tuple(shape):
        raise InputError(
            f"initial has a start of {shape_text(starts.shape[:0:-1])} sites for each of "
            f"{len(starts):,} replicas, and N is {shape_text(shape)}: they must be the same"
        )
    if not ((starts == 0) | (starts == 1)).all():
        raise InputError("a start for each replica may hold only 0 (empty) and 1 (occupied)")
    return starts.astype(np.uint8, copy=False)


def _count(given: object, starts: "npt.NDArray[np.uint8] | None") -> int:
    usual = 1 if starts is None else len(starts)
    count = usual if given is None else inputs.integer("count", given, 1, limits.SITES)
    if starts is not None and count != usual:
        raise InputError(
            f"initial has a start for each of {usual:,} replicas, and count is {count:,}: "
            "leave count out"
        )
    return count


def _check_room(setup: Setup, sites: int, needed: int, form: str = "") -> None:
    if needed > (free := machine.free_memory()):
        raise InputError(
            f"{sites // setup.system.N:,} configurations of {setup.system.N:,} sites need "
            f"{needed / 1e9:,.2f} GB of memory{form}, and {free / 1e9:.2f} GB is free: "
            f"take a smaller count{', or fewer times' * bool(setup.times)}"
        )
