"""Cumulants, far tails and rate functions, against what shares no code with them."""

import math
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from functools import cache

import mpmath as mp
import numpy as np
import pytest

import kcsim
from kcsim import Model, Move
from kcsim.rule_atlas.small_rules import small_rules, up_to_mirror_image
from kcsim.rules import resolve
from kcsim.theory.balls import Bounded, ball, precision, rounded
from kcsim.theory.dynamics import limits
from kcsim.theory.dynamics.exact import ExactJob, exact
from kcsim.theory.dynamics.histories import by_count, by_rank, solver
from kcsim.theory.dynamics.histories.by_rank import ByRank
from kcsim.theory.dynamics.histories.chain import Chain
from kcsim.theory.dynamics.histories.distribution import Chances
from kcsim.theory.dynamics.histories.solution import Histories
from kcsim.theory.meter import Meter

SELFISH = Model([Move([0], [[-1, 1]])])


def summed(model, length=None, until=None):
    """The general solution, also where `exact` would take a formula."""
    return Histories(Chain(resolve(model), length=length), until, False)


def random_rule(seed):
    dice = random.Random(seed)
    sets = [dice.sample([-2, -1, 1, 2], dice.randint(1, 2)) for _ in range(dice.randint(1, 2))]
    moves = [Move(dice.choice([[0], [0], [0, 1]]), sets)]
    moves += [Move([0, 1, 2], rate=2)] * (seed % 4 == 3)
    return Model(moves, dice.choice([1, "2/3"]), initial=dice.choice(["?", "?", "0?"]))


def cumulants_of(chances, order):
    moments = [sum(x * n**k for n, x in chances.items()) for k in range(order + 1)]
    found = [0]
    for k in range(1, order + 1):
        lower = (math.comb(k - 1, j - 1) * found[j] * moments[k - j] for j in range(1, k))
        found.append(moments[k] - sum(lower))
    return found[1:]


def column(result, table, name):
    return list(result.readings(table).column(name).values())


