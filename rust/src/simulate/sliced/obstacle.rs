//! What the bit-sliced engine can serve. This depends on the rule and the shape alone.

use super::geometry::rivals::{Rivalry, sites_seen};
use crate::rule::{Move, diameter};
use crate::system::System;

/// A move of rate r takes the earliest of r times, so its cost grows with r.
pub const GREATEST_RATE: usize = 8;
/// The address of a time's late digits has room for this many clocks.
const MOST_CLOCKS: usize = 1 << 29;
/// The most sites that a move may span along an axis, blocking sets included.
const CHAIN_SPAN: usize = 64;
const GRID_SPAN: usize = 33;
/// Bounds the size of the circuit. No rule for a chain that has passed the other tests exceeds it.
const MOST_OVERLAPS: usize = 1 << 22;
/// A grid may have to hold all its comparisons at once, and these would fill 32 GiB.
const MOST_COMPARISONS: usize = 1 << 29;

/// Why this engine cannot serve `system`, if it cannot. The text is for the user.
pub fn obstacle(system: &System) -> Option<String> {
    let System { moves, lattice, .. } = system;
    let is_grid = lattice.dimension > 1;
    let widest = if is_grid { GRID_SPAN } else { CHAIN_SPAN };
    let total = |count: fn(&Move) -> usize| moves.iter().map(count).sum::<usize>();
    let comparisons = || Rivalry::new(moves, |_| true).pairs.len() * lattice.sites();
    if !system.is_blocking() {
        Some("a move needs or clears sites".into())
    } else if moves.iter().any(|mv| mv.rate > GREATEST_RATE as u128) {
        Some(format!("the rates do not scale to whole numbers up to {GREATEST_RATE}"))
    } else if moves.chunks(1).flat_map(diameter).any(|distance| distance >= widest) {
        Some(format!("a move spans more than {widest} sites"))
    } else if total(|mv| sites_seen(mv).len()) * total(|mv| mv.fill.len()) > MOST_OVERLAPS {
        Some("the moves can block each other in too many ways".into())
    } else if lattice.sites() * moves.len() > MOST_CLOCKS
        || is_grid && comparisons() > MOST_COMPARISONS
    {
        Some(
            "the lattice is too large for a rule with so many moves that can block each other"
                .into(),
        )
    } else {
        None
    }
}

/// A rough forecast for one replica. The work goes with the pairs of rivals, and costs more once
/// the comparisons of a band of layers leave the cache.
pub fn seconds(System { moves, lattice, .. }: &System, _until: Option<f64>) -> f64 {
    let pairs = Rivalry::new(moves, |_| true).pairs.len() as f64;
    let draws = moves.iter().map(|mv| mv.rate as f64).sum::<f64>();
    let per_pair =
        if lattice.dimension == 1 { 0.04 } else { 0.04 * (1.0 + pairs / 10.0).min(25.0) };
    1e-9 * lattice.sites() as f64 * (0.06 * draws + per_pair * pairs)
}
