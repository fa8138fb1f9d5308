"""What is drawn is the result, and the theory for it."""

import math

import numpy as np
import pytest

import kcsim
from kcsim import Model, Move

NO_THEORY = Model([Move([0, 20])])


def simulated(N, **options):
    return kcsim.simulate(N, options.pop("sites", 1), seed=1, threads=1, **options)


def enumerated(N, **options):
    return kcsim.enumerate(N, threads=1, **options)


def series(ax):
    """The line behind each entry of the legend."""
    handles, labels = ax.get_legend_handles_labels()
    lines = [getattr(handle, "lines", [handle])[0] for handle in handles]
    return dict(zip(labels, lines, strict=True))


def drawn(ax, label):
    return dict(series(ax)[label].get_xydata().tolist())


def signed(ax, label):
    """The values as a reader takes them: negative where the marker is open."""
    colour = series(ax)[label].get_color()
    return {
        x: -y if line.get_markerfacecolor() == "white" else y
        for line in ax.lines
        if line.get_color() == colour
        for x, y in line.get_xydata().tolist()
    }


def test_correlations_of_a_run_keep_their_signs_beside_theory_and_noise(run, ax):
    run.plot(ax, kind="correlation")
    exact = kcsim.exact("dimer", distance=13).correlation["connected"]
    flat = kcsim.ensemble("dimer", density=run.density.mean, distance=13).correlation["connected"]
    assert ax.get_yscale() == "log"
    assert signed(ax, "simulation") == dict(enumerate(run.correlation["connected"]))
    assert signed(ax, "exact") == pytest.approx(dict(enumerate(exact)), rel=1e-10, abs=0)
    assert signed(ax, r"flat, same $\rho$, $N=\infty$") == dict(enumerate(flat))
    (floor,) = ax.patches
    assert floor.get_data().values.tolist() == (2 * run.correlation["connected_stderr"]).to_list()


def test_theory_of_the_infinite_chain_says_so(ax):
    simulated(20, model="dimer", boundary="open").plot(ax)
    assert "exact" not in series(ax)
    assert r"exact, $N=\infty$" in series(ax)


@pytest.mark.parametrize(("boundary", "distances"), [("open", 9), ("ring", 5)])
def test_correlations_of_an_enumeration_are_exact(boundary, distances, ax):
    result = enumerated(9, p="1/3", boundary=boundary)
    result.plot(ax, kind="correlation")
    assert signed(ax, "enumeration") == {n: float(result.connected(n)) for n in range(distances)}


def test_flat_correlations_of_an_enumeration(ax):
    # The attractors are 011, 101 and 110, so every pair is occupied in one of three.
    enumerated(3).plot(ax, kind="correlation")
    assert signed(ax, "flat ensemble") == pytest.approx({0: 2 / 9, 1: -1 / 9, 2: -1 / 9})


def test_histogram_of_an_open_chain(ax):
    run = simulated(14, boundary="open")
    run.plot(ax, kind="histogram")
    assert drawn(ax, "simulation") == {n: c / run.replicas for n, c in run.histogram.iter_rows()}
    assert drawn(ax, "exact") == {n: float(x) for n, x in enumerated(14).distribution.items()}
    assert drawn(ax, "flat ensemble") == {8: 50 / 91, 9: 40 / 91, 10: 1 / 91}


@pytest.mark.parametrize("N", [100, 100_000])
def test_bins_keep_the_total_and_the_mean_though_dimers_skip_odd_numbers(N, ax):
    run = simulated(N, model="dimer", distance=0)
    run.plot(ax, kind="histogram")
    for label in ("simulation", "Gaussian limit"):
        x, y = series(ax)[label].get_xydata().astype(float).T
        assert len(x) <= 44
        assert y.sum() == pytest.approx(1, abs=0.01)
        assert x @ y / y.sum() == pytest.approx(
            N * run.density.mean, abs=5 * N * run.density.stderr
        )


def test_kinetics(run, ax):
    run.plot(ax, kind="kinetics")
    assert drawn(ax, "simulation") == dict(run.kinetics.select("time", "mean").iter_rows())
    curve = drawn(ax, r"exact, $N=\infty$")
    assert curve == pytest.approx({t: 1 - math.exp(2 * math.expm1(-t)) for t in curve})
    assert (min(curve), max(curve)) == (0, 2)


def test_weights_are_relative_to_the_flat_ensemble(ax):
    enumerated(5).plot(ax)
    x, y = series(ax)["attractors (4)"].get_xydata().T
    assert x.round().tolist() == [3, 3, 3, 4]
    assert y == pytest.approx(np.array([16, 22, 22, 60]) / 30)


def test_many_attractors_are_thinned_but_keep_their_extremes(ax):
    result = enumerated(20, model="ising-glauber")
    result.plot(ax)
    ratios = result.attractors["probability"] * result.attractors.height
    y = series(ax)[f"attractors ({len(ratios):,})"].get_ydata()
    assert len(y) < len(ratios) / 4
    assert (min(y), max(y)) == (ratios.min(), ratios.max())


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "make",
    [
        lambda: simulated(200, sites=1e7),
        lambda: simulated(1, boundary="open", times=0),
        lambda: simulated(50, model="dimer", p=0, times=[0, 1e-300, 1e300]),
        lambda: simulated(100, model=NO_THEORY, distance=0),
        lambda: enumerated(1),
        lambda: enumerated(12, p="1e-30"),
    ],
    ids=["riviera", "one site", "full", "no theory", "one attractor", "underflow"],
)
def test_any_result_gives_labelled_panels_with_legends_clear_of_the_data(make):
    figure = make().plot()
    figure.draw_without_rendering()
    for ax in figure.axes:
        assert ax.get_xlabel()
        assert ax.get_ylabel()
        box = ax.get_legend().get_window_extent()
        for line in ax.lines:
            assert not box.count_contains(line.get_transform().transform(line.get_xydata()))
