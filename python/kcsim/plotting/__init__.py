"""Runs and enumerations as pictures, beside the theory that exists for them."""

from kcsim.plotting.request import plot

__all__ = ["plot"]
