//! What is worked out once for a run, and shared by all its threads.

use std::ops::Range;

use super::geometry::layout::Layout;
use super::geometry::orientation::{OUTER, Oriented};
use super::geometry::rivals::Rivalry;
use super::geometry::screening::is_screened;
use super::split::Split;
use crate::lattice::reach;
use crate::rule::Move;
use crate::simulate::engine::Schedule;
use crate::simulate::random::early_digits;
use crate::simulate::vector::Backend;
use crate::system::System;

/// A tile has at least this many chunks, and about this many words of comparisons for each part
/// if that is more.
const TILE_CHUNKS: usize = 8;
const TILE_WORDS: usize = 1 << 13;
/// A chunk has at least this many sites, so that a sweep is worth its overhead. A screened rule is
/// swept chunk by chunk only at its seams, and there the less the better.
const CHUNK_SITES: usize = 32;
const SEAM_SITES: usize = 8;
/// The code of a step with this many terms still fits the cache of decoded instructions.
const STEP_TERMS: usize = 768;
const KEPT_WORDS: usize = 1 << 16;

pub struct Plan {
    /// As the user gave it. All else here is `oriented`.
    pub system: System,
    pub schedule: Schedule,
    pub seed: u64,
    pub backend: Backend,
    pub oriented: Oriented,
    pub rivalry: Rivalry,
    pub layout: Layout,
    /// The most layers between two rivals.
    pub reach: usize,
    /// How many digits of each time are drawn in advance.
    pub digits: usize,
    /// The rate of each move, and the greatest of them.
    pub rates: Vec<usize>,
    pub greatest_rate: usize,
    /// Whether two sweeps solve all but the ends of a stretch.
    pub is_screened: bool,
    pub split: Split,
    /// A block with deadlines keeps all its times if they take no more words than this.
    pub kept_words: usize,
    /// A *tile* is the chunks that are drawn and then settled while they are still in cache.
    pub tile_chunks: usize,
    /// Chunks before a tile that stay open to change. A block for which this is too few is redone.
    pub lookback: usize,
}

impl Plan {
    /// `system` must have no obstacle.
    pub fn new(system: &System, seed: u64, schedule: &Schedule, backend: Backend) -> Self {
        Self::with_steps(system, seed, schedule, backend, STEP_TERMS)
    }

    /// A layer is one step if that has at most `step_terms`.
    pub fn with_steps(
        system: &System,
        seed: u64,
        schedule: &Schedule,
        backend: Backend,
        step_terms: usize,
    ) -> Self {
        let oriented = Oriented::new(system);
        let moves = &oriented.moves;
        // The stream of a chain counts even the rivals that it is too short for.
        let rivalry = Rivalry::new(moves, |shift| {
            system.lattice.dimension == 1 || oriented.lattice.spans(shift)
        });
        let shifts = || rivalry.pairs.iter().map(|pair| pair.first.shift);
        let seen =
            moves.iter().flat_map(Move::offsets).filter(|&site| oriented.lattice.spans(site));
        let rival_layers = reach(shifts())[OUTER];
        let is_screened = is_screened(&oriented, rival_layers);
        // A seam upsets the sites within reach of it, and they those within reach of them.
        let chunk_sites = if is_screened { SEAM_SITES.max(2 * rival_layers) } else { CHUNK_SITES };
        let area = oriented.lattice.stride(OUTER);
        let split = Split::fastest(area > 1, schedule, backend);
        let terms = area * site_terms(moves, &rivalry) * split.width();
        let steps_by_layer = area == 1 || terms <= step_terms;
        let layout =
            Layout::new(&oriented, reach(shifts().chain(seen)), chunk_sites, steps_by_layer);

        let rates = Vec::from_iter(moves.iter().map(|mv| mv.rate as usize));
        let greatest_rate = rates.iter().copied().fold(1, usize::max);
        let most_rivals = rivalry.rivals.iter().map(Vec::len).fold(0, usize::max);
        let chunk_words = layout.chunk_layers * layout.layer_cells() * rivalry.pairs.len().max(1);
        Self {
            system: system.clone(),
            schedule: schedule.clone(),
            reach: rival_layers,
            digits: early_digits(most_rivals, greatest_rate),
            tile_chunks: TILE_CHUNKS.max(split.parts().len() * TILE_WORDS / chunk_words),
            // A change travels k steps with a chance of about 1/k!, and few steps are full length.
            lookback: (24 + 6 * layout.ghosts[OUTER]).div_ceil(layout.chunk_layers),
            kept_words: KEPT_WORDS,
            is_screened,
            split,
            seed,
            backend,
            oriented,
            rivalry,
            layout,
            rates,
            greatest_rate,
        }
    }

    pub fn moves(&self) -> usize {
        self.rates.len()
    }

    pub fn pairs(&self) -> usize {
        self.rivalry.pairs.len()
    }

    /// The comparisons of a row, with those of its ghosts.
    pub fn row_words(&self) -> usize {
        self.layout.layer_cells() * self.pairs()
    }

    /// The times, and then the end if that is not the jam, each as 1 - exp(-t).
    pub fn deadlines(&self) -> impl Iterator<Item = u128> {
        self.schedule.times.iter().chain(&self.schedule.until).map(|time| time.rung)
    }

    /// The chunks of each tile.
    pub fn tiles(&self) -> impl Iterator<Item = Range<usize>> {
        let (chunks, size) = (self.layout.chunks, self.tile_chunks);
        (0..chunks).step_by(size).map(move |start| start..chunks.min(start + size))
    }

    pub fn has_deadlines(&self) -> bool {
        self.deadlines().next().is_some()
    }

    /// Layers are drawn as *rows*. The first few rows are the last layers, which closes a ring.
    pub fn row(&self, layer: usize) -> usize {
        layer + 2 * self.reach
    }
}

/// A measure of the logic of one site: its rivals, and the sites that block only together.
fn site_terms(moves: &[Move], rivalry: &Rivalry) -> usize {
    let sets = moves.iter().flat_map(|mv| &mv.blocked_by).map(Vec::len);
    moves.len() + 2 * rivalry.pairs.len() + sets.filter(|&sites| sites > 1).sum::<usize>()
}
