"""What is drawn of a run is the run, and the theory that describes it."""

import math
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy.special import ive

import kcsim
from drawn import assert_is_fit_to_print, drawn, note, panel, series, signed
from kcsim import Model, Move
from kcsim.plotting.legends import add_legend
from kcsim.simulation.views import theory
from kcsim.simulation.views.histogram import _bins

NO_THEORY = Model([Move([0], needs=[1]), Move([0, 1])])
MIXTURE = Model([Move([0, 1, 2], rate=7), Move([0, 1], rate=3)])
EVERYTHING = "profile,clusters,moves"
INFINITE = r"exact, $N=\infty$"
FLAT = r"flat, same $\rho$, $N=\infty$"


def simulated(N, sites=1, **options):
    return kcsim.simulate(N, sites, seed=1, threads=1, **options)


def by(table, key, column="mean"):
    return dict(zip(table[key], table[column], strict=True))


@pytest.fixture(scope="module")
def dimers():
    return simulated(100, 1e6, model="dimer", times=[0.5, 1, 2], measure=EVERYTHING)


def test_correlations_keep_their_signs_beside_theory_and_above_the_noise(dimers):
    ax = panel(dimers)
    exact = kcsim.exact("dimer", distance=8).correlation["connected"]
    flat = kcsim.ensemble("dimer", density=dimers.density.mean, distance=13).correlation
    assert ax.get_yscale() == "log"
    assert signed(ax, "simulation") == dict(enumerate(dimers.correlation["connected"]))
    assert [signed(ax, "exact")[n] for n in range(9)] == pytest.approx(list(exact), abs=2e-6)
    assert signed(ax, FLAT) == dict(enumerate(flat["connected"]))
    (floor,) = ax.patches
    assert list(floor.get_data().values) == list(2 * dimers.correlation["connected_stderr"])
    assert floor.get_zorder() < min(line.get_zorder() for line in ax.lines)
    assert not note(ax)


@pytest.mark.parametrize("options", [{"boundary": "open"}, {"initial": "1???"}])
def test_where_sites_differ_only_the_covariance_is_called_one(options):
    run = simulated(20, 1e5, model="dimer", measure="profile", **options)
    assert "not a covariance" in note(panel(run, "correlation"))
    ax = panel(run, "covariance")
    found = by(
        run.correlation if "boundary" in options else run.correlation[:11], "distance", "covariance"
    )
    assert signed(ax, "simulation") == {n: x for n, x in found.items() if x}
    assert (note(ax), "exact" in series(ax)) == ("", False)
    assert (INFINITE in series(ax)) == ("boundary" in options)


def test_a_torus_has_correlations_along_each_axis_as_far_as_its_middle():
    run = simulated("9x5", model="settlement")
    ax = panel(run)
    for axis, distances in (("x", 5), ("y", 3)):
        found = by(run.correlation.filter(axis=axis)[:distances], "distance", "connected")
        assert signed(ax, f"simulation, along ${axis}$") == found


def test_histogram_of_an_open_chain():
    run = simulated(14, boundary="open")
    ax, exact = panel(run, "histogram"), kcsim.enumerate(14, threads=1)
    assert ax.get_xlabel() == "number of occupied sites"
    assert drawn(ax, "simulation") == {n: c / run.replicas for n, c in run.histogram.iter_rows()}
    assert drawn(ax, "exact") == pytest.approx({n: float(x) for n, x in exact.distribution.items()})
    assert drawn(ax, "flat ensemble") == {8: 50 / 91, 9: 40 / 91, 10: 1 / 91}


@pytest.mark.parametrize("N", [100, 100_000])
def test_bins_keep_the_total_and_the_mean_though_dimers_skip_odd_numbers(N):
    run = simulated(N, model="dimer", distance=0)
    ax = panel(run, "histogram")
    for label in ("simulation", "from the rate function"):
        x, y = series(ax)[label].get_xydata().astype(float).T
        assert len(x) <= 44
        assert y.sum() == pytest.approx(1, abs=0.01)
        assert x @ y / y.sum() == pytest.approx(
            N * run.density.mean, abs=5 * N * run.density.stderr
        )


