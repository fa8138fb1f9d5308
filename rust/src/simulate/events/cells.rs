//! The lattice inside a margin, so that an offset is the same step in memory from every site.

use std::ops::Range;

use crate::lattice::{AXES, Boundary, Lattice, Offset};
use crate::work::{Result, Watch, filled_watching};

/// A cell of the margin stands for a site across a ring, or else for an empty one beyond the end.
#[derive(Clone, Copy)]
pub struct Cells {
    pub lattice: Lattice,
    pub margins: [usize; AXES],
    padded: Lattice,
}

impl Cells {
    /// With room for steps of up to `reach` along each axis.
    pub fn new(lattice: Lattice, reach: [usize; AXES]) -> Self {
        let margins = std::array::from_fn(|axis| match lattice.boundaries[axis] {
            Boundary::Ring => reach[axis].min(lattice.shape[axis] / 2),
            Boundary::Open => reach[axis],
        });
        let shape = std::array::from_fn(|axis| lattice.shape[axis] + 2 * margins[axis]);
        Self { lattice, margins, padded: Lattice { shape, ..lattice } }
    }

    pub fn count(&self) -> usize {
        self.padded.sites()
    }

    /// The cells from that of the first site to that of the last.
    pub fn span(&self) -> Range<usize> {
        let first: usize =
            (0..AXES).map(|axis| self.margins[axis] * self.padded.stride(axis)).sum();
        first..self.count() - first
    }

    /// The difference in number between cells `offset` apart, the short way round each ring.
    pub fn step(&self, offset: Offset) -> isize {
        let along = |axis: usize| {
            let length = self.lattice.shape[axis] as isize;
            let shortest = match self.lattice.boundaries[axis] {
                Boundary::Ring => (offset[axis] + length / 2).rem_euclid(length) - length / 2,
                Boundary::Open => offset[axis],
            };
            shortest * self.padded.stride(axis) as isize
        };
        (0..AXES).map(along).sum()
    }

    /// The cells of the sites with coordinates below `lengths`, a row at a time and in order.
    pub fn rows(&self, lengths: [usize; AXES]) -> impl Iterator<Item = Range<usize>> {
        let ([left, below, behind], [width, height, _]) = (self.margins, self.padded.shape);
        let (mut y, mut z) = (0, if lengths[1] == 0 { lengths[2] } else { 0 });
        std::iter::from_fn(move || {
            let first =
                (z < lengths[2]).then_some(((z + behind) * height + y + below) * width + left)?;
            (y, z) = if y + 1 < lengths[1] { (y + 1, z) } else { (0, z + 1) };
            Some(first..first + lengths[0])
        })
    }

    /// The cell of each site, in order.
    pub fn of_sites(&self) -> impl Iterator<Item = usize> {
        self.rows(self.lattice.shape).flatten()
    }

    /// The number in the lattice of the site at `cell`.
    pub fn site(&self, cell: usize) -> usize {
        let at = self.padded.coordinates(cell);
        (0..AXES).map(|axis| (at[axis] - self.margins[axis]) * self.lattice.stride(axis)).sum()
    }

    /// For each cell, the one that it stands for. That is itself, unless it is across a ring.
    pub fn homes(&self, watch: &Watch) -> Result<Homes> {
        let mut homes = filled_watching(0, self.count(), watch)?;
        for (cell, home) in homes.iter_mut().enumerate() {
            watch.check()?;
            let at = self.padded.coordinates(cell);
            let along = |axis: usize| {
                let (length, margin) = (self.lattice.shape[axis], self.margins[axis]);
                let wrapped = match self.lattice.boundaries[axis] {
                    Boundary::Ring => (at[axis] + length - margin) % length + margin,
                    Boundary::Open => at[axis],
                };
                wrapped * self.padded.stride(axis)
            };
            *home = (0..AXES).map(along).sum::<usize>() as u32;
        }
        Ok(Homes(homes))
    }
}

pub struct Homes(Vec<u32>);

impl Homes {
    pub fn as_slice(&self) -> &[u32] {
        &self.0
    }

    /// The cell one `step` from `site`, which must be the cell of a site.
    #[inline(always)]
    pub fn near(&self, site: usize, step: isize) -> usize {
        self.0[site.wrapping_add_signed(step)] as usize
    }
}
