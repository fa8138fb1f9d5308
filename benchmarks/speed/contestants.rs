//! The loops that are timed.

use std::hint::black_box;
use std::time::Duration;

use kcsim::simulate::engine::{Schedule, Time};
use kcsim::simulate::profile::{Phase, Stopwatch};
use kcsim::simulate::random::{Generator, block_state, early_digits};
use kcsim::simulate::runner::{Blocks, Simulator};
use kcsim::simulate::sliced::Sliced;
use kcsim::simulate::tally::block::{Scratch, Tally};
use kcsim::simulate::vector::{Backend, Kernel, REPLICAS, Register};
use kcsim::system::System;
use kcsim::work::Watch;
use rand_xoshiro::rand_core::Rng;

use crate::plain::{DISTANCE, SIDE, Torus, shuffle};
use crate::yardstick::{Contestant, plain};

/// Whole blocks with their counts, and with `times` times spread evenly in 1 - exp(-t).
pub fn sliced(system: &System, times: u128, backend: Backend) -> Contestant {
    let (engine, tally) = parts(system, times, backend);
    let (watch, mut scratch, mut counts) =
        (Watch::default(), Scratch::default(), tally.no_counts());
    let (mut space, mut block) = (engine.workspace(&watch).unwrap(), 0);
    Box::new(move || {
        block += 1;
        let ending = engine.run(block, &mut space, &watch).unwrap();
        tally.record(&ending, &mut scratch, &mut counts, &watch).unwrap();
        ending.sites.len() * REPLICAS
    })
}

/// The same through the runner, for long enough that an idle core can wake.
pub fn threaded(system: &System, threads: usize, backend: Backend) -> Contestant {
    let (engine, tally) = parts(system, 0, backend);
    let (simulator, sites) = (Simulator::sliced(engine, tally), system.lattice.sites());
    Box::new(move || {
        let (endless, turn) =
            (Blocks { first: 0, step: 1, count: 1 << 40 }, Duration::from_millis(50));
        let (blocks, _) = simulator.run(endless, threads, turn, &Watch::default()).unwrap();
        blocks as usize * sites * REPLICAS
    })
}

/// The least nanoseconds that each phase took for a site of all 512 replicas.
pub fn phases(system: &System, times: u128, backend: Backend) -> [f64; Phase::ALL.len()] {
    let (engine, tally) = parts(system, times, backend);
    let (watch, mut scratch, mut counts) =
        (Watch::default(), Scratch::default(), tally.no_counts());
    let (mut space, sites) = (engine.workspace(&watch).unwrap(), system.lattice.sites());
    let (blocks, mut least) = (10_000usize.div_ceil(sites), [f64::MAX; _]);
    for round in 0..if blocks > 1 { 40 } else { 3 } {
        let mut spent = [Duration::ZERO; Phase::ALL.len()];
        for block in round * blocks..(round + 1) * blocks {
            space.stopwatch = Stopwatch::started();
            let ending = engine.run(block as u64, &mut space, &watch).unwrap();
            tally.record(&ending, &mut scratch, &mut counts, &watch).unwrap();
            space.stopwatch.lap(Phase::Tally);
            spent.iter_mut().zip(space.stopwatch.spent).for_each(|(total, lap)| *total += lap);
        }
        for (least, spent) in least.iter_mut().zip(spent) {
            *least = least.min(1e9 * spent.as_secs_f64() / (blocks * sites) as f64);
        }
    }
    least
}

fn parts(system: &System, times: u128, backend: Backend) -> (Sliced, Tally) {
    let time = |step| Time {
        value: -(-(step as f64) / (times + 1) as f64).ln_1p(),
        rung: u128::MAX / (times + 1) * step,
    };
    let schedule = Schedule { times: (1..=times).map(time).collect(), ..Schedule::default() };
    let distance = if system.lattice.dimension == 1 { DISTANCE } else { 1 };
    let engine = Sliced::new(system, 1, &schedule, backend).unwrap();
    (engine, Tally::usual(system, distance, backend))
}

/// The ceiling for Riviera: the coin and early digits of each site, and nothing else.
pub fn generator(backend: Backend) -> Contestant {
    const ROWS: usize = 10_000;
    struct Draw;
    impl Kernel for Draw {
        type Output = ();

        fn run<R: Register>(self) {
            R::enter(
                #[inline(always)]
                || {
                    let (mut generator, mut all) =
                        (Generator::<R>::new(&block_state(1, 0)), R::zeroed());
                    for _ in 0..ROWS * (1 + early_digits(4, 1)) {
                        all = all ^ generator.draw();
                    }
                    black_box(all.word());
                },
            );
        }
    }
    Box::new(move || {
        backend.run(Draw);
        ROWS * REPLICAS
    })
}

pub fn plain_square<const CLOCKS: usize>(
    attempt: impl Fn(&mut Torus, usize) + Copy + 'static,
) -> Contestant {
    let (mut order, mut pairs) =
        (std::array::from_fn::<_, CLOCKS, _>(|number| number as u16), [0; _]);
    plain(
        SIDE * SIDE,
        #[inline(always)]
        move |random| {
            shuffle(&mut order, || random.next_u64());
            Torus::jammed(&order, attempt).count_pairs(&mut pairs);
            black_box(&pairs);
        },
    )
}
