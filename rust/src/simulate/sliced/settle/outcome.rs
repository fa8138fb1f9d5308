//! Finds which moves happen, as the fixed point of "not blocked by earlier moves that happened".
//!
//! A move depends only on earlier moves, so the fixed point is unique, and sweeps in any order
//! reach it from any start. What is chosen here bears on the speed alone.

use std::ops::Range;

use super::blocking::Sweep;
use super::sweeps::{Given, Sweeper};
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::Word;
use crate::work::{Result, Watch};

pub struct Outcome {
    sweeper: Sweeper,
    /// For each part of the block, the chunks that may disagree with their neighbours.
    stale: [Vec<bool>; 2],
    blind: BlindSweeps,
}

impl Outcome {
    pub fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let stale = std::array::from_fn(|_| vec![false; plan.layout.chunks]);
        Ok(Self { sweeper: Sweeper::new(plan, watch)?, stale, blind: BlindSweeps::default() })
    }

    /// For each cell and move, the replicas in which it happened. It has the plan's split.
    pub fn happened(&mut self) -> &mut [Word] {
        &mut self.sweeper.happened
    }

    pub fn is_settled(&self) -> bool {
        !self.stale.iter().any(|stale| stale.contains(&true))
    }

    /// Settles a new tile, whatever it held, and with it the chunks `around` it. Those may run on
    /// round the ring. A chunk whose comparisons are not at hand is left stale.
    #[inline(always)]
    pub fn settle(&mut self, tile: Range<usize>, around: Range<usize>, given: Given) -> Result<()> {
        let (size, blind) = (tile.len(), self.blind.count);
        if given.plan.is_screened {
            self.begin_screened(tile, given)?;
        } else {
            self.begin(tile, around.clone(), blind, given)?;
        }
        let mut second = 0;
        for count in 0.. {
            match self.sweep_stale(around.clone(), is_rising(blind + count), given)? {
                0 => break,
                swept if count == 1 => second = swept,
                _ => {}
            }
        }
        if given.plan.layout.steps_by_layer && !given.plan.is_screened {
            self.blind.learn(second, size);
        }
        Ok(())
    }

    #[inline(always)]
    fn begin(
        &mut self,
        tile: Range<usize>,
        around: Range<usize>,
        blind: usize,
        given: Given,
    ) -> Result<()> {
        self.sweep_tile(tile.clone(), Sweep::First, given)?;
        for rising in (0..blind).map(is_rising) {
            let [before, after] = [around.start..tile.start, tile.end..around.end];
            let [behind, ahead] = if rising { [before, after] } else { [after, before] };
            self.sweep_stale(behind, rising, given)?;
            self.sweep_tile(tile.clone(), Sweep::Blind { rising }, given)?;
            self.sweep_stale(ahead, rising, given)?;
        }
        Ok(())
    }

    /// Two sweeps leave only the ends of the tile in doubt.
    #[inline(always)]
    fn begin_screened(&mut self, tile: Range<usize>, given: Given) -> Result<()> {
        let (layout, last) = (&given.plan.layout, tile.end - 1);
        if layout.is_closed() && tile.len() == layout.chunks {
            // The first sites then start from a good guess at their left.
            self.sweeper.sweep(last..tile.end, Sweep::First, given)?;
        }
        self.sweep_tile(tile.clone(), Sweep::First, given)?;
        self.sweep_tile(tile.clone(), Sweep::Blind { rising: false }, given)?;
        self.stale[given.part][last.min(tile.start + 1)..last].fill(false);
        Ok(())
    }

    #[inline(always)]
    fn sweep_tile(&mut self, tile: Range<usize>, sweep: Sweep, given: Given) -> Result<()> {
        self.sweeper.sweep_tile(tile.clone(), sweep, given)?;
        self.stale[given.part][tile.clone()].fill(true);
        self.note(tile.start, true, given);
        self.note(tile.end - 1, true, given);
        Ok(())
    }

    /// Returns the number of chunks that it swept.
    #[inline(always)]
    fn sweep_stale(&mut self, chunks: Range<usize>, rising: bool, given: Given) -> Result<usize> {
        let Given { plan, part, comparisons, .. } = given;
        let (count, mut swept) = (plan.layout.chunks, 0);
        for step in 0..chunks.len() {
            let chunk = if rising { chunks.start + step } else { chunks.end - 1 - step };
            let chunk = if chunk < count { chunk } else { chunk - count };
            let is_held = || comparisons.find(plan, &plan.layout.chunk(chunk)).is_some();
            if self.stale[part][chunk] && is_held() {
                let sweep = Sweep::Watchful { rising };
                let has_changed = self.sweeper.sweep(chunk..chunk + 1, sweep, given)?;
                self.note(chunk, has_changed, given);
                swept += 1;
            }
        }
        Ok(swept)
    }

    /// A change makes a chunk stale, and those beside it. A branch on it could not be predicted.
    #[inline(always)]
    fn note(&mut self, chunk: usize, has_changed: bool, given: Given) {
        let (stale, is_closed) = (&mut self.stale[given.part], given.plan.layout.is_closed());
        let before = chunk.checked_sub(1).unwrap_or(stale.len() - 1);
        let after = if chunk + 1 == stale.len() { 0 } else { chunk + 1 };
        stale[chunk] = has_changed;
        stale[before] |= has_changed & (is_closed | (before < chunk));
        stale[after] |= has_changed & (is_closed | (after > chunk));
    }
}

/// Whether a sweep rises, by the count of those between it and the first.
fn is_rising(count: usize) -> bool {
    count % 2 == 1
}

/// The first sweeps of a tile change most of its chunks, and need not report which. Past tiles tell
/// how many such sweeps there are.
#[derive(Default)]
struct BlindSweeps {
    count: usize,
    /// Since that was last reviewed: the tiles, their chunks, and those that were swept again after
    /// the first report.
    tiles: usize,
    chunks: usize,
    swept_again: usize,
}

impl BlindSweeps {
    const REVIEW_TILES: usize = 8;

    /// A sweep of half the chunks, here and there, takes about as long as a blind one of all.
    fn learn(&mut self, swept_again: usize, chunks: usize) {
        self.tiles += 1;
        (self.chunks, self.swept_again) = (self.chunks + chunks, self.swept_again + swept_again);
        if self.tiles == Self::REVIEW_TILES {
            let more = usize::from(2 * self.swept_again > self.chunks);
            let fewer = usize::from(32 * self.swept_again < self.chunks);
            *self = Self { count: (self.count + more).saturating_sub(fewer), ..Self::default() };
        }
    }
}