@cache
def peaks(N):
    """By their number of peaks, the orders of N sites. Under SELFISH a peak stays empty."""
    if N == 1:
        return {0: 1}
    fewer = peaks(N - 1)
    return {
        k: (2 * k + 2) * fewer.get(k, 0) + (N - 2 * k) * fewer.get(k - 1, 0)
        for k in range((N + 1) // 2)
    }


def test_cumulants_of_the_peaks_of_a_random_order():
    # From order 8 on, no 8 sites that depend on each other reach both ends.
    short, long = (
        cumulants_of({N - k: Fraction(n, math.factorial(N)) for k, n in peaks(N).items()}, 8)
        for N in (40, 41)
    )
    expected = [b - a for a, b in zip(short, long, strict=True)]
    assert expected[2:4] == [Fraction(2, 945), Fraction(-22, 4725)]
    found = exact(SELFISH, cumulants=8, digits=40)
    assert column(found, "cumulants", "value") == [rounded(x, 40) for x in expected]


def test_riviera_cumulants_against_the_solution_by_hand():
    short, long = (cumulants_of(exact(N=N).particle_probabilities, 6) for N in (90, 91))
    expected = [rounded(b - a, 12) for a, b in zip(short, long, strict=True)]
    assert column(exact(cumulants=6), "cumulants", "value") == expected


@pytest.mark.parametrize("seed", range(5))
def test_cumulants_follow_from_the_fractions_of_open_chains(seed, monkeypatch):
    model = random_rule(seed)
    enumerated = Counter()
    for sites, chance in kcsim.enumerate(N=10, model=model).probabilities.items():
        enumerated[sites.count("1")] += chance
    found = column(exact(model, N=10, cumulants=5), "cumulants", "value")
    assert found == [x / 10 for x in cumulants_of(enumerated, 5)]

    monkeypatch.setattr(limits, "FRACTION_WORK", math.inf)
    short, long = (summed(model, N).cumulants(4).values(12) for N in (60, 62))
    assert isinstance(long[3], Fraction)
    expected = [float(62 * b - 60 * a) / 2 for a, b in zip(short, long, strict=True)]
    assert list(exact(model, cumulants=4).cumulants["value"]) == pytest.approx(expected, abs=1e-6)


@pytest.mark.parametrize(
    ("model", "options"),
    [
        ("riviera", {"until": 1, "p": "9/10"}),
        ("riviera", {"N": 3001}),
        ("dimer", {"N": 1003, "initial": "1????", "until": "1/2"}),
        ("square-exclusion", {"width": 2}),
        (Model([Move([0, 1], rate=3), Move([0, 1, 2], rate=7)]), {"until": "1/10"}),
    ],
)
def test_the_first_cumulant_is_the_density(model, options):
    found = exact(model, cumulants=3, **options)
    assert column(found, "cumulants", "value")[0] == found.density


@pytest.mark.parametrize(("model", "p"), [("riviera", "9/10"), ("kmer:3", 1)])
def test_the_variance_at_a_time_is_the_sum_of_the_covariances(model, p):
    found = exact(model, p=p, until=1, distance=36)
    own, *others = column(found, "correlation", "connected")
    assert abs(own + 2 * sum(others) - found.variance) < 1e-11


def test_single_sites_fill_independently():
    found = exact("kmer:1", until=1, cumulants=5).cumulants["value"]
    expected = cumulants_of({0: mp.exp(-1), 1: -mp.expm1(-1)}, 5)
    assert list(found) == pytest.approx(list(map(float, expected)), rel=1e-11)


@pytest.mark.parametrize("seed", range(4))
def test_a_coarse_ball_holds_the_cumulants(seed):
    cumulants = summed(random_rule(seed)).cumulants(4)
    assert all(map(lambda a, b: a.contains(b), cumulants.enclose(2), cumulants.enclose(14)))


@pytest.mark.parametrize(("memory", "more_bits"), [(0, 1), (5 * 10**6, 0)], ids=["bits", "ranks"])
def test_the_far_tails_of_the_peaks(monkeypatch, memory, more_bits):
    monkeypatch.setattr(limits, "BOUND_WORK", more_bits * limits.BOUND_WORK)
    monkeypatch.setattr(limits, "FRACTION_WORK", 0)
    monkeypatch.setattr(limits, "RANK_MEMORY", memory)
    N = 120
    expected = {N - k: rounded(Fraction(n, math.factorial(N)), 12) for k, n in peaks(N).items()}
    found = exact(SELFISH, N=N, measure="distribution")
    assert found.particle_probabilities == expected
    assert Decimal(found.to_dict()["distribution"][-1]["probability"]) == expected[N] < 1e-160


def test_a_tail_that_costs_too_much_has_true_bounds(monkeypatch):
    monkeypatch.setattr(limits, "BOUND_WORK", 0)
    monkeypatch.setattr(limits, "FRACTION_WORK", 0)
    monkeypatch.setattr(limits, "RANK_MEMORY", 0)
    monkeypatch.setattr(Chances, "_work", lambda *_: 0)
    found = exact(SELFISH, N=120, measure="distribution")
    bounds = {n: x for n, x in found.particle_probabilities.items() if isinstance(x, Bounded)}
    assert 120 in bounds
    assert "proven bound" in repr(found)
    for n, bound in bounds.items():
        true = Fraction(peaks(120)[120 - n], math.factorial(120))
        assert abs(true - Fraction(bound)) < bound.error < 1e-40


@pytest.mark.parametrize("seed", range(8))
def test_a_majorant_covers_the_error_even_of_a_crude_pass(seed):
    solution = summed(random_rule(seed), 14)
    counts = by_count.ByCount(solution.solver_at(None), Meter(), 24, 16, degree=7)
    for _ in range(14):
        counts.read(0, 14)
    balls = counts.chances()
    assert list(balls) == list(solution.distribution)
    with precision(50):
        assert all(balls[n].contains(ball(x)) for n, x in solution.distribution.items())


def counted(model, N, least, most):
    ranks = ByRank.serving(summed(model, N).solver_at(None), 12, Meter())
    for left in reversed(range(N)):
        ranks.read(least, most, left)
    return {n: x for n, x in ranks.chances().items() if least <= n <= most}


def test_counting_orders_gives_the_fractions_of_every_small_rule():
    for number, rule in enumerate(up_to_mirror_image(small_rules())):
        # 23! is too large for a double, so those chains also test what rounding leaves out.
        N = 23 if number % 16 == 1 else 2 + number % 9
        fractions = summed(rule, N).distribution
        least, most = min(fractions), max(fractions)
        ranges = [(least, most), (least, least + 1), (most - 1, most)]
        for low, high in ranges if N == 23 else ranges[:1]:
            balls = counted(rule, N, low, high)
            assert list(balls) == [n for n in fractions if low <= n <= high]
            with precision(50):
                assert all(x.contains(ball(fractions[n])) for n, x in balls.items())


def test_the_far_tail_of_a_rule_whose_sublattices_are_independent():
    """Its weights depend on two times at once, which is what makes a rule costly."""
    N, half = 140, peaks(70)
    for count, chance in counted(Model([Move([0], [[-2, 2]])]), N, N - 3, N).items():
        orders = sum(half[k] * half[N - count - k] for k in range(N - count + 1))
        with precision(50):
            assert chance.contains(ball(Fraction(orders, math.factorial(70) ** 2)))
        assert chance.rel_accuracy_bits() > 60


def test_what_underflows_may_have_lost_is_added_to_the_error(monkeypatch):
    monkeypatch.setattr(by_rank, "_EXACT_UNIT", -1)
    # As if every count had lost 2^24 orders at the start.
    assert all(x.contains(0) for x in counted(SELFISH, 10, 0, 10).values())


def test_a_distribution_whose_forecast_is_too_low_is_still_refused_at_once(monkeypatch):
    monkeypatch.setattr(Chances, "_work", lambda *_: 0)
    charged = []
    monkeypatch.setattr(by_count, "work_per_operation", lambda bits: charged.append(bits) or 1)
    with pytest.raises(kcsim.OutOfReach):
        exact(Model([Move([0], [[-2, 2], [-1, 1]])]), N=5000, measure="distribution")
    assert 0 < len(charged) < 30


def test_the_distribution_at_a_time_is_binomial_for_single_sites():
    found = exact("kmer:1", N=60, p="1/3", until=2, measure="distribution").distribution
    empty = math.exp(-2) / 3
    expected = [math.comb(60, n) * (1 - empty) ** n * empty ** (60 - n) for n in range(61)]
    assert list(found["probability"]) == pytest.approx(expected, rel=1e-11, abs=0)


def test_a_long_riviera_chain_has_fractions_unasked_and_their_decimals_if_measured(monkeypatch):
    monkeypatch.setattr(limits, "RIVIERA_QUICK_DISTRIBUTION_N", 10)
    fractions = list(map(Fraction, column(exact(N=60), "distribution", "probability")))
    assert sum(fractions) == 1
    measured = exact(N=60, measure="distribution")
    assert column(measured, "distribution", "probability") == [rounded(x, 12) for x in fractions]


def test_a_costly_table_is_worked_out_when_it_is_named(cli, monkeypatch):
    monkeypatch.setattr(limits, "FRACTION_WORK", 0)
    lines = cli("exact --model bilateral --N 6 --table distribution").out.splitlines()
    assert lines == ["particles,probability", "2,0.111111111111", "3,0.888888888889"]


@pytest.mark.parametrize("name", ["riviera", "dimer", "ising-glauber"])
def test_the_rate_function_against_the_solutions_by_hand(name):
    solved = exact(name, deviations=True)
    table, rates = solved.deviations, column(solved, "deviations", "dynamical")
    assert table.height == 51
    for rate, by_hand in zip(rates, solved.large_deviation(table["density"]), strict=True):
        assert abs(float(rate) - by_hand) < 10.0 ** rate.as_tuple().exponent + 1e-12
    assert {len(rate.as_tuple().digits) for rate in rates[1:-1]} == {12}
    flat = kcsim.ensemble(name).large_deviation(table["density"][1:-1])
    assert list(table["flat"][1:-1]) == pytest.approx(list(flat), rel=1e-9)


def test_the_peaks_have_their_known_generating_function():
    def scgf(s):
        root = mp.sqrt(1 - mp.exp(-s))
        return float(mp.re(s + mp.log(root / mp.atanh(root))))

    tilts = np.array([[-3, -0.5], [0.25, 4]])
    assert exact(SELFISH).scgf(tilts) == pytest.approx(np.vectorize(scgf)(tilts), rel=1e-11)
    assert exact(SELFISH).scgf(0) == 0


@pytest.mark.parametrize(("blockers", "density"), [([-2, 2], "0.9"), ([-1, 1], "0.96")])
def test_the_rate_function_of_the_peaks_near_its_infinite_end(blockers, density):
    def rate(s):
        root = mp.sqrt(1 - mp.exp(-s))
        return s * mp.mpf(density) - s - mp.log(root / mp.atanh(root))

    with mp.workdps(50):
        expected = rate(mp.findroot(lambda s: mp.diff(rate, s), 1 / (1 - float(density))))
    solved = exact(Model([Move([0], [blockers])]), digits=10, deviations=density)
    assert column(solved, "deviations", "dynamical") == [Decimal(mp.nstr(expected, 10))]


@pytest.mark.parametrize(
    ("model", "options"),
    [
        (Model([Move([0, 1]), Move([0, 1, 2], rate=3)]), {"times": range(1, 10)}),
        (Model([Move([0], [[-2, 2], [-1, 2], [1, 2]])]), {"cumulants": 4}),
    ],
)
def test_the_forecast_allows_for_terms_that_cancel_only_in_the_total(model, options, monkeypatch):
    monkeypatch.setattr(solver, "_WORTH_A_SECOND_FORECAST", 0)
    *_, (last, *_) = ExactJob.checked(model, progress=False, **options).wanted.values()
    last.solver.approximately(last.compute, 14 + last.lost, meter := Meter())
    assert 1 / 6 < meter.work / last.work(14) < 6


@pytest.mark.parametrize("seed", range(8))
def test_the_rate_function_vanishes_at_the_density_with_the_curvature_of_the_variance(seed):
    solved, step = exact(random_rule(seed), digits=10), 1e-5
    densities = float(solved.density) + step * np.arange(-1, 2)
    below, typical, above = solved.large_deviation(densities)
    assert typical == pytest.approx(0, abs=1e-16)
    assert step**2 / (below + above) == pytest.approx(float(solved.variance), rel=1e-5)


def test_the_rate_function_is_zero_at_a_typical_density_that_is_a_fraction():
    solved = exact(Model([Move([0], [[-2, -1, 1, 2]])]), deviations="0.8")
    assert solved.to_dict()["deviations"][0]["dynamical"] == "0"


def test_outside_the_range_it_is_infinite_and_at_an_end_it_may_not_be_told():
    solved = exact(SELFISH, digits=5, deviations="0.4,0.5,1,1.1")
    rows = solved.to_dict()["deviations"]
    half = f"{math.log(math.pi / 2):.5f}"
    assert [row["dynamical"] for row in rows] == ["Infinity", half, None, "Infinity"]
    assert "estimated" in repr(solved)
    assert list(exact().large_deviation([0.4, 0.7])) == [math.inf] * 2
    assert exact("dimer").energy.large_deviation(0) == math.inf


def test_an_initial_pattern_and_a_time_have_their_rate_functions():
    # Each gap of four takes one dimer with chance 1/3, and two with chance 2/3.
    gaps = exact("dimer", initial="1????")
    assert gaps.density_range == (Fraction(3, 5), 1)
    expected = [math.log(3) / 5, math.log(9 / 8) / 10, math.log(3 / 2) / 5]
    assert gaps.large_deviation([0.6, 0.8, 1]) == pytest.approx(expected, rel=1e-5)
    # No dimer has been tried yet.
    assert exact("dimer", until=2).large_deviation(0) == pytest.approx(2, rel=1e-5)
