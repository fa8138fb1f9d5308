//! A rule as tables: for each pattern of the sites around a place, the chance that a try succeeds.
//!
//! Moves that change the same sites share a *channel*, and so one try serves them all. A spin that
//! fills by one move and clears by another has one channel.

use std::collections::BTreeMap;

use crate::initial::Probability;
use crate::lattice::{Offset, difference, opposite};
use crate::rule::Move;
use crate::simulate::events::{Cells, within_reach};
use crate::simulate::replicas::random::Generator;
use crate::system::System;

/// A channel looks at no more sites than this, and all channels have no more rows than that.
pub const MOST_SITES: usize = 12;
pub const MOST_ROWS: usize = TURNED as usize;
/// A mark above the number of a row: the site has changed since the last look.
pub const TURNED: u16 = 1 << 15;

/// A channel as the rule gives it. Offsets count from its *anchor*, the first site that it changes.
pub struct Outline {
    /// The sites that it changes, and then the others that any of its moves looks at.
    pub sites: Vec<Offset>,
    changes: usize,
    /// Each move with its number, and the offset in it of the anchor.
    moves: Vec<(usize, Move, Offset)>,
}

pub fn outlines(system: &System) -> Vec<Outline> {
    let mut by_changes = BTreeMap::<Vec<Offset>, Vec<_>>::new();
    for (number, mv) in system.moves.iter().map(|mv| within_reach(mv, system)).enumerate() {
        let mut changes = [&mv.fill[..], &mv.clear].concat();
        changes.sort_unstable();
        if let Some(&anchor) = changes.first() {
            let changes = changes.iter().map(|&site| difference(site, anchor)).collect();
            by_changes.entry(changes).or_default().push((number, mv, anchor));
        }
    }
    let outline = |(changes, moves): (Vec<Offset>, Vec<(usize, Move, Offset)>)| {
        let seen = moves.iter().flat_map(|(_, mv, at)| mv.offsets().map(|x| difference(x, *at)));
        let mut others = Vec::from_iter(seen.filter(|site| changes.binary_search(site).is_err()));
        others.sort_unstable();
        others.dedup();
        Outline { changes: changes.len(), sites: [changes, others].concat(), moves }
    };
    by_changes.into_iter().map(outline).collect()
}

pub struct Channel {
    /// The step from the anchor to each of its sites. Site k is bit k of a pattern.
    pub steps: Vec<isize>,
    /// It changes so many of them, from the first on.
    pub changes: usize,
    /// The row of pattern 0.
    pub first_row: u16,
}

impl Channel {
    /// Whether it changes one site, and looks at so many in all.
    pub fn is_spin(&self, sites: usize) -> bool {
        self.changes == 1 && self.steps.len() == sites
    }
}

/// A *row* is one pattern of one channel. Each channel has a block of rows, in which the low bits
/// of a row are its pattern. The first block is for places that do not fit, and allows nothing.
pub struct Tables {
    pub channels: Vec<Channel>,
    /// The greatest total rate of any row. Each place is tried at this rate.
    pub rate: u128,
    /// For each row, the first 32 binary digits of its total rate over `rate`. Those of 1 are all 1.
    /// They are listed twice, so that a row is looked up with its mark.
    pub chances: Box<[u32; 2 * MOST_ROWS]>,
    /// The places that look at a site: the step to each, its channel, and its bit for that site.
    pub watchers: Vec<(isize, usize, u16)>,
    /// For each row, the further digits of that fraction, as a numerator over `rate`.
    remainders: Vec<u128>,
    /// For each row, the moves that it allows, with their rates.
    allowed: Vec<Vec<(usize, u128)>>,
    /// For each move, the way from the anchor to its offset 0.
    pub origins: Vec<Offset>,
}

impl Tables {
    pub fn new(system: &System, cells: &Cells) -> Self {
        let outlines = outlines(system);
        let block = 1 << outlines.iter().map(|outline| outline.sites.len()).fold(0, usize::max);
        let (mut channels, mut allowed) = (Vec::new(), vec![vec![]; block]);
        let mut origins = vec![Offset::default(); system.moves.len()];
        for Outline { sites, changes, moves } in outlines {
            let steps = sites.iter().map(|&site| cells.step(site)).collect();
            channels.push(Channel { steps, changes, first_row: allowed.len() as u16 });
            allowed.extend((0..block).map(|pattern: usize| {
                let rate = |(number, mv, anchor): &(usize, Move, Offset)| {
                    let bit = |at| sites.iter().position(|&site| site == difference(at, *anchor));
                    (*number, rate_of(mv, |at| bit(at).is_some_and(|bit| pattern >> bit & 1 == 1)))
                };
                moves.iter().map(rate).filter(|&(_, rate)| rate > 0).collect()
            }));
            moves.iter().for_each(|(number, _, anchor)| origins[*number] = opposite(*anchor));
        }
        let totals = allowed.iter().map(|moves| moves.iter().map(|&(_, rate)| rate).sum::<u128>());
        let rate = totals.clone().fold(1, u128::max);
        let (digits, remainders): (Vec<_>, _) = totals.map(|total| digits(total, rate)).unzip();
        let mut chances = vec![0; 2 * MOST_ROWS];
        chances
            .chunks_mut(MOST_ROWS)
            .for_each(|half| half[..digits.len()].copy_from_slice(&digits));
        let chances = chances.try_into().expect("it has that length");
        let watchers = channels.iter().enumerate().flat_map(|(number, Channel { steps, .. })| {
            steps.iter().enumerate().map(move |(bit, step)| (-step, number, 1 << bit))
        });
        Self { watchers: watchers.collect(), channels, rate, chances, remainders, allowed, origins }
    }

    /// Whether a try succeeds whose uniform number begins with the digits `drawn`.
    #[inline(always)]
    pub fn succeeds(&self, row: u16, drawn: u32, further: &mut Generator) -> bool {
        let (row, chance) = (usize::from(row & !TURNED), self.chances[usize::from(row)]);
        drawn <= chance && (drawn < chance || further.below_wide(self.rate) < self.remainders[row])
    }

    /// Which move a try that succeeded has made. All that it can be have the same effect.
    pub fn which(&self, row: u16, random: &mut Generator) -> usize {
        let moves = &self.allowed[usize::from(row & !TURNED)];
        let total = || moves.iter().map(|&(_, rate)| rate).sum();
        let mut drawn = if moves.len() > 1 { random.below_wide(total()) } else { 0 };
        let passed = moves
            .iter()
            .take_while(|(_, rate)| drawn.checked_sub(*rate).map(|left| drawn = left).is_some());
        moves[passed.count()].0
    }
}

/// The rate of a move given the sites around it, which is 0 where it is not allowed.
fn rate_of(mv: &Move, is_occupied: impl Fn(Offset) -> bool) -> u128 {
    let all = |sites: &[Offset]| sites.iter().all(|&site| is_occupied(site));
    let is_blocked = mv.fill.chunks(1).chain(mv.blocked_by.iter().map(Vec::as_slice)).any(all);
    if all(&mv.clear) && all(&mv.needs) && !is_blocked { mv.rate_where(&is_occupied) } else { 0 }
}

/// Long division to 32 binary places, with its remainder.
fn digits(numerator: u128, denominator: u128) -> (u32, u128) {
    let mut rest = Probability { numerator, denominator };
    let digits = (0..u32::BITS).fold(0, |digits, _| digits << 1 | u32::from(rest.take_digit()));
    (digits, rest.numerator)
}
