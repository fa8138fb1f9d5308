//! The literal walk over all visiting orders. It checks `merge`, and shares no dynamics with it.

use num_bigint::BigUint;
use rayon::prelude::*;
use rustc_hash::FxHashMap;

use super::forecast::{Room, Size};
use super::starts::{Starts, spread};
use super::weights::{Table, limbs, width_for};
use crate::bits::ones;
use crate::lattice::Offset;
use crate::rule::Move;
use crate::system::System;
use crate::work::{Result, Watch};

/// Python refuses more than 14, which already takes minutes.
const MOST_CLOCKS: usize = 16;
/// The orders of this many clocks are one task, of about ten milliseconds.
const TASK_CLOCKS: usize = 10;

/// The attractors in no order.
pub fn attractors(system: &System, size: Size, memory: u64, watch: &Watch) -> Result<Table> {
    let clocks = Vec::from_iter(system.clocks().map(|(mv, at)| Clock::new(system, mv, at)));
    let (initial, orders) = (Starts::new(system), factorial(clocks.len()));
    let width = width_for(&(initial.denominator() * orders));
    Room { system, memory, width }.check(Size { held: 0.0, ..size })?;

    let last_choice = ((1u128 << initial.drawn.count_ones()) - 1) as u64;
    let starts = (0..=last_choice)
        .into_par_iter()
        .map(|choice| initial.sure | spread(choice, initial.drawn));
    let all_orders: f64 = starts.clone().map(|s| factorial(live(&clocks, s).len()) as f64).sum();

    let add_start = |mut weights: FxHashMap<u64, BigUint>, start: u64| {
        let visits = Visits::new(&live(&clocks, start), start);
        let everyone = (1 << visits.clocks) - 1;
        let counts = visits.count_in_parallel(0, everyone, all_orders, watch)?;
        // Clocks that are blocked from the start multiply every count alike.
        let chance = initial.numerator(start.count_ones()).expect("this is a start");
        let per_order = chance * (orders / factorial(visits.clocks));
        for (state, count) in visits.states.iter().zip(counts).filter(|(_, count)| *count > 0) {
            weights.try_reserve(1)?;
            *weights.entry(*state).or_default() += &per_order * count;
        }
        Ok(weights)
    };
    let weights = starts.try_fold(FxHashMap::default, add_start).try_reduce(
        FxHashMap::default,
        |mut weights, more| -> Result<_> {
            weights.try_reserve(more.len())?;
            for (state, weight) in more {
                *weights.entry(state).or_default() += weight;
            }
            Ok(weights)
        },
    )?;
    let mut table = Table::with_room(width, weights.len())?;
    weights
        .into_iter()
        .try_for_each(|(state, weight)| table.push(state, &limbs(&weight, width)))?;
    Ok(table)
}

/// One move at one position, as sets of sites.
struct Clock {
    fill: u64,
    blocked_by: Vec<u64>,
}

impl Clock {
    fn new(system: &System, mv: &Move, position: usize) -> Self {
        let sites = |offsets: &Vec<Offset>| -> Option<u64> {
            offsets.iter().map(|&offset| Some(1u64 << system.lattice.site(position, offset)?)).sum()
        };
        let fill = sites(&mv.fill).expect("a move is tried only where it fits");
        Self { fill, blocked_by: mv.blocked_by.iter().filter_map(sites).collect() }
    }

    /// The configuration after one try, straight from the definition.
    fn visit(&self, state: u64) -> u64 {
        let is_blocked = self.blocked_by.iter().any(|set| set & !state == 0);
        if is_blocked || self.fill & state != 0 { state } else { state | self.fill }
    }
}

fn live(clocks: &[Clock], state: u64) -> Vec<&Clock> {
    clocks.iter().filter(|clock| clock.visit(state) != state).collect()
}

/// What each visit does to each configuration, tabulated so that a step of the walk is one load.
struct Visits {
    clocks: usize,
    states: Vec<u64>,
    after: Vec<[u16; MOST_CLOCKS]>,
    jammed: Vec<bool>,
}

impl Visits {
    fn new(clocks: &[&Clock], start: u64) -> Self {
        let (mut states, mut after, mut jammed) = (vec![start], Vec::new(), Vec::new());
        let mut numbers = FxHashMap::from_iter([(start, 0)]);
        while let Some(&state) = states.get(after.len()) {
            let mut row = [numbers[&state]; MOST_CLOCKS];
            for (index, clock) in clocks.iter().enumerate() {
                let next = clock.visit(state);
                row[index] = *numbers.entry(next).or_insert_with(|| {
                    states.push(next);
                    (states.len() - 1) as u16
                });
            }
            jammed.push(row == [numbers[&state]; MOST_CLOCKS]);
            after.push(row);
        }
        Self { clocks: clocks.len(), states, after, jammed }
    }

    fn step(&self, state: usize, clock: usize) -> usize {
        usize::from(self.after[state][clock % MOST_CLOCKS])
    }

    /// For each configuration, how many orders of the clocks in `waiting` lead there from `state`.
    fn count_in_parallel(
        &self,
        state: usize,
        waiting: u64,
        all_orders: f64,
        watch: &Watch,
    ) -> Result<Vec<u64>> {
        let none = || vec![0; self.states.len()];
        let left = waiting.count_ones() as usize;
        if left <= TASK_CLOCKS {
            let mut counts = none();
            self.count(state, waiting, left, &mut counts);
            watch.advance(factorial(left) as f64 / all_orders);
            return watch.check().map(|()| counts);
        }
        let branch =
            |c| self.count_in_parallel(self.step(state, c), waiting ^ 1 << c, all_orders, watch);
        let sum = |a: Vec<u64>, b: Vec<u64>| Ok(a.iter().zip(b).map(|(a, b)| a + b).collect());
        ones(waiting).collect::<Vec<_>>().into_par_iter().map(branch).try_reduce(none, sum)
    }

    fn count(&self, state: usize, waiting: u64, left: usize, counts: &mut [u64]) {
        if self.jammed[state] {
            counts[state] += factorial(left);
        } else if left == 4 {
            self.count_last_four(state, waiting, counts);
        } else {
            for clock in ones(waiting) {
                self.count(self.step(state, clock), waiting ^ 1 << clock, left - 1, counts);
            }
        }
    }

    /// Nearly all steps are among the last four, so those orders are written out without branches.
    fn count_last_four(&self, state: usize, waiting: u64, counts: &mut [u64]) {
        let mut clocks = ones(waiting);
        let [a, b, c, d] = std::array::from_fn(|_| clocks.next().unwrap_or_default());
        for [first, x, y, z] in [[a, b, c, d], [b, a, c, d], [c, a, b, d], [d, a, b, c]] {
            let state = self.step(state, first);
            for [second, u, v] in [[x, y, z], [y, x, z], [z, x, y]] {
                let state = self.step(state, second);
                counts[self.step(self.step(state, u), v)] += 1;
                counts[self.step(self.step(state, v), u)] += 1;
            }
        }
    }
}

fn factorial(n: usize) -> u64 {
    (1..n as u64 + 1).product()
}
