//! What follows from a system before any memory is taken: its planes, their size and their cost.

use std::ops::Range;

use super::grid::{Grid, Place};
use super::layout::{CELL_BITS, Cell, Layout};
use super::shapes::{Cuboid, Particle, sum_over_pairs};
use super::spans::{Bands, LINE};
use crate::initial::Probability;
use crate::lattice::{AXES, Lattice};
use crate::rule::Move;
use crate::simulate::replicas::Configuration;
use crate::system::System;

/// Cells are numbered in 32 bits.
const MOST_CELLS: usize = u32::MAX as usize;
/// Painting more cells of stencils than this would hold up the start of a run for too long.
const MOST_PAINTED: f64 = 1e9;

/// These are part of the random stream. Particles are *long* if their bands have this length, and
/// none is made of more than so many boxes.
pub const LONG: usize = 32;
const MOST_BOXES: usize = 4;
/// More cells than this seldom stay in the last-level cache.
const CACHED_CELLS: usize = 1 << 22;
const CACHED_SPANS: usize = 1 << 20;
/// The lists of a small lattice have room for all of its places, up to so many.
const SMALL_LISTS: usize = 1 << 20;

/// The move of one plane.
pub struct Plane {
    /// Its number in the system.
    pub mv: usize,
    /// How many sites it fills.
    pub fills: u64,
    /// It fits at the coordinates from 0 up to these.
    pub places: [usize; AXES],
}

pub struct Plan {
    /// In the order of their rates.
    pub planes: Vec<Plane>,
    /// The particle of each plane, and then a monomer. That lays the initial state, and with
    /// stencils it has a plane too, which is that of the empty sites.
    pub particles: Vec<Particle>,
    /// The rate and the planes of each pool.
    pub pools: Vec<(u128, Range<usize>)>,
    pub lattice: Lattice,
    /// Long particles have these, and the others have a [`Layout`].
    pub bands: Option<Bands>,
    pub grid: Grid,
    /// The cells or spans of all planes, of two bytes each.
    pub cells: usize,
    pub is_cached: bool,
    /// No stencil is longer along any axis.
    pub frame: Cuboid,
}

impl Plan {
    pub fn new(system: &System, long: usize) -> Self {
        let mut moves = Vec::from_iter(system.moves.iter().enumerate());
        moves.sort_by_key(|(_, mv)| mv.rate);
        let (mut planes, mut pools) = (Vec::new(), Vec::new());
        for alike in moves.chunk_by(|a, b| a.1.rate == b.1.rate) {
            let first = planes.len();
            for &(number, mv) in alike {
                let (fills, places) = (mv.fill.len() as u64, system.places(mv));
                planes.push(Plane { mv: number, fills, places });
            }
            pools.push((alike[0].1.rate, first..planes.len()));
        }
        let mut particles = Vec::from_iter(moves.iter().map(|(_, mv)| Particle::of(mv)));
        let (lattice, bands) = (system.lattice, Bands::new(&particles, &system.lattice));
        let is_plain = |each: &Particle| each.body.len().max(each.seen.len()) <= MOST_BOXES;
        let is_long =
            lattice.dimension == 2 && bands.length >= long && particles.iter().all(is_plain);
        particles.push(Particle::monomer());
        let frame = Cuboid::frame(&particles, &particles, &lattice);
        let (grid, cells, cached) = if is_long {
            (bands.grid(), bands.spans(), CACHED_SPANS)
        } else {
            let layout = Layout::new(lattice, frame);
            (layout.grid(), layout.cells(particles.len()), CACHED_CELLS)
        };
        let (bands, is_cached) = (is_long.then_some(bands), cells <= cached);
        Self { planes, particles, pools, lattice, bands, grid, cells, is_cached, frame }
    }

    /// A long list takes as much memory as a bit for each place would. Its capacity decides when it
    /// is made, and so is part of the random stream.
    pub fn list_capacity(&self, planes: &Range<usize>) -> usize {
        let places = planes.len() * self.grid.width * self.grid.rows;
        let small = SMALL_LISTS * planes.len() / self.planes.len();
        places.min(places / 64 + small).min(1 << 27) + 64
    }

