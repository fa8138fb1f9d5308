"""Libraries that are slow to load, and that many calls never need. Each loads on its first use.

That includes a use in an annotation, so an annotation that names a library stands in quotes.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

__all__ = ["Floats", "np", "npt", "pl", "psutil"]


class _Library:
    """importlib's own lazy modules would stand in for the user's too, and are unsafe in threads."""

    def __init__(self, name: str) -> None:
        self._name = name

    def __getattr__(self, attribute: str) -> Any:
        return getattr(import_module(self._name), attribute)


if TYPE_CHECKING:
    import numpy as np
    import numpy.typing as npt
    import polars as pl
    import psutil

    Floats = npt.NDArray[np.float64]
else:
    np, npt, pl, psutil = map(_Library, ("numpy", "numpy.typing", "polars", "psutil"))
    Floats = Any
