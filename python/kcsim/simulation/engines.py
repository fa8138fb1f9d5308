"""Which engine runs. The choice is the same on any machine, so that a seed has one meaning."""

from collections.abc import Sequence
from fractions import Fraction

from kcsim import _core
from kcsim.rules import System
from kcsim.simulation.setup import Setup
from kcsim.support import inputs
from kcsim.support.errors import InputError, log

ENGINES = _core.simulate.ENGINES
MOST_SITES = max(engine.most_sites for engine in ENGINES.values())

# The first releases had these, and took the first that could serve.
_FIRST_ENGINES = ("sliced", "events")
# The fastest engine is mentioned if it saves so many seconds, and this share of the time.
_SAVED_SECONDS, _SAVED_SHARE = 1, 2 / 3


def is_named(given: object) -> bool:
    """Whether the argument `engine` insists on one engine."""
    return _asked(given) in ENGINES


def chosen(system: System, until: Fraction | None, given: object, has_starts: bool = False) -> str:
    """The engine for the argument `engine`. With `has_starts`, each replica has its own start."""
    asked = _asked(given)
    if asked is None and system.model.keeps_engine and not has_starts:
        asked = next((name for name in _FIRST_ENGINES if not _obstacle(name, system)), None)
    if asked in ENGINES and not _obstacle(asked, system, has_starts):
        return asked
    fastest = next(iter(forecasts(system, until, has_starts)))
    if asked in ENGINES:
        reason = _obstacle(asked, system, has_starts)
        raise InputError(
            f"the {asked} engine cannot run this, since {reason}: take engine {fastest}"
        )
    return fastest


def forecasts(system: System, until: Fraction | None, has_starts: bool = False) -> dict[str, float]:
    """The seconds for a replica on each engine that can serve, from the fastest on.

    A forecast may take a short pilot, so ask once.
    """
    if not (able := [name for name in ENGINES if not _obstacle(name, system, has_starts)]):
        reason = _obstacle("packed" if system.model.is_hard else "events", system)
        raise InputError(f"no engine can run this rule here, since {reason}: take a smaller N")
    end = None if until is None else float(min(until * system.model.rate_unit, Fraction(10**300)))
    seconds = {name: ENGINES[name].seconds(system, end) for name in able}
    return {name: seconds[name] for name in sorted(able, key=seconds.__getitem__)}


def way_out(setup: Setup) -> str | None:
    """The option that takes an engine with less need of memory, if there is one."""
    able = list(forecasts(setup.system, setup.until))
    if able[0] != setup.engine and ENGINES[able[0]].together == 1:
        return "--engine fastest"
    others = (name for name in able if ENGINES[name].together < ENGINES[setup.engine].together)
    return next((f"--engine {name}" for name in others), None)


def mention_fastest(work: Sequence[tuple[Setup, int]], threads: int) -> None:
    """Says so if `--engine fastest` would save much of the time of so many replicas of each."""
    # Any other model has been given the fastest.
    if not any(setup.system.model.keeps_engine for setup, _ in work):
        return
    taken = quickest = 0.0
    for setup, replicas in work:
        seconds = forecasts(setup.system, setup.until)
        for name in seconds:
            together = ENGINES[name].together
            seconds[name] *= together * -(-replicas // (together * threads))
        taken, quickest = taken + seconds[setup.engine], quickest + next(iter(seconds.values()))
    if taken - quickest > max(_SAVED_SECONDS, _SAVED_SHARE * taken):
        log.warning(
            "--engine fastest should be roughly %s times as quick, with other random numbers. "
            "Without it, a seed keeps the numbers that it had in earlier releases",
            f"{float(f'{taken / quickest:.1g}'):,.0f}",
        )


def _asked(given: object) -> str | None:
    return None if given is None else inputs.choice("engine", given, [*ENGINES, "fastest"])


def _obstacle(name: str, system: System, has_starts: bool = False) -> str | None:
    engine = ENGINES[name]
    if engine.most_sites < system.N:
        return f"it has {system.N:,} sites, and the limit is {engine.most_sites:,}"
    if has_starts and engine.together > 1:
        return "each replica has a start of its own"
    return engine.obstacle(system)
