"""Exact theory. It never calls the engines, so that agreement with them means something."""
