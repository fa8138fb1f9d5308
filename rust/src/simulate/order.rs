//! Draws the times of a block, and keeps only what matters: which of each pair is earlier.

use std::ops::Range;

use super::layout::{Layout, allocate};
use super::random::{Generator, LateDigits};
use super::vector::{Register, Vector, Word};
use super::wiring::Circuit;
use crate::work::{Result, Watch};

/// Words with a tie that are collected before they are resolved.
const TIE_QUEUE: usize = 24;

/// The times of a block as they are drawn, row by row.
///
/// They repeat after as many rows as there are sites, which closes a ring.
#[derive(Clone, Copy)]
pub struct Times<R: Register> {
    pub late: LateDigits,
    start: Generator<R>,
    generator: Generator<R>,
    rows_until_repeat: usize,
}

impl<R: Register> Times<R> {
    /// Takes over `generator`, whose next word gives the key of the late digits.
    #[inline(always)]
    pub fn new(mut generator: Generator<R>) -> Self {
        let late = LateDigits(generator.draw().word().0[0]);
        Self { late, start: generator, generator, rows_until_repeat: 0 }
    }

    #[inline(always)]
    pub fn begin_row(&mut self, sites: usize) {
        if self.rows_until_repeat == 0 {
            (self.generator, self.rows_until_repeat) = (self.start, sites);
        }
        self.rows_until_repeat -= 1;
    }

    /// The early digits of the row's next move, least significant first.
    #[inline(always)]
    pub fn draw<const DIGITS: usize>(&mut self, digits: &mut [Word; DIGITS]) {
        for digit in digits {
            *digit = self.generator.draw().word();
        }
    }
}

/// Where one time is earlier than another by their early digits, and where those are tied.
#[derive(Clone, Copy)]
pub struct Comparison<R: Register> {
    pub earlier: Vector<R>,
    differs: Vector<R>,
}

impl<R: Register> Comparison<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self { earlier: Vector::zero(), differs: Vector::zero() }
    }

    /// Takes in the next more significant digit of both times, which overrules where they differ.
    #[inline(always)]
    pub fn digit(&mut self, first: Vector<R>, second: Vector<R>) {
        self.earlier = self.earlier.borrow(first, second);
        self.differs = self.differs | (first ^ second);
    }

    #[inline(always)]
    pub fn tied(self) -> Vector<R> {
        !self.differs
    }
}

/// For each row and pair, the replicas in which the pair's first move is the earlier.
///
/// On a long chain only the first `margin` rows and the latest are held, so that memory does not
/// grow with the chain: influence almost never travels further back than that.
pub struct Order<const DIGITS: usize> {
    earlier: Vec<Word>,
    margin: usize,
    capacity: usize,
    drawn: usize,
    dropped: usize,
    /// The early digits of the last few rows, in a circle.
    recent: Vec<[Word; DIGITS]>,
    /// Words with a tie, and the row and pair of each.
    ties: Vec<Word>,
    tie_places: Vec<(u32, u32)>,
}

impl<const DIGITS: usize> Order<DIGITS> {
    /// Holds `margin` rows at either end of what is drawn, and takes up to `step` more at a time.
    pub fn new(
        circuit: Circuit,
        layout: Layout,
        margin: usize,
        step: usize,
        watch: &Watch,
    ) -> Result<Self> {
        let capacity = Self::capacity(layout, margin, step);
        Ok(Self {
            earlier: allocate(capacity * circuit.pairs.len(), watch)?,
            margin,
            capacity,
            drawn: 0,
            dropped: 0,
            recent: vec![[Word::default(); DIGITS]; Self::circle(circuit) * circuit.moves()],
            ties: vec![Word::default(); TIE_QUEUE + circuit.pairs.len()],
            tie_places: vec![(0, 0); TIE_QUEUE + circuit.pairs.len()],
        })
    }

    pub fn capacity(layout: Layout, margin: usize, step: usize) -> usize {
        layout.rows().min(6 * margin + step)
    }

    #[inline(always)]
    fn circle(circuit: Circuit) -> usize {
        (circuit.reach + 1).next_power_of_two()
    }

