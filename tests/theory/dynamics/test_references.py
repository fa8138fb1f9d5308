"""The values offered to a simulation are those of its own system."""

import pickle
from decimal import Decimal
from fractions import Fraction
from itertools import product

import polars as pl
import pytest

import kcsim
from kcsim.rules import Model, Move, System, resolve
from kcsim.theory.dynamics.exact import exact
from kcsim.theory.dynamics.floats import Rounded, multiple
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.walls import Walls
from kcsim.theory.dynamics.references import Reference, reference

SELFISH = Model([Move([0], [[-1, 1]])])


def known(name, N, boundary="ring", *, p=None, initial=None, tolerance=1e-9, **wanted):
    system = System.checked(resolve(name, p, None, initial), N, boundary, 10**6)
    return reference(system, tolerance=tolerance, **{"distance": 13, **wanted})


def test_a_long_ring_gets_the_infinite_chain():
    found = known("riviera", 200, times=[Fraction(1)])
    table = exact(distance=13, digits=17).correlation
    assert found.density == table["value"][0]
    assert found.correlation == dict(table.select("distance", "value").rows())
    assert found.connected == dict(table.select("distance", "connected").rows())
    assert found.kinetics == {1: 0.4897083653}
    assert found.source.startswith("infinite chain, to at least 10 decimal places; this ring")
    assert float(found.source.rpartition(" ")[2]) < 1e-40


def test_the_variance_has_a_bound_of_its_own():
    found = known("riviera", 200, measure=["variance"])
    assert found.source.startswith(known("riviera", 200).source + " (its variance by less than")


@pytest.mark.parametrize("percent", range(51, 55))
def test_no_digit_is_printed_that_is_not_proven(percent):
    p = Fraction(percent, 100)
    found = known("riviera", 400, p=p, tolerance=1e-8, seconds=0.08, distance=2)
    expected = exact("riviera", p=p, distance=2, digits=18).to_dict()["correlation"]
    for n, style in product(range(3), [".15e", ".15g", ".6e", ".7e", ".8e", ".9g"]):
        printed = Decimal(format(found.connected[n], style))
        assert printed == Decimal(expected[n]["connected"]).quantize(printed)
    assert f"{known(SELFISH, 400, p=p, distance=3).connected[3]:.6e}".startswith("|x| < 1e-")


def test_a_reference_is_a_float_to_other_programs():
    found = known(SELFISH, 400, p=0.9, distance=0)
    assert pickle.loads(pickle.dumps(found)).density.ends == found.density.ends
    assert pl.DataFrame({"exact": [found.density, None]})["exact"][0] == found.density


def test_an_open_riviera_chain_has_all_the_digits_of_a_double():
    found = known("riviera", 200, "open", tolerance=1e-3, distance=3)
    assert found.source == "exact, open chain of 200 sites"
    expected = exact(N=200, distance=3).correlation["value"]
    assert list(found.correlation.values()) == pytest.approx(list(expected), abs=2e-16)


def test_a_shorter_ring_gets_the_nearer_distances_or_nothing():
    assert 1 < len(known("riviera", 90, distance=50).correlation) < 30
    assert known("riviera", 20) == Reference()
    assert known("kmer:32", 200) == Reference()
    assert known("riviera", 200, tolerance=0) == Reference()
    assert known("riviera", 5, tolerance=float("inf")) == Reference()


def test_closed_forms_bring_their_kinetics():
    times = [Fraction(0), Fraction(1, 3)]
    found = known("rydberg:2", 1000, p=0.5, times=times, distance=0)
    expected = exact("rydberg:2", p=0.5, times=times, digits=17).kinetics["value"]
    assert found.kinetics == dict(zip(times, expected, strict=True))


def test_any_blocking_rule_gets_what_is_measured():
    found = known(SELFISH, 400, measure=["variance", "local_densities", "clusters", "moves"])
    assert found.density == found.moves[1] == pytest.approx(2 / 3, abs=1e-16)
    assert found.connected[3] == found.local_densities["00"] == found.clusters[0, 2] == 0
    assert found.clusters[0, 1] == pytest.approx(1 / 3, abs=1e-10)
    assert found.variance == pytest.approx(2 / 45, abs=1e-10)


