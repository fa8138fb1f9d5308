//! Keeps of a block's times only what matters: which of each pair is earlier.
//!
//! The rows of the first reach serve only as rivals. Comparisons start after them and go once round
//! the lattice. The rows after that are *repeats*, and are copied.

use std::ops::Range;

use super::clock_window::ClockWindow;
use super::contests::Order;
use super::tie_words::TieWords;
use super::ties::Ties;
use super::times::Times;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word, vectorised};
use crate::work::{Result, Watch};

/// Room beyond what is needed, so that the latest rows seldom have to be moved.
const SPARE_WORDS: usize = 1 << 19;

/// For each cell and pair, the replicas in which the pair's first clock is the earlier.
///
/// Of a long lattice only the first `margin` rows and the latest are held, so that memory does not
/// grow with its length: a change almost never travels further back than that.
pub struct Comparisons {
    /// It has the plan's split.
    pub earlier: Vec<Word>,
    row_words: usize,
    margin: usize,
    capacity: usize,
    drawn: usize,
    dropped: usize,
}

impl Comparisons {
    pub fn bytes(plan: &Plan) -> usize {
        let (row_words, _, capacity) = Self::sizes(plan, plan.lookback);
        capacity * row_words * size_of::<Word>()
    }

    /// The words in a row, the margin, and the rows to make room for.
    fn sizes(plan: &Plan, lookback: usize) -> (usize, usize, usize) {
        let Plan { layout, reach, .. } = plan;
        let row_words = plan.row_words();
        let margin = plan.row(lookback * layout.chunk_layers + reach);
        let tile = (plan.tile_chunks + 1) * layout.chunk_layers + 2 * reach;
        let spare = (4 * margin).min(SPARE_WORDS / row_words.max(1));
        (row_words, margin, repeats(plan).end.min(2 * margin + tile + spare))
    }

    /// Holds enough to sweep `lookback` chunks before a tile.
    pub fn new(plan: &Plan, lookback: usize, watch: &Watch) -> Result<Self> {
        let (row_words, margin, capacity) = Self::sizes(plan, lookback);
        let earlier = Word::zeros(capacity * row_words, watch)?;
        Ok(Self { earlier, row_words, margin, capacity, drawn: 0, dropped: 0 })
    }

    /// Gives the memory back, so that its successor need not be held beside it.
    pub fn release(&mut self) {
        self.earlier = Vec::new();
    }

    pub fn clear(&mut self) {
        (self.drawn, self.dropped) = (0, 0);
    }

    /// The first word of `layers`, if all comparisons that they take part in are still held.
    #[inline(always)]
    pub fn find(&self, plan: &Plan, layers: &Range<usize>) -> Option<usize> {
        let rows = plan.row(layers.start)..plan.row(layers.end + plan.reach);
        let held = match rows.start {
            start if self.dropped == 0 || rows.end <= self.margin => start,
            start if start >= self.margin + self.dropped => start - self.dropped,
            _ => return None,
        };
        Some(held * self.row_words)
    }

