//! Finds the few words of a configuration that its pairs and patterns depend on.
//!
//! A *window* is a word of a row together with the sites that follow it along x: the word, its
//! `near` and its `far`, as [`Ahead`] has them. Its *weight* is how often it is counted.

use std::hint::select_unpredictable;
use std::ops::Range;

use crate::bits::ones;
use crate::lattice::{Boundary, Lattice};
use crate::work::{Result, Watch, filled_watching, with_room};

/// About as many words as stay in the first-level cache, with their copies.
pub const TILE_WORDS: usize = 1024;
/// The weights of windows that each stand for themselves.
pub static ONCE: [u64; TILE_WORDS] = [1; _];

/// A tile of whole rows, laid out so that one shift of all words gives the sites further along x.
pub struct Ahead {
    width: usize,
    is_ring: bool,
    /// The words of the rows. On a ring, the spare bits at a row's end repeat its first sites.
    pub near: Vec<u64>,
    /// For each word of `near`, the 64 sites that follow it. Beyond an open end they are empty.
    pub far: Vec<u64>,
}

impl Ahead {
    pub fn new(lattice: &Lattice) -> Result<Self> {
        let (width, is_ring) = (lattice.shape[0], lattice.boundaries[0] == Boundary::Ring);
        let room = || with_room(tile_words(lattice));
        Ok(Self { width, is_ring, near: room()?, far: room()? })
    }

    #[inline(always)]
    pub fn read(&mut self, tile: &[u64]) {
        self.near.clear();
        self.near.extend_from_slice(tile);
        self.join_rows();
    }

    /// Moves on by 64 sites.
    #[inline(always)]
    pub fn advance(&mut self) {
        std::mem::swap(&mut self.near, &mut self.far);
        self.join_rows();
    }

    #[inline(always)]
    fn join_rows(&mut self) {
        self.far.clear();
        self.far.extend_from_slice(&self.near[1..]);
        self.far.push(0);
        let (length, spare) = (self.width.div_ceil(64), self.width.wrapping_neg() % 64);
        let rows = self.near.chunks_exact_mut(length).zip(self.far.chunks_exact_mut(length));
        for (near, far) in rows {
            let (first, last) = (if self.is_ring { near[0] } else { 0 }, length - 1);
            near[last] = near[last] & u64::MAX >> spare | first << 1 << (63 - spare);
            far[last.saturating_sub(1)] = near[last];
            far[last] = first >> spare;
        }
    }
}

/// The 64 sites that lie from 1 to 64 `steps` beyond those of `near`.
#[inline(always)]
pub fn beyond(near: u64, far: u64, steps: usize) -> u64 {
    near >> 1 >> (steps - 1) | far << (64 - steps)
}

pub fn tile_words(lattice: &Lattice) -> usize {
    let length = lattice.shape[0].div_ceil(64);
    length * (TILE_WORDS / length).max(1)
}

/// A word that differs from the one a step further along y or z, or is in the last row or layer.
pub struct Change {
    pub at: usize,
    pub next: u64,
    pub differing: u64,
}

/// Leaves out most windows, in ways that keep all counts up to a distance of at most 64.
pub struct Sieve {
    /// The sites of `far` that are within that distance.
    seen: u64,
    marks: Marks,
    /// For each word of a row, the row in which its stack began. Empty if there is one row.
    floors: Vec<u32>,
    /// For each stack that ends, its top row and its word in that row.
    stacks: Vec<[u32; 2]>,
    /// The three parts of the windows that are kept, and their weights.
    kept: [Vec<u64>; 4],
}

impl Sieve {
    pub fn bytes(lattice: &Lattice) -> usize {
        Self::floors(lattice) * size_of::<u32>()
    }

    fn floors(Lattice { shape: [width, height, _], .. }: &Lattice) -> usize {
        if *height > 1 { width.div_ceil(64) } else { 0 }
    }

    pub fn new(lattice: &Lattice, distance: usize, watch: &Watch) -> Result<Self> {
        Ok(Self {
            // The patterns look three sites ahead.
            seen: u64::MAX >> (64 - distance.clamp(3, 64)),
            marks: Marks::new(TILE_WORDS)?,
            floors: filled_watching(0, Self::floors(lattice), watch)?,
            stacks: Vec::new(),
            kept: Default::default(),
        })
    }

    /// Of at most [`TILE_WORDS`] windows, those in which a run of occupied sites ends.
    #[inline(always)]
    pub fn ending<'a>(&'a mut self, windows: [&'a [u64]; 3]) -> [&'a [u64]; 3] {
        // Is any site empty, from the first occupied one to the last that it sees?
        let count = self.marks.find(windows, 0, |[word, near, far]| {
            (word != 0) & (!near & (word | word.wrapping_neg()) | !far & self.seen != 0)
        });
        // To list a window costs about as much as to count it.
        if count > windows[0].len() / 2 {
            return windows;
        }
        let ([words, near, far, _], mut slot) = (Self::room(&mut self.kept, count), 0);
        self.marks.for_each(0..TILE_WORDS, |at| {
            [words[slot], near[slot], far[slot]] = windows.map(|part| part[at]);
            slot += 1;
        });
        [words, near, far]
    }