@pytest.mark.parametrize(
    ("name", "N"), [("riviera", 1), ("riviera", 9), ("riviera", 170), ("dimer", 9)]
)
def test_an_open_chain_gets_its_own_values(name, N):
    found = known(name, N, "open", distance=3, measure=["distribution"] * (N < 10))
    chain = exact(name, N=N, distance=min(3, N - 1))
    table = chain.correlation
    assert found.density == pytest.approx(table["value"][0], abs=2e-16)
    assert list(found.correlation.values()) == pytest.approx(list(table["value"]), abs=1e-10)
    assert list(found.connected.values()) == pytest.approx(list(table["connected"]), abs=1e-10)
    assert N > 10 or found.distribution == dict(chain.distribution.rows())


def test_an_open_chain_never_gets_the_infinite_one():
    # Dimers leave (N + 2) exp(-2) sites empty.
    found = known("dimer", 10**6, "open", tolerance=1e-3, distance=0)
    assert 1 - found.density == pytest.approx((1 + 2e-6) * 0.1353352832366127, abs=1e-15)


def test_patterns_strips_and_times_are_those_of_the_system():
    found = known("dimer", 300, initial="1???", until=Fraction(1), distance=0)
    assert found.density == pytest.approx(float(exact("dimer", initial="1???", until=1).density))
    ladder = known("square-exclusion", "200x2", "ring,open", distance=0)
    assert ladder.density == pytest.approx(1 / 2 - 0.36787944117144233 / 4, abs=1e-10)


def test_a_long_series_of_glauber_is_left_out():
    times = [Fraction(5 * n) for n in range(1, 201)]
    found = known("glauber:1/2", 10**5, p=0.01, until=times[-1], times=times)
    assert found.density
    assert not found.kinetics


def test_glauber_needs_a_ring_that_is_long_for_the_time():
    times = [Fraction(1), Fraction(10**4)]
    found = known("glauber:1/2", 200, until=times[1], times=times)
    assert (found.density, list(found.kinetics)) == (None, [1])
    assert len(reference(resolve("glauber:1/2"), tolerance=1e-9, times=times).kinetics) == 2


@pytest.mark.parametrize(
    ("name", "N", "boundary"),
    [
        ("cooperative:2,3", 200, "ring"),
        ("kawasaki:1", 200, "ring"),
        ("glauber:1/2", 200, "open"),
        ("theater:2", 200, "open"),
        ("square-dimer", "32x32", "ring"),
        ("settlement", "200x4", "ring,open"),
    ],
)
def test_what_is_unsolved_or_slow_gets_nothing(name, N, boundary):
    assert known(name, N, boundary, until=Fraction(1), seconds=0.02) == Reference()


def test_a_ring_is_within_its_bound():
    found = known("dimer", 18, tolerance=0.1, distance=0)
    bound = float(found.source.rpartition(" ")[2])
    ring = kcsim.enumerate(N=18, model="dimer", boundary="ring")
    assert 1e-14 < abs(ring.density - found.density) < bound < 1


def test_a_tiny_correlation_shows_only_the_digits_that_its_bound_allows():
    found = known("glauber:1/2", 400, p="1/10", until=Fraction(1, 10), distance=60)
    finer = exact("glauber:1/2", p="1/10", until="1/10", distance=60, digits=50)
    assert f"{found.connected[54]:.6e}" == "-2.090047e-133"
    for n, row in enumerate(finer.to_dict()["correlation"]):
        printed, true = f"{found.connected[n]:.6e}", Decimal(row["connected"])
        if printed.startswith("|x| < "):
            assert abs(true) < Decimal(printed.removeprefix("|x| < "))
        else:
            assert Decimal(printed) == true.quantize(Decimal(printed))


def test_what_is_too_small_for_a_double_is_not_printed_as_zero():
    found = known("dimer", 2000, p="1e-30", distance=13)
    assert f"{found.connected[13]:.6e}" == "|x| < 1e-299"
    assert f"{found.connected[2]:.6e}" == "1.000000e-90"


def test_a_multiple_is_rounded_anew():
    third, _ = Rounded.between(Fraction("0.333333"), Fraction("0.333334"), 17)
    assert (third, multiple(third, 3)) == (0.33333, 1)


def test_a_ring_has_twice_the_error_of_an_open_chain():
    chain = Chain(resolve("dimer"))
    for N in range(41, 61, 2):
        bound = float(known("dimer", N, tolerance=0.1, distance=0).source.rpartition(" ")[2])
        # The connected correlation at distance 0 has the errors of 4 sites.
        assert 0.1 * bound < 4 * 2 * 10 ** -Walls(chain).places(N // 2) <= bound
