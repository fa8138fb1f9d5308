"""The a priori ensemble: all attractors of a model, taken as equally likely."""

from kcsim.theory.ensembles.finite import FiniteEnsemble
from kcsim.theory.ensembles.infinite import Ensemble
from kcsim.theory.ensembles.request import ensemble

__all__ = ["Ensemble", "FiniteEnsemble", "ensemble"]
