//! Which pairs of the window's clocks have the same early digits.

use std::ops::Range;

use super::times::Exceptions;
use super::wiring::{near, short, table};
use crate::bits::ones;
use crate::lattice::Lattice;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

pub struct TieWords {
    /// For each site and pair, the replicas without a tie. A last word stands for no rival.
    differs: Vec<Word>,
    /// For each clock, the indices in `differs` of its comparisons, two at a time.
    rivals: Vec<[u32; 2]>,
    /// How many entries each clock has in `rivals`.
    couples: usize,
    /// The words of the first rows that were compared, if they are kept.
    first: Vec<Word>,
}

impl TieWords {
    /// For a window of so many `sites`, of which some are `listed` twice.
    pub fn bytes(plan: &Plan, sites: usize, listed: usize) -> usize {
        (sites * plan.pairs() + first_words(plan)) * size_of::<Word>()
            + listed * plan.moves() * couples(plan) * size_of::<[u32; 2]>()
    }

    pub fn new(plan: &Plan, torus: Lattice, listed: usize, watch: &Watch) -> Result<Self> {
        let (no_rival, couples) = (torus.sites() * plan.pairs(), couples(plan));
        let mut differs = Word::zeros(no_rival + 1, watch)?;
        differs[no_rival] = Word::ONES;
        let rivals = table(listed, plan.moves() * couples, watch, |site, column| {
            let (rivals, first) = (&plan.rivalry.rivals[column / couples], 2 * (column % couples));
            [first, first + 1].map(|index| {
                short(rivals.get(index).map_or(no_rival, |rival| {
                    near(torus, site % torus.sites(), rival.compared_at()) * plan.pairs()
                        + rival.pair
                }))
            })
        })?;
        Ok(Self { differs, rivals, couples, first: Word::zeros(first_words(plan), watch)? })
    }

    /// Whether the ties of the first rows are kept, so that their repeats need not be drawn. With
    /// rates that is not enough, since it then takes the clocks themselves to break a tie.
    #[inline(always)]
    pub fn keeps_first(plan: &Plan) -> bool {
        plan.greatest_rate == 1 && plan.reach <= plan.layout.layers()
    }

    #[inline(always)]
    pub fn words(&mut self) -> &mut [Word] {
        &mut self.differs
    }

    /// The words of the row that starts at `site`, and those that are kept of the `nth` first row.
    pub fn held_and_kept(&mut self, plan: &Plan, site: usize, nth: usize) -> [&mut [Word]; 2] {
        let size = plan.layout.spots.len() * plan.pairs();
        [&mut self.differs[site * plan.pairs()..][..size], &mut self.first[nth * size..][..size]]
    }

    /// Visits the index of each rival that a clock is tied with in one replica.
    #[inline(always)]
    pub fn for_each(&self, clock: usize, replica: usize, mut visit: impl FnMut(usize)) {
        let own = &self.rivals[clock * self.couples..][..self.couples];
        for (part, rivals) in own.as_flattened().chunks(64).enumerate() {
            // They are gathered first, since a branch for each could not be predicted.
            let is_tied = |&ties: &u32| u64::from(!self.differs[ties as usize].bit(replica));
            let tied = rivals.iter().rev().fold(0, |bits, ties| bits << 1 | is_tied(ties));
            for index in ones(tied) {
                visit(64 * part + index);
            }
        }
    }

    /// Counts the ties of every `step`th of `clocks`, which are numbered site by site. `visit` gets
    /// the number of its earlier calls too. Needs the rows within reach after theirs.
    #[inline(always)]
    pub fn count<R: Register>(
        &self,
        clocks: Range<usize>,
        step: usize,
        mut visit: impl FnMut(usize, Exceptions<R>),
    ) {
        let (all, couples) = (&self.differs[..], self.couples);
        let differs = |word: u32| &all[word as usize];
        let rivals = &self.rivals[clocks.start * couples..clocks.end * couples];
        for (index, own) in rivals.chunks_exact(couples).step_by(step).enumerate() {
            let [a, b] = own[0];
            let mut ties = Exceptions::new(differs(a).load());
            ties.take(differs(b).load());
            for &[a, b] in &own[1..] {
                ties.take(differs(a).load());
                ties.take(differs(b).load());
            }
            visit(index, ties);
        }
    }
}

fn couples(plan: &Plan) -> usize {
    plan.rivalry.rivals.iter().map(|rivals| rivals.len().div_ceil(2)).fold(1, usize::max)
}

fn first_words(plan: &Plan) -> usize {
    let rows = if TieWords::keeps_first(plan) { plan.reach } else { 0 };
    rows * plan.layout.spots.len() * plan.pairs()
}
