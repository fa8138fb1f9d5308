//! The clocks of the last few rows that were drawn, and which of them are tied.
//!
//! They are held on a small torus, on which a new row takes the place of the oldest. Times repeat
//! along every axis, even an open one: a tie with a clock that is no real rival does no harm.

use std::ops::Range;

use super::contests::{Contest, Contests, Order};
use super::tie_words::TieWords;
use super::times::{Times, clock_words};
use super::wiring;
use crate::lattice::{Boundary, Lattice};
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

/// A *batch* is the rows that have about this many words of clocks, or else one row.
const BATCH_WORDS: usize = 256;

pub struct ClockWindow {
    /// The rows that are held.
    depth: usize,
    drawn: usize,
    /// The most rows that may be drawn at once.
    pub batch: usize,
    /// For each site and move, the words of its clock.
    clocks: Vec<Word>,
    pub ties: TieWords,
    contests: Contests,
    /// Takes the order of a batch of which only the ties are wanted.
    unwanted: Vec<Word>,
    /// The cell of each site of a batch.
    pub cells: Vec<usize>,
}

impl ClockWindow {
    pub fn bytes(plan: &Plan) -> usize {
        let (batch, depth) = Self::rows(plan);
        let [sites, listed] = [depth, depth + batch].map(|rows| rows * plan.layout.spots.len());
        (sites * plan.moves() * clock_words(plan) + Self::unwanted_words(plan)) * size_of::<Word>()
            + TieWords::bytes(plan, sites, listed)
            + listed * plan.pairs() * size_of::<Contest<1>>()
    }

    /// The rows in a batch, and in all.
    fn rows(plan: &Plan) -> (usize, usize) {
        let batch =
            BATCH_WORDS.div_ceil(plan.layout.spots.len() * plan.moves() * clock_words(plan));
        let has_deadlines = plan.has_deadlines();
        // A whole time depends on the ties of a clock's rivals, and so on the rivals of those.
        // A tie is broken a reach behind, and with rates it reads the rivals a reach before that.
        let reaches = if has_deadlines { 3 } else { 1 + usize::from(plan.greatest_rate > 1) };
        let (least, all) = (batch + reaches * plan.reach, Self::all_rows(plan));
        let is_small = all * plan.layout.spots.len() * Self::site_words(plan) <= plan.kept_words;
        (batch, if has_deadlines && is_small { least.max(all) } else { least })
    }

    /// The rows that the whole times of all layers depend on.
    pub fn all_rows(plan: &Plan) -> usize {
        plan.row(plan.layout.layers() + 2 * plan.reach)
    }

    fn unwanted_words(plan: &Plan) -> usize {
        let batch = if plan.has_deadlines() { Self::rows(plan).0 } else { 0 };
        batch * plan.row_words()
    }

    fn site_words(plan: &Plan) -> usize {
        plan.moves() * clock_words(plan) + plan.pairs()
    }

    pub fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let layout = &plan.layout;
        let ((batch, depth), [x, y, _]) = (Self::rows(plan), layout.lattice.shape);
        let torus = Lattice::new(&[x, y, depth].map(|length| (length, Boundary::Ring)));
        let listed = (depth + batch) * x * y;
        Ok(Self {
            depth,
            drawn: 0,
            batch,
            clocks: Word::zeros(torus.sites() * plan.moves() * clock_words(plan), watch)?,
            ties: TieWords::new(plan, torus, listed, watch)?,
            unwanted: Word::zeros(Self::unwanted_words(plan), watch)?,
            contests: wiring::contests(plan, torus, listed, watch)?,
            cells: layout.site_cells(0..batch).map(|cell| cell - layout.layer_start(0)).collect(),
        })
    }

    /// The index on the torus of the first site of `row`.
    #[inline(always)]
    pub fn first_site(&self, plan: &Plan, row: usize) -> usize {
        row % self.depth * plan.layout.spots.len()
    }

    /// Draws the clocks of at most a batch of rows, which may run on round the torus.
    pub fn draw<R: Register>(&mut self, plan: &Plan, rows: Range<usize>, times: &mut Times<R>) {
        let size = plan.moves() * clock_words(plan);
        let start = self.first_site(plan, rows.start) * size;
        let end = start + rows.len() * plan.layout.spots.len() * size;
        let seam = end.min(self.clocks.len());
        times.draw(plan, &mut self.clocks[start..seam]);
        times.draw(plan, &mut self.clocks[..end - seam]);
        self.drawn = rows.end;
    }

    /// Notes the ties of at most a batch of rows that are held, and writes their `order`.
    pub fn compare<R: Register>(&mut self, plan: &Plan, rows: Range<usize>, order: Order) {
        let (row, clocks) = (rows.start % self.depth, (&self.clocks[..], plan.digits));
        self.contests.compare::<R>(row..row + rows.len(), clocks, self.ties.words(), order);
    }

    /// Keeps the ties of any of the first rows that are among `rows`, which were just compared.
    pub fn keep_first_ties(&mut self, plan: &Plan, rows: Range<usize>) {
        for row in rows.start..rows.end.min(2 * plan.reach) {
            let [held, kept] =
                self.ties.held_and_kept(plan, self.first_site(plan, row), row - plan.reach);
            kept.copy_from_slice(held);
        }
    }

    /// Gives the first repeats their ties, without drawing them.
    pub fn repeat_first_ties(&mut self, plan: &Plan, rows: Range<usize>) {
        for row in rows {
            let nth = row - plan.reach - plan.layout.layers();
            let [held, kept] = self.ties.held_and_kept(plan, self.first_site(plan, row), nth);
            held.copy_from_slice(kept);
        }
    }

    /// Prepares to go through the rows of a block once more.
    pub fn rewind<R: Register>(&mut self, plan: &Plan, times: &mut Times<R>) {
        if self.depth < Self::all_rows(plan) {
            self.drawn = 0;
            times.restart();
        }
    }

    /// Brings back the next batch with all its ties, and draws what is not held.
    pub fn recall<R: Register>(&mut self, plan: &Plan, rows: Range<usize>, times: &mut Times<R>) {
        let new = rows.start.max(self.drawn)..rows.end;
        let never_compared = rows.start..rows.end.min(new.start).min(plan.reach);
        let mut unwanted = std::mem::take(&mut self.unwanted);
        self.compare::<R>(plan, never_compared, Order { words: &mut unwanted, first: 0 });
        if !new.is_empty() {
            self.draw(plan, new.clone(), times);
            self.compare::<R>(plan, new, Order { words: &mut unwanted, first: 0 });
        }
        self.unwanted = unwanted;
    }

    /// `site` may run on round the torus for a batch.
    #[inline(always)]
    pub fn clocks_from(&self, plan: &Plan, site: usize, mv: usize) -> &[Word] {
        let site = self.depth * plan.layout.spots.len() - self.before_seam(plan, site);
        &self.clocks[(site * plan.moves() + mv) * clock_words(plan)..]
    }

    /// How many sites from `site` on follow each other in memory.
    #[inline(always)]
    pub fn before_seam(&self, plan: &Plan, site: usize) -> usize {
        let sites = self.depth * plan.layout.spots.len();
        if site < sites { sites - site } else { 2 * sites - site }
    }

    /// The replicas in which just one candidate of a clock has the earliest digits. Only a rule with
    /// rates has them. The clock's `number` may run on round the torus for a batch.
    #[inline(always)]
    pub fn alone(&self, plan: &Plan, number: usize) -> &Word {
        let start = number * clock_words(plan);
        &self.clocks[start.checked_sub(self.clocks.len()).unwrap_or(start) + 1 + plan.digits]
    }
}
