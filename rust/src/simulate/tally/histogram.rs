//! Sorts the replicas of a block by their number of occupied sites, without unslicing them.

use super::adders::{Adder, increment};
use super::counts::Counts;
use crate::simulate::vector::{REPLICAS, Register, Word};

/// Scratch space for the histogram of one block.
#[derive(Default)]
pub struct Histogram {
    /// Each replica's number of occupied sites, a word to a binary digit, least significant first.
    digits: Vec<Word>,
    /// Replicas grouped by the leading digits of that number.
    groups: [Vec<(u32, Word)>; 2],
}

impl Histogram {
    /// Adds the block to the histogram in `counts`, and returns each batch's occupied sites.
    #[inline(always)]
    pub fn record<R: Register>(&mut self, sites: &[Word], counts: &mut Counts) -> Word {
        self.count_occupied::<R>(sites);
        let [groups, finer] = &mut self.groups;
        groups.resize(REPLICAS + 1, Default::default());
        finer.resize(REPLICAS + 1, Default::default());
        groups[0] = (0, Word([!0; _]));
        let (mut found, mut total) = (1, R::zeroed());
        for digit in self.digits.iter().rev() {
            let (digit, mut kept) = (digit.load::<R>(), 0);
            total = total.shift_left(1) + digit.count_ones();
            for (leading, members) in &groups[..found] {
                for (bit, part) in [(0, !digit & members.load()), (1, digit & members.load())] {
                    finer[kept] = (2 * leading + bit, part.word());
                    kept += usize::from(part.any());
                }
            }
            std::mem::swap(groups, finer);
            found = kept;
        }
        for (occupied, members) in &groups[..found] {
            let replicas: u64 = members.load::<R>().count_ones().word().0.iter().sum();
            *counts.histogram.entry(*occupied).or_default() += replicas;
        }
        total.word()
    }

    /// Counts in stages of 1, 8 and 64 sites, so that the high digits are seldom touched.
    #[inline(always)]
    fn count_occupied<R: Register>(&mut self, sites: &[Word]) {
        self.digits.clear();
        self.digits.resize(sites.len().max(32).ilog2() as usize + 1, Word::default());
        let (eights, singles) = sites.as_chunks::<8>();
        let (sixty_fours, eights) = eights.as_chunks::<8>();
        let (mut low, mut high) = (Adder::<R>::new(), Adder::<R>::new());
        for groups in sixty_fours {
            let carry = high.add_eight(
                #[inline(always)]
                |group| low.add_eight(|site| groups[group][site].load()),
            );
            increment(&mut self.digits[6..], carry);
        }
        store(&mut self.digits[3..], high);
        for group in eights {
            increment(&mut self.digits[3..], low.add_eight(|site| group[site].load()));
        }
        store(&mut self.digits, low);
        for site in singles {
            increment(&mut self.digits, site.load::<R>());
        }
    }
}

#[inline(always)]
fn store<R: Register>(digits: &mut [Word], adder: Adder<R>) {
    for (digit, bits) in digits.iter_mut().zip(adder.0) {
        *digit = bits.word();
    }
}
