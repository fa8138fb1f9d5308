"""The pictures of one replica, read back from what is drawn."""

from pathlib import Path

import numpy as np
import pytest
from matplotlib.colors import to_rgba
from scipy.ndimage import label
from scipy.special import ive

import kcsim
from drawn import drawn, panel, series, unfolded
from kcsim import Model, Move
from kcsim.plotting import cells
from kcsim.rules import resolve
from kcsim.simulation.views.walls import are_spins

pytestmark = pytest.mark.filterwarnings("error")

SPINS = Model(
    [Move([0], by_neighbours=[0, "1/2", 1]), Move(clear=[0], by_neighbours=[1, "1/2", 0])], "1/2"
)


def run_of(N, model, **options):
    return kcsim.simulate(N, replicas=8, model=model, seed=1, distance=0, **options)


def key(ax):
    legend = ax.get_legend()
    pairs = zip(legend.get_texts(), legend.get_patches(), strict=True)
    return {text.get_text(): patch.get_facecolor() for text, patch in pairs}


def colour_at(ax, x, y):
    (image,) = ax.images
    return tuple(image.to_rgba(image.get_array())[y, x])


def edges(ax):
    """The middle of each piece of outline, on the page."""
    (line,) = ax.lines
    ends = line.get_xydata().reshape(-1, 3, 2)[:, :2]
    return (line.get_transform() - ax.transData).transform(ends.mean(axis=1))


def test_each_particle_has_the_colour_of_its_species_and_an_outline_of_its_own():
    bar = Move(picture="+++", symmetry="rotations", name="$bar")
    model = Model([bar, Move(picture="++\n+.", symmetry="rotations", name="_hook")])
    ax = panel(run_of("9x7", model, boundary="open"), "configuration")
    _, events = kcsim.sample("9x7", 1, model=model, boundary="open", seed=1, history=True)
    owners, colours = {}, key(ax)
    assert list(colours) == ["$bar", "_hook"]
    for number, event in enumerate(events.iter_rows(named=True)):
        for dx, dy in model.moves[event["image"]].fill:
            owners[site := (event["x"] + dx, event["y"] + dy)] = number
            assert colour_at(ax, *site) == colours[event["species"]]
    expected = {
        (x + dx / 2, y + dy / 2)
        for x, y in owners
        for dx, dy in ((1, 0), (-1, 0), (0, 1), (0, -1))
        if owners.get((x + dx, y + dy)) != owners[x, y]
    }
    assert set(map(tuple, edges(ax).round(6))) == expected


def test_one_species_is_coloured_by_orientation_and_the_start_is_dark():
    model = Model(
        [Move(picture="+++", symmetry="rotations")], lattice="square", initial="1???/????"
    )
    ax = panel(run_of("12x8", model), "configuration")
    colours = key(ax)
    assert set(colours) == {"3×1", "1×3", "initial"}
    assert colour_at(ax, 4, 2) == colours["initial"] == to_rgba(cells.OCCUPIED)
    # No upright rod fits in a column of defects.
    assert colours["1×3"] not in {colour_at(ax, 0, y) for y in range(8)}


def test_a_particle_that_has_desorbed_is_gone():
    options = {"until": 20}
    ax = panel(run_of(20, "parking-lot:3,1/2", **options), "configuration")
    (sites,) = kcsim.sample(20, 1, model="parking-lot:3,1/2", seed=1, **options)
    assert unfolded(ax) == [(2 * sites).tolist()]


def test_on_the_triangular_lattice_all_six_neighbours_touch():
    ax = panel(run_of("5x4", "triangular-dimer"), "configuration")
    (hexagons,) = ax.collections
    to_page = hexagons.get_transform() - ax.transData
    centres = to_page.transform([path.vertices[:6].mean(axis=0) for path in hexagons.get_paths()])
    distances = np.linalg.norm(centres - centres[6], axis=1)
    # Site 6 is (1, 1), and the rule's steps are (1, 0), (0, 1) and (1, 1).
    assert list(np.flatnonzero(np.isclose(distances, 1))) == [0, 1, 5, 7, 11, 12]


@pytest.mark.parametrize(("of", "connect"), [("occupied", "nearest"), ("empty", "diagonal")])
def test_the_largest_cluster_is_picked_out(of, connect):
    options = {"model": "square-site", "boundary": "open", "seed": 1, "until": 0.8}
    run = kcsim.simulate(
        "20x16", replicas=2, measure="percolation", of=of, connect=connect, **options
    )
    (sites,) = kcsim.sample("20x16", 1, **options)
    labels, _ = label(sites == (of == "occupied"), np.ones((3, 3)) if of == "empty" else None)
    largest = labels == np.bincount(labels.flat)[1:].argmax() + 1
    (image,) = panel(run, "largest-cluster").images
    assert image.get_array().tolist() == np.where(largest, 2, sites).tolist()


