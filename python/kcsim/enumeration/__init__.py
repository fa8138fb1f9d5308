"""Every attractor of a short chain, with its exact weight."""

from kcsim.enumeration.request import enumerate
from kcsim.enumeration.result import Enumeration

__all__ = ["Enumeration", "enumerate"]
