"""What a scan is to run: a command, its variables and its other options, as plain data."""

import hashlib
import json
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from itertools import product
from typing import Any, Self, TypeAlias

from kcsim.rules import InitialState, Lattice, Model, resolve
from kcsim.rules.lattice import read_boundaries
from kcsim.scans import values
from kcsim.scans.columns import Column, columns_of
from kcsim.scans.commands import COMMANDS
from kcsim.scans.models import Choice, at_point, is_same, model_key
from kcsim.support import inputs
from kcsim.support.errors import InputError

# A point's value of each variable, in the alphabetical order of their names.
Key: TypeAlias = tuple[tuple[str, str], ...]

# The variables that are arguments of a command, each with its name there.
ARGUMENTS = {name: name for name in ("N", "p", "width", "until")} | {"chosen_density": "density"}
# These may change while a scan is continued, and between scans that are merged.
_EFFORTS = ("sites", "replicas", "max_events")
_POINTS_NAMED = 3


@dataclass(frozen=True)
class Plan:
    command: str
    # The model's name as it was given, such as kmer:K. None if the model varies.
    name: str | None
    variables: Mapping[str, tuple[str, ...]]
    # By `model_key`.
    models: Mapping[str, Choice]
    options: Mapping[str, Any]
    _resolved: dict[Key, Model | None] = field(default_factory=dict, init=False, compare=False)

    @property
    def is_simulated(self) -> bool:
        return COMMANDS[self.command].is_simulated

    @property
    def main_column(self) -> str:
        return COMMANDS[self.command].scalars[0]

    @cached_property
    def columns(self) -> dict[str, Column]:
        """The columns of numbers that its points can have."""
        arguments = self.arguments(self.keys[0])
        found = (columns_of(self.command, arguments, self.model(key)) for key in self.keys)
        return {name: column for columns in found for name, column in columns.items()}

    @property
    def first_variable(self) -> str:
        """The one that runs along x in a picture."""
        return next((name for name in self.variables if name != "model"), "model")

    @cached_property
    def size_variable(self) -> str | None:
        """The variable that changes the size of the lattice and nothing else, if there is one."""
        letters = set(values.letters_in(self.options.get("N")))
        if "N" in self.variables or len(letters) != 1:
            return "N" if "N" in self.variables else None
        (letter,) = letters
        return None if self.changes_model(letter) else letter

    def changes_model(self, variable: str) -> bool:
        return any(len(set(map(self.model, x))) > 1 for x in self.curves(variable).values())

    def is_parameter(self, variable: str) -> bool:
        """Whether it is one of the [parameters] of a rule."""
        return any(variable in getattr(model, "parameters", ()) for model in self.models.values())

    @cached_property
    def symbols(self) -> dict[str, str]:
        """What a law may call the values of a point, each with the variable that sets it."""
        named = {x: name for name in self.variables if name != "model" for x in name.split("=")}
        others = {"t": "until"} if "until" in named else {}
        if any("x" in text for text in self.variables.get("N", ())):
            others["L"] = "N"
        return named | {symbol: name for symbol, name in others.items() if symbol not in named}

    def numbers(self, key: Key) -> dict[str, float]:
        """A point's value of each symbol. On a grid N counts sites, and L is a side."""
        point, found = dict(key), {}
        for symbol, name in self.symbols.items():
            found[symbol] = math.prod(map(values.as_float, point[name].split("x")))
        if self.symbols.get("L") == "N":
            found["L"] = self.shape(key)[self._changing_axis]
        return found

    @cached_property
    def keys(self) -> list[Key]:
        """All points. The first variable changes slowest."""
        grid = product(*self.variables.values())
        return [tuple(sorted(zip(self.variables, point, strict=True))) for point in grid]

    @property
    def settings(self) -> dict[str, Any]:
        """The options, with the boundary and the time to stop where the command would choose."""
        boundary = "ring" if self.is_simulated else "open"
        return {"boundary": boundary, "until": values.JAM, **self.options}

    @cached_property
    def initial_states(self) -> set[InitialState]:
        """The starts of all its models. One that is only a name is built in, and has no pattern."""
        models = self.models.values()
        return {model.initial if isinstance(model, Model) else InitialState() for model in models}

    @property
    def pattern(self) -> str | None:
        """The initial pattern, if all points start from the same one."""
        first, *others = self.initial_states
        return None if others or first == "?" else str(first)

    def arguments(self, key: Key) -> dict[str, Any]:
        """The arguments of the command at one point, all but the seed."""
        varied = {ARGUMENTS[name]: text for name, text in key if name in ARGUMENTS}
        given = {**self.options, **varied}
        given |= {name: self._size(name, key) for name in values.SHAPES if name in given}
        model = at_point(self.models[model_key(key)], key, given.pop("parameters", ()))
        return {"model": model, **given}

    def until(self, key: Key) -> Fraction | None:
        return inputs.until(dict(key).get("until", self.options.get("until")))

    def shape(self, key: Key) -> tuple[int, ...]:
        """The shape of a point's lattice. The scan must have an N."""
        return values.shape_of(self._size("N", key))

    def lattice(self, key: Key) -> Lattice:
        shape = self.shape(key)
        return Lattice(shape, read_boundaries(self.settings["boundary"], len(shape)))

    def model(self, key: Key) -> Model | None:
        """A point's model, or None for long rods and cars, which only `exact` knows."""
        if key not in self._resolved:
            try:
                given = self.arguments(key)
                self._resolved[key] = resolve(given["model"], given.get("p"))
            except InputError:
                self._resolved[key] = None
        return self._resolved[key]

    def seed(self, key: Key, seed: int) -> int:
        """The point's own, which no other point has any part in.

        It is below 2^53, so that JSON readers that hold numbers as doubles keep it.
        """
        point = dict(key)
        if "model" in point:
            point["model"] = resolve(self.models[model_key(key)]).to_toml()
        digest = hashlib.sha256(json.dumps([seed, point]).encode()).digest()
        return int.from_bytes(digest[:8]) >> 11

    def label(self, key: Key) -> str:
        """N = 10, p = 1/2, for those variables that `key` has."""
        point = dict(key)
        return ", ".join(f"{name} = {point[name]}" for name in self.variables if name in point)

    def listing(self, words: str, keys: Sequence[Key]) -> str:
        """How many of the points these are, and the first few."""
        named = [*map(self.label, keys[:_POINTS_NAMED]), *["..."] * (len(keys) > _POINTS_NAMED)]
        return f"{words} {len(keys):,} of {len(self.keys):,} points ({'; '.join(named)})"

    def cells(self, key: Key) -> dict[str, Any]:
        """The values in `key` as a row of a table."""
        point = dict(key)
        return {name: cells[point[name]] for name, cells in self._cells.items() if name in point}

    def curves(self, *along: str) -> dict[Key, list[Key]]:
        """The points, grouped by their values of all variables but those `along` the curves."""
        found: dict[Key, list[Key]] = {}
        for key in self.keys:
            found.setdefault(tuple(pair for pair in key if pair[0] not in along), []).append(key)
        return found

    def difference(self, other: "Plan") -> str | None:
        """What keeps the points of `other` from being points of this scan, in words."""
        if other.command != self.command:
            return f"a scan of {other.command}, not of {self.command}"
        if other.variables.keys() != self.variables.keys():
            return f"a scan over {', '.join(other.variables)}, not {', '.join(self.variables)}"
        for key in self.models.keys() & other.models.keys():
            if not is_same(self.models[key], other.models[key]):
                return f"a scan of another model or initial state ({other.name or key})"
        for name in sorted({*self.options, *other.options}.difference(_EFFORTS)):
            ours, theirs = (plan.settings.get(name, "the default") for plan in (self, other))
            if ours != theirs:
                return f"a scan with another {name} ({_shown(theirs)}, not {_shown(ours)})"
        return None

    def to_record(self) -> dict[str, Any]:
        models = {
            key: {"toml": model.to_toml()} if isinstance(model, Model) else model
            for key, model in self.models.items()
        }
        return {
            "command": self.command,
            "model": self.name,
            "vary": [[name, list(texts)] for name, texts in self.variables.items()],
            "models": models,
            "options": dict(self.options),
        }

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> Self:
        models = {
            key: model if isinstance(model, str) else Model.from_toml(model["toml"])
            for key, model in record["models"].items()
        }
        variables = {name: tuple(texts) for name, texts in record["vary"]}
        return cls(record["command"], record["model"], variables, models, record["options"])

    def _size(self, name: str, key: Key) -> str:
        """A point's N or width, with the values of any letters in it."""
        point = dict(key)
        text = point.get(name) or self.options[name]
        return values.with_letters(text, lambda n, letter: str(n * Fraction(point[letter])))

    @cached_property
    def _changing_axis(self) -> int:
        sides = zip(*map(values.shape_of, self.variables["N"]), strict=False)
        return next((axis for axis, lengths in enumerate(sides) if len(set(lengths)) > 1), 0)

    @cached_property
    def _cells(self) -> dict[str, dict[str, Any]]:
        return {name: values.column(name, texts) for name, texts in self.variables.items()}


def _shown(option: object) -> str:
    return ",".join(option)[:60] if isinstance(option, list) else str(option)
