//! Counts bits with carry-save adders, which spare seven of every eight population counts. Most
//! vector units have no instruction for those.

use crate::simulate::vector::{Register, Word};

/// Sites that are counted for all observables at once, while they are in the first-level cache.
pub const TILE_SITES: usize = 256;

/// A count modulo 8 for each replica, as three binary digits.
pub struct Adder<R: Register>(pub [R; 3]);

impl<R: Register> Adder<R> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self([R::zeroed(); 3])
    }

    /// Adds `bits(0)` to `bits(7)`, and returns the replicas whose count passed a multiple of 8.
    #[inline(always)]
    pub fn add_eight(&mut self, mut bits: impl FnMut(usize) -> R) -> R {
        let [ones, twos, fours] = &mut self.0;
        let first = twos.add_bits(ones.add_bits(bits(0), bits(1)), ones.add_bits(bits(2), bits(3)));
        let last = twos.add_bits(ones.add_bits(bits(4), bits(5)), ones.add_bits(bits(6), bits(7)));
        fours.add_bits(first, last)
    }
}

/// A whole count for each batch.
pub struct BatchAdder<R: Register> {
    replicas: Adder<R>,
    eights: R,
}

impl<R: Register> BatchAdder<R> {
    #[inline(always)]
    pub(crate) fn new() -> Self {
        Self { replicas: Adder::new(), eights: R::zeroed() }
    }

    #[inline(always)]
    pub fn add_eight(&mut self, bits: impl Fn(usize) -> R) {
        self.eights = self.eights + self.replicas.add_eight(bits).count_ones();
    }

    #[inline(always)]
    pub fn total(self) -> R {
        let mut total = self.eights;
        for digit in self.replicas.0.into_iter().rev() {
            total = total.shift_left(1) + digit.count_ones();
        }
        total
    }
}

/// Adds 1 for the replicas in `carry` to their binary `digits`, of which the lowest is first.
#[inline(always)]
pub fn increment<R: Register>(digits: &mut [Word], mut carry: R) {
    for digit in digits {
        (*digit, carry) = ((carry ^ digit.load()).word(), carry & digit.load());
    }
}
