//! The engine's hottest loop: compares the clocks of some sites with their rivals.
//!
//! A check of each index would cost a tenth of its time. So a table is checked when it is made, and
//! the arrays once for each strip.

use std::ops::Range;
use std::slice;

use bytemuck::bytes_of;

use super::times::{compare, with_digits};
use crate::simulate::sliced::share::Spacing;
use crate::simulate::vector::{Half, Register, Word, vectorised};

/// Each pair has two values in flight. Beyond this many registers for each, they would spill.
const REGISTERS: usize = 4;

/// The comparisons of a clock with `N` rivals that were drawn before it. They share its words.
#[derive(Clone, Copy)]
pub struct Contest<const N: usize> {
    /// Where the clocks start.
    pub second: u32,
    pub firsts: [u32; N],
    /// The first of the `N` words for their ties, and of those for their order.
    pub ties: u32,
    pub order: u32,
}

/// The contests of one size, row by row.
pub struct Contests<const N: usize> {
    list: Vec<Contest<N>>,
    per_site: usize,
    row: RowSize,
    /// The greatest start of a clock, and the end of the words for ties.
    last_clock: usize,
    ties: usize,
}

#[derive(Clone, Copy)]
pub struct RowSize {
    pub sites: usize,
    /// The words for its order.
    pub words: usize,
}

/// The words that contests read and write.
pub struct Arena<'a> {
    pub digits: usize,
    pub clocks: &'a [Word],
    /// Takes the replicas without a tie.
    pub differs: &'a mut [Word],
    pub order: Order<'a>,
}

/// Takes, for each cell and pair of some rows, the replicas in which the first clock is the earlier.
pub struct Order<'a> {
    pub words: &'a mut [Word],
    pub is_apart: bool,
    /// The word at which the rows start.
    pub first: usize,
}

impl Order<'_> {
    pub fn reborrow(&mut self) -> Order<'_> {
        Order { words: self.words, ..*self }
    }
}

impl<const N: usize> Contests<N> {
    pub fn new(list: Vec<Contest<N>>, per_site: usize, row: RowSize) -> Self {
        let (mut last_clock, mut ties) = (0, 0);
        for (index, contest) in list.iter().enumerate() {
            let (start, order) = (index / per_site / row.sites * row.words, contest.order as usize);
            assert!(start <= order && order + N <= start + row.words);
            last_clock = last_clock.max(contest.firsts.into_iter().fold(contest.second, u32::max));
            ties = ties.max(contest.ties as usize + N);
        }
        Self { list, per_site, row, last_clock: last_clock as usize, ties }
    }

    /// Holds those of some `turns`, which count from the start of `rows`.
    #[inline(always)]
    pub fn hold<R: Register>(&self, rows: Range<usize>, turns: Range<usize>, arena: &mut Arena) {
        let Self { per_site, row, .. } = *self;
        if per_site == 0 {
            return;
        }
        let of_rows =
            &self.list[rows.start * row.sites * per_site..rows.end * row.sites * per_site];
        let contests = &of_rows[turns.start * per_site..turns.end * per_site];
        let Arena { digits, clocks, differs, order } = arena;
        assert!(self.last_clock + *digits < clocks.len() && self.ties <= differs.len());
        assert!(order.first + rows.len() * row.words <= order.words.len());

        let spacing = Spacing::new(order.is_apart, order.words.len());
        let earlier = order.words.as_mut_ptr().cast::<Half>();
        let earlier = earlier.wrapping_add(order.first * spacing.word);
        let earlier = earlier.wrapping_sub(rows.start * row.words * spacing.word);
        let words =
            Words { clocks: clocks.as_ptr(), differs: differs.as_mut_ptr(), earlier, spacing };
        with_digits!(R, *digits, |digits| {
            let words = words;
            for &contest in contests {
                // SAFETY: `new` found how far the contests reach, and that each keeps to its own row
                // of the order. The arrays have just been found to hold that much.
                unsafe {
                    if N * size_of::<R>() <= REGISTERS * size_of::<R::Part>() {
                        contest.hold::<R>(digits, words);
                    } else {
                        contest.hold::<R::Part>(digits, words);
                    }
                }
            }
        });
    }
}

/// What the indices of a contest count from.
#[derive(Clone, Copy)]
struct Words {
    clocks: *const Word,
    differs: *mut Word,
    earlier: *mut Half,
    spacing: Spacing,
}

impl<const N: usize> Contest<N> {
    /// Goes through the words an `R` at a time.
    ///
    /// # Safety
    ///
    /// Its clocks, with a coin and `digits` each, must be readable. Its other words must be writable.
    #[inline(always)]
    unsafe fn hold<R: Register>(self, digits: usize, words: Words) {
        let Words { clocks, differs, earlier, spacing } = words;
        // SAFETY: the caller vouches for the clocks.
        let time = |at: u32| unsafe { slice::from_raw_parts(clocks.add(at as usize), 1 + digits) };
        let earlier = earlier.wrapping_add(spacing.index(self.order as usize, 0));
        let differs = differs.wrapping_add(self.ties as usize);
        compare::<R, N>(
            self.firsts.map(time),
            time(self.second),
            #[inline(always)]
            |(pair, part), is_earlier, is_unlike| {
                // SAFETY: these are parts of the contest's words, for which the caller vouches.
                unsafe {
                    *differs.add(pair).cast::<R>().add(part) = is_unlike;
                    for (piece, bytes) in bytes_of(&is_earlier).chunks(HALF).enumerate() {
                        let at = part * size_of::<R>() + piece * HALF;
                        let half = earlier.add(spacing.index(pair, at / HALF)).cast::<u8>();
                        half.add(at % HALF).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                    }
                }
            },
        );
    }
}

const HALF: usize = size_of::<Half>();
