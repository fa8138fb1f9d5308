"""What the dynamics gives, exactly: closed forms, and the Riviera integrals."""

from kcsim.theory.dynamics.energy import Energy
from kcsim.theory.dynamics.finite import FiniteExact
from kcsim.theory.dynamics.infinite import Exact
from kcsim.theory.dynamics.references import Reference, reference
from kcsim.theory.dynamics.request import exact

__all__ = ["Energy", "Exact", "FiniteExact", "Reference", "exact", "reference"]