    /// Makes all comparisons that the layers before `end` take part in.
    ///
    /// A row's ties are broken once the rows within reach after it are drawn.
    pub fn draw_until<R: Register>(
        &mut self,
        plan: &Plan,
        end: usize,
        (window, times): (&mut ClockWindow, &mut Times<R>),
        watch: &Watch,
    ) -> Result<()> {
        let (reach, repeats) = (plan.reach, repeats(plan));
        let (last, wanted) = (repeats.start + reach, plan.row(end + 2 * reach));
        let fresh = if TieWords::keeps_first(plan) { repeats.start } else { last };
        self.make_room(plan, if wanted < last { wanted } else { repeats.end });
        while self.drawn < wanted.min(last) {
            watch.check()?;
            let stage = [reach, fresh].into_iter().find(|&end| self.drawn < end).unwrap_or(last);
            let rows = self.drawn..wanted.min(stage).min(self.drawn + window.batch);
            self.drawn = rows.end;
            if rows.start < reach {
                window.draw(plan, rows, times);
                continue;
            }
            if rows.start < fresh {
                let first = (rows.start - self.dropped) * self.row_words;
                let order = Order { words: &mut self.earlier, first };
                window.draw(plan, rows.clone(), times);
                window.compare::<R>(plan, rows.clone(), order);
                if fresh < last {
                    window.keep_first_ties(plan, rows.clone());
                }
            } else {
                window.repeat_first_ties(plan, rows.clone());
            }
            let lagging = |row: usize| row.max(2 * reach) - reach;
            let ties = Ties { plan, window, late: times.late };
            vectorised!(R, self.break_ties::<R>(ties, lagging(rows.start)..lagging(rows.end)));
            if self.drawn == last {
                self.close_ring(plan);
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn break_ties<R: Register>(&mut self, ties: Ties, rows: Range<usize>) {
        let Ties { plan, window, .. } = ties;
        let first = window.first_site(plan, rows.start);
        let clocks =
            first * plan.moves()..(first + rows.len() * plan.layout.spots.len()) * plan.moves();
        let (start, is_rated) = (clocks.start, plan.greatest_rate > 1);
        window.ties.count::<R>(
            clocks,
            1,
            #[inline(always)]
            |index, mut count| {
                // Those between a clock's own candidates count as one.
                if is_rated {
                    count.take(window.alone(plan, start + index).load());
                }
                let crowded = !count.at_most_one;
                if crowded.any() {
                    self.overrule::<R>(&ties, (rows.start, first), index, &crowded.word());
                }
            },
        );
        self.wrap(plan, rows.start - self.dropped..rows.end - self.dropped);
    }

    /// `index` counts the clocks from the start of `row`, which is at site `first` of the window.
    #[cold]
    #[inline(never)]
    fn overrule<R: Register>(
        &mut self,
        ties: &Ties,
        (row, first): (usize, usize),
        index: usize,
        crowded: &Word,
    ) {
        let (plan, moves) = (ties.plan, ties.plan.moves());
        let clock = ties.clock(row, index / moves, index % moves);
        vectorised!(
            R,
            ties.overrule::<R>(
                clock,
                first + index / moves,
                crowded,
                #[inline(always)]
                |row, word, replica, is_earlier| {
                    let is_repeat = row >= repeats(plan).start;
                    let held = if is_repeat { original(plan, row) } else { row - self.dropped };
                    let word = held * self.row_words + word;
                    plan.split.set_bit(&mut self.earlier, word, replica, is_earlier);
                }
            )
        );
    }

    /// The first rows have all their ties only now, and can be repeated.
    fn close_ring(&mut self, plan: &Plan) {
        let (first, count) = (plan.reach, plan.layout.layers());
        self.wrap(plan, first..first + count.min(plan.reach));
        for row in repeats(plan).step_by(count) {
            let rows = count.min(repeats(plan).end - row);
            self.copy(plan, first..first + rows, row - self.dropped);
        }
    }

    fn make_room(&mut self, plan: &Plan, end: usize) {
        if end - self.dropped > self.capacity {
            let held = self.drawn - self.dropped;
            self.copy(plan, held - self.margin..held, self.margin);
            self.dropped = self.drawn - 2 * self.margin;
        }
    }

    /// Renews the ghosts within some of the rows that are held.
    #[inline(always)]
    fn wrap(&mut self, plan: &Plan, held: Range<usize>) {
        for part in plan.split.parts() {
            let size = self.row_words * plan.split.width();
            let rows =
                &mut plan.split.part(&mut self.earlier, part)[held.start * size..held.end * size];
            plan.layout.wrap_within(rows, plan.pairs() * plan.split.width());
        }
    }

    fn copy(&mut self, plan: &Plan, held: Range<usize>, to: usize) {
        for part in plan.split.parts() {
            let size = self.row_words * plan.split.width();
            plan.split
                .part(&mut self.earlier, part)
                .copy_within(held.start * size..held.end * size, to * size);
        }
    }
}

/// The rows that repeat the first ones, up to the last row that a layer reads.
#[inline(always)]
fn repeats(plan: &Plan) -> Range<usize> {
    plan.reach + plan.layout.layers()..plan.row(plan.layout.layers() + plan.reach)
}

/// The row in which the comparisons of a repeat were made.
#[inline(always)]
fn original(plan: &Plan, row: usize) -> usize {
    plan.reach + (row - plan.reach) % plan.layout.layers()
}
