//! The graph of configurations, walked one number of occupied sites at a time.
//!
//! Histories that reach the same configuration have the same future, so each configuration is
//! held once. It passes its weight on to the moves that it allows, in proportion to their rates.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_bigint::BigUint;
use rayon::prelude::*;
use rustc_hash::{FxHashMap, FxHashSet};

use super::arrivals::Arrivals;
use super::graph::Edges;
use super::starts::Starts;
use super::weights::{Table, add_multiple, big, divide, limbs, multiply, width_for};
use crate::bits::ones;
use crate::system::System;
use crate::work::{Result, Watch};

/// The unjammed configurations with one number of occupied sites, in buckets by their last few
/// sites. Each has its weight over the sum of the rates that it allows: its *share*.
///
/// A bucket draws on only a few others, so it is built by one thread, in cache, with no lock.
type Layer = FxHashMap<u64, Table>;

const BUCKET_SITES: usize = 12;

#[derive(Default)]
pub struct Walk {
    pub attractors: Table,
    /// For each move, the weight that has passed through it.
    pub made: Vec<BigUint>,
    /// For each layer, the sums of allowed rates that occur. Only a walk without weights has them.
    pub total_rates: Vec<FxHashSet<u128>>,
    pub visited: usize,
    /// The most configurations that were in memory at one time.
    pub held: usize,
}

/// Walks from the starts to the attractors. With a `scale` of 0 it carries no weights.
///
/// The weights add up to `scale` times the denominator of the starts, and `scale` must make every
/// share whole. `report` hears how many configurations were just built and how many are held, and
/// may end the walk.
pub fn walk(
    system: &System,
    scale: &BigUint,
    watch: &Watch,
    report: impl Fn(usize, usize) -> Result<()> + Sync,
) -> Result<Walk> {
    let walker = Walker::new(system, scale, watch);
    let longest_fill = walker.moves.iter().map(|mv| mv.size).max().unwrap_or(1);
    let (mut earlier, held) = (VecDeque::<Layer>::new(), AtomicUsize::new(0));
    let made = vec![BigUint::ZERO; walker.moves.len()];
    let mut walk = Walk { attractors: Table::new(walker.width), made, ..Walk::default() };

    for occupied in 0..=system.lattice.sites() as u32 {
        let start = walker.starts.numerator(occupied).map(|n| limbs(&(n * scale), walker.width));
        let buckets = walker.buckets(&earlier, start.is_some()).into_par_iter().map(|bucket| {
            let arrived = walker.gather(bucket, &earlier, occupied, start.as_deref())?;
            report(arrived.len(), held.fetch_add(arrived.len(), Relaxed) + arrived.len())?;
            Ok((bucket, walker.split(arrived)?))
        });
        let (mut layer, mut total_rates) = (Layer::default(), FxHashSet::default());
        for (bucket, split) in buckets.collect::<Result<Vec<_>>>()? {
            walk.visited += split.unjammed.len() + split.jammed.len();
            split
                .jammed
                .rows()
                .try_for_each(|(state, weight)| walk.attractors.push(state, weight))?;
            let shares = split.shares.chunks(walker.width + 1).zip(&walker.moves);
            walk.made
                .iter_mut()
                .zip(shares)
                .for_each(|(made, (sum, mv))| *made += big(sum) * mv.rate);
            total_rates.try_reserve(split.total_rates.len())?;
            total_rates.extend(split.total_rates);
            if split.unjammed.len() > 0 {
                layer.insert(bucket, split.unjammed);
            }
        }
        walk.total_rates.push(total_rates);
        walk.held = walk.held.max(held.load(Relaxed));
        earlier.push_front(layer);
        for layer in earlier.drain(longest_fill.min(earlier.len())..) {
            held.fetch_sub(layer.values().map(Table::len).sum(), Relaxed);
        }
    }
    Ok(walk)
}

struct Walker<'a> {
    starts: Starts,
    moves: Vec<Edges>,
    steps: Vec<Step>,
    sites: usize,
    /// A configuration's bucket is what remains of it after this shift.
    bucket_shift: usize,
    width: usize,
    watch: &'a Watch,
}

/// The positions of one move that all add the same sites to the bucket's number.
struct Step {
    mv: usize,
    added: u64,
    positions: u64,
}

/// One bucket, once all of its weight has arrived.
struct Split {
    unjammed: Table,
    jammed: Table,
    /// For each move, the shares of its places times their factors, in one limb more than a weight.
    shares: Vec<u64>,
    total_rates: FxHashSet<u128>,
}

