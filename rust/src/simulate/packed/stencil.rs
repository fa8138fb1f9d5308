//! The places that one landing forbids, in all planes.

use std::hint::select_unpredictable;
use std::ops::Range;

use rustc_hash::FxHashMap;

use super::grid::Place;
use super::layout::{CELL_BITS, Cell, Layout, Region, TILE_CELLS, prefetch, prefetch_all};
use super::shapes::{Cuboid, Particle};
use crate::lattice::{AXES, Boundary, Lattice};
use crate::work::{Result, Watch, collected};

/// A loop whose length changes at random costs as much as so many patches.
pub const PADDING: usize = 5;
/// From so many equal patches in a row on, they make a stripe.
const LEAST_STRIPE: usize = 3;
/// From so many patches of one cell on, those are wiped as spots.
const LEAST_SPOTS: usize = 10;

/// What a landing does to some consecutive cells.
#[derive(Clone, Copy)]
pub struct Patch {
    /// The bits that stay.
    kept: [Cell; TILE_CELLS],
    /// From the cell of the stencil's corner in the first plane.
    step: u32,
    /// How many times it comes in a row.
    repeats: u32,
}

/// For the landings of one particle at one bit of a cell, wherever that cell is.
///
/// Its *frame* is a box of offsets that holds all it wipes, and its *corner* is the lowest of them.
#[derive(Default)]
pub struct Stencil {
    /// From the cell of the landing back to that of the corner in the first plane.
    back: usize,
    /// Each is a step and the bits of that one cell that stay.
    spots: Vec<(u32, Cell)>,
    /// These come once each.
    patches: Vec<Patch>,
    stripes: Vec<Patch>,
    /// The landings whose frame crosses the seam of no ring.
    inner: Region,
    /// What one turn round each axis adds to the place of the landing, forwards and backwards.
    turns: [[i64; 2]; AXES],
}

/// The stencils of one particle, by the bit of the cell at which it lands.
pub type Stencils = [Stencil; CELL_BITS];

impl Stencil {
    /// What the particle of `plane` forbids to each of `particles`, which has one for each plane.
    pub fn of(
        plane: usize,
        particles: &[Particle],
        layout: &Layout,
        watch: &Watch,
    ) -> Result<Stencils> {
        let frame = Cuboid::frame(&particles[plane..=plane], particles, &layout.lattice);
        let cells = painted(&particles[plane], particles, frame, layout, watch)?;
        let Lattice { shape, boundaries, .. } = layout.lattice;
        let inner: [Range<usize>; AXES] = std::array::from_fn(|axis| match boundaries[axis] {
            Boundary::Ring => {
                frame.low[axis].unsigned_abs()..shape[axis] + 1 - frame.end(axis) as usize
            }
            Boundary::Open => 0..shape[axis],
        });
        let mut stencils = Stencils::default();
        for (bit, stencil) in stencils.iter_mut().enumerate() {
            watch.check()?;
            let landing = [bit as isize, 0, 0];
            let corner = std::array::from_fn(|axis| landing[axis] + frame.low[axis]);
            let turn = |axis: usize, way: isize| {
                let mut copy = landing;
                copy[axis] += way * shape[axis] as isize;
                layout.place(plane, copy).wrapping_sub(layout.place(plane, landing)) as i64
            };
            stencil.back = layout.cell(plane, landing) - layout.cell(0, corner);
            stencil.inner = layout.region(inner.clone(), bit);
            stencil.turns = std::array::from_fn(|axis| [turn(axis, 1), turn(axis, -1)]);
            stencil.cover(&cells, corner[0] as usize % CELL_BITS, layout.column as u32)?;
        }
        Ok(stencils)
    }

    /// Repeats patches, which does no harm, so that stencils with nearly as many have the same.
    pub fn pad(stencils: &mut [Self]) {
        let most = stencils.iter().map(|stencil| stencil.patches.len()).max().unwrap_or(0);
        for Self { patches, .. } in stencils {
            if patches.len() + PADDING >= most && !patches.is_empty() {
                patches.reserve_exact(most - patches.len());
                (0..most - patches.len()).for_each(|index| patches.push(patches[index]));
            }
        }
    }

    /// Covers `cells`, whose steps rise, once their masks are moved along x by `shift` bits.
    fn cover(&mut self, cells: &[(u32, Cell)], shift: usize, column: u32) -> Result<()> {
        let spill =
            |&(step, mask): &(u32, Cell)| (step + column, mask >> 1 >> (CELL_BITS - 1 - shift));
        let mut staying = cells.iter().map(|&(step, mask)| (step, mask << shift)).peekable();
        let (mut spilling, mut all) = (cells.iter().map(spill).peekable(), Vec::<Patch>::new());
        while let Some(&(next, _)) = spilling.peek() {
            let earliest = staying.next_if(|&(step, _)| step <= next).or_else(|| spilling.next());
            let Some((step, mask @ 1..)) = earliest else { continue };
            if all.last().is_none_or(|last| step - last.step >= TILE_CELLS as u32) {
                all.try_reserve(1)?;
                all.push(Patch { kept: [Cell::MAX; _], step, repeats: 1 });
            }
            let last = all.last_mut().expect("there is a patch for this cell");
            last.kept[(step - last.step) as usize] &= !mask;
        }

        let repeats =
            |a: &Patch, b: &Patch| (a.kept, a.step + TILE_CELLS as u32) == (b.kept, b.step);
        for alike in all.chunk_by(repeats) {
            let stripe = Patch { repeats: alike.len() as u32, ..alike[0] };
            if alike.len() < LEAST_STRIPE {
                self.patches.try_reserve(alike.len())?;
                self.patches.extend(alike);
            } else {
                self.stripes.try_reserve(1)?;
                self.stripes.push(stripe);
            }
        }
        let is_spot = |patch: &Patch| patch.kept[1..] == [Cell::MAX; TILE_CELLS - 1];
        if self.patches.iter().filter(|patch| is_spot(patch)).count() >= LEAST_SPOTS {
            let spots = self.patches.extract_if(.., |patch| is_spot(patch));
            self.spots = collected(spots.map(|patch| (patch.step, patch.kept[0])))?;
        }
        self.patches.shrink_to_fit();
        Ok(())
    }

