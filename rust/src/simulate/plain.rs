//! The plain loop: visit the clocks in order, one replica at a time.
//!
//! The tests hold the vector kernel against it, and the benchmark measures from it.

use crate::rule::Boundary;

/// One chain, a byte to a site. It is stored three times over, so that no offset needs wrapping.
pub struct Cells {
    bytes: Vec<u8>,
    sites: usize,
    /// How far away a site's copies are: nowhere, on an open chain.
    period: usize,
}

impl Cells {
    /// `margin` is the least number of empty sites to keep beyond an open end.
    pub fn new(sites: usize, boundary: Boundary, margin: usize) -> Self {
        let period = if boundary == Boundary::Ring { sites } else { 0 };
        Self { bytes: vec![0; sites + 2 * margin.max(2 * period)], sites, period }
    }

    #[inline(always)]
    fn origin(&self) -> usize {
        (self.bytes.len() - self.sites) / 2
    }

    pub fn clear(&mut self) {
        self.bytes.fill(0);
    }

    pub fn sites(&self) -> &[u8] {
        &self.bytes[self.origin()..][..self.sites]
    }

    /// Occupies `site` if `bit` is 1. The site may be up to a ring's length past the end.
    #[inline(always)]
    pub fn occupy(&mut self, site: usize, bit: u8) {
        let at = self.origin() + if site < self.sites { site } else { site - self.sites };
        let value = self.bytes[at] | bit;
        for copy in [at - self.period, at, at + self.period] {
            self.bytes[copy] = value;
        }
    }

    /// Tries one move. It has no branch, since the outcome is as good as a coin toss.
    #[inline(always)]
    pub fn visit(&mut self, position: usize, fill: &[isize], blocked_by: &[impl AsRef<[isize]>]) {
        let at = self.origin() + position;
        let occupied = |offset: &isize| self.bytes[at.wrapping_add_signed(*offset)];
        let all = |set: &[isize]| set.iter().fold(1, |all, offset| all & occupied(offset));
        let taken = fill.iter().fold(0, |any, offset| any | occupied(offset));
        let blocked = blocked_by.iter().fold(taken, |any, set| any | all(set.as_ref()));
        for offset in fill {
            self.occupy(position.wrapping_add_signed(*offset), blocked ^ 1);
        }
    }
}