    /// The memory of one thread's cells, lists and sites.
    pub fn bytes(&self) -> usize {
        let listed: usize = self.pools.iter().map(|(_, planes)| self.list_capacity(planes)).sum();
        self.cells * size_of::<Cell>()
            + listed * size_of::<Place>()
            + Configuration::bytes(&self.lattice)
    }

    /// At most how many times a cell is painted, in working out all stencils.
    pub fn painted_cells(&self) -> f64 {
        let size =
            |axis, length| if axis == 0 { length / CELL_BITS as f64 + 1.0 } else { length - 0.5 };
        if self.bands.is_some() { 0.0 } else { sum_over_pairs(&self.particles, size) }
    }
}

/// Why this engine cannot serve `system`, if it cannot. The text is for the user.
pub fn obstacle(system: &System) -> Option<String> {
    if !system.is_blocking() {
        return Some("a move needs, clears or counts sites, or desorbs".into());
    } else if !system.moves.iter().all(Move::is_hard) {
        return Some("a move is blocked by a set of several sites".into());
    }
    let plan = Plan::new(system, LONG);
    // The last line of a span can stick out of its band, so a list can outgrow the planes.
    let Grid { width, rows, .. } = plan.grid;
    let most = rows * width.next_multiple_of(if plan.bands.is_some() { LINE as usize } else { 1 });
    let add_rate = |total: u128, (rate, planes): &(u128, Range<usize>)| {
        total.checked_add(rate.checked_mul((planes.len() * most) as u128)?)
    };
    let obstacle = if plan.cells > MOST_CELLS {
        "a bit for each move at each site would take over 8.6 GB"
    } else if plan.pools.iter().try_fold(0, add_rate).is_none() {
        "the rates, scaled to whole numbers, add up to over 1e38 on a lattice this large"
    } else if plan.painted_cells() > MOST_PAINTED {
        "the particles are too many or too ragged for their size"
    } else {
        return None;
    };
    Some(obstacle.into())
}

/// A rough forecast for one replica: its wipes, each of some patches, and its tries.
///
/// The nanoseconds are fitted to the benchmark. They decide which engine a seed runs on.
pub fn seconds(system: &System, _until: Option<f64>) -> f64 {
    let (plan, moves) = (Plan::new(system, LONG), system.moves.len() as f64);
    // A site that blocks a particle is shared with its neighbour, so it counts half.
    let areas =
        system.moves.iter().map(|mv| mv.fill.len() as f64 + mv.blocked_by.len() as f64 / 2.0);
    let area = areas.sum::<f64>() / moves;
    let size =
        |axis, length| if axis == 2 { length - 0.5 } else { length / CELL_BITS as f64 + 0.5 };
    let framed =
        (0..AXES).map(|axis| 2.0 * size(axis, (plan.frame.lengths[axis] + 1) as f64 / 2.0));
    let patches = (sum_over_pairs(&plan.particles, size) / (moves + 1.0))
        .min(framed.product::<f64>() * (moves + 1.0));
    // Spans are changed 32 at a time, and only across the lanes.
    let vectors = moves * (plan.frame.lengths[0] + plan.frame.lengths[1]) as f64 / 32.0;
    let patches = if plan.bands.is_some() { vectors } else { patches };
    let per_try = if plan.pools.len() == 1 { 2.0 } else { 9.0 };
    let Probability { numerator, denominator } = system.initial.p;
    let occupied_at_first = 1.0 - numerator as f64 / denominator as f64;
    let wipes = 0.7 / area * (1.0 - occupied_at_first) + occupied_at_first / 2.0;
    let per_site = wipes * (14.0 + 0.5 * patches) + 1.3 * (moves / area).sqrt() * per_try;
    let cache_misses = 1.0 + (plan.cells as f64 / 2e7).min(2.0);
    // Working out the stencils is charged to a hundred replicas.
    let preparation = 600.0 + 0.3 * plan.painted_cells();
    1e-9 * (preparation + system.lattice.sites() as f64 * per_site * cache_misses)
}
