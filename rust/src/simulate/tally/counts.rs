//! What a run keeps: integers, which add exactly in any order.

use rustc_hash::FxHashMap;

use crate::simulate::vector::Word;
use crate::work::Result;

/// Sums over batches of replicas, from which a mean and its standard error follow.
///
/// A batch counts at most 1024 × 2^22 for a quantity of the final state, so these stay below 1e30
/// in the largest run. Moves have no such bound, but 1e19 of them are needed to reach 1e38.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Moments {
    pub sum: i128,
    pub squares: i128,
    /// Products with the batch's number of occupied sites.
    pub products: i128,
}

impl Moments {
    /// Each lane is one batch. A count may be negative, in two's complement.
    #[inline(always)]
    fn record(&mut self, counts: &Word, occupied: &Word) {
        let lanes = || counts.0.into_iter().zip(occupied.0);
        // Nearly always the sums of a block fit 64 bits, and the compiler then uses vectors.
        if lanes().fold(0, |bits, (counts, occupied)| bits | counts | occupied) < 1 << 30 {
            let product = |a: u64, b: u64| u64::from(a as u32) * u64::from(b as u32);
            self.sum += i128::from(counts.0.iter().sum::<u64>());
            self.squares += i128::from(lanes().map(|(x, _)| product(x, x)).sum::<u64>());
            self.products += i128::from(lanes().map(|(x, m)| product(x, m)).sum::<u64>());
            return;
        }
        lanes().for_each(|(counts, occupied)| self.record_batch(counts.cast_signed(), occupied));
    }

    #[inline(always)]
    fn record_batch(&mut self, counts: i64, occupied: u64) {
        let counts = i128::from(counts);
        self.sum += counts;
        self.squares += counts * counts;
        self.products += counts * i128::from(occupied);
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// For each of the tally's quantities, its rows. Those past the end have counted nothing.
    pub moments: Vec<Vec<Moments>>,
    /// Replicas by their number of occupied sites.
    pub histogram: FxHashMap<u32, u64>,
}

impl Counts {
    /// Adds one block's `counts` to the rows of a quantity.
    #[inline(always)]
    pub fn record(&mut self, quantity: usize, counts: &[Word], occupied: &Word) -> Result<()> {
        let rows = &mut self.moments[quantity];
        lengthen(rows, counts.len())?;
        for (moments, counts) in rows.iter_mut().zip(counts) {
            moments.record(counts, occupied);
        }
        Ok(())
    }

    /// The same for one batch.
    #[inline(always)]
    pub fn record_batch(&mut self, quantity: usize, counts: &[i64], occupied: u64) -> Result<()> {
        let rows = &mut self.moments[quantity];
        lengthen(rows, counts.len())?;
        for (moments, &counts) in rows.iter_mut().zip(counts) {
            moments.record_batch(counts, occupied);
        }
        Ok(())
    }

    pub fn merged(mut self, other: Self) -> Result<Self> {
        for (rows, others) in self.moments.iter_mut().zip(other.moments) {
            lengthen(rows, others.len())?;
            for (mine, theirs) in rows.iter_mut().zip(others) {
                mine.sum += theirs.sum;
                mine.squares += theirs.squares;
                mine.products += theirs.products;
            }
        }
        for (occupied, replicas) in other.histogram {
            *self.histogram.entry(occupied).or_default() += replicas;
        }
        Ok(self)
    }
}

/// Adds `counts` to the rows from `first` on.
#[inline(always)]
pub fn add(rows: &mut Vec<i64>, first: usize, counts: &[i64]) -> Result<()> {
    lengthen(rows, first + counts.len())?;
    rows[first..].iter_mut().zip(counts).for_each(|(row, count)| *row += count);
    Ok(())
}

/// Adds zeros until there are at least `length` rows.
#[inline(always)]
pub fn lengthen<T: Clone + Default>(rows: &mut Vec<T>, length: usize) -> Result<()> {
    if rows.len() < length {
        rows.try_reserve(length - rows.len())?;
        rows.resize(length, T::default());
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn large_and_negative_counts_do_not_overflow() {
        for counts in [(1 << 30) - 1, 1 << 30, 1 << 32, 1 << 60, -1, -(1i64 << 32)] {
            for occupied in [(1 << 30) - 1, 1 << 33] {
                let mut moments = Moments::default();
                moments.record(&Word([counts.cast_unsigned(); _]), &Word([occupied; _]));
                let (x, m) = (i128::from(counts), i128::from(occupied));
                assert_eq!(
                    moments,
                    Moments { sum: 8 * x, squares: 8 * x * x, products: 8 * x * m }
                );
            }
        }
    }
}
