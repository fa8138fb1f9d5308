//! A move as rotations of a configuration, which test it at all of its positions at once.

use std::collections::BTreeMap;

use crate::bits::ones;
use crate::lattice::{Lattice, Offset};
use crate::rule::{Counts, Move};
use crate::system::System;

pub struct Edges {
    /// The rate of a place is this times its [`Self::factor`].
    pub rate: u128,
    /// The number of sites that the move fills.
    pub size: usize,
    pub positions: u64,
    /// The sites that it fills from each position.
    pub fills: [u64; 64],
    needs: Set,
    /// Each site of the fill blocks on its own, so it is listed here as a set of one.
    blockers: Vec<Set>,
    counted: Option<Counted>,
}

/// The counts of a move.
struct Counted {
    /// For each position, the counted sites in groups of one weight, each with that weight.
    groups: Vec<Vec<(usize, u64)>>,
    rates: Vec<u128>,
}

/// Some offsets, as the rotations that bring their sites to each position.
///
/// One rotation serves an offset unless it crosses the seam of a ring, so each is given with the
/// positions that it does not speak for.
struct Set {
    /// The positions from which all of the sites are inside the lattice.
    inside: u64,
    rotations: Vec<(u32, u64)>,
}

impl Edges {
    pub fn new(system: &System, mv: &Move) -> Self {
        let (lattice, positions) =
            (&system.lattice, system.positions(mv).map(|at| 1u64 << at).sum());
        let mut fills = [0; 64];
        for position in ones(positions) {
            let sites = mv.fill.iter().filter_map(|&offset| lattice.site(position, offset));
            fills[position] = sites.map(|site| 1u64 << site).sum();
        }
        let sets = mv.fill.chunks(1).chain(mv.blocked_by.iter().map(Vec::as_slice));
        let blockers = sets.map(|set| Set::new(lattice, positions, set));
        Self {
            rate: if mv.counts.is_some() { 1 } else { mv.rate },
            size: mv.fill.len(),
            positions,
            fills,
            needs: Set::new(lattice, positions, &mv.needs),
            blockers: blockers.filter(|set| set.inside != 0).collect(),
            counted: mv.counts.as_ref().map(|counts| Counted::new(lattice, counts)),
        }
    }

    pub fn has_counts(&self) -> bool {
        self.counted.is_some()
    }

    /// What the counts make of the rate at `position`. It may be 0.
    #[inline]
    pub fn factor(&self, state: u64, position: usize) -> u128 {
        self.counted.as_ref().map_or(1, |Counted { groups, rates }| {
            let part =
                |&(weight, sites): &(usize, u64)| weight * (state & sites).count_ones() as usize;
            rates[groups[position].iter().map(part).sum::<usize>()]
        })
    }

    /// The sum of the factors of all allowed places. Without counts, it is their number.
    #[inline]
    pub fn total_factor(&self, state: u64) -> u128 {
        match self.allowed(state) {
            allowed if self.has_counts() => ones(allowed).map(|at| self.factor(state, at)).sum(),
            allowed => allowed.count_ones().into(),
        }
    }

    /// The positions at which the move is allowed, whatever its counts make of its rate.
    #[inline]
    pub fn allowed(&self, state: u64) -> u64 {
        self.allowed_between(state, state)
    }

    /// The positions where the configuration `helping` has all that the move needs, and the
    /// configuration `blocking` has nothing that blocks it.
    #[inline]
    pub fn allowed_between(&self, helping: u64, blocking: u64) -> u64 {
        let unblocked = |allowed, set: &Set| allowed & !set.occupied(blocking);
        self.blockers.iter().fold(self.needs.occupied(helping), unblocked)
    }
}

impl Counted {
    fn new(lattice: &Lattice, counts: &Counts) -> Self {
        let groups_at = |position| {
            let mut by_weight = BTreeMap::<usize, u64>::new();
            for &(offset, weight) in &counts.sites {
                if let Some(site) = lattice.site(position, offset) {
                    *by_weight.entry(weight).or_default() |= 1 << site;
                }
            }
            by_weight.into_iter().collect()
        };
        Self { groups: (0..lattice.sites()).map(groups_at).collect(), rates: counts.rates.clone() }
    }
}

impl Set {
    fn new(lattice: &Lattice, mut inside: u64, offsets: &[Offset]) -> Self {
        let mut rotations = Vec::new();
        for &offset in offsets {
            let mut served = BTreeMap::<u32, u64>::new();
            for position in ones(inside) {
                match lattice.site(position, offset) {
                    Some(site) => {
                        *served.entry((64 + site - position) as u32 % 64).or_default() |=
                            1 << position
                    }
                    None => inside ^= 1 << position,
                }
            }
            rotations.extend(served.into_iter().map(|(by, positions)| (by, !positions)));
        }
        Self { inside, rotations }
    }

    /// The positions from which all of the sites are occupied.
    #[inline]
    fn occupied(&self, state: u64) -> u64 {
        let narrowed = |all, &(by, others): &(u32, u64)| all & (state.rotate_right(by) | others);
        self.rotations.iter().fold(self.inside, narrowed)
    }
}
