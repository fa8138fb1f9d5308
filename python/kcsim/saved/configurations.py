"""Configurations in a text file: what `kcsim sample` prints, or any file that `initial` takes."""

import re
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from kcsim.rules import InitialState, masks
from kcsim.rules.decoding import read_text
from kcsim.rules.initial import from_mask, shape_of
from kcsim.support.errors import InputError

_GRID_ON_ONE_LINE = r"[01]+(//?[01]+)+"


def read_configurations(file: Path) -> NDArray[np.uint8]:
    """An array as `sample` gives it. The lines of one grid cannot be told from chains."""
    lines = read_text(file).split()
    if lines and all(re.fullmatch(_GRID_ON_ONE_LINE, line) for line in lines):
        states = [InitialState(line) for line in lines]
        shapes = {shape_of(line) for line in lines}
    else:
        states = [from_mask(masks.from_file(file, has_layers=True), file)]
        shapes = {state.whole for state in states if state.whole}
    if len(shapes) > 1:
        raise InputError("its configurations differ in shape")
    if any("?" in state for state in states):
        raise InputError("it has a ?, which is neither")
    (shape,) = shapes
    digits = "".join(state.on_lattice(shape) for state in states).encode()
    sites = (np.frombuffer(digits, np.uint8) - ord("0")).reshape(-1, *reversed(shape))
    if shape[2] > 1:
        return sites
    return sites[0, 0] if states[0].whole else sites[:, 0]
