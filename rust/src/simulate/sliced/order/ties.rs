//! Breaks ties between rivals whose early digits are equal, without bias.
//!
//! If neither has another tie, their order bears on no other comparison, so a coin can decide it.
//! Coins would give three tied times the wrong odds, so late digits decide all other ties. That
//! holds too where two of the three are candidates of one clock.
//!
//! To agree with their coin, the two clocks of a lone tie trade late digits if need be. Every
//! clock then has one time, independent of all others, and all comparisons follow it.

use std::ops::Range;

use super::clock_window::ClockWindow;
use super::times::{Times, coin};
use crate::simulate::random::LateDigits;
use crate::simulate::sliced::geometry::rivals::{Neighbour, Rival};
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word};
use crate::work::Result;

/// A move at a site that has been drawn.
#[derive(Clone, Copy)]
pub struct Clock {
    x: usize,
    y: usize,
    row: usize,
    mv: usize,
}

/// The scalar view of the window of clocks, for the few replicas in which early digits do not decide.
#[derive(Clone, Copy)]
pub struct Ties<'a> {
    pub plan: &'a Plan,
    pub window: &'a ClockWindow,
    pub late: LateDigits,
}

impl Ties<'_> {
    /// Goes through a block once more, and visits its layers while their whole times are held.
    pub fn go_through<R: Register>(
        plan: &Plan,
        (window, times): (&mut ClockWindow, &mut Times<R>),
        mut visit: impl FnMut(Ties, Range<usize>) -> Result<()>,
    ) -> Result<()> {
        let (lag, end) = (plan.row(2 * plan.reach), ClockWindow::all_rows(plan));
        window.rewind(plan, times);
        (0..end).step_by(window.batch).try_for_each(|start| {
            let rows = start..end.min(start + window.batch);
            window.recall(plan, rows.clone(), times);
            let layers = rows.start.saturating_sub(lag)..rows.end.saturating_sub(lag);
            visit(Ties { plan, window, late: times.late }, layers)
        })
    }

    /// Move `mv` at the site with this index among those from `row` on.
    #[inline(always)]
    pub fn clock(&self, row: usize, index: usize, mv: usize) -> Clock {
        match self.plan.layout.lattice.shape {
            [1, 1, _] => Clock { x: 0, y: 0, row: row + index, mv },
            [width, ..] if index < width => Clock { x: index, y: 0, row, mv },
            [width, height, _] => {
                let line = index / width;
                Clock { x: index % width, y: line % height, row: row + line / height, mv }
            }
        }
    }

    /// Overrules the coins in the replicas where `clock`, at `site` of the torus, is `crowded`
    /// with several ties. `set` gets a row, the word of a comparison in it, a replica, and whether
    /// the first clock is the earlier.
    #[inline(always)]
    pub fn overrule<R: Register>(
        &self,
        clock: Clock,
        site: usize,
        crowded: &Word,
        mut set: impl FnMut(usize, usize, usize, bool),
    ) {
        let Plan { layout, rivalry, .. } = self.plan;
        R::for_each_replica(
            crowded,
            #[inline(always)]
            |replica| {
                let own = self.own_late_digits(clock, replica);
                self.window.ties.for_each(
                    site * self.plan.moves() + clock.mv,
                    replica,
                    #[inline(always)]
                    |index| {
                        let rival = &rivalry.rivals[clock.mv][index];
                        let other = self.beside(clock, rival.clock);
                        let is_earlier = own < self.own_late_digits(other, replica);
                        let second = std::hint::select_unpredictable(rival.is_second, other, clock);
                        let word = layout.spots[self.spot(second)] * self.plan.pairs() + rival.pair;
                        set(second.row, word, replica, is_earlier == rival.is_second);
                    },
                );
            },
        );
    }

    /// The rest of the time of `clock`. Needs the rows within twice the reach after its own.
    #[inline(always)]
    pub fn late_digits(&self, clock: Clock, replica: usize) -> u64 {
        let own = self.own_late_digits(clock, replica);
        let Some(rival) = self.only_tie(clock, replica) else { return own };
        let other = self.beside(clock, rival.clock);
        if self.only_tie(other, replica).is_none() {
            return own;
        }
        let second = self.words(if rival.is_second { other } else { clock });
        let first_wins = coin(&second[..=self.plan.digits], replica);
        let other = self.own_late_digits(other, replica);
        if first_wins == rival.is_second { own.min(other) } else { own.max(other) }
    }

    /// Before any trade: those of the earliest candidate.
    #[inline(always)]
    fn own_late_digits(&self, clock: Clock, replica: usize) -> u64 {
        let plan = self.plan;
        let layer = wrapped(clock.row, -(plan.row(0) as isize), plan.layout.layers());
        let number = (layer * plan.layout.spots.len() + self.spot(clock)) * plan.moves() + clock.mv;
        if plan.greatest_rate == 1 {
            return self.late.of(number, 0, replica);
        }
        let beaten = self.words(clock)[2 + plan.digits..][..plan.rates[clock.mv]].iter();
        let level = beaten.enumerate().filter(|(_, beaten)| !beaten.bit(replica));
        level
            .map(|(candidate, _)| self.late.of(number, candidate, replica))
            .fold(u64::MAX, u64::min)
    }

    /// The rival that `clock` is tied with, if it has that tie and no other.
    #[inline(always)]
    fn only_tie(&self, clock: Clock, replica: usize) -> Option<Rival> {
        let plan = self.plan;
        let number = self.site(clock) * plan.moves() + clock.mv;
        let is_alone = plan.greatest_rate == 1 || self.window.alone(plan, number).bit(replica);
        let (mut count, mut last) = (0, 0);
        self.window.ties.for_each(number, replica, |index| {
            (count, last) = (count + 1, index);
        });
        (is_alone && count == 1).then(|| plan.rivalry.rivals[clock.mv][last])
    }

    #[inline(always)]
    fn beside(&self, clock: Clock, Neighbour { shift: [x, y, rows], mv }: Neighbour) -> Clock {
        let [width, height, _] = self.plan.layout.lattice.shape;
        let (x, y) = (wrapped(clock.x, x, width), wrapped(clock.y, y, height));
        Clock { x, y, row: clock.row.wrapping_add_signed(rows), mv }
    }

    #[inline(always)]
    fn words(&self, clock: Clock) -> &[Word] {
        self.window.clocks_from(self.plan, self.site(clock), clock.mv)
    }

    #[inline(always)]
    fn site(&self, clock: Clock) -> usize {
        self.window.first_site(self.plan, clock.row) + self.spot(clock)
    }

    #[inline(always)]
    fn spot(&self, clock: Clock) -> usize {
        clock.x + clock.y * self.plan.layout.lattice.shape[0]
    }
}

/// A step along a ring. Few steps cross its seam, and a division is slow.
#[inline(always)]
fn wrapped(from: usize, step: isize, length: usize) -> usize {
    let to = from as isize + step;
    if (0..length as isize).contains(&to) {
        to as usize
    } else {
        to.rem_euclid(length as isize) as usize
    }
}
