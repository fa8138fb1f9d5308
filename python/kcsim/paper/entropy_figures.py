"""Entropies, for the Ising chain against its energy and for the Riviera model against density."""

from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes

from kcsim.paper import reweighting
from kcsim.paper.computations import Computations
from kcsim.plotting import marks
from kcsim.plotting.style import EXACT, FLAT, MEASURED
from kcsim.support.lazy import Floats
from kcsim.theory.dynamics.exact import exact
from kcsim.theory.ensembles.ensemble import ensemble
from kcsim.theory.ensembles.infinite import Ensemble

_POINTS = 15
_CURVE_POINTS = 61


@dataclass(frozen=True)
class Entropies:
    """The two figures of one model, against `symbol` = `offset` + `slope` × density."""

    model: str
    quantity: str
    symbol: str
    enumerated_ring: int
    simulated_ring: int
    offset: float = 0
    slope: float = 1

    def configurational(self, ax: Axes, found: Computations) -> None:
        flat = ensemble(self.model)
        densities, entropies = flat.entropy_curve()
        marks.curve(ax, self._x(densities), entropies, FLAT, "transfer matrix")
        ring = found.enumerated(self.model, self.enumerated_ring, "ring")
        densities, entropies = reweighting.entropy(ring, _inner_densities(flat))
        marks.points(ax, self._x(densities), entropies, MEASURED, f"enumeration, $N={ring.N}$")
        peak = self._x(np.full(2, flat.density))
        marks.guide(ax, peak, [0, flat.entropy], label=rf"${self.symbol}_{{\!\ast}}$")
        self._frame(ax, f"entropy $S({self.symbol})$")

    def dynamical(self, ax: Axes, found: Computations) -> None:
        flat = ensemble(self.model)
        densities, entropies = flat.entropy_curve(_CURVE_POINTS)
        rates = exact(self.model, progress=False).large_deviation(densities)
        marks.curve(ax, self._x(densities), rates, EXACT, r"dynamics, $\Sigma_\infty$")
        marks.curve(ax, self._x(densities), flat.entropy - entropies, FLAT, r"flat, $S_{\!\ast}-S$")
        ring = found.simulated(self.model, N=self.simulated_ring, distance=0)
        densities, rates, stderr = reweighting.large_deviation(ring, _inner_densities(flat))
        label = f"simulation, $N={ring.N}$"
        marks.points(ax, self._x(densities), rates, MEASURED, label, stderr=stderr, clip_on=False)
        self._frame(ax, rf"large-deviation function $\Sigma({self.symbol})$")

    def _x(self, densities: Floats) -> Floats:
        return self.offset + self.slope * densities

    def _frame(self, ax: Axes, ylabel: str) -> None:
        ax.margins(x=0.02)
        ax.locator_params(nbins=6)
        ax.set(xlabel=f"{self.quantity} ${self.symbol}$", ylabel=ylabel)
        ax.set_ylim(bottom=0)


ISING = Entropies("ising-glauber", "energy", "E", 20, 24, offset=1, slope=-2)
RIVIERA = Entropies("riviera", "density", r"\rho", 24, 48)


def _inner_densities(flat: Ensemble) -> Floats:
    return np.linspace(flat.density_min, flat.density_max, _POINTS + 2)[1:-1]
