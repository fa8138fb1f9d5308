//! How large an enumeration will be, told from smaller lattices before any memory is taken.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use num_bigint::BigUint;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::graph::Edges;
use super::layers::{Walk, walk};
use super::starts::Starts;
use crate::bits::ones;
use crate::lattice::{AXES, Boundary, Lattice};
use crate::system::System;
use crate::work::{Error, Result, Watch};

/// Lattices are measured until they take this many steps, which is a few hundredths of a second.
const MEASURED_EFFORT: usize = 4_000_000;
/// A lattice is given up if it takes this many times more. A row more may mean far more.
const GIVE_UP: usize = 8;
/// Growth is averaged over at least this many sites, to smooth out the effects of parity.
const GROWTH_SITES: f64 = 4.0;
const HISTORIES: u32 = 100;
/// Room for hash tables and for what the allocator keeps back.
const OVERHEAD: f64 = 1.4;

/// Counts of configurations.
#[derive(Clone, Copy, Debug, Default)]
pub struct Size {
    pub visited: f64,
    /// The most that are in memory at one time.
    pub held: f64,
    pub attractors: f64,
}

impl Size {
    pub fn of(walk: &Walk) -> Self {
        let attractors = walk.attractors.len() as f64;
        Self { visited: walk.visited as f64, held: walk.held as f64, attractors }
    }
}

/// The `memory` that is free, for a job whose weights have `width` limbs.
pub struct Room<'a> {
    pub system: &'a System,
    pub memory: u64,
    pub width: usize,
}

impl Room<'_> {
    /// An attractor counts for what it takes once Python holds it and prints it as JSON.
    pub fn check(&self, size: Size) -> Result<()> {
        let width = self.width as f64;
        let bytes = size.held * 8.0 * (1.0 + width) + size.attractors * (1500.0 + 128.0 * width);
        if bytes * OVERHEAD <= self.memory as f64 {
            return Ok(());
        }
        let gigabytes = |bytes: f64| match bytes / 1e9 {
            large if large >= 1e4 => format!("{large:.0e}"),
            small if small < 1.0 => format!("{small:.2}"),
            middling => format!("{middling:.1}"),
        };
        let Lattice { shape, dimension, .. } = self.system.lattice;
        Err(Error::Refused(format!(
            "enumerating N = {} needs some {} GB of memory or more, and {} GB is free: \
             take a smaller N, or use simulate",
            Vec::from_iter(shape[..dimension].iter().map(usize::to_string)).join("x"),
            gigabytes(bytes * OVERHEAD),
            gigabytes(self.memory as f64),
        )))
    }
}

/// Measures ever larger open corners of the lattice, and extends their growth for each free site.
pub fn forecast(system: &System, watch: &Watch) -> Result<Size> {
    let free_sites = |system: &System| {
        system.lattice.sites() as f64 - f64::from(Starts::new(system).sure.count_ones())
    };
    let mut sizes = vec![(0.0, Size { visited: 1.0, held: 1.0, attractors: 1.0 })];
    for lattice in corners(system.lattice) {
        let corner = System { lattice, ..system.clone() };
        let steps_each = corner.clocks().count().max(lattice.sites());
        let Some(size) = measure(&corner, GIVE_UP * MEASURED_EFFORT / steps_each, watch)? else {
            break;
        };
        sizes.push((free_sites(&corner), size));
        if size.visited as usize * steps_each > MEASURED_EFFORT {
            break;
        }
    }
    let (sites, last) = sizes[sizes.len() - 1];
    let well_before = sizes.iter().rfind(|(fewer, _)| fewer + GROWTH_SITES <= sites);
    let (fewer, before) = *well_before.unwrap_or(&sizes[0]);
    let periods = (free_sites(system) - sites) / (sites - fewer).max(1.0);
    let extend = |count: fn(Size) -> f64| count(last) * (count(last) / count(before)).powf(periods);
    let least = widest_move_alone(system);
    Ok(Size {
        visited: extend(|size| size.visited).max(least.visited),
        held: extend(|size| size.held).max(least.held),
        attractors: extend(|size| size.attractors).max(least.attractors),
    })
}

/// The true size, unless more than `most` configurations are visited.
pub fn measure(system: &System, most: usize, watch: &Watch) -> Result<Option<Size>> {
    let visited = AtomicUsize::new(0);
    let found = walk(system, &BigUint::ZERO, watch, |built, _| {
        let is_too_many = visited.fetch_add(built, Relaxed) + built > most;
        if is_too_many { Err(Error::Stopped) } else { Ok(()) }
    });
    match found {
        Err(Error::Stopped) => watch.check().map(|()| None),
        found => Ok(Some(Size::of(&found?))),
    }
}

/// Open lattices from one site to the whole, each longer along the shortest axis that can grow.
fn corners(whole: Lattice) -> impl Iterator<Item = Lattice> {
    let first = Lattice { shape: [1; AXES], boundaries: [Boundary::Open; AXES], ..whole };
    std::iter::successors(Some(first), move |&(mut corner)| {
        let can_grow = (0..AXES).filter(|&axis| corner.shape[axis] < whole.shape[axis]);
        let axis = can_grow.min_by_key(|&axis| corner.shape[axis])?;
        corner.shape[axis] += 1;
        Some(corner)
    })
}

/// A wide move has far more places on a ring than in the open corners that were measured.
fn widest_move_alone(system: &System) -> Size {
    let widest = system.moves.iter().filter(|mv| mv.is_blocking()).max_by_key(|mv| mv.extent());
    let has_ring = system.lattice.boundaries.contains(&Boundary::Ring);
    let Some(mv) = widest.filter(|_| has_ring && system.initial.is_empty()) else {
        return Size::default();
    };
    let layers = sample_layers(&Edges::new(system, mv), system.lattice.sites());
    Size {
        visited: layers.iter().map(|layer| layer.0).sum(),
        held: layers.windows(2).map(|pair| pair[0].0 + pair[1].0).fold(0.0, f64::max),
        // What is jammed for one move need not be for several.
        attractors: if system.moves.len() == 1 { layers.iter().map(|l| l.1).sum() } else { 0.0 },
    }
}

/// For each number of times that `mv` is made on the empty lattice, an estimate of how many
/// configurations there are, and of how many are jammed.
///
/// A random history stands for the product of its choices over that of its ways back (Knuth).
fn sample_layers(mv: &Edges, sites: usize) -> Vec<(f64, f64)> {
    let (mut layers, mut random) = (vec![(0.0, 0.0); sites + 1], ChaCha8Rng::seed_from_u64(0));
    for _ in 0..HISTORIES {
        let (mut state, mut made, mut stands_for) = (0, Vec::new(), 1.0 / f64::from(HISTORIES));
        loop {
            let choices = Vec::from_iter(ones(mv.allowed(state)));
            layers[made.len()].0 += stands_for;
            if choices.is_empty() {
                layers[made.len()].1 += stands_for;
                break;
            }
            let position = choices[random.next_u32() as usize % choices.len()];
            state |= mv.fills[position];
            made.push(position);
            let ways_back =
                made.iter().filter(|&&at| mv.allowed(state ^ mv.fills[at]) >> at & 1 == 1);
            stands_for *= choices.len() as f64 / ways_back.count() as f64;
        }
    }
    layers
}
