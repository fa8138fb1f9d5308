//! One replica's sites, a bit to each.

use std::ops::Range;

use wide::{u8x16, u64x2};

use super::random::Generator;
use crate::initial::{InitialState, Start};
use crate::lattice::{AXES, Lattice, Offset};
use crate::simulate::vector::{LANES, Word};
use crate::work::{Result, Watch, filled_watching};

/// A row of bits for each line of sites along x. Row y + z × Ly holds the sites (x, y, z).
///
/// Each row begins a word, and site x is bit x % 64 of its word x / 64. Bits past a row's end are 0.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Configuration {
    lattice: Lattice,
    words: Vec<u64>,
}

impl Configuration {
    pub fn bytes(lattice: &Lattice) -> usize {
        lattice.shape[0].div_ceil(64) * lattice.shape[1] * lattice.shape[2] * size_of::<u64>()
    }

    pub fn empty(lattice: Lattice, watch: &Watch) -> Result<Self> {
        let words = filled_watching(0, Self::bytes(&lattice) / size_of::<u64>(), watch)?;
        Ok(Self { lattice, words })
    }

    pub fn lattice(&self) -> &Lattice {
        &self.lattice
    }

    #[inline(always)]
    pub fn words_per_row(&self) -> usize {
        self.lattice.shape[0].div_ceil(64)
    }

    /// All rows, one after another.
    #[inline(always)]
    pub fn words(&self) -> &[u64] {
        &self.words
    }

    /// The caller leaves the bits past the end of each row at 0.
    #[inline(always)]
    pub fn words_mut(&mut self) -> &mut [u64] {
        &mut self.words
    }

    #[inline(always)]
    pub fn rows(&self) -> std::slice::Chunks<'_, u64> {
        self.words.chunks(self.words_per_row())
    }

    #[inline(always)]
    pub fn rows_mut(&mut self) -> std::slice::ChunksMut<'_, u64> {
        let length = self.words_per_row();
        self.words.chunks_mut(length)
    }

    /// Whether each site is occupied, in the lattice's order.
    pub fn sites(&self) -> impl Iterator<Item = bool> {
        let length = self.lattice.shape[0];
        self.rows().flat_map(move |row| (0..length).map(|x| row[x / 64] >> (x % 64) & 1 == 1))
    }

    #[inline(always)]
    pub fn count_occupied(&self) -> u64 {
        self.words.iter().map(|word| u64::from(word.count_ones())).sum()
    }

    /// Takes bit number `bit` of a byte for each site. `rows` says where in `bytes` each row is.
    pub fn read_bytes(&mut self, bytes: &[u8], rows: impl Iterator<Item = Range<usize>>, bit: u32) {
        for (words, row) in self.rows_mut().zip(rows) {
            for (number, word) in words.iter_mut().enumerate() {
                *word = Self::gather(&bytes[row.start + 64 * number..], bit)
                    & inside(row.len(), 64 * number);
            }
        }
    }

    /// The same where the rows follow each other without a gap.
    pub fn read_sites(&mut self, bytes: &[u8], bit: u32) {
        let length = self.lattice.shape[0];
        self.read_bytes(bytes, (0..).step_by(length).map(|first| first..first + length), bit);
    }

    /// Bit number `bit` of each of the first 64 bytes, or of as many as there are.
    #[inline(always)]
    pub fn gather(bytes: &[u8], bit: u32) -> u64 {
        let Some(bytes) = bytes.first_chunk::<64>() else {
            return bytes.iter().rfold(0, |word, byte| word << 1 | u64::from(byte >> bit & 1));
        };
        bytes.as_chunks::<16>().0.iter().rfold(0, |word, &sixteen| {
            let at_the_top: u64x2 = bytemuck::cast::<_, u64x2>(sixteen) << (7 - bit);
            word << 16 | u64::from(bytemuck::cast::<_, u8x16>(at_the_top).to_bitmask())
        })
    }

    /// Writes a byte for each site, in the lattice's order.
    pub fn write_bytes(&self, bytes: &mut [u8], watch: &Watch) -> Result<()> {
        let length = self.lattice.shape[0];
        for (row, words) in self.rows().enumerate() {
            for (&word, bytes) in words.iter().zip(bytes[row * length..][..length].chunks_mut(64)) {
                watch.check()?;
                Self::spread(word, bytes);
            }
        }
        Ok(())
    }

    /// Becomes a `replica` of a bit-sliced block, in which that is still empty.
    pub fn write_bits(&self, block: &mut [Word], replica: usize) {
        let (lane, length) = (replica / 64 % LANES, self.lattice.shape[0]);
        for (row, words) in self.rows().enumerate() {
            for (&word, sites) in words.iter().zip(block[row * length..][..length].chunks_mut(64)) {
                let mut word = word.rotate_left(replica as u32);
                for site in sites {
                    site.0[lane] |= word & 1 << (replica % 64);
                    word = word.rotate_right(1);
                }
            }
        }
    }

    /// Writes the lowest bits of `word`, one to each of at most 64 bytes.
    #[inline(always)]
    pub fn spread(mut word: u64, bytes: &mut [u8]) {
        let (eights, rest) = bytes.as_chunks_mut::<8>();
        for eight in eights {
            // Byte k keeps bit k of a copy, and the sum carries that bit to the byte's top.
            let kept = ((word & 0xff) * 0x0101_0101_0101_0101) & 0x8040_2010_0804_0201;
            *eight = ((kept + 0x7f7f_7f7f_7f7f_7f7f) >> 7 & 0x0101_0101_0101_0101).to_le_bytes();
            word >>= 8;
        }
        rest.iter_mut().zip(0..).for_each(|(byte, bit)| *byte = (word >> bit & 1) as u8);
    }

    /// Occupies the sites at `offsets` from `position`. They are the `fill` of a move that fits.
    pub fn occupy(&mut self, position: usize, offsets: &[Offset]) {
        let (from, shape) = (self.lattice.coordinates(position), self.lattice.shape);
        for offset in offsets {
            let [x, y, z]: [usize; AXES] = std::array::from_fn(|axis| {
                let to = from[axis].wrapping_add_signed(offset[axis]);
                if to < shape[axis] { to } else { to - shape[axis] }
            });
            self.words[(z * shape[1] + y) * shape[0].div_ceil(64) + x / 64] |= 1 << (x % 64);
        }
    }

    /// Becomes a draw from `initial`. One that leaves nothing to chance takes no random numbers.
    pub fn draw(
        &mut self,
        initial: &InitialState,
        random: &mut Generator,
        watch: &Watch,
    ) -> Result<()> {
        let ([length, height, _], [period, ..]) = (self.lattice.shape, initial.cell);
        for (row, words) in self.rows_mut().enumerate() {
            let (y, z) = (row % height % initial.cell[1], row / height % initial.cell[2]);
            let pattern = &initial.pattern[(z * initial.cell[1] + y) * period..][..period];
            let (mut possible, mut drawn) = (0, 0);
            for (word, first) in words.iter_mut().zip((0..).step_by(64)) {
                watch.check()?;
                // A pattern that fits a word a whole number of times is the same in every word.
                if first == 0 || 64 % period != 0 {
                    let starts = pattern[first % period..].iter().chain(pattern.iter().cycle());
                    (possible, drawn) = (0, 0);
                    for (bit, &start) in starts.take(64.min(length)).enumerate() {
                        possible |= u64::from(start != Start::Empty) << bit;
                        drawn |= u64::from(start == Start::Drawn) << bit;
                    }
                }
                let inside = inside(length, first);
                *word = possible & inside ^ random.thin(drawn & inside, initial.p);
            }
        }
        Ok(())
    }
}

