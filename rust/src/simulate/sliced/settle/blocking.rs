//! A rule as a circuit: which moves of a site happen, given those of the sites around it.
//!
//! A move happens unless it is blocked at its own time. A site is occupied by then if it started
//! so, or if a rival that fills it happened and was earlier.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::fits::fits_everywhere;
use crate::lattice::Offset;
use crate::simulate::sliced::circuit::builder::{Bits, Builder};
use crate::simulate::sliced::circuit::program::OUTPUT;
use crate::simulate::sliced::circuit::routine::Routine;
use crate::simulate::sliced::geometry::rivals::{Neighbour, fillers};
use crate::simulate::sliced::plan::Plan;
use crate::simulate::sliced::split::Split::Whole;

/// For each cell and move, the replicas in which it happened.
const HAPPENED: usize = OUTPUT;
/// For each cell and pair, those in which the first clock is the earlier.
const EARLIER: usize = 1;
/// For each cell, those in which it started occupied.
const INITIAL: usize = 2;
/// For each cell and move, all ones unless the move would cross an open end.
const FITS: usize = 3;

/// A way to go through the sites and decide each anew.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Sweep {
    /// Rises, and takes it that every move ahead happens. Of all guesses this settles soonest: the
    /// moves that are earlier than all their rivals are right at once, and so are those they block.
    First,
    /// Reports whether it changed anything.
    Watchful { rising: bool },
    /// Spares itself the report.
    Blind { rising: bool },
}

impl Sweep {
    pub fn routine(self, plan: &Plan) -> Routine {
        let (layout, moves) = (&plan.layout, plan.moves());
        let cells = layout.strides[layout.step_axis()] as isize * self.direction();
        let strides = [moves, plan.pairs(), 1, moves].map(|words| words as isize * cells);
        let clocks = layout.step_sites().len() * moves;
        Routine::new(strides, [plan.split, plan.split, Whole, Whole], plan.backend, |circuit| {
            for turn in 0..clocks {
                let clock = if self.is_rising() { turn } else { clocks - 1 - turn };
                let (site, own, occupied) = (clock / moves, clock % moves, FxHashMap::default());
                let happens = Attempt { plan, site, own, sweep: self, occupied }.happens(circuit);
                if self.reports() {
                    let before = circuit.load(HAPPENED, clock as isize);
                    let change = circuit.xor(before, happens);
                    circuit.report(change);
                }
                circuit.store(clock as isize, happens);
            }
        })
    }

    pub fn reports(self) -> bool {
        matches!(self, Self::Watchful { .. })
    }

    pub fn is_rising(self) -> bool {
        match self {
            Self::First => true,
            Self::Watchful { rising } | Self::Blind { rising } => rising,
        }
    }

    fn direction(self) -> isize {
        if self.is_rising() { 1 } else { -1 }
    }
}

/// The circuit of one move, at one site of a step.
struct Attempt<'a> {
    plan: &'a Plan,
    site: usize,
    own: usize,
    sweep: Sweep,
    occupied: FxHashMap<Offset, Bits>,
}

impl Attempt<'_> {
    fn happens(mut self, circuit: &mut Builder) -> Bits {
        let mv = &self.plan.oriented.moves[self.own];
        let (lone, sets): (Vec<_>, Vec<_>) =
            mv.blocked_by.iter().cloned().partition(|set| set.len() == 1);
        let by_set = self.any_full(circuit, sets);
        let by_site = self.any_occupied(circuit, &[mv.fill.clone(), lone.concat()].concat());
        let blocked = circuit.or(by_set, by_site);
        let fits = match fits_everywhere(self.plan, self.own) {
            true => Bits::ALL,
            false => circuit.load(FITS, self.own_word()),
        };
        circuit.and(fits, !blocked)
    }

    /// Whether any of `sets` is wholly occupied. The site that is in most of them is factored out.
    fn any_full(&mut self, circuit: &mut Builder, mut sets: Vec<Vec<Offset>>) -> Bits {
        if sets.iter().any(Vec::is_empty) {
            return Bits::ALL;
        }
        let mut full = Bits::NONE;
        while let Some(site) = commonest(&sets) {
            let mut with_site = Vec::from_iter(sets.extract_if(.., |set| set.contains(&site)));
            with_site.iter_mut().for_each(|set| set.retain(|&other| other != site));
            let rest = self.any_full(circuit, with_site);
            let occupied = match self.occupied.get(&site) {
                Some(&known) => known,
                None => self.any_occupied(circuit, &[site]),
            };
            self.occupied.insert(site, occupied);
            let both = circuit.and(occupied, rest);
            full = circuit.or(full, both);
        }
        full
    }

    /// Whether any of `sites` is occupied. A rival that fills several is asked once.
    fn any_occupied(&self, circuit: &mut Builder, sites: &[Offset]) -> Bits {
        let Plan { system, oriented, layout, .. } = self.plan;
        let may_start_so =
            |site: &&Offset| !system.initial.is_empty() && layout.lattice.spans(**site);
        let cells = sites.iter().filter(may_start_so).filter_map(|&x| layout.locate(self.site, x));
        let at_start = circuit.any(cells, |circuit, cell| circuit.load(INITIAL, cell));
        let fillers = fillers(&oriented.moves, self.own, sites).into_iter();
        let mut rivals = Vec::from_iter(fillers.filter_map(|clock| self.words_of(clock)));
        // Those that the sweep has just decided come last, so that little has to wait for them.
        rivals.sort_by_key(|rival| (self.lead(rival) < 0, self.lead(rival)));
        let since = circuit.any(rivals, |circuit, rival| self.came_before(circuit, rival));
        circuit.or(at_start, since)
    }

    /// Whether `rival` happened and was earlier.
    fn came_before(&self, circuit: &mut Builder, rival: RivalWords) -> Bits {
        let happened = match self.sweep {
            Sweep::First if self.lead(&rival) > 0 => Bits::ALL,
            _ => circuit.load(HAPPENED, rival.happened),
        };
        let first_is_earlier = circuit.load(EARLIER, rival.earlier);
        circuit.and(happened, first_is_earlier.negated_if(rival.is_second))
    }

    /// There are none for a clock that the lattice has no room for.
    fn words_of(&self, clock: Neighbour) -> Option<RivalWords> {
        let plan = self.plan;
        let rival = plan.rivalry.find(self.own, clock)?;
        let word = |shift, width, index| {
            Some(plan.layout.locate(self.site, shift)? * width as isize + index as isize)
        };
        Some(RivalWords {
            happened: word(clock.shift, plan.moves(), clock.mv)?,
            earlier: word(rival.compared_at(), plan.pairs(), rival.pair)?,
            is_second: rival.is_second,
        })
    }

    /// How far `rival` is ahead in the sweep.
    fn lead(&self, rival: &RivalWords) -> isize {
        (rival.happened - self.own_word()) * self.sweep.direction()
    }

    fn own_word(&self) -> isize {
        (self.site * self.plan.moves() + self.own) as isize
    }
}

/// Where a step finds a rival's outcome, and its comparison.
struct RivalWords {
    happened: isize,
    earlier: isize,
    is_second: bool,
}

fn commonest(sets: &[Vec<Offset>]) -> Option<Offset> {
    let mut counts = BTreeMap::<Offset, usize>::new();
    sets.iter().flatten().for_each(|&site| *counts.entry(site).or_default() += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(site, _)| site)
}
