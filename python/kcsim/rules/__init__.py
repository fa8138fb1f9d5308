"""Models as data: moves, the built-in rules, and rule files."""

from kcsim.rules.builtin import ModelLike, builtin_name, models, resolve
from kcsim.rules.model import Model
from kcsim.rules.move import Move

__all__ = ["Model", "ModelLike", "Move", "builtin_name", "models", "resolve"]
