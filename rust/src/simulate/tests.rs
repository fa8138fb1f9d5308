//! The vector kernel against the plain loop on the very same times, on every back end.

use proptest::prelude::*;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::random::{LateDigits, block_state};
use super::vector::Word;
use super::*;
use crate::rule::{Boundary, Move};
use crate::testing::{any_chain, riviera, seeded};

const SEED: u64 = 2024;
const DEADLINES: [u128; 4] = [0, u128::MAX / 3, 1 << 127, u128::MAX];

fn sfc64([a, b, c, counter]: &mut [u64; 4]) -> u64 {
    let output = a.wrapping_add(*b).wrapping_add(*counter);
    (*a, *b, *c) = (*b ^ *b >> 11, c.wrapping_mul(9), c.rotate_left(24).wrapping_add(output));
    *counter = counter.wrapping_add(1);
    output
}

/// The block's stream of words, from a scalar generator for each lane.
fn words(block: u64) -> impl FnMut() -> Word {
    let state = block_state(SEED, block);
    let mut lanes: [_; 8] = std::array::from_fn(|lane| state.map(|word| word.0[lane]));
    move || Word(lanes.each_mut().map(sfc64))
}

/// Narrows each replica's uniform number to an interval until it lies on one side of p.
fn starts_occupied(chain: &Chain, draw: &mut impl FnMut() -> Word) -> Vec<bool> {
    let (p, mut low, mut scale) = (chain.p, vec![0u128; REPLICAS], 1);
    let undecided = |low: u128, scale: u128| {
        low * p.denominator < p.numerator * scale && p.numerator * scale < (low + 1) * p.denominator
    };
    while low.iter().any(|&low| undecided(low, scale)) {
        let word = draw();
        low.iter_mut().enumerate().for_each(|(r, low)| *low = 2 * *low + u128::from(word.bit(r)));
        scale *= 2;
    }
    low.iter().map(|low| low * p.denominator >= p.numerator * scale).collect()
}

fn visit(chain: &Chain, cells: &mut [u8], mv: &Move, position: usize) {
    let site = |offset: &isize| chain.site(position, *offset);
    let occupied = |offset: &isize| site(offset).is_some_and(|site| cells[site] == 1);
    if !mv.fill.iter().any(occupied) && !mv.blocked_by.iter().any(|set| set.iter().all(occupied)) {
        mv.fill.iter().filter_map(site).for_each(|site| cells[site] = 1);
    }
}

struct Replica {
    order: Vec<usize>,
    sites: Vec<u8>,
    /// The number of particles at each deadline.
    kinetics: Vec<u64>,
}

/// Sorts each replica's times and visits the clocks in that order.
fn plain_block(chain: &Chain, digits: usize, block: u64) -> Vec<Replica> {
    let (sites, moves, mut draw) = (chain.sites, chain.moves.len(), words(block));
    let initial: Vec<_> = (0..sites).map(|_| starts_occupied(chain, &mut draw)).collect();
    let late = LateDigits(draw().0[0]);
    let mut early: Vec<Vec<Word>> =
        (0..sites * moves).map(|_| (0..digits).map(|_| draw()).collect()).collect();
    early.rotate_left(wiring::Wiring::new(chain).unwrap().circuit().reach % sites * moves);

    let replica = |replica: usize| {
        let time = |clock: usize| {
            let digits_of = early[clock].iter().rev();
            let early = digits_of.fold(0, |high, word| 2 * high + u128::from(word.bit(replica)));
            early << 64 | u128::from(late.of(clock, replica))
        };
        let fits = |clock: &usize| clock / moves < chain.positions(&chain.moves[clock % moves]);
        let mut visits: Vec<_> = (0..sites * moves).filter(fits).map(|c| (time(c), c)).collect();
        visits.sort_unstable();

        let mut cells: Vec<u8> = initial.iter().map(|site| site[replica].into()).collect();
        let mut waiting = visits.iter().peekable();
        let mut run_until = |deadline: u128| {
            while let Some((_, clock)) = waiting.next_if(|(time, _)| *time < deadline) {
                visit(chain, &mut cells, &chain.moves[clock % moves], clock / moves);
            }
            cells.iter().map(|&site| u64::from(site)).sum()
        };
        let kinetics = DEADLINES.map(|deadline| run_until(deadline >> (64 - digits))).to_vec();
        Replica { order: visits.iter().map(|&(_, clock)| clock).collect(), sites: cells, kinetics }
    };
    (0..REPLICAS).map(replica).collect()
}

