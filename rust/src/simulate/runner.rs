//! Shares blocks out among threads, for any engine.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::crew::{Crew, Follower};
use super::engine::Request;
use super::replicas::{Observer, Replica};
use super::sliced::Sliced;
use super::table::Engine;
use super::tally::block::{Scratch, Tally};
use super::tally::counts::Counts;
use super::tally::observer::{Counters, Sizes};
use super::tally::quantity::Quantity;
use crate::work::{Result, Watch};

/// A thread claims blocks for about this long at a time, to keep the shared counter quiet.
const CLAIM: Duration = Duration::from_micros(200);

/// The blocks numbered `first`, `first + step`, and so on.
#[derive(Clone, Copy, Debug)]
pub struct Blocks {
    pub first: u64,
    pub step: u64,
    pub count: u64,
}

/// Adds the block of this number to the counts. The block is the given share of the watched job.
type BlockCounter = Box<dyn FnMut(u64, &mut Counts, (&Watch, f64)) -> Result<()> + Send>;

pub struct Simulator {
    pub crew: Crew<BlockCounter>,
    no_counts: Counts,
}

impl Simulator {
    /// Counts in the quickest way that serves all of the tally's quantities. The counts are the same.
    pub fn new(engine: &Engine, request: &Request, tally: Tally) -> Result<Self> {
        let Request { ref system, seed, ref schedule, backend, .. } = *request;
        if engine.name == "sliced" && !tally.has(|quantity| !quantity.is_sliced(&system.lattice)) {
            return Ok(Self::sliced(Sliced::new(system, seed, schedule, backend)?, tally));
        }
        Ok(Self::one_by_one(engine, (engine.build)(request)?, tally))
    }

    /// Counts all 512 replicas of a block at once.
    pub fn sliced(engine: Sliced, tally: Tally) -> Self {
        let bytes = engine.workspace_bytes() + tally.scratch_bytes() + tally.bytes_of_counts();
        let no_counts = tally.no_counts();
        let crew = Crew::new((engine, tally), bytes, |shared, watch| {
            let (mut space, mut scratch) = (shared.0.workspace(watch)?, Scratch::default());
            if shared.1.has(|quantity| quantity == Quantity::TwoTimes) {
                shared.0.count_each_replica(&mut space);
            }
            Ok::<BlockCounter, _>(Box::new(move |block, counts, (watch, _)| {
                let (engine, tally) = &*shared;
                tally.record(&engine.run(block, &mut space, watch)?, &mut scratch, counts, watch)
            }))
        });
        Self { crew, no_counts }
    }

    /// Counts one replica at a time, in the blocks and batches of `engine`.
    pub fn one_by_one(engine: &Engine, followers: Crew<Follower>, tally: Tally) -> Self {
        let sizes = Sizes { block: engine.block, batch: engine.batch };
        let bytes =
            followers.bytes_per_thread + Counters::bytes(&tally, sizes) + tally.bytes_of_counts();
        let no_counts = tally.no_counts();
        let crew = Crew::new((followers, tally), bytes, move |shared, watch| {
            let mut follow = shared.0.hire(watch)?;
            let mut counters = Counters::new(&shared.1, sizes, watch)?;
            Ok::<BlockCounter, _>(Box::new(move |block, counts, (watch, share)| {
                let run = |replica: Replica, observer: &mut dyn Observer| {
                    follow(replica, observer, watch)
                };
                counters.count((&shared.1, block), run, counts, (watch, share))
            }))
        });
        Self { crew, no_counts }
    }

    /// Runs `blocks` in order, and begins no more after `patience`.
    ///
    /// Returns how many were run, which leaves no gap, and their counts.
    pub fn run(
        &self,
        blocks: Blocks,
        threads: usize,
        patience: Duration,
        watch: &Watch,
    ) -> Result<(u64, Counts)> {
        let (began, next, share) = (Instant::now(), AtomicU64::new(0), 1.0 / blocks.count as f64);
        let work = |count_block: &mut BlockCounter| {
            let (mut counts, mut claim, mut claimed) = (self.no_counts.clone(), 1, began.elapsed());
            loop {
                let start = next.fetch_add(claim, Relaxed);
                for index in start..blocks.count.min(start + claim) {
                    count_block(blocks.first + index * blocks.step, &mut counts, (watch, share))?;
                }
                let now = began.elapsed();
                if start + claim >= blocks.count || now >= patience {
                    return Ok(counts);
                }
                claim = if now - claimed < CLAIM { claim + 1 } else { claim.div_ceil(2) };
                claimed = now;
            }
        };
        let threads = blocks.count.clamp(1, threads as u64) as usize;
        let mut parts = self.crew.on_threads(threads, watch, work)?.into_iter();
        let counts = parts.try_fold(self.no_counts.clone(), Counts::merged)?;
        Ok((next.into_inner().min(blocks.count), counts))
    }
}