impl<'a> Walker<'a> {
    fn new(system: &System, scale: &BigUint, watch: &'a Watch) -> Self {
        let (sites, starts) = (system.lattice.sites(), Starts::new(system));
        let bucket_shift = sites - BUCKET_SITES.min(sites.div_ceil(2));
        let moves = Vec::from_iter(system.moves.iter().map(|mv| Edges::new(system, mv)));
        let mut steps = Vec::new();
        for (mv, edges) in moves.iter().enumerate() {
            let mut groups = FxHashMap::<u64, u64>::default();
            for position in ones(edges.positions) {
                *groups.entry(edges.fills[position] >> bucket_shift).or_default() |= 1 << position;
            }
            steps.extend(groups.into_iter().map(|(added, positions)| Step {
                mv,
                added,
                positions,
            }));
        }
        let width = width_for(&(starts.denominator() * scale));
        Self { starts, moves, steps, sites, bucket_shift, width, watch }
    }

    /// The buckets of the next layer that may not be empty.
    fn buckets(&self, earlier: &VecDeque<Layer>, has_starts: bool) -> Vec<u64> {
        if has_starts {
            return (0..1 << (self.sites - self.bucket_shift)).collect();
        }
        let mut reached = FxHashSet::default();
        for step in &self.steps {
            let sources =
                earlier.get(self.moves[step.mv].size - 1).into_iter().flat_map(Layer::keys);
            reached.extend(sources.map(|source| source | step.added));
        }
        reached.into_iter().collect()
    }

    /// The configurations of one bucket, each with all the weight that arrives there.
    fn gather(
        &self,
        bucket: u64,
        earlier: &VecDeque<Layer>,
        occupied: u32,
        start: Option<&[u64]>,
    ) -> Result<Table> {
        let mut arrivals = Arrivals::new(self.width);
        if let Some(weight) = start {
            for state in self.starts.in_bucket(bucket, self.bucket_shift, occupied) {
                self.watch.check()?;
                arrivals.make_room(1)?;
                arrivals.add(state, weight);
            }
        }
        let mut flow = vec![0; self.width];
        for step in self.steps.iter().filter(|step| bucket & step.added == step.added) {
            let (mv, from) = (&self.moves[step.mv], bucket ^ step.added);
            let Some(source) = earlier.get(mv.size - 1).and_then(|layer| layer.get(&from)) else {
                continue;
            };
            // The bucket's own sites often decide for all of its configurations.
            let emptiest = from << self.bucket_shift;
            let fullest = emptiest | ((1 << self.bucket_shift) - 1);
            let at_most = mv.allowed_between(fullest, emptiest) & step.positions;
            let is_decided = at_most == mv.allowed_between(emptiest, fullest) & step.positions;
            let most_arrivals = at_most.count_ones() as usize;
            for (state, share) in source.rows().take_while(|_| at_most != 0) {
                let positions = if is_decided { at_most } else { mv.allowed(state) & at_most };
                self.watch.check()?;
                arrivals.make_room(most_arrivals)?;
                if mv.has_counts() {
                    for at in ones(positions) {
                        if let factor @ 1.. = mv.factor(state, at) {
                            arrivals.add(state | mv.fills[at], multiply(&mut flow, share, factor));
                        }
                    }
                    continue;
                }
                // Times the rate of a move that is not allowed, a share could exceed the total.
                let is_scaled = mv.rate != 1 && positions != 0;
                let flow = if is_scaled { multiply(&mut flow, share, mv.rate) } else { share };
                ones(positions).for_each(|at| arrivals.add(state | mv.fills[at], flow));
            }
        }
        Ok(arrivals.into_table())
    }

    fn split(&self, mut arrived: Table) -> Result<Split> {
        let mut split = Split {
            unjammed: Table::with_room(self.width, arrived.len())?,
            jammed: Table::new(self.width),
            shares: vec![0; self.moves.len() * (self.width + 1)],
            total_rates: FxHashSet::default(),
        };
        let mut places = vec![0; self.moves.len()];
        for row in 0..arrived.len() {
            self.watch.check()?;
            let (state, mut total_rate) = (arrived.states[row], 0);
            for (places, mv) in places.iter_mut().zip(&self.moves) {
                *places = mv.total_factor(state);
                total_rate += *places * mv.rate;
            }
            let weight = arrived.weight_mut(row);
            if total_rate == 0 {
                split.jammed.push(state, weight)?;
                continue;
            }
            if self.width == 0 {
                split.total_rates.try_reserve(1)?;
                split.total_rates.insert(total_rate);
            } else {
                divide(weight, total_rate);
                let sums = split.shares.chunks_mut(self.width + 1);
                sums.zip(&places).for_each(|(sum, &places)| add_multiple(sum, weight, places));
            }
            split.unjammed.push(state, weight)?;
        }
        Ok(split)
    }
}
