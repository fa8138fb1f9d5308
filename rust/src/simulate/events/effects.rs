//! A rule turned inside out: for each change of the lattice, the obstacles that come and go.
//!
//! A site that is in the wrong state for a move is one obstacle, and so is a blocking set that is
//! full. Sets that are translates of each other share a *shape*, whose empty sites are counted once
//! for each position. That is what makes a thousand sets of a thousand sites affordable.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::cells::Cells;
use super::rate_table::RateTable;
use crate::lattice::{AXES, Offset, difference};
use crate::rule::{Move, diameter};
use crate::system::System;

/// The effects of a move's sites are added up beforehand, unless the rule has more terms than this.
const MOST_TERMS: usize = 1 << 24;
/// A longer sum saves little, and could take seconds and gigabytes to form.
const LONGEST_SUM: usize = 1 << 16;

/// The counts of so many moves share a word, and are corrected by one addition.
pub const LANES: usize = 4;
pub const LANE_BITS: usize = 16;
/// With more obstacles than this, one lane could carry into the next.
const LANE_OBSTACLES: usize = (1 << (LANE_BITS - 1)) - 1;
/// Every event adds up all lists, so more moves than this share lists by their rate.
const OWN_LISTS: usize = 32;

/// What is added to the counts of one `group` of actions, at the cell that is one `step` away.
/// With lists by rate, each action is a group of its own.
#[derive(Clone, Copy)]
pub struct Effect {
    pub step: isize,
    pub group: usize,
    pub gains: u64,
}

/// The effects of something that becomes occupied, and of its becoming empty again.
pub struct Switch {
    filled: Vec<Effect>,
    emptied: Vec<Effect>,
}

pub struct Shape {
    /// From each of its sites to the first, which is its position.
    pub steps_back: Vec<isize>,
    pub switch: Switch,
}

/// What one move does, or the desorption of one of its particles.
pub struct Action {
    pub mv: usize,
    pub is_desorption: bool,
    /// Its index in `Board::made`.
    pub counted_at: usize,
    pub rate: u128,
    /// It is tried at the coordinates below these.
    pub places: [usize; AXES],
    pub obstacles_when_empty: u64,
    /// The step to each site that changes, and whether that site fills.
    pub flips: Vec<(isize, bool)>,
    /// The sum of `Wiring::site` over the flips. For a rod it has 2K terms, in place of K².
    pub summed: Option<Vec<Effect>>,
    /// A desorption has one obstacle: that no particle lies there. Landing removes it, and
    /// desorbing puts it back.
    pub particle: Option<Effect>,
}

pub struct Wiring {
    pub cells: Cells,
    /// The moves in their order, and then the desorptions.
    pub actions: Vec<Action>,
    /// There if the places are listed by their rate, and not by their move.
    pub rate_table: Option<RateTable>,
    /// Whether some move can clear a part of a particle that would desorb.
    pub breaks_particles: bool,
    /// Serves `fill`, `clear`, `needs`, the counts, and the blocking sets of one site.
    pub site: Switch,
    pub shapes: Vec<Shape>,
}

/// A move, an offset in it, and what its place gains when the site there fills.
type Term = (usize, Offset, i64);

impl Wiring {
    pub fn cells(system: &System) -> Cells {
        let moves: Vec<_> = system.moves.iter().map(|mv| within_reach(mv, system)).collect();
        Cells::new(system.lattice, diameter(&moves))
    }

    pub fn new(system: &System) -> Self {
        let moves: Vec<_> = system.moves.iter().map(|mv| within_reach(mv, system)).collect();
        let cells = Self::cells(system);
        let rate_table = Self::rate_table(system);
        let (lanes, obstacle) =
            rate_table.as_ref().map_or((LANES, 1), |t| (1, t.obstacle().into()));

        let mut by_shape = terms_by_shape(&moves, obstacle);
        let singles = by_shape.remove(&vec![[0; AXES]]).unwrap_or_default();
        let switch = |terms: &[Term]| {
            let [filled, emptied] = [true, false]
                .map(|fills| Gains::new(lanes).with(terms, ([0; AXES], fills)).effects(&cells));
            Switch { filled, emptied }
        };
        let shape = |(back, terms): (Vec<Offset>, Vec<Term>)| Shape {
            steps_back: back.into_iter().map(|offset| cells.step(offset)).collect(),
            switch: switch(&terms),
        };

        let all_flips: usize = moves.iter().map(|mv| mv.fill.len() + mv.clear.len()).sum();
        let can_sum = all_flips * singles.len() <= MOST_TERMS;
        let desorbing = Vec::from_iter((0..moves.len()).filter(|&mv| system.moves[mv].desorb > 0));
        let action = |(mv, is_desorption): (usize, bool)| {
            let (Move { fill, clear, needs, .. }, whole) = (&moves[mv], &system.moves[mv]);
            let fills = fill.iter().map(|&offset| (offset, !is_desorption));
            let flips = Vec::from_iter(fills.chain(clear.iter().map(|&offset| (offset, false))));
            let sum = flips.iter().try_fold(Gains::new(lanes), |sum, &flip| {
                (can_sum && sum.words.len() <= LONGEST_SUM).then(|| sum.with(&singles, flip))
            });
            let gains = if is_desorption { obstacle } else { -obstacle } as u64;
            let particle = |index| Effect { step: 0, group: moves.len() + index, gains };
            Action {
                mv,
                is_desorption,
                counted_at: if is_desorption { moves.len() + mv } else { mv },
                rate: if is_desorption { whole.desorb } else { whole.rate },
                places: system.places(whole),
                obstacles_when_empty: if is_desorption { 1 } else { clear.len() + needs.len() }
                    as u64,
                flips: flips.iter().map(|&(offset, fills)| (cells.step(offset), fills)).collect(),
                summed: sum.map(|sum| sum.effects(&cells)),
                particle: desorbing.binary_search(&mv).ok().map(particle),
            }
        };
        let desorptions = desorbing.iter().map(|&mv| (mv, true));
        Self {
            cells,
            actions: (0..moves.len())
                .map(|mv| (mv, false))
                .chain(desorptions)
                .map(action)
                .collect(),
            rate_table,
            breaks_particles: !desorbing.is_empty() && moves.iter().any(|mv| !mv.clear.is_empty()),
            site: switch(&singles),
            shapes: by_shape.into_iter().map(shape).collect(),
        }
    }

