//! The board of any hard particles: for each move, a plane with a bit for each place.

use std::ops::Range;

use super::board::Board;
use super::grid::Place;
use super::layout::{CELL_BITS, Cell, Layout, TILE_CELLS, WORD_CELLS, is_allowed, joined};
use super::plan::Plan;
use super::shapes::sum_over_pairs;
use super::stencil::{PADDING, Patch, Stencil, Stencils};
use crate::lattice::AXES;
use crate::simulate::replicas::{Configuration, inside};
use crate::work::{Result, Watch, filled_watching};

/// Columns are copied to so many rows at a time, which stay in the cache.
const TILE_ROWS: usize = 64;
/// What a cell of a stencil takes while it is worked out, in a hash table and a list.
const PAINTED_BYTES: usize = 40;
/// A list is made from so many words at a time.
const SCANNED: usize = 512;
/// A word's places are written to a list in groups of so many, whether it has them or not.
const GROUP: usize = 8;

pub struct Planes {
    cells: Vec<Cell>,
    /// For the particle of each plane. The last is a monomer's, whose places are the empty sites.
    stencils: Vec<Stencils>,
    layout: Layout,
}

impl Board for Planes {
    const PLACE_BITS: u32 = CELL_BITS.ilog2();
    const LINE: u64 = 1;

    /// The stencils are counted generously.
    fn bytes(plan: &Plan) -> usize {
        let ([width, height, depth], planes) = (plan.frame.lengths, plan.particles.len());
        let strips = (planes * (width.div_ceil(CELL_BITS) + 1) * depth) as f64;
        let painted = (strips * height as f64).min(plan.painted_cells());
        // Each end of a cuboid starts at most two patches in each of its columns.
        let size = |axis, length| [length / CELL_BITS as f64 + 1.0, 2.0, length - 0.5][axis];
        let framed = strips * (planes * height.div_ceil(TILE_CELLS)) as f64;
        let patches = framed.min(sum_over_pairs(&plan.particles, size)) as usize + planes * PADDING;
        painted as usize * PAINTED_BYTES + patches * CELL_BITS * size_of::<Patch>()
    }

    fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let (particles, layout) = (&plan.particles, Layout::new(plan.lattice, plan.frame));
        let stencils =
            (0..particles.len()).map(|plane| Stencil::of(plane, particles, &layout, watch));
        let mut stencils = stencils.collect::<Result<Vec<_>>>()?;
        Stencil::pad(stencils[..plan.planes.len()].as_flattened_mut());
        let cells = filled_watching(0, plan.cells, watch)?;
        Ok(Self { cells, stencils, layout })
    }

    #[inline(always)]
    fn clear(&mut self, plan: &Plan, watch: &Watch) -> Result<()> {
        let places = plan.planes.iter().map(|plane| plane.places);
        let monomer = [plan.lattice.shape];
        for (plane, [width, height, depth]) in places.chain(monomer).enumerate() {
            // Columns without margins, such as a chain's, are filled many at a time.
            let adjacent = if height * depth == self.layout.column { width / CELL_BITS } else { 0 };
            let first = self.layout.cell(plane, [0; AXES]);
            self.cells[first..first + adjacent * self.layout.column].fill(Cell::MAX);
            for x in (adjacent * CELL_BITS..width).step_by(CELL_BITS) {
                for z in 0..depth {
                    watch.check()?;
                    let first = self.layout.cell(plane, [x as isize, 0, z as isize]);
                    self.cells[first..first + height].fill(inside(width, x) as Cell);
                }
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn occupy(&mut self, position: [usize; AXES]) {
        let monomer = self.stencils.len() - 1;
        let place = self.layout.place(monomer, position.map(|at| at as isize));
        Stencil::land(&self.stencils[monomer], &mut self.cells, &self.layout, place);
    }

    #[inline(always)]
    fn allows(&self, _: u64) -> impl Fn(Place) -> bool {
        let cells = &self.cells[..];
        #[inline(always)]
        move |place| is_allowed(cells, place)
    }

    #[inline(always)]
    fn land(&mut self, places: &[Place], landed: &mut [u64]) {
        let (cells, stencils, layout) = (&mut self.cells[..], &self.stencils[..], &self.layout);
        for &place in places {
            if is_allowed(cells, place) {
                let plane = layout.plane_of(place);
                Stencil::land(&stencils[plane], cells, layout, place);
                landed[plane] += 1;
            }
        }
    }

    #[inline(always)]
    fn fetch(&mut self, place: Place) {
        self.stencils[self.layout.plane_of(place)][place as usize % CELL_BITS]
            .fetch(&self.cells, place);
    }

    #[inline(always)]
    fn locate(&self, place: Place) -> (usize, [usize; AXES]) {
        self.layout.locate(place)
    }

    #[inline(always)]
    fn list(
        &self,
        planes: Range<usize>,
        list: &mut [Place],
        watch: &Watch,
    ) -> Result<Option<usize>> {
        let [start, end] = [planes.start, planes.end].map(|plane| self.layout.cell(plane, [0; _]));
        let (mut size, mut found) = (0, [0; SCANNED]);
        let words = self.cells[start..end].as_chunks::<WORD_CELLS>().0;
        for (batch, first) in words.chunks(SCANNED).zip((start * CELL_BITS..).step_by(64 * SCANNED))
        {
            watch.check()?;
            // Which words are 0, and how many places the others have, cannot be predicted. So
            // these loops write first, and count afterwards.
            let mut count = 0;
            for (index, &word) in batch.iter().enumerate() {
                found[count % SCANNED] = index as u16;
                count += usize::from(word != [0; _]);
            }
            for &index in &found[..count] {
                let Some(room) = list.get_mut(size..size + 64) else { return Ok(None) };
                let (mut word, lowest) =
                    (joined(batch[index as usize]), first as u64 + 64 * u64::from(index));
                size += word.count_ones() as usize;
                for group in room.as_chunks_mut::<GROUP>().0 {
                    for entry in group {
                        *entry = lowest + u64::from(word.trailing_zeros());
                        word &= word.wrapping_sub(1);
                    }
                    if word == 0 {
                        break;
                    }
                }
            }
        }
        Ok(Some(size))
    }

    #[inline(always)]
    fn show(&mut self, sites: &mut Configuration, watch: &Watch) -> Result<()> {
        let (layout, monomer) = (&self.layout, self.stencils.len() - 1);
        let [width, height, _] = layout.lattice.shape;
        let length = sites.words_per_row();
        if layout.column == 1 {
            // The cells of a chain are in the order of its sites.
            let empty = self.cells[layout.cell(monomer, [0; AXES])..].as_chunks().0;
            for (word, &empty) in sites.words_mut().iter_mut().zip(empty) {
                *word = !joined(empty);
            }
            sites.words_mut()[length - 1] &= inside(width, 64 * (length - 1));
            return Ok(());
        }
        let mut words = [0; TILE_ROWS];
        for (z, layer) in sites.words_mut().chunks_mut(length * height).enumerate() {
            for (rows, y) in layer.chunks_mut(length * TILE_ROWS).zip((0..).step_by(TILE_ROWS)) {
                let count = rows.len() / length;
                for x in (0..width).step_by(64) {
                    watch.check()?;
                    let first = layout.cell(monomer, [x as isize, y, z as isize]);
                    let columns: [_; WORD_CELLS] = std::array::from_fn(|index| {
                        &self.cells[first + index * layout.column..][..count]
                    });
                    // Words that lie side by side can be joined by vector instructions.
                    for (row, word) in words[..count].iter_mut().enumerate() {
                        *word = !joined(columns.map(|cells| cells[row])) & inside(width, x);
                    }
                    for (row, &word) in rows.chunks_exact_mut(length).zip(&words) {
                        row[x / 64] = word;
                    }
                }
            }
        }
        Ok(())
    }
}
