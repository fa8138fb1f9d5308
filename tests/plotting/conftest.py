import pytest
from matplotlib.figure import Figure

import kcsim


@pytest.fixture
def ax():
    return Figure(figsize=(3.4, 2.8)).add_subplot()


@pytest.fixture(scope="session")
def run():
    return kcsim.simulate(100, 1e6, model="dimer", times=[0.5, 1, 2], seed=1, threads=1)
