//! The configurations that a lattice may start in, and their weights.

use std::iter::successors;

use num_bigint::BigUint;

use crate::bits::ones;
use crate::initial::{Probability, Start};
use crate::system::System;

pub struct Starts {
    /// The sites that are sure to start occupied.
    pub sure: u64,
    /// The sites that may start either way.
    pub drawn: u64,
    p: Probability,
}

impl Starts {
    pub fn new(system: &System) -> Self {
        let sites_that_are = |wanted| {
            let is_wanted =
                |&site: &usize| system.initial.at(system.lattice.coordinates(site)) == wanted;
            (0..system.lattice.sites()).filter(is_wanted).map(|site| 1u64 << site).sum()
        };
        let (sure, drawn, p) =
            (sites_that_are(Start::Occupied), sites_that_are(Start::Drawn), system.initial.p);
        match p.numerator {
            0 => Self { sure: sure | drawn, drawn: 0, p },
            _ if p.is_one() => Self { sure, drawn: 0, p },
            _ => Self { sure, drawn, p },
        }
    }

    /// The common denominator of their probabilities: b^n, for p = a/b and n drawn sites.
    pub fn denominator(&self) -> BigUint {
        BigUint::from(self.p.denominator).pow(self.drawn.count_ones())
    }

    /// The numerator for one start that has so many `occupied` sites in all, if there is any.
    pub fn numerator(&self, occupied: u32) -> Option<BigUint> {
        let filled = occupied.checked_sub(self.sure.count_ones())?;
        let empty = self.drawn.count_ones().checked_sub(filled)?;
        let Probability { numerator, denominator } = self.p;
        Some(
            BigUint::from(denominator - numerator).pow(filled)
                * BigUint::from(numerator).pow(empty),
        )
    }

    /// The starts with so many `occupied` sites whose sites from `shift` on are those of `bucket`.
    pub fn in_bucket(&self, bucket: u64, shift: usize, occupied: u32) -> impl Iterator<Item = u64> {
        let low = (1 << shift) - 1;
        let (fixed, free) = (bucket << shift | self.sure & low, self.drawn & low);
        let is_possible = fixed & !self.drawn == self.sure;
        let to_fill = occupied.checked_sub(fixed.count_ones()).filter(|_| is_possible);
        let choices = to_fill.into_iter().flat_map(move |ones| subsets(free.count_ones(), ones));
        choices.map(move |choice| fixed | spread(choice, free))
    }
}

/// Moves the bits of `packed`, from the lowest on, to the places of the ones in `mask`.
pub fn spread(packed: u64, mask: u64) -> u64 {
    if mask & mask.wrapping_add(1) == 0 {
        return packed;
    }
    ones(mask).enumerate().map(|(bit, place)| (packed >> bit & 1) << place).sum()
}

/// The numbers of `bits` binary digits that have `ones` ones, by Gosper's rule for the next.
fn subsets(bits: u32, ones: u32) -> impl Iterator<Item = u64> {
    let next = |&set: &u64| {
        let carried = set + (set & set.wrapping_neg());
        (set != 0).then(|| carried | (set ^ carried) >> 2 >> set.trailing_zeros())
    };
    successors((ones <= bits).then(|| (1 << ones) - 1), next)
        .take_while(move |set| set >> bits == 0)
}