    /// Wipes the places that a landing at `place` forbids. `stencils` are those of its particle.
    #[inline(always)]
    pub fn land(stencils: &Stencils, cells: &mut [Cell], layout: &Layout, place: Place) {
        let stencil = &stencils[place as usize % CELL_BITS];
        stencil.wipe(cells, place);
        let sides = layout.sides(place, &stencil.inner);
        if sides[0].is_inside & sides[1].is_inside & sides[2].is_inside {
            return;
        }
        // What sticks out over the seam of a ring is wiped by a copy of the landing, one turn away.
        // There is a copy for each set of the seams that are crossed.
        let (mut turns, mut crossed) = ([0; AXES], 0);
        for axis in 0..AXES {
            turns[axis] = stencil.turns[axis][usize::from(!sides[axis].is_before)];
            crossed |= u8::from(!sides[axis].is_inside) << axis;
        }
        let mut turned = crossed;
        while turned != 0 {
            let turn = |axis: usize| select_unpredictable(turned >> axis & 1 == 1, turns[axis], 0);
            let copy = place.wrapping_add_signed(turn(0) + turn(1) + turn(2));
            stencils[copy as usize % CELL_BITS].wipe(cells, copy);
            turned = (turned - 1) & crossed;
        }
    }

    #[inline(always)]
    fn wipe(&self, cells: &mut [Cell], place: Place) {
        let cells = &mut cells[place as usize / CELL_BITS - self.back..];
        let keep = |cells: &mut [Cell; TILE_CELLS], kept: [Cell; TILE_CELLS]| {
            *cells = std::array::from_fn(|index| cells[index] & kept[index]);
        };
        for &Patch { kept, step, .. } in &self.patches {
            let cells = &mut cells[step as usize..step as usize + TILE_CELLS];
            keep(cells.try_into().expect("it has that length"), kept);
        }
        for &(step, kept) in &self.spots {
            cells[step as usize] &= kept;
        }
        for stripe in &self.stripes {
            let kept = stripe.kept;
            for cells in cells[stripe.steps()].as_chunks_mut().0 {
                keep(cells, kept);
                // Keeps the compiler from vectorising across patches, which takes gathers.
                std::hint::black_box(());
            }
        }
    }

    /// Asks for the cache lines that a landing at `place` would wipe, without waiting for them.
    #[inline(always)]
    pub fn fetch(&self, cells: &[Cell], place: Place) {
        let cells = &cells[place as usize / CELL_BITS - self.back..];
        self.spots.iter().for_each(|&(step, _)| prefetch(&cells[step as usize]));
        for patch in self.patches.iter().chain(&self.stripes) {
            prefetch_all(&cells[patch.steps()]);
        }
    }
}

impl Patch {
    #[inline(always)]
    fn steps(&self) -> Range<usize> {
        self.step as usize..self.step as usize + self.repeats as usize * TILE_CELLS
    }
}

/// The bits of each cell that `landing` forbids to `particles`, if the corner of `frame` begins a cell.
///
/// Each cell is given by its step from that corner in the first plane, and the steps rise.
fn painted(
    landing: &Particle,
    particles: &[Particle],
    frame: Cuboid,
    layout: &Layout,
    watch: &Watch,
) -> Result<Vec<(u32, Cell)>> {
    const BITS: isize = CELL_BITS as isize;
    let (mut cells, corner) = (FxHashMap::default(), layout.cell(0, [0; AXES]));
    for (plane, cuboid) in landing.forbids(particles) {
        let [xs, ys, zs] =
            std::array::from_fn(|axis| cuboid.in_frame(frame, &layout.lattice, axis));
        let layer = |z| ys.clone().into_iter().flatten().map(move |y| (y, z));
        for (y, z) in zs.into_iter().flatten().flat_map(layer) {
            watch.check()?;
            for Range { start: mut x, end } in xs.clone() {
                while x < end {
                    let length = (end - x).min(BITS - x % BITS);
                    let step = layout.cell(plane, [x, y, z]) - corner;
                    cells.try_reserve(1)?;
                    *cells.entry(step as u32).or_default() |=
                        Cell::MAX >> (BITS - length) << (x % BITS);
                    x += length;
                }
            }
        }
    }
    let mut cells = collected(cells)?;
    cells.sort_unstable();
    Ok(cells)
}