fn plain_counts(chain: &Chain, distance: usize, replicas: &[Replica]) -> Counts {
    let pair = |gap: usize| vec![(0, 1), (gap, 1)];
    let pattern = |text: &str| text.bytes().map(|byte| byte - b'0').enumerate().collect();
    let shapes: Vec<Vec<_>> = (0..=distance).map(pair).chain(PATTERNS.map(pattern)).collect();
    let events = |Replica { sites, kinetics, .. }: &Replica| -> Vec<u64> {
        let found = |shape: &Vec<(usize, u8)>| {
            let at = |start| shape.iter().all(|&(i, bit)| sites[(start + i) % sites.len()] == bit);
            (0..chain.places(shape[shape.len() - 1].0)).filter(|&start| at(start)).count() as u64
        };
        shapes.iter().map(found).chain(kinetics.iter().copied()).collect()
    };

    let mut counts = Counts::new(shapes.len() + DEADLINES.len());
    for batch in replicas.chunks(64) {
        let events: Vec<_> = batch.iter().map(events).collect();
        let total = |index: usize| events.iter().map(|e| u128::from(e[index])).sum::<u128>();
        for (index, moments) in counts.moments.iter_mut().enumerate() {
            moments.sum += total(index);
            moments.squares += total(index) * total(index);
            moments.products += total(index) * total(0);
        }
        events.iter().for_each(|e| *counts.histogram.entry(e[0] as u32).or_default() += 1);
    }
    counts
}

/// Few early digits force ties: with one, half of all comparisons go to the late digits.
fn check<const DIGITS: usize>(chain: &Chain, lookback: usize) {
    let observables = Observables { distance: 13.min(chain.sites - 1), times: DEADLINES.to_vec() };
    let plan = &Plan::<DIGITS>::new(chain.clone(), SEED, &observables).unwrap();
    let expected = plain_block(chain, DIGITS, 1);
    let expected_counts = plain_counts(chain, observables.distance, &expected);

    for backend in Backend::available() {
        let watch = &Watch::default();
        let space = &mut Workspace::new(plan, lookback, watch).unwrap();
        // Block 0 leaves the workspace dirty for block 1.
        let [_, counts] = [0, 1].map(|number| {
            let mut counts = Counts::new(plan.observables());
            backend.run(Block { plan, number, space, counts: &mut counts, watch }).unwrap();
            counts
        });
        for (replica, Replica { sites, .. }) in expected.iter().enumerate() {
            let found = space.attractors(plan).iter().map(|site| u8::from(site.bit(replica)));
            assert_eq!(&Vec::from_iter(found), sites, "{}, replica {replica}", backend.name());
        }
        assert_eq!(counts, expected_counts, "{}", backend.name());
    }
}

#[test]
fn back_ends_that_cannot_be_tested_here_are_named() {
    let tested: Vec<_> = Backend::available().into_iter().map(Backend::name).collect();
    for name in Backend::NAMES {
        assert_eq!(Backend::named(name).is_ok(), tested.contains(&name));
        if !tested.contains(&name) {
            // Straight to the stream, which the test harness does not capture.
            let notice = format!("NOT TESTED: this processor lacks the {name} back end\n");
            std::io::Write::write_all(&mut std::io::stderr(), notice.as_bytes()).unwrap();
        }
    }
}

