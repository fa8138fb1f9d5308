//! Which moves have to be compared in time.
//!
//! A *clock* is a move at a position. Two clocks are *rivals* if one fills a site that the other
//! looks at. Each pair of rivals is compared once, at the site of the one that is drawn second.

use std::collections::BTreeSet;

use crate::lattice::{AXES, Offset, difference, opposite};
use crate::rule::Move;

/// A clock as seen from another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Neighbour {
    pub shift: Offset,
    pub mv: usize,
}

impl Neighbour {
    /// Sites are drawn along the first axis first, and at each site move by move.
    pub fn is_drawn_after(self, own: usize) -> bool {
        let [x, y, z] = self.shift;
        (z, y, x, self.mv) > (0, 0, 0, own)
    }
}

/// The comparison, made at every site, of move `second` with a rival that was drawn before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pair {
    pub second: usize,
    pub first: Neighbour,
}

impl Pair {
    fn between(own: usize, rival: Neighbour) -> Self {
        match rival.is_drawn_after(own) {
            true => Self {
                second: rival.mv,
                first: Neighbour { shift: opposite(rival.shift), mv: own },
            },
            false => Self { second: own, first: rival },
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Rival {
    pub clock: Neighbour,
    /// The index of the comparison among those of its site.
    pub pair: usize,
    pub is_second: bool,
}

impl Rival {
    /// The way to the site at which the comparison is made.
    pub fn compared_at(&self) -> Offset {
        if self.is_second { self.clock.shift } else { [0; AXES] }
    }
}

pub struct Rivalry {
    pub pairs: Vec<Pair>,
    /// For each move, in order of their `clock`.
    pub rivals: Vec<Vec<Rival>>,
}

impl Rivalry {
    /// Keeps only the rivals at shifts that are `wanted`.
    pub fn new(moves: &[Move], wanted: impl Fn(Offset) -> bool) -> Self {
        let mut pairs = BTreeSet::new();
        for (own, mv) in moves.iter().enumerate() {
            let found = fillers(moves, own, &sites_seen(mv)).into_iter();
            pairs.extend(found.filter(|x| wanted(x.shift)).map(|rival| Pair::between(own, rival)));
        }
        let mut rivals = vec![Vec::new(); moves.len()];
        for (pair, &Pair { second, first }) in pairs.iter().enumerate() {
            let clock = Neighbour { shift: opposite(first.shift), mv: second };
            rivals[first.mv].push(Rival { clock, pair, is_second: true });
            rivals[second].push(Rival { clock: first, pair, is_second: false });
        }
        rivals.iter_mut().for_each(|rivals| rivals.sort_by_key(|rival| rival.clock));
        Self { pairs: Vec::from_iter(pairs), rivals }
    }

    pub fn find(&self, own: usize, clock: Neighbour) -> Option<Rival> {
        let rivals = &self.rivals[own];
        rivals.binary_search_by_key(&clock, |rival| rival.clock).ok().map(|index| rivals[index])
    }
}

/// The sites that decide whether `mv` is blocked.
pub fn sites_seen(mv: &Move) -> Vec<Offset> {
    Vec::from_iter(BTreeSet::from_iter(mv.offsets()))
}

/// The clocks, other than move `own` itself, that fill one of `sites`.
pub fn fillers(moves: &[Move], own: usize, sites: &[Offset]) -> BTreeSet<Neighbour> {
    let mut found = BTreeSet::new();
    for (index, mv) in moves.iter().enumerate() {
        for &filled in &mv.fill {
            let shifts = sites.iter().map(|&site| difference(site, filled));
            found.extend(shifts.map(|shift| Neighbour { shift, mv: index }));
        }
    }
    found.remove(&Neighbour { shift: [0; AXES], mv: own });
    found
}
