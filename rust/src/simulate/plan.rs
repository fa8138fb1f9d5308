//! What is worked out once for a run, and shared by all its blocks.

use super::kinetics::Deadline;
use super::layout::Layout;
use super::order::Order;
use super::tally::{LONGEST_PATTERN, PATTERNS};
use super::vector::Word;
use super::wiring::{RIVIERA, Wiring};
use crate::rule::Chain;
use crate::work::Result;

/// Chunks that are drawn and then settled while they are still in cache.
pub const TILE_CHUNKS: usize = 8;

/// What to measure besides the histogram and [`PATTERNS`].
#[derive(Clone, Debug, Default)]
pub struct Observables {
    /// Pairs of particles are counted from distance 0 to this.
    pub distance: usize,
    /// For each time t at which to count particles, 1 - exp(-t) in units of 2^-128.
    pub times: Vec<u128>,
}

pub struct Plan<const DIGITS: usize> {
    pub chain: Chain,
    pub seed: u64,
    pub distance: usize,
    pub deadlines: Vec<Deadline<DIGITS>>,
    pub wiring: Wiring,
    /// Whether the rule is Riviera at p = 1, as far as the circuit can tell.
    pub is_specialised: bool,
    pub layout: Layout,
    pub positions: Vec<usize>,
}

impl<const DIGITS: usize> Plan<DIGITS> {
    pub fn new(chain: Chain, seed: u64, observables: &Observables) -> Result<Self> {
        let wiring = Wiring::new(&chain)?;
        Ok(Self {
            seed,
            distance: observables.distance,
            deadlines: observables.times.iter().map(|&time| Deadline::new(time)).collect(),
            is_specialised: wiring.circuit() == RIVIERA,
            layout: Layout::new(chain.sites, wiring.circuit().reach),
            wiring,
            positions: chain.moves.iter().map(|mv| chain.positions(mv)).collect(),
            chain,
        })
    }

    pub fn observables(&self) -> usize {
        self.distance + 1 + PATTERNS.len() + self.deadlines.len()
    }

    /// The memory of one thread, leaving out what does not grow with the job.
    pub fn workspace_bytes(&self, lookback: usize) -> usize {
        let (circuit, layout) = (self.wiring.circuit(), self.layout);
        let (margin, step) = self.order_rows(lookback);
        let order = Order::<DIGITS>::capacity(layout, margin, step) * circuit.pairs.len();
        (order + layout.rows() * circuit.moves() + self.occupied_rows()) * size_of::<Word>()
    }

    /// The rows that `lookback` chunks need, and the most that a tile adds.
    pub fn order_rows(&self, lookback: usize) -> (usize, usize) {
        let layout = self.layout;
        let rows = |chunks| chunks * layout.chunk_sites + 2 * layout.reach;
        (rows(lookback), rows(TILE_CHUNKS + 1))
    }

    pub fn occupied_rows(&self) -> usize {
        self.layout.rows() + self.distance.max(LONGEST_PATTERN)
    }
}
