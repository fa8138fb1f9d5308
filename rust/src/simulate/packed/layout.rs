//! Where each place lies in memory.
//!
//! A *plane* has a bit for each position of one move. A *cell* holds 16 of them along x, and the
//! cells follow each other along y, then z, and then x. So a plane is cut into *columns*, and one
//! vector of 16 cells is a square of places, which suits particles of any orientation alike.
//!
//! Margins of cells that stay 0 lie between the layers, the columns and the planes. They take
//! whatever a stencil wipes beyond an edge, so that none has to be cut to size.

use std::ops::Range;

use super::grid::{Divisor, Grid, Place};
use super::shapes::Cuboid;
use crate::lattice::{AXES, Lattice};

pub type Cell = u16;
pub const CELL_BITS: usize = Cell::BITS as usize;
/// The cells in a `u64`.
pub const WORD_CELLS: usize = 64 / CELL_BITS;

/// A *tile* is as many cells as one AVX2 instruction wipes, and so a square of places.
pub const TILE_CELLS: usize = 16;

#[inline(always)]
pub fn is_allowed(cells: &[Cell], place: Place) -> bool {
    joined(cells.as_chunks().0[place as usize / 64]) >> (place % 64) & 1 == 1
}

/// The first cell gives the lowest bits.
#[inline(always)]
pub fn joined(cells: [Cell; WORD_CELLS]) -> u64 {
    cells.into_iter().rfold(0, |word, cell| word << CELL_BITS | u64::from(cell))
}

/// Asks for an item from memory, without waiting for it.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has the instruction, and it changes no memory.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}

#[inline(always)]
pub fn prefetch_all<T>(items: &[T]) {
    const CACHE_LINE: usize = 64;
    items.iter().step_by(CACHE_LINE / size_of::<T>()).chain(items.last()).for_each(prefetch);
}

/// The steps, in cells, from one layer, column and plane to the next.
#[derive(Clone, Copy)]
pub struct Layout {
    pub lattice: Lattice,
    layer: usize,
    pub column: usize,
    /// A whole number of columns.
    plane: usize,
    /// The first cell of the first plane.
    origin: usize,
    /// The step with which each coordinate comes round: a plane, a layer and a column.
    periods: [Divisor; AXES],
}

/// A box of positions, in a form that [`Layout::sides`] tests without finding coordinates.
#[derive(Clone, Copy, Default)]
pub struct Region {
    /// The first of its fractions along each axis, and how many there are.
    /// See [`Divisor::wide_quotient`].
    fractions: [(u64, u64); AXES],
}

/// Where a place lies with respect to a [`Region`], along one axis.
pub struct Side {
    pub is_before: bool,
    pub is_inside: bool,
}

impl Layout {
    /// With margins that take all of a `frame` but one position, and planes that begin with a word.
    pub fn new(lattice: Lattice, frame: Cuboid) -> Self {
        let mut margins = frame.lengths.map(|length| length - 1);
        let [width, height, depth] = lattice.shape;
        margins[0] = margins[0].div_ceil(CELL_BITS);
        let layer = height + margins[1];
        let column = layer * (depth + margins[2]);
        let mut plane = column * (width.div_ceil(CELL_BITS) + margins[0]);
        while !plane.is_multiple_of(WORD_CELLS) {
            plane += column;
        }
        let origin = margins[0] * column + margins[2] * layer + margins[1];
        let origin = origin.next_multiple_of(WORD_CELLS);
        let periods = [plane, layer, column].map(Divisor::new);
        Self { lattice, layer, column, plane, origin, periods }
    }

    /// The cells of so many `planes`, and room for a word's columns or a patch at the last.
    pub fn cells(&self, planes: usize) -> usize {
        self.cell(planes, [0; AXES]) + (WORD_CELLS - 1) * self.column + TILE_CELLS
    }

    /// The cell of a position, which may lie in the margins.
    #[inline(always)]
    pub fn cell(&self, plane: usize, [x, y, z]: [isize; AXES]) -> usize {
        let within = (x >> CELL_BITS.ilog2()) * self.column as isize + z * self.layer as isize + y;
        (self.origin + plane * self.plane).wrapping_add_signed(within)
    }

    pub fn place(&self, plane: usize, position: [isize; AXES]) -> Place {
        self.cell(plane, position).wrapping_mul(CELL_BITS) as Place
            + position[0] as Place % CELL_BITS as Place
    }

    /// The cell of a place, counted from the first of the first plane.
    #[inline(always)]
    fn past_origin(&self, place: Place) -> usize {
        place as usize / CELL_BITS - self.origin
    }

    #[inline(always)]
    pub fn plane_of(&self, place: Place) -> usize {
        self.periods[0].divide(self.past_origin(place)).0
    }

    /// The plane of a place, and its position.
    #[inline(always)]
    pub fn locate(&self, place: Place) -> (usize, [usize; AXES]) {
        let [planes, layers, columns] = self.periods;
        let (plane, cell) = planes.divide(self.past_origin(place));
        let (column, cell) = columns.divide(cell);
        let (z, y) = layers.divide(cell);
        (plane, [column * CELL_BITS + place as usize % CELL_BITS, y, z])
    }

    /// The positions in these ranges, for places that are at `bit` of their cell.
    pub fn region(&self, [xs, ys, zs]: [Range<usize>; AXES], bit: usize) -> Region {
        let [first, end] = [xs.start, xs.end].map(|x| x.saturating_sub(bit).div_ceil(CELL_BITS));
        let (ranges, steps) = ([first..end, ys, zs], [self.column, 1, self.layer]);
        let fractions = std::array::from_fn(|axis| {
            let unit = steps[axis] as u64 * self.periods[axis].reciprocal;
            (ranges[axis].start as u64 * unit + 1, ranges[axis].len() as u64 * unit)
        });
        Region { fractions }
    }

    /// Where `place` lies along each axis.
    #[inline(always)]
    pub fn sides(&self, place: Place, region: &Region) -> [Side; AXES] {
        std::array::from_fn(|axis| {
            let fraction = self.periods[axis].wide_quotient(self.past_origin(place)) as u64;
            let (first, count) = region.fractions[axis];
            Side { is_before: fraction < first, is_inside: fraction.wrapping_sub(first) < count }
        })
    }

    /// Its rows are the cells of a column from the first to the last, with the margins between layers.
    pub fn grid(&self) -> Grid {
        let [width, height, depth] = self.lattice.shape;
        let rows = (depth - 1) * self.layer + height;
        Grid { width, rows, origin: self.origin, column: self.column, plane: self.plane }
    }
}
