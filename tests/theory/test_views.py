"""The pictures of `exact` and `ensemble`, against closed forms."""

import math
from pathlib import Path

import numpy as np
import pytest

import kcsim
from drawn import assert_is_fit_to_print, drawn, panel, signed

pytestmark = pytest.mark.filterwarnings("error")


def dimer_entropy(density):
    """An attractor is a free row of the pieces 11 and 110, with 1 - ρ and 3ρ/2 - 1 per site."""
    pieces = [1 - density, 1.5 * density - 1]
    return -sum(x * math.log(x / sum(pieces)) for x in pieces if x > 1e-12)


def test_the_entropy_of_dimers_is_that_of_mixing():
    flat = kcsim.ensemble("dimer", density=0.9)
    curve = drawn(ax := panel(flat, "entropy"), "flat ensemble")
    assert (min(curve), max(curve)) == (2 / 3, 1)
    assert curve == pytest.approx({x: dimer_entropy(x) for x in curve}, abs=1e-9)
    assert drawn(ax, "chosen density") == pytest.approx({0.9: dimer_entropy(0.9)})


def test_a_finite_ensemble_shows_its_counts():
    flat = kcsim.ensemble(N=4)
    assert drawn(panel(flat, "entropy"), "$N=4$") == {0.5: 0, 0.75: math.log(2) / 4}
    assert drawn(panel(flat, "histogram"), "flat ensemble") == {2: 1 / 3, 3: 2 / 3}


def test_the_kinetics_of_dimers_are_florys_whether_or_not_times_were_asked_for():
    def flory(times):
        return pytest.approx({t: 1 - math.exp(2 * math.expm1(-t)) for t in times}, rel=1e-3)

    curve = drawn(panel(kcsim.exact("dimer")), "exact")
    assert len(curve) > 50
    assert curve == flory(curve)
    assert drawn(panel(kcsim.exact("dimer", times=[1, 2])), "exact") == flory([1, 2])


def test_correlations_stand_beside_the_flat_ones_at_the_same_density():
    ax = panel(kcsim.exact("dimer", distance=5))
    empty = math.exp(-2)
    # No two empty sites are neighbours, in the dynamics or in the ensemble.
    first = {0: empty * (1 - empty), 1: -(empty**2)}
    for label in ("exact", r"flat, same $\rho$"):
        found = signed(ax, label)
        assert max(found) == 5
        assert {n: found[n] for n in first} == pytest.approx(first)


def test_the_two_rate_functions_vanish_each_at_its_own_density():
    ax = panel(kcsim.exact("dimer"), "deviations")
    dynamics, flat = drawn(ax, r"dynamics, $\Sigma$"), drawn(ax, r"flat, $S_{\!\ast}-S$")
    greatest = max(map(dimer_entropy, np.linspace(2 / 3, 1, 2000)))
    assert flat == pytest.approx({x: greatest - dimer_entropy(x) for x in flat}, abs=1e-6)
    assert min(dynamics, key=dynamics.get) == pytest.approx(1 - math.exp(-2), abs=0.01)
    assert min(dynamics.values()) < 1e-3


def test_the_entropy_is_marked_where_the_dynamics_ends():
    ax, density = panel(kcsim.exact("dimer"), "entropy"), 1 - math.exp(-2)
    ((x, y),) = drawn(ax, "density of the dynamics").items()
    assert (x, y) == pytest.approx((density, dimer_entropy(density)))


def test_a_short_chain_shows_both_distributions():
    ax = panel(kcsim.exact("dimer", N=4))
    assert drawn(ax, "exact") == {2: 1 / 3, 4: 2 / 3}
    assert drawn(ax, "flat ensemble") == {2: 1 / 2, 4: 1 / 2}


@pytest.mark.parametrize(
    ("result", "panels"),
    [
        (lambda: kcsim.exact("dimer", digits=3, measure="species"), 1),
        (lambda: kcsim.exact("renyi", digits=4), 1),
        (lambda: kcsim.exact("square-dimer", width=2, digits=3, distance=3, measure="moves"), 2),
        (lambda: kcsim.exact("glauber:1/2", until=3, times=[1e-3, 1]), 1),
        (lambda: kcsim.ensemble("square-exclusion", width=2, distance=4), 2),
    ],
)
def test_the_usual_views_are_fit_to_print(result, panels):
    figure = kcsim.plot(result())
    assert len(figure.axes) == panels
    assert_is_fit_to_print(figure)


@pytest.mark.parametrize("command", ["exact", "ensemble"])
def test_plot_adds_a_picture_and_changes_no_output(cli, command):
    line = f"{command} --model dimer --format json"
    assert cli(f"{line} --plot a.svg --kind correlation") == cli(line)
    assert "<svg" in Path("a.svg").read_text(encoding="utf-8")
    assert "cannot write lost" in cli(f"{line} --plot lost/a.png").refusal()
    assert "give --plot too" in cli(f"{line} --kind entropy").refusal()
    assert "kind histogram needs --N" in cli(f"{line} --plot b.png --kind histogram").refusal()