    /// None for a rule whose places are listed by their move.
    pub fn rate_table(System { moves, .. }: &System) -> Option<RateTable> {
        let is_plain = |mv: &Move| {
            mv.counts.is_none() && mv.desorb == 0 && most_obstacles(mv) < LANE_OBSTACLES
        };
        let rates = moves.iter().map(|mv| match &mv.counts {
            Some(counts) => &counts.rates[..],
            None => std::slice::from_ref(&mv.rate),
        });
        let desorptions = moves.iter().filter(|mv| mv.desorb > 0).map(|mv| &mv.desorb);
        let is_by_move = moves.len() <= OWN_LISTS && moves.iter().all(is_plain);
        (!is_by_move).then(|| RateTable::new(rates.chain(desorptions.map(std::slice::from_ref))))
    }

    /// For each list of allowed places, its rate, and the number of actions that can stand in it.
    pub fn lists(&self) -> Vec<(u128, usize)> {
        match &self.rate_table {
            Some(table) => table.rates.clone(),
            None => self.actions.iter().map(|action| (action.rate, 1)).collect(),
        }
    }

    /// The most words that one event corrects.
    pub fn cost(&self) -> usize {
        let of_shape = |shape: &Shape| shape.steps_back.len() + shape.switch.filled.len();
        let per_flip: usize = self.shapes.iter().map(of_shape).sum();
        let of_action = |action: &Action| {
            let one_by_one = action.flips.len() * self.site.filled.len();
            action.summed.as_ref().map_or(one_by_one, Vec::len) + action.flips.len() * per_flip
        };
        self.actions.iter().map(of_action).max().unwrap_or(0)
    }
}

impl Switch {
    #[inline(always)]
    pub fn to(&self, occupied: bool) -> &[Effect] {
        if occupied { &self.filled } else { &self.emptied }
    }
}

/// The most obstacles that one place can have, with the one that says that it does not fit.
pub fn most_obstacles(mv: &Move) -> usize {
    mv.footprint().count() + mv.blocked_by.len() + 1
}

/// The terms of all moves, by the steps back from each site of their set to its first.
fn terms_by_shape(moves: &[Move], obstacle: i64) -> BTreeMap<Vec<Offset>, Vec<Term>> {
    let mut by_shape = BTreeMap::<_, Vec<Term>>::new();
    for (number, mv) in moves.iter().enumerate() {
        let wanted = mv.clear.chunks(1).chain(mv.needs.chunks(1)).map(|set| (set, -obstacle));
        let unwanted = mv.fill.chunks(1).chain(mv.blocked_by.iter().map(Vec::as_slice));
        let counted = mv.counts.iter().flat_map(|counts| &counts.sites);
        let counted = counted.map(|(site, weight)| (std::slice::from_ref(site), *weight as i64));
        for (set, gain) in wanted.chain(unwanted.map(|set| (set, obstacle))).chain(counted) {
            let shape = set.iter().map(|&site| difference(set[0], site)).collect();
            by_shape.entry(shape).or_default().push((number, set[0], gain));
        }
    }
    by_shape
}

struct Gains {
    /// The number of moves in a group.
    lanes: usize,
    /// For each offset and group, what is added to its word of counts.
    words: FxHashMap<(Offset, usize), i64>,
}

impl Gains {
    fn new(lanes: usize) -> Self {
        Self { lanes, words: FxHashMap::default() }
    }

    /// Adds what happens to `terms` when the site at `flip` fills or empties.
    fn with(mut self, terms: &[Term], (flip, fills): (Offset, bool)) -> Self {
        for &(mv, offset, gain) in terms {
            let gain = if fills { gain } else { -gain } << (mv % self.lanes * LANE_BITS);
            *self.words.entry((difference(flip, offset), mv / self.lanes)).or_default() += gain;
        }
        self
    }

    /// Two offsets may meet around a ring. The order decides the stream, so it must be sorted.
    fn effects(self, cells: &Cells) -> Vec<Effect> {
        let mut by_step = BTreeMap::<(isize, usize), i64>::new();
        for ((offset, group), gains) in self.words {
            *by_step.entry((cells.step(offset), group)).or_default() += gains;
        }
        let effect = |((step, group), gains): (_, i64)| Effect { step, group, gains: gains as u64 };
        by_step.into_iter().filter(|&(_, gains)| gains != 0).map(effect).collect()
    }
}

/// The move without the sets and counted sites that lie beyond an open end, or nothing if it never fits.
pub fn within_reach(mv: &Move, system: &System) -> Move {
    if system.places(mv).contains(&0) {
        return Move::blocking(vec![], vec![]);
    }
    let mut kept = mv.clone();
    kept.blocked_by.retain(|set| set.iter().all(|&site| system.lattice.spans(site)));
    kept.counts
        .iter_mut()
        .for_each(|counts| counts.sites.retain(|site| system.lattice.spans(site.0)));
    kept
}
