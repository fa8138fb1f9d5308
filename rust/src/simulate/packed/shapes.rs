//! Particles as unions of boxes, so that the work of preparing a rule does not go with their area.

use std::ops::Range;

use crate::lattice::{AXES, Boundary, Lattice, Offset};
use crate::rule::Move;

/// The offsets from `low` on, `lengths` of them along each axis.
#[derive(Clone, Copy, Debug)]
pub struct Cuboid {
    pub low: Offset,
    pub lengths: [usize; AXES],
}

impl Cuboid {
    pub const SITE: Self = Self { low: [0; AXES], lengths: [1; AXES] };

    /// Joins sites into runs along x, equal runs into rectangles, and those into cuboids.
    fn covering(sites: impl Iterator<Item = Offset>) -> Vec<Self> {
        let mut cuboids = Vec::from_iter(sites.map(|low| Self { low, ..Self::SITE }));
        for axis in 0..AXES {
            let section = |cuboid: &Self| {
                let Self { mut low, mut lengths } = *cuboid;
                (low[axis], lengths[axis]) = (0, 0);
                (low, lengths)
            };
            cuboids.sort_unstable_by_key(|cuboid| (section(cuboid), cuboid.low[axis]));
            cuboids.dedup_by(|next, kept| {
                let joins = section(next) == section(kept) && next.low[axis] == kept.end(axis);
                kept.lengths[axis] += usize::from(joins);
                joins
            });
        }
        cuboids
    }

    /// The least cuboid that holds all of `cuboids` and the offset 0.
    pub fn around<'a>(cuboids: impl Iterator<Item = &'a Self>) -> Self {
        cuboids.fold(Self::SITE, |a, b| {
            Self::between(|axis| (a.low[axis].min(b.low[axis]), a.end(axis).max(b.end(axis))))
        })
    }

    /// Holds the offsets at which any of `landing` can forbid a place to any of `others`.
    pub fn frame(landing: &[Particle], others: &[Particle], lattice: &Lattice) -> Self {
        let body = Self::around(landing.iter().flat_map(|particle| &particle.body));
        let seen = Self::around(others.iter().flat_map(|particle| &particle.seen));
        body.seen_through(seen).within(lattice)
    }

    /// Every position at which something that looks at `seen` would look at one of these sites.
    pub fn seen_through(self, seen: Self) -> Self {
        Self::between(|axis| (self.low[axis] - seen.end(axis) + 1, self.end(axis) - seen.low[axis]))
    }

    /// Without the offsets that lead off an open axis, or that repeat others round a ring.
    fn within(self, lattice: &Lattice) -> Self {
        Self::between(|axis| {
            let length = lattice.shape[axis] as isize;
            let low = self.low[axis].max(1 - length);
            match lattice.boundaries[axis] {
                Boundary::Ring => (low, low + length.min(self.lengths[axis] as isize)),
                Boundary::Open => (low, self.end(axis).min(length)),
            }
        })
    }

    /// The same places, but on a ring at most one turn long and less than a turn away.
    pub fn in_one_turn(mut self, lattice: &Lattice) -> Self {
        for axis in (0..AXES).filter(|&axis| lattice.boundaries[axis] == Boundary::Ring) {
            self.low[axis] %= lattice.shape[axis] as isize;
            self.lengths[axis] = self.lengths[axis].min(lattice.shape[axis]);
        }
        self
    }

    /// Where it lies along `axis`, from the corner of `frame`. Round a ring it may come in two pieces.
    pub fn in_frame(self, frame: Self, lattice: &Lattice, axis: usize) -> [Range<isize>; 2] {
        let (start, length) = (self.low[axis] - frame.low[axis], self.lengths[axis] as isize);
        if lattice.boundaries[axis] == Boundary::Open {
            return [start.max(0)..(start + length).min(frame.lengths[axis] as isize), 0..0];
        }
        let turn = lattice.shape[axis] as isize;
        let start = start.rem_euclid(turn);
        [start..turn.min(start + length), 0..start.min(start + length - turn)]
    }

    pub fn end(&self, axis: usize) -> isize {
        self.low[axis] + self.lengths[axis] as isize
    }

    fn between(ends: impl Fn(usize) -> (isize, isize)) -> Self {
        let ends: [_; AXES] = std::array::from_fn(ends);
        Self { low: ends.map(|ends| ends.0), lengths: ends.map(|(low, end)| end.abs_diff(low)) }
    }
}

pub struct Particle {
    /// The sites that it fills.
    pub body: Vec<Cuboid>,
    /// The sites that must be empty for it to land: its body, and those that block it.
    pub seen: Vec<Cuboid>,
}

impl Particle {
    pub fn of(mv: &Move) -> Self {
        let body = Cuboid::covering(mv.fill.iter().copied());
        Self { body, seen: Cuboid::covering(mv.offsets()) }
    }

    /// The offsets at which its landing forbids each of `others`, with that one's number.
    pub fn forbids<'a>(&'a self, others: &'a [Self]) -> impl Iterator<Item = (usize, Cuboid)> {
        let seen = others.iter().enumerate();
        let seen =
            seen.flat_map(|(plane, other)| other.seen.iter().map(move |&seen| (plane, seen)));
        seen.flat_map(|(plane, seen)| {
            self.body.iter().map(move |part| (plane, part.seen_through(seen)))
        })
    }

    /// One site that nothing blocks. It could land wherever the lattice is empty.
    pub fn monomer() -> Self {
        Self { body: vec![Cuboid::SITE], seen: vec![Cuboid::SITE] }
    }
}

/// The sum, over every pair of a body's cuboid and a seen one, of the size of what the first
/// forbids through the second. Its size is a product over the axes, and along each it is the sum of
/// what `size` gives for the axis and the two lengths.
///
/// Multiplied out, that takes sums over single cuboids only.
pub fn sum_over_pairs(particles: &[Particle], size: impl Fn(usize, f64) -> f64) -> f64 {
    let term = |from_body: usize| {
        let part = |cuboid: &Cuboid, is_body: bool| -> f64 {
            let axes = (0..AXES).filter(|axis| (from_body >> axis & 1 == 1) == is_body);
            axes.map(|axis| size(axis, cuboid.lengths[axis] as f64)).product()
        };
        let bodies = particles.iter().flat_map(|each| &each.body).map(|body| part(body, true));
        let seen = particles.iter().flat_map(|each| &each.seen).map(|seen| part(seen, false));
        bodies.sum::<f64>() * seen.sum::<f64>()
    };
    (0..1 << AXES).map(term).sum()
}
