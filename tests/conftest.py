import json
import shlex
from typing import NamedTuple

import pytest

from kcsim.cli import main


class Outcome(NamedTuple):
    status: int
    out: str
    err: str

    def json(self):
        assert self.status == 0, self.err
        return json.loads(self.out, parse_constant=pytest.fail)

    def refusal(self):
        """The one message of a command that met bad input."""
        assert (self.status, self.out) == (2, ""), self
        (message,) = self.err.splitlines()
        return message


@pytest.fixture
def folder(tmp_path, monkeypatch):
    """An empty working directory."""
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cli(capsys, folder):
    """Runs a command line in this process. Further arguments are passed as they are."""

    def run(line, *more):
        capsys.readouterr()
        return Outcome(main([*shlex.split(line), *map(str, more)]), *capsys.readouterr())

    return run