/// Of the 64 sites of a row from `first` on, those that come before its `length`.
#[inline(always)]
pub fn inside(length: usize, first: usize) -> u64 {
    u64::MAX >> (64 - (length - first).min(64))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::initial::Probability;
    use crate::lattice::Boundary;
    use crate::simulate::replicas::random::Dealer;

    #[test]
    fn a_pattern_is_drawn_and_read_site_for_site() {
        let watch = Watch::default();
        for (length, period) in [(1, 1), (7, 3), (64, 4), (130, 2), (203, 5), (130, 130)] {
            let lattice = Lattice::new(&[length, 3, 2].map(|side| (side, Boundary::Open)));
            let start =
                |index| [Start::Empty, Start::Occupied, Start::Drawn][index * index % 7 % 3];
            let initial = InitialState {
                p: Probability { numerator: 0, denominator: 1 },
                cell: [period, 2, 2],
                pattern: (0..4 * period).map(start).collect(),
            };
            let is_occupied = |site| initial.at(lattice.coordinates(site)) != Start::Empty;
            let expected = Vec::from_iter((0..lattice.sites()).map(is_occupied));

            let mut drawn = Configuration::empty(lattice, &watch).unwrap();
            let mut read = drawn.clone();
            drawn.draw(&initial, &mut Dealer::new(1, "test", 0).generator(), &watch).unwrap();
            let bytes = Vec::from_iter(expected.iter().map(|&is| if is { 2 } else { 253 }));
            read.read_sites(&bytes, 1);
            assert_eq!(Vec::from_iter(drawn.sites()), expected);
            assert_eq!(read, drawn);
            let mut written = vec![9; lattice.sites()];
            read.write_bytes(&mut written, &watch).unwrap();
            assert!(written.into_iter().eq(expected.into_iter().map(u8::from)));
        }
    }
}