    pub fn clear(&mut self) {
        (self.drawn, self.dropped) = (0, 0);
    }

    /// The comparisons of these rows, if they are drawn and still held.
    #[inline(always)]
    pub fn rows(&self, rows: Range<usize>, pairs: usize) -> Option<&[Word]> {
        let start = match rows.start {
            _ if rows.end > self.drawn => return None,
            start if self.dropped == 0 || rows.end <= self.margin => start,
            start if start >= self.margin + self.dropped => start - self.dropped,
            _ => return None,
        };
        Some(&self.earlier[start * pairs..][..rows.len() * pairs])
    }

    /// Draws and compares all rows before `end`.
    #[inline(always)]
    pub fn draw_until<R: Register>(
        &mut self,
        end: usize,
        times: &mut Times<R>,
        circuit: Circuit,
        layout: Layout,
        watch: &Watch,
    ) -> Result<()> {
        let pairs = circuit.pairs.len();
        if end - self.dropped > self.capacity {
            let held = self.drawn - self.dropped;
            self.earlier
                .copy_within((held - self.margin) * pairs..held * pairs, self.margin * pairs);
            self.dropped = self.drawn - 2 * self.margin;
        }

        while self.drawn < end {
            let queued = self.draw_until_ties_queue_up(end, times, circuit, layout);
            self.break_ties::<R>(queued, times.late, circuit, layout);
            watch.check()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn draw_until_ties_queue_up<R: Register>(
        &mut self,
        end: usize,
        times: &mut Times<R>,
        circuit: Circuit,
        layout: Layout,
    ) -> usize {
        let (moves, pairs, circle) = (circuit.moves(), circuit.pairs.len(), Self::circle(circuit));
        let slot = |row: usize| (row & (circle - 1)) * moves;
        // Local copies, which the stores below cannot alias, stay in registers.
        let (mut local_times, mut row, mut queued) = (*times, self.drawn, 0);
        let (recent, ties) = (&mut self.recent[..circle * moves], &mut self.ties[..]);
        let tie_places = &mut self.tie_places[..ties.len()];
        let mut unwritten = &mut self.earlier[(row - self.dropped) * pairs..];

        while row < end && queued < TIE_QUEUE {
            local_times.begin_row(layout.sites);
            for mv in 0..moves {
                local_times.draw(&mut recent[slot(row) + mv]);
            }
            let earlier;
            (earlier, unwritten) = unwritten.split_at_mut(pairs);
            // The first rows are compared with stale digits. Nothing reads the outcome.
            for (index, earlier) in earlier.iter_mut().enumerate() {
                let pair = circuit.pairs[index];
                let first = &recent[slot(row.wrapping_sub(pair.gap)) + pair.first];
                let second = &recent[slot(row) + pair.second];
                let mut comparison = Comparison::<R>::new();
                for digit in 0..DIGITS {
                    comparison.digit(first[digit].load(), second[digit].load());
                }
                *earlier = comparison.earlier.word();
                // Whether a word has a tie is unpredictable, so queue it without a branch.
                ties[queued] = comparison.tied().word();
                tie_places[queued] = (row as u32, index as u32);
                queued += usize::from(comparison.tied().any());
            }
            row += 1;
        }
        (*times, self.drawn) = (local_times, row);
        queued
    }

    #[inline(always)]
    fn break_ties<R: Register>(
        &mut self,
        queued: usize,
        late: LateDigits,
        circuit: Circuit,
        layout: Layout,
    ) {
        for (tied, &(row, index)) in self.ties[..queued].iter().zip(&self.tie_places) {
            let (row, index) = (row as usize, index as usize);
            let pair = circuit.pairs[index];
            let first = layout.site(row.wrapping_sub(pair.gap)) * circuit.moves() + pair.first;
            let second = layout.site(row) * circuit.moves() + pair.second;
            let earlier = &mut self.earlier[(row - self.dropped) * circuit.pairs.len() + index];
            tied.for_each_replica::<R>(|replica| {
                let is_earlier = late.of(first, replica) < late.of(second, replica);
                earlier.0[replica / 64] |= u64::from(is_earlier) << (replica % 64);
            });
        }
    }
}