#[test]
fn riviera_equals_the_plain_loop_with_rare_and_with_forced_ties() {
    for boundary in [Boundary::Ring, Boundary::Open] {
        for sites in [5, 16, 31, 200, 273, 1500] {
            check::<DIGITS>(&riviera(sites, boundary), LOOKBACK);
            check::<1>(&riviera(sites, boundary), LOOKBACK);
        }
    }
}

#[test]
fn the_benchmark_baseline_is_the_same_dynamics() {
    let chain = riviera(plain::SITES, Boundary::Ring);
    let (replicas, mut pairs) = (plain_block(&chain, DIGITS, 1), [0; _]);
    for Replica { order, sites, .. } in &replicas {
        let ring = plain::Ring::jammed(&std::array::from_fn(|index| order[index] as u8));
        assert_eq!(ring.sites(), sites);
        ring.count_pairs(&mut pairs);
    }
    let expected = plain_counts(&chain, plain::DISTANCE, &replicas).moments;
    assert!(pairs.iter().zip(expected).all(|(&pairs, moments)| moments.sum == u128::from(pairs)));
}

#[test]
fn a_block_whose_changes_reach_too_far_back_is_redone() {
    for boundary in [Boundary::Ring, Boundary::Open] {
        check::<DIGITS>(&riviera(1500, boundary), 0);
    }
}

#[test]
fn wide_moves_equal_the_plain_loop() {
    let rod = Move { fill: (0..32).collect(), blocked_by: vec![] };
    let looks_left = Move { fill: vec![0], blocked_by: vec![vec![-31], vec![-3, -20]] };
    for (sites, boundary) in [(32, Boundary::Ring), (20, Boundary::Open), (2100, Boundary::Ring)] {
        for moves in [vec![rod.clone()], vec![rod.clone(), looks_left.clone()]] {
            check::<DIGITS>(&Chain { moves, ..riviera(sites, boundary) }, LOOKBACK);
        }
    }
}

#[test]
fn riviera_takes_the_specialised_path() {
    let plan = Plan::<DIGITS>::new(riviera(200, Boundary::Ring), SEED, &Observables::default());
    assert!(plan.unwrap().is_specialised);
}

#[test]
fn early_digits_are_sfc64() {
    // The library starts the counter at 1, and throws 18 outputs away.
    let mut reference = rand_sfc::Sfc64::from_seed([7; 24]);
    let mut state = [[u64::from_le_bytes([7; 8]); 3].as_slice(), &[1]].concat().try_into().unwrap();
    let ours = std::iter::repeat_with(|| sfc64(&mut state)).skip(18).take(100);
    ours.for_each(|output| assert_eq!(output, reference.next_u64()));
}

#[test]
fn late_digits_are_splitmix64() {
    let mut reference = rand_xoshiro::SplitMix64::seed_from_u64(SEED);
    (1..100).for_each(|clock| assert_eq!(LateDigits(SEED).of(clock, 0), reference.next_u64()));
}

#[test]
fn a_run_is_the_same_however_it_is_split() {
    let (chain, watch) = (riviera(50, Boundary::Ring), Watch::default());
    let backend = Backend::available()[0];
    let simulator = Simulator::new(chain, SEED, &Observables::default(), backend).unwrap();
    let run = |first, step, count, threads, patience| {
        simulator.run(Blocks { first, step, count }, threads, patience, &watch).unwrap()
    };
    let (_, whole) = run(0, 1, 2000, 1, Duration::MAX);
    let (_, odd) = run(1, 2, 1000, 2, Duration::MAX);
    let (done, begun) = run(0, 2, 1000, 3, Duration::ZERO);
    let (_, rest) = run(2 * done, 2, 1000 - done, 4, Duration::MAX);
    assert!(0 < done && done < 1000);
    assert_eq!(odd.merged(begun).merged(rest), whole);
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn any_rule_equals_the_plain_loop(
        chain in any_chain(prop_oneof![4 => 1..12usize, 3 => 12..80usize, 1 => 250..700usize]),
        lookback in 0..3usize,
    ) {
        check::<DIGITS>(&chain, lookback);
        check::<1>(&chain, lookback);
    }
}