def test_a_threshold_shows_a_replica_at_that_density():
    found = kcsim.percolate("32x32", 1e6, model="square-site", seed=1)
    (image,) = panel(found, "largest-cluster").images
    # 5 standard deviations of 1,024 sites, which chance passes once in a million.
    assert (image.get_array() > 0).mean() == pytest.approx(0.5927, abs=0.08)


def test_replica_chooses_which_one_is_drawn(cli):
    run = kcsim.simulate(20, replicas=1024, seed=1, out="run.parquet")
    ax = run.plot(kind="configuration", replica=700).axes[0]
    assert unfolded(ax) == [kcsim.sample(20, 701, seed=1)[700].tolist()]
    assert "from 0 to 1,023" in cli("plot run.parquet --out a.png --replica 1024").refusal()
    with pytest.raises(kcsim.InputError, match="has none"):
        kcsim.enumerate(4).plot(replica=1)


def test_sample_draws_what_it_prints(cli):
    line = "sample --model square-dimer --N 6x6 --seed 1"
    assert cli(f"{line} --plot a.png") == cli(line)
    assert Path("a.png").exists()


def test_log_spacetime_has_even_steps_of_log_time():
    ax = panel(run_of(50, "glauber:1/2", until=100), "log-spacetime")
    (image,) = ax.images
    bottom, top = image.get_extent()[2:]
    assert top - (top - bottom) / 302 == pytest.approx(2)
    time = f"{10 ** ((bottom + top) / 2):.4g}"
    (middle,) = kcsim.sample(50, 1, model="glauber:1/2", seed=1, until=time)
    assert image.get_array()[75].tolist() == middle.tolist()


@pytest.mark.parametrize("boundary", ["ring", "open"])
def test_the_coarsening_of_spins_is_that_of_their_walls(boundary):
    """Glauber's closed form. At 5 errors of 32 replicas, a false alarm has a chance of 1e-4."""
    options = {"times": [1, 4], "until": 16, "boundary": boundary}
    run = kcsim.simulate(2000, replicas=32, model=SPINS, seed=1, distance=0, **options)
    ax = panel(run, "coarsening")
    assert "domain walls" in ax.get_ylabel()
    (bars,) = ax.collections
    errors = [(high - low) / 2 for (_, low), (_, high) in bars.get_segments()]
    for (t, walls), error in zip(drawn(ax, "simulation").items(), errors, strict=True):
        assert abs(walls - (ive(0, 2 * t) + ive(1, 2 * t)) / 2) < 5 * error < 0.02


def test_spins_are_told_by_what_the_rule_does():
    hops = Model([Move([0], clear=[1]), Move([1], clear=[0])], "1/2")
    assert all(map(are_spins, [SPINS, hops, resolve("square-ising:0"), resolve("square-ising:2")]))
    voter = [Move([0], needs=[side]) for side in (-1, 1)]
    voter += [Move(clear=[0], blocked_by=[[side]]) for side in (-1, 1)]
    assert are_spins(Model(voter))
    assert not are_spins(Model(voter[1:]))
    # A site with an unlike neighbour flips. Its two directions are written in different ways.
    lopsided = [Move([0], by_neighbours=[0, 1, 1]), Move(clear=[0], blocked_by=[[-1, 1]])]
    assert are_spins(Model(lopsided))
    others = ["glauber:1/2", "kawasaki:1", "east:1/10", "parking-lot:2,1", "riviera"]
    assert not any(are_spins(resolve(name)) for name in others)


def test_a_species_has_one_colour_in_its_particles_its_curves_and_its_bar():
    model = Model([Move(picture="+++", name="rod"), Move(picture="++\n++", name="block")])
    run = run_of("9x7", model, times="1/2,1", measure="species")
    colours = key(panel(run, "configuration"))
    assert list(colours) == ["rod", "block"]
    for kind in ("species", "remaining"):
        curves = series(panel(run, kind))
        assert {name: to_rgba(curves[name].get_color()) for name in colours} == colours
    bars = panel(run_of("9x7", model, measure="species"), "species").patches
    assert [bar.get_facecolor() for bar in bars[:2]] == list(colours.values())
