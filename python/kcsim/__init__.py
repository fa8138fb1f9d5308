"""Jamming in kinetically constrained chains: enumeration, simulation and exact theory.

The names in `__all__` are the supported interface. Submodules are not.
"""

from importlib import import_module
from typing import TYPE_CHECKING

# Names load on first use, since polars, numpy and matplotlib take most of a second to import.
_HOMES = {
    "errors": ["InputError"],
    "rules": ["Model", "Move", "models"],
}
__all__ = ["InputError", "Model", "Move", "models"]

if TYPE_CHECKING:
    from kcsim.errors import InputError
    from kcsim.rules import Model, Move, models
else:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"kcsim.{home}"), name)
        raise AttributeError(f"module 'kcsim' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return __all__
