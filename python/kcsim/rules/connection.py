"""Which sites form the clusters of percolation, and which neighbours are joined."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self

from kcsim import _core
from kcsim.rules.lattice import Lattice
from kcsim.rules.system import System
from kcsim.support import inputs
from kcsim.support.errors import InputError
from kcsim.support.lazy import np, npt


class Connection(NamedTuple):
    of: str = "occupied"
    connect: str = "nearest"

    @classmethod
    def checked(cls, of: object, connect: object, lattice: Lattice) -> Self:
        found = cls(
            "occupied" if of is None else inputs.choice("of", of, ("occupied", "empty")),
            "nearest"
            if connect is None
            else inputs.choice("connect", connect, ("nearest", "diagonal")),
        )
        if found.connect == "diagonal" and lattice.is_triangular:
            raise InputError(
                "the triangular lattice has no diagonal neighbours: its six nearest ones already "
                "surround a site"
            )
        return found

    @classmethod
    def if_measured(
        cls, of: object, connect: object, lattice: Lattice, measure: tuple[str, ...]
    ) -> Self | None:
        if "percolation" in measure:
            return cls.checked(of, connect, lattice)
        if (of, connect) != (None, None):
            raise InputError("of and connect apply only with measure percolation")
        return None

    @classmethod
    def from_parameters(cls, stored: dict[str, Any]) -> Self | None:
        return cls(stored["of"], stored["connect"]) if "of" in stored else None

    def parameters(self, lattice: Lattice) -> dict[str, Any]:
        """What a file keeps. One rule on two lattices may differ only in its neighbours."""
        is_diagonal = self.connect == "diagonal"
        neighbours = 3**lattice.dimension - 1 if is_diagonal else len(lattice.neighbours)
        return {**self._asdict(), "neighbours": neighbours}

    @property
    def name(self) -> str:
        """The name by which `Connection::named` in Rust knows it."""
        return f"{self.of}-{self.connect}"

    def census(self, system: System, sites: bytes) -> dict[str, Sequence[int]]:
        """By column of the percolation table, its integer for each configuration in `sites`."""
        names = _core.percolation.CENSUS
        counts = memoryview(_core.percolation.census(system, self.name, sites)).cast("q")
        return {name: counts[first :: len(names)] for first, name in enumerate(names)}

    def largest_cluster(
        self, system: System, sites: "npt.NDArray[np.uint8]"
    ) -> "npt.NDArray[np.bool_]":
        """Which sites of a configuration are in its largest cluster, in the shape of `sites`."""

        members = _core.percolation.largest(system, self.name, sites.astype(np.uint8).tobytes())
        return np.frombuffer(members, np.bool_).reshape(sites.shape)

    def words(self, lattice: Lattice) -> str:
        return f"{self.of} sites, each with {self.parameters(lattice)['neighbours']} neighbours"
