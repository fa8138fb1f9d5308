//! The engine's hottest loop: compares the clocks of some sites with their rivals.
//!
//! A check of each index would cost up to a tenth of its time. So a table is checked when it is
//! made, and the arrays once for each batch of rows.

use std::ops::Range;
use std::slice;

use bytemuck::bytes_of;

use super::times::{compare, with_digits};
use crate::simulate::sliced::split::Split;
use crate::simulate::vector::{Half, Register, Word, vectorised};

/// The orders of a contest may fill this many registers, and its ties as many. If whole words need
/// more, they are taken a register at a time.
const REGISTERS: usize = 4;
const HALF: usize = size_of::<Half>();

/// The comparisons of a clock with `N` rivals that were drawn before it. They share its words.
#[derive(Clone, Copy)]
pub struct Contest<const N: usize> {
    /// The first words of the clock, and of its rivals.
    pub second: u32,
    pub firsts: [u32; N],
    /// The first of the `N` words for their ties, and of those for their order.
    pub ties: u32,
    pub order: u32,
}

/// The contests of one size, site by site.
pub struct List<const N: usize> {
    pub contests: Vec<Contest<N>>,
    pub per_row: usize,
}

/// The contests of all sizes, row by row.
pub struct Contests {
    lists: (List<3>, List<2>, List<1>),
    /// The words that take a row's order, and how they are held.
    row_words: usize,
    split: Split,
    /// The greatest start of a clock, and the end of the words for ties.
    last_clock: usize,
    ties: usize,
}

/// Takes, for each cell and pair of some rows, the replicas in which the first clock is the earlier.
pub struct Order<'a> {
    pub words: &'a mut [Word],
    /// The word at which the rows start.
    pub first: usize,
}

impl Contests {
    pub fn new(lists: (List<3>, List<2>, List<1>), row_words: usize, split: Split) -> Self {
        let ends = [lists.0.check(row_words), lists.1.check(row_words), lists.2.check(row_words)];
        let [last_clock, ties] = [0, 1].map(|at| ends.iter().fold(0, |last, x| x[at].max(last)));
        Self { lists, row_words, split, last_clock, ties }
    }

    /// Compares the clocks of some `rows`. `differs` takes the replicas without a tie.
    #[inline(always)]
    pub fn compare<R: Register>(
        &self,
        rows: Range<usize>,
        (clocks, digits): (&[Word], usize),
        differs: &mut [Word],
        order: Order,
    ) {
        let (row_words, split, length) = (self.row_words, self.split, order.words.len());
        assert!(order.first + rows.len() * row_words <= length);
        assert!(self.last_clock + digits < clocks.len() && self.ties <= differs.len());
        let first =
            order.words.as_mut_ptr().cast::<Half>().wrapping_add(order.first * split.width());
        let earlier = first.wrapping_sub(rows.start * row_words * split.width());
        let (clocks, differs) = (clocks.as_ptr(), differs.as_mut_ptr());
        let words = Words { clocks, differs, earlier, length, split };
        // SAFETY: `Contests::new` found how far the contests reach, and the arrays were just found
        // to be that long. It also found that a contest writes only its own row of the order, and
        // there is room for these rows.
        unsafe {
            self.lists.0.compare::<R>(rows.clone(), digits, words);
            self.lists.1.compare::<R>(rows.clone(), digits, words);
            self.lists.2.compare::<R>(rows, digits, words);
        }
    }
}

impl<const N: usize> List<N> {
    /// Returns the greatest start of a clock, and the end of the words for ties.
    fn check(&self, row_words: usize) -> [usize; 2] {
        let (mut last_clock, mut ties) = (0, 0);
        for (index, contest) in self.contests.iter().enumerate() {
            let start = index / self.per_row * row_words;
            assert!(
                start <= contest.order as usize && contest.order as usize + N <= start + row_words
            );
            last_clock = last_clock.max(contest.firsts.into_iter().fold(contest.second, u32::max));
            ties = ties.max(contest.ties as usize + N);
        }
        [last_clock as usize, ties]
    }

    /// # Safety
    ///
    /// As for [`Contest::compare`], for each contest of these `rows`.
    #[inline(always)]
    unsafe fn compare<R: Register>(&self, rows: Range<usize>, digits: usize, words: Words) {
        if self.per_row == 0 {
            return;
        }
        let contests = &self.contests[rows.start * self.per_row..rows.end * self.per_row];
        with_digits!(R, digits, |digits| {
            // Copies, since the compiler would read the originals anew after every store.
            #[expect(clippy::redundant_locals)]
            let words = words;
            for &contest in contests {
                // SAFETY: the caller vouches for it.
                unsafe {
                    if N * size_of::<R>() <= REGISTERS * size_of::<R::Part>() {
                        contest.compare::<R>(digits, words);
                    } else {
                        contest.compare::<R::Part>(digits, words);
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
    /// Where the order of row 0 would be, and the number of words in its whole array.
    earlier: *mut Half,
    length: usize,
    split: Split,
}

impl<const N: usize> Contest<N> {
    /// Goes through the words an `R` at a time.
    ///
    /// # Safety
    ///
    /// Its clocks, with a coin and `digits` each, must be readable. Its other words must be writable.
    #[inline(always)]
    unsafe fn compare<R: Register>(self, digits: usize, words: Words) {
        let Words { clocks, differs, earlier, length, split } = words;
        // SAFETY: the caller vouches for the clocks.
        let time = |at: u32| unsafe { slice::from_raw_parts(clocks.add(at as usize), 1 + digits) };
        let earlier = earlier.wrapping_add(split.index(length, self.order as usize, 0));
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
                        let half = earlier.add(split.index(length, pair, at / HALF)).cast::<u8>();
                        half.add(at % HALF).copy_from_nonoverlapping(bytes.as_ptr(), bytes.len());
                    }
                }
            },
        );
    }
}
