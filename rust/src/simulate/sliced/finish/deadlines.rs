//! Finds the moves that had happened by given times.
//!
//! A clock has rung by time t when its own time is below the *deadline* 1 - exp(-t). The times of a
//! large block are not kept, so they are drawn once more from the same state. A move depends only
//! on earlier moves, so to stop at a deadline is to forget the moves that came after it.

use std::ops::Range;

use super::verdicts::Verdicts;
use crate::bits::ones;
use crate::simulate::sliced::order::clock_window::ClockWindow;
use crate::simulate::sliced::order::ties::Ties;
use crate::simulate::sliced::order::times::Times;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::tally::adders::increment;
use crate::simulate::vector::{LANES, Register, Word, vectorised};
use crate::work::{Result, Watch};

pub struct Deadlines {
    verdicts: Verdicts,
    /// For each move and deadline, how often it had been made.
    made: Vec<Word>,
    /// That of the `Ending`. It is counted unless it is empty.
    pub filled: Vec<Word>,
}

impl Deadlines {
    pub fn new(plan: &Plan) -> Self {
        Self {
            verdicts: Verdicts::new(plan),
            made: vec![Word::default(); plan.moves() * plan.deadlines().count()],
            filled: Vec::new(),
        }
    }

    /// The binary digits of a number of sites.
    #[inline(always)]
    pub fn digits(plan: &Plan) -> usize {
        plan.system.lattice.sites().ilog2() as usize + 1
    }

    /// Adds to `occupied` the sites that were filled by each time, and takes from `happened` the
    /// moves that came after the end.
    pub fn look_back<R: Register>(
        &mut self,
        plan: &Plan,
        (window, times): (&mut ClockWindow, &mut Times<R>),
        (happened, occupied): (&mut [Word], &mut [Word]),
        watch: &Watch,
    ) -> Result<()> {
        self.made.fill(Word::default());
        if !self.filled.is_empty() {
            self.filled.fill(Word::default());
        }
        Ties::go_through(plan, (window, times), |ties, layers| {
            vectorised!(R, self.take_layers::<R>(ties, layers, happened, watch))
        })?;
        for (made, mv) in self.made.chunks(self.made.len() / plan.moves()).zip(&plan.oriented.moves)
        {
            for (occupied, made) in occupied.iter_mut().zip(made) {
                (0..LANES).for_each(|lane| occupied.0[lane] += made.0[lane] * mv.fill.len() as u64);
            }
        }
        plan.layout.wrap(happened, plan.moves(), 0..plan.layout.layers());
        Ok(())
    }

    /// How often a move had been made by a deadline, as the last [`Self::look_back`] found.
    pub fn made(&self, plan: &Plan, mv: usize, deadline: usize) -> Word {
        self.made[mv * (self.made.len() / plan.moves()) + deadline]
    }

    /// Cuts `layers` into strips of sites that are adjacent both as cells and as clocks.
    #[inline(always)]
    fn take_layers<R: Register>(
        &mut self,
        ties: Ties,
        layers: Range<usize>,
        happened: &mut [Word],
        watch: &Watch,
    ) -> Result<()> {
        let Ties { plan, window, .. } = ties;
        let first = window.first_site(plan, plan.row(layers.start));
        let (cells, mut index) = (&window.cells[..layers.len() * plan.layout.spots.len()], 0);
        while index < cells.len() {
            let most = self.verdicts.most_sites.min(window.before_seam(plan, first + index));
            let strip = cells[index..].iter().take(most).zip(cells[index]..);
            let end = index + strip.take_while(|&(&cell, adjacent)| cell == adjacent).count();
            for mv in 0..plan.moves() {
                watch.check()?;
                self.take_strip::<R>(ties, (layers.start, first), index..end, mv, happened);
            }
            index = end;
        }
        Ok(())
    }

    /// `strip` counts from the start of `layer`, which is at site `first` of the window of clocks.
    #[inline(always)]
    fn take_strip<R: Register>(
        &mut self,
        ties: Ties,
        (layer, first): (usize, usize),
        strip: Range<usize>,
        mv: usize,
        happened: &mut [Word],
    ) {
        let (Ties { plan, window, late }, moves) = (ties, ties.plan.moves());
        let (site, sites, verdicts) = (first + strip.start, strip.len(), &mut self.verdicts);
        let cell = plan.layout.layer_start(layer) + window.cells[strip.start];
        let happened = &mut happened[cell * moves + mv..];

        // A clock is plain where it has one candidate and no tie.
        if plan.rates[mv] == 1 {
            window.ties.count::<R>(
                site * moves + mv..(site + sites) * moves,
                moves,
                #[inline(always)]
                |at, ties| verdicts.plain[at] = ties.none.word(),
            );
        } else {
            verdicts.plain.fill(Word::default());
        }
        verdicts.by_early_digits(window.clocks_from(plan, site, mv), happened, sites);
        let number = (layer * plan.layout.spots.len() + strip.start) * moves + mv;
        vectorised!(R, verdicts.by_address::<R>(sites, late, number));
        vectorised!(
            R,
            verdicts.mend::<R>(
                sites,
                #[inline(always)]
                |at, replica| {
                    ties.late_digits(ties.clock(plan.row(layer), strip.start + at, mv), replica)
                }
            )
        );

        let deadlines = self.made.len() / moves;
        for (deadline, made) in self.made[mv * deadlines..][..deadlines].iter_mut().enumerate() {
            let mut total: R = made.load();
            for before in verdicts.before(sites, deadline) {
                total = total + before.load::<R>().count_ones();
            }
            *made = total.word();
        }
        for (deadline, digits) in self.filled.chunks_mut(Self::digits(plan)).enumerate() {
            for digit in ones(plan.oriented.moves[mv].fill.len() as u64) {
                for before in verdicts.before(sites, deadline) {
                    increment::<R>(digits.get_mut(digit..).unwrap_or_default(), before.load());
                }
            }
        }
        if plan.schedule.until.is_some() {
            let outcomes = happened.iter_mut().step_by(moves);
            outcomes
                .zip(verdicts.before(sites, deadlines - 1))
                .for_each(|(word, by_the_end)| *word = *by_the_end);
        }
    }
}
