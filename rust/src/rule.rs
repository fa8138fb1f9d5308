//! The moves that make up a rule.
//!
//! Python has already written out pictures, symmetry and parameters. So a [`Move`] here is one
//! *image* of a move that the user wrote, and its rates are whole numbers.

use crate::lattice::{AXES, Offset, reach};

/// Fills the empty sites at `fill` and empties the occupied ones at `clear`, provided that those at
/// `needs` are occupied and no set in `blocked_by` is wholly occupied.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Move {
    pub fill: Vec<Offset>,
    pub clear: Vec<Offset>,
    pub needs: Vec<Offset>,
    pub blocked_by: Vec<Vec<Offset>>,
    /// At most 1e30. Python scales times to match. With `counts`, it is the greatest of their rates.
    pub rate: u128,
    pub counts: Option<Counts>,
    /// The rate at which each particle that this move has laid is taken off, whole. A particle
    /// that has lost a site to another move's `clear` is broken, and stays.
    pub desorb: u128,
    /// The number, from 0, of the written move of which this is an image.
    pub written: usize,
    /// The number, from 0, of its species.
    pub species: usize,
}

/// A rate that depends on how many sites are occupied in each of some groups.
///
/// The numbers in all groups are the digits of one index: a site's weight is the place value of its
/// group. With one group, every weight is 1 and the index is the number of occupied sites.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Counts {
    /// Distinct offsets outside the footprint, each with what it adds to the index when occupied.
    pub sites: Vec<(Offset, usize)>,
    /// The rate of the move at each index. It may be 0.
    pub rates: Vec<u128>,
}

impl Move {
    /// A move of rate 1 that only fills and is blocked.
    pub fn blocking(fill: Vec<Offset>, blocked_by: Vec<Vec<Offset>>) -> Self {
        Self { fill, blocked_by, rate: 1, ..Self::default() }
    }

    /// Whether it only fills, for good and at one rate, and no occupied site ever helps it.
    pub fn is_blocking(&self) -> bool {
        !self.is_reversible() && self.needs.is_empty() && self.counts.is_none()
    }

    /// Whether it lays a hard particle: it is blocking, and each blocking set is one site.
    pub fn is_hard(&self) -> bool {
        self.is_blocking() && self.blocked_by.iter().all(|set| set.len() == 1)
    }

    pub fn is_reversible(&self) -> bool {
        !self.clear.is_empty() || self.desorb > 0
    }

    /// The rate at a place where the move is allowed, given which offsets are occupied there.
    pub fn rate_where(&self, is_occupied: impl Fn(Offset) -> bool) -> u128 {
        self.counts.as_ref().map_or(self.rate, |Counts { sites, rates }| {
            let occupied = sites.iter().filter(|&&(offset, _)| is_occupied(offset));
            rates[occupied.map(|&(_, weight)| weight).sum::<usize>()]
        })
    }

    /// The sites that must lie inside the lattice. Along each axis, the least of them is at 0.
    pub fn footprint(&self) -> impl Iterator<Item = Offset> {
        self.fill.iter().chain(&self.clear).chain(&self.needs).copied()
    }

    /// Every offset that the move looks at. One may come more than once.
    pub fn offsets(&self) -> impl Iterator<Item = Offset> {
        let counted = self.counts.iter().flat_map(|counts| &counts.sites).map(|site| site.0);
        self.footprint().chain(self.blocked_by.iter().flatten().copied()).chain(counted)
    }

    /// How far the footprint reaches along each axis.
    pub fn extent(&self) -> [usize; AXES] {
        reach(self.footprint())
    }
}

/// Along each axis, the greatest distance between two offsets of these moves.
pub fn diameter(moves: &[Move]) -> [usize; AXES] {
    std::array::from_fn(|axis| {
        let steps = || moves.iter().flat_map(Move::offsets).map(|offset| offset[axis]);
        steps().fold(0, isize::max).abs_diff(steps().fold(0, isize::min))
    })
}