def test_the_curve_of_a_long_chain_follows_its_skewed_distribution(monkeypatch):
    """The saddle point is off by a share that falls with N."""
    options = {"model": "dimer", "boundary": "open", "distance": 0}
    run = kcsim.simulate(200, replicas=100_000, seed=1, **options)
    # A dimer splits an empty run in two, which then fill on their own.
    runs = [np.array([1.0])] * 2
    for n in range(2, 201):
        splits = [np.convolve(runs[left], runs[n - 2 - left]) for left in range(n - 1)]
        runs.append(np.zeros(n // 2 + 1))
        for split in splits:
            runs[n][1 : 1 + len(split)] += split / (n - 1)

    def without_distribution(run, same=theory.same_lattice, **wanted):
        return replace(same(run, **wanted), distribution={})

    monkeypatch.setattr(theory, "same_lattice", without_distribution)
    curve = drawn(panel(run, "histogram"), "from the rate function")
    exact = {n: runs[200][round(n) // 2] for n in curve if runs[200][round(n) // 2] > 1e-5}
    assert len(exact) > 10
    assert {n: curve[n] for n in exact} == pytest.approx(exact, rel=0.1)


def test_a_run_that_stops_early_stands_beside_its_exact_distribution():
    """No fractions hold at a time. Single sites fill independently, so the count is binomial."""
    run = kcsim.simulate(30, replicas=512, model="kmer:1", boundary="open", until=1, seed=1)
    filled = 1 - math.exp(-1)
    exact = {n: math.comb(30, n) * filled**n * (1 - filled) ** (30 - n) for n in range(31)}
    assert drawn(panel(run, "histogram"), "exact") == pytest.approx(exact, rel=1e-4, abs=0)


def test_bins_leave_no_false_gaps_between_stripes_of_32():
    """Columns fill from seeds in the first row, a site at a time."""
    rule = Model([Move([[0, 1]], needs=[[0, 0]])], p="1/2", initial="/".join("?" + "0" * 31))
    run = kcsim.simulate("64x32", replicas=4000, model=rule, seed=1, distance=0)
    found = {n: count / run.replicas for n, count in run.histogram.iter_rows()}
    assert {n % 32 for n in found} == {0}
    assert drawn(panel(run, "histogram"), "simulation") == found


def test_bins_hold_whole_periods_where_few_replicas_are_off_the_multiples():
    run = kcsim.simulate(8000, replicas=512, model="kmer:32", p="0.99999", seed=1, distance=0)
    assert len({n % 32 for n, _ in run.histogram.iter_rows()}) > 1
    assert _bins(run, dict(run.histogram.iter_rows()))[1] in (8, 16, 32)


def test_bins_stand_at_odd_numbers_where_a_seed_makes_them_odd():
    run = simulated(21, model="dimer", initial="1??????")
    found = {n: count / run.replicas for n, count in run.histogram.iter_rows()}
    assert drawn(panel(run, "histogram"), "simulation") == found


def test_the_variance_stands_beside_its_exact_value(dimers):
    measured, exact = note(panel(dimers, "variance")).splitlines()
    assert measured == f"variance per site {dimers.variance}"
    digits = exact.split()[1]
    assert len(digits) > 5
    assert digits == f"{4 * math.exp(-4):.{len(digits) - 2}f}"


def exact_curve(ax):
    (label,) = (label for label in series(ax) if label.startswith("exact"))
    return drawn(ax, label)


@pytest.mark.parametrize("rate", [1, 5])
def test_kinetics_follow_the_rate_of_the_rule(rate):
    run = simulated(100, model=Model([Move([0, 1], rate=rate)]), times=[0.5, 1, 2])
    ax = panel(run, "kinetics")
    assert drawn(ax, "simulation") == by(run.kinetics, "time")
    curve = exact_curve(ax)
    expected = {t: 1 - math.exp(2 * math.expm1(-rate * t)) for t in curve}
    assert curve == pytest.approx(expected, abs=1e-6)
    assert (min(curve), max(curve)) == (0, 2)


@pytest.mark.parametrize(
    ("times", "scale", "has_0"),
    [([1, 9], "linear", False), ([0.1, 10], "log", False), ([0, 0.1, 10], "log", True)],
)
def test_times_over_decades_get_a_log_scale_with_0_beside_it(times, scale, has_0):
    ax = panel(simulated(30, model=NO_THEORY, times=times), "kinetics")
    assert ax.get_xscale() == scale
    assert (
        min(drawn(ax, "simulation")) < 0.1 and ax.get_xticklabels()[-1].get_text() == "0"
    ) == has_0


def test_the_exact_curve_shows_the_rise_before_a_late_time():
    curve = exact_curve(panel(simulated(200, model="dimer", times=1000), "kinetics"))
    assert sum(time < 5 for time in curve) > 10


def test_coarsening_and_persistence_go_on_to_the_end_of_the_run():
    run = simulated(100, model="glauber:1/2", times=[0, 1, 3], until=10)
    ax, found = panel(run, "coarsening"), by(run.kinetics[1:], "time") | {10: run.density.mean}
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert drawn(ax, "simulation") == {time: 1 - density for time, density in found.items()}
    curve = exact_curve(ax)
    assert curve == pytest.approx({t: (ive(0, 2 * t) + ive(1, 2 * t)) / 2 for t in curve}, abs=1e-6)
    unchanged = by(run.kinetics[1:], "time", "persistence") | {10: run.persistence.mean}
    assert drawn(panel(run, "persistence"), "simulation") == unchanged


def test_profile_clusters_and_moves_stand_beside_exact_values(dimers):
    ax = panel(dimers, "profile")
    assert drawn(ax, "simulation") == by(dimers.profile, "site")
    levels = list(drawn(ax, "mean density, exact").values())
    assert levels == pytest.approx([1 - math.exp(-2)] * 2, abs=2e-6)
    ax = panel(dimers, "clusters")
    assert drawn(ax, "occupied runs, simulation") == by(dimers.clusters.filter(value=1), "length")
    assert drawn(ax, "gaps, exact") == pytest.approx({1: math.exp(-2)}, abs=2e-6)
    run = simulated(200, 1e6, model=MIXTURE, measure="moves")
    ax = panel(run, "moves")
    assert drawn(ax, "simulation") == by(run.moves, "move")
    exact = exact_curve(ax)
    assert 3 * exact[1] + 2 * exact[2] == pytest.approx(0.903443583232, abs=1e-5)


def test_the_profile_of_a_grid_is_a_map():
    run = simulated("5x3", model="settlement", boundary="open", measure="profile")
    (image,) = panel(run, "profile").images
    assert [image.get_array()[y, x] for x, y in run.profile["x", "y"].rows()] == list(
        run.profile["mean"]
    )


def test_the_colours_of_a_map_do_not_magnify_noise():
    run = simulated("6x6", model="square-dimer", measure="profile")
    (image,) = panel(run, "profile").images
    assert np.ptp(image.norm(image.get_array())) < 0.5
    assert "± 0.01" in image.axes.child_axes[0].get_ylabel()


def test_a_rule_that_nobody_solved_by_hand_is_drawn_beside_its_exact_values():
    model = Model([Move([0], blocked_by=[[-1, 1], [1, 2], [-2]])])
    figure = simulated(100, 1e6, model=model, times=[1, 2], measure="clusters").plot()
    correlation, histogram, kinetics, clusters = figure.axes
    solved = kcsim.exact(model, digits=8, distance=2, times=[2])
    expected = list(solved.correlation["connected"])
    assert [signed(correlation, "exact")[n] for n in range(3)] == pytest.approx(expected, abs=1e-5)
    assert exact_curve(kinetics)[2] == pytest.approx(solved.kinetics["value"][0], abs=1e-6)
    assert "exact 0." in note(histogram)
    assert "gaps, exact" in series(clusters)


@pytest.mark.parametrize(
    "options",
    [
        {"N": 100, "until": "1/2"},
        {"N": 100, "initial": "1????"},
        {"N": 100, "p": "1/3"},
        {"N": 100, "model": MIXTURE},
        {"N": 100, "model": "glauber:1/2", "until": 2},
        {"N": "100x2", "model": "square-dimer", "boundary": "ring,open"},
    ],
    ids=["until", "initial", "p", "rates", "reversible", "strip"],
)
def test_whatever_is_drawn_as_exact_agrees_with_the_run(options):
    run = simulated(sites=1e6, distance=2, **{"model": "dimer", **options})
    ax = panel(run)
    (label,) = (label for label in series(ax) if label.startswith("exact"))
    exact = signed(ax, label)
    for n, value in exact.items():
        # With at most 18 comparisons at 5σ, a false alarm has a chance of about 1e-5.
        row = run.correlation.row(n, named=True)
        assert value == pytest.approx(row["connected"], abs=5 * row["connected_stderr"])
    assert 0 in exact


@pytest.mark.parametrize(
    "options",
    [
        {"N": 40, "model": NO_THEORY},
        {"N": 40, "model": "kawasaki:1", "until": 2},
        {"N": "16x16", "model": "square-dimer"},
    ],
    ids=["needs", "clear", "plane"],
)
def test_a_model_without_theory_is_drawn_alone(options):
    run = simulated(times=1, measure=EVERYTHING, **options)
    figure = run.plot(kind="correlation,histogram,kinetics,covariance,clusters,moves")
    labels = {label for ax in figure.axes for label in series(ax)}
    assert not [
        label for label in labels if "exact" in label or "Gauss" in label or "flat" in label
    ]


def test_the_flat_ensemble_is_not_drawn_before_the_jam():
    run = simulated(12, until=5, distance=1)
    for kind in ("correlation", "histogram"):
        assert not [label for label in series(panel(run, kind)) if "flat" in label]


@pytest.mark.parametrize(
    ("N", "options"),
    [
        (15, {"p": "1/2", "boundary": "open"}),
        (15, {"engine": "events", "until": "1/2"}),
        ("6x4", {"model": "settlement"}),
        ("4x3x2", {"model": "cubic-dimer"}),
    ],
)
def test_the_configuration_is_that_of_the_first_replica(N, options):
    images = panel(simulated(N, **options), "configuration").images
    (first,) = kcsim.sample(N, 1, seed=1, **options)
    assert (
        np.array([image.get_array().clip(0, 1) for image in images]).reshape(first.shape).tolist()
        == first.tolist()
    )


def test_a_history_runs_from_the_start_to_the_end():
    options = {"model": "glauber:1/2", "initial": "1100?"}
    (image,) = panel(simulated(50, until=6, **options), "spacetime").images
    for row, time in ((0, 0), (75, 3), (150, 6)):
        assert list(image.get_array()[row]) == list(
            kcsim.sample(50, 1, seed=1, until=time, **options)[0]
        )


def test_a_history_reaches_the_jam_and_a_shorter_chain_says_so():
    ax = panel(simulated(2000, distance=0), "spacetime")
    frames = np.array(ax.images[0].get_array(), dtype=int)
    assert "N=300" in ax.get_xlabel()
    assert np.diff(frames, axis=0).min() == 0
    assert frames[0].mean() < 0.05
    assert frames[-1].tolist() == kcsim.sample(300, 1, seed=1)[0].tolist()


@pytest.mark.parametrize(
    "options",
    [{"model": "cooperative:100,10000"}, {"model": "kawasaki:1", "until": 1e6}],
    ids=["starts late", "ends early"],
)
def test_a_history_spends_its_height_on_the_times_at_which_sites_change(options):
    frames = np.array(panel(simulated(100, **options), "spacetime").images[0].get_array())
    assert len(np.unique(frames, axis=0)) > 15


@pytest.mark.parametrize(
    ("kind", "need"),
    [("moves", "measure moves"), ("persistence", "reversible"), ("spacetime", "on a chain")],
)
def test_a_view_that_is_missing_names_what_it_needs(kind, need):
    with pytest.raises(kcsim.InputError, match=need):
        simulated("6x6", model="settlement").plot(kind=kind)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("options", "panels"),
    [
        ({"N": 200, "sites": 1e7}, 2),
        ({"N": 1, "boundary": "open", "times": 0, "measure": EVERYTHING}, 5),
        ({"N": 50, "model": "dimer", "p": 0, "times": [0, 1e-300, 1e300]}, 3),
        ({"N": 30, "model": "glauber:1", "times": 1, "until": 3}, 4),
        ({"N": "4x4x2", "model": "cubic-dimer", "measure": "profile"}, 5),
    ],
    ids=["riviera", "one site", "full", "reversible", "space"],
)
def test_any_run_gives_labelled_panels_with_legends_clear_of_the_data(options, panels):
    figure = simulated(**options).plot()
    assert len(figure.axes) == panels
    assert_is_fit_to_print(figure)


@pytest.mark.parametrize(
    "result",
    [
        lambda: simulated(30, model=NO_THEORY, distance=0, measure="profile"),
        lambda: kcsim.exact("dimer", distance=0, digits=3),
        lambda: kcsim.ensemble("dimer", distance=0),
    ],
)
def test_distance_0_draws_no_correlation_unless_it_is_named(result):
    found = result()
    assert not [ax for ax in found.plot().axes if "distance" in ax.get_xlabel()]
    assert "distance" in panel(found, "correlation").get_xlabel()


def test_a_bar_that_leaves_a_log_scale_takes_no_room_from_the_data():
    def bottom(low_bar):
        ax = Figure().add_subplot(yscale="log", ylim=(1e-6, 1))
        x = np.arange(100)
        for height in 1e-5, 0.5:
            bars = np.where(x % 10, 0, low_bar if height < 0.1 else 0)
            ax.errorbar(x, np.full(100, height), bars, fmt="o", label=str(height))
        add_legend(ax)
        return ax.get_ylim()[0]

    # A bin that was hit once has a bar that ends near 0.
    assert bottom(0.999e-5) == pytest.approx(bottom(0), abs=0)
