from .enumeration import Enumeration as Enumeration
from .enumeration import enumerate as enumerate
from .errors import ClusterError as ClusterError
from .errors import InputError as InputError
from .errors import Interrupted as Interrupted
from .errors import SaveError as SaveError
from .machine import backend as backend
from .paper import Reproduction as Reproduction
from .paper import reproduce as reproduce
from .plotting import plot as plot
from .rules import Model as Model
from .rules import Move as Move
from .rules import models as models
from .runs.estimates import Estimate as Estimate
from .runs.merging import merge as merge
from .runs.run import Run as Run
from .runs.simulation import sample as sample
from .runs.simulation import simulate as simulate
from .storage import load as load
from .theory.dynamics import Exact as Exact
from .theory.dynamics import FiniteExact as FiniteExact
from .theory.dynamics import exact as exact
from .theory.ensembles import Ensemble as Ensemble
from .theory.ensembles import FiniteEnsemble as FiniteEnsemble
from .theory.ensembles import ensemble as ensemble

__version__: str