    /// A *stack* is a window that stays the same over some rows. Gives each stack that these
    /// `changes` along y end, with its height as its weight. It must be shown all those of a `layer`.
    #[inline(always)]
    pub fn stacked(&mut self, layer: &[u64], changes: &[Change], ahead: &Ahead) -> [&[u64]; 4] {
        let (floors, spare) = (&mut self.floors[..], ahead.width.wrapping_neg() % 64);
        let (length, last, mut count) = (floors.len(), floors.len() - 1, 0);
        self.stacks.resize(self.stacks.len().max(3 * changes.len()), [0; 2]);
        let stacks = &mut self.stacks[..];
        // If the last word of a row is short, the one before it sees the first word too.
        let sees_two = last > 0 && self.seen >> 1 >> (63 - spare) != 0;
        let ring = if ahead.is_ring { !0 } else { 0 };
        let mut previous = layer.len();
        for &Change { at, differing, .. } in changes {
            let (row, word) = (at as u32 / length as u32, at as u32 % length as u32);
            // No branch asks whether a stack ends. The next is noted over one that does not, and
            // one that is noted twice has no height the second time.
            let mut note = |word: u32, ends: bool| {
                stacks[count] = [row, word];
                count += usize::from(ends);
            };
            let is_seen = differing & self.seen != 0;
            note(word, true);
            note(
                (last as u32).min(word.wrapping_sub(1)),
                is_seen & ((word == 0) | (at != previous + 1)),
            );
            if sees_two {
                note(last as u32 - 1, is_seen & (word == 0));
            }
            previous = at;
        }
        let [words, near, far, weights] = Self::room(&mut self.kept, count);
        for (slot, &[top, word]) in stacks[..count].iter().enumerate() {
            let (row, word) = (&layer[top as usize * length..][..length], word as usize);
            let height = top + 1 - std::mem::replace(&mut floors[word], top + 1);
            let round_the_ring = row[0] & ring;
            let joined = |word| {
                row[word]
                    | select_unpredictable(word == last, round_the_ring << 1 << (63 - spare), 0)
            };
            (words[slot], near[slot], weights[slot]) = (row[word], joined(word), height.into());
            far[slot] = select_unpredictable(
                word == last,
                round_the_ring >> spare,
                joined(last.min(word + 1)),
            );
        }
        if previous + 1 == layer.len() {
            floors.fill(0);
        }
        [words, near, far, weights]
    }

    #[inline(always)]
    fn room(kept: &mut [Vec<u64>; 4], count: usize) -> [&mut [u64]; 4] {
        kept.each_mut().map(|list| {
            list.resize(list.len().max(count), 0);
            &mut list[..count]
        })
    }
}

/// A bit for each of some words.
pub struct Marks(Vec<u64>);

impl Marks {
    pub fn new(words: usize) -> Result<Self> {
        with_room(words.div_ceil(64)).map(Self)
    }

    /// Marks where the words of `lists` pass `test`, up to the end of the first list, and then so
    /// many `further` words. Returns how many that makes. Without a branch, it compiles to vectors.
    #[inline(always)]
    pub fn find<const N: usize>(
        &mut self,
        lists: [&[u64]; N],
        further: usize,
        test: impl Fn([u64; N]) -> bool,
    ) -> usize {
        let tested = lists[0].len();
        self.0.clear();
        self.0.resize((tested + further).div_ceil(64), !0);
        let lists = lists.map(|list| list[..tested].as_chunks::<64>());
        let (whole, rest) = self.0.split_at_mut(tested / 64);
        for (number, marks) in whole.iter_mut().enumerate() {
            let lists = lists.map(|(whole, _)| &whole[number]);
            *marks = (0..64).map(|at| u64::from(test(lists.map(|list| list[at]))) << at).sum();
        }
        for at in 0..tested % 64 {
            rest[0] ^= u64::from(!test(lists.map(|(_, rest)| rest[at]))) << at;
        }
        if let Some(last) = rest.last_mut() {
            *last &= !0 >> ((tested + further).wrapping_neg() % 64);
        }
        both(&self.0, &self.0) as usize
    }

    /// Visits the marked words of a `range` that begins at a multiple of 64.
    #[inline(always)]
    pub fn for_each(&self, range: Range<usize>, mut visit: impl FnMut(usize)) {
        for (&marks, first) in self.0[range.start / 64..].iter().zip(range.step_by(64)) {
            for bit in ones(marks) {
                visit(first + bit);
            }
        }
    }
}

/// The number of sites that are occupied in both.
#[inline(always)]
pub fn both(words: &[u64], others: &[u64]) -> i64 {
    words.iter().zip(others).map(|(word, other)| i64::from((word & other).count_ones())).sum()
}
