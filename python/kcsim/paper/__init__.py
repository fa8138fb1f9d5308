"""The figures and tables of Krapivsky and Luck's paper, computed anew and compared with it."""

from kcsim.paper.request import reproduce
from kcsim.paper.result import Reproduction

__all__ = ["Reproduction", "reproduce"]
