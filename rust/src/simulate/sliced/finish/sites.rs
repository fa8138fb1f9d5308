//! Finds the occupied sites, and puts them in the order of the user's lattice.

use crate::lattice::{AXES, opposite};
use crate::simulate::sliced::circuit::builder::Bits;
use crate::simulate::sliced::circuit::routine::{Routine, UNUSED};
use crate::simulate::sliced::geometry::orientation::OUTER;
use crate::simulate::sliced::plan::Plan;
use crate::simulate::sliced::split::Split::Whole;
use crate::simulate::tally::adders::TILE_SITES;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

const HAPPENED: usize = 1;
const INITIAL: usize = 2;

pub struct Sites {
    /// Empty where the moves that happened are already the sites, word for word.
    occupied: Vec<Word>,
    fill: Routine,
}

impl Sites {
    pub fn bytes(plan: &Plan) -> usize {
        Self::words(plan) * size_of::<Word>()
    }

    fn words(plan: &Plan) -> usize {
        let is_one_site = matches!(&plan.oriented.moves[..], [only] if only.fill == [[0; AXES]]);
        let is_same =
            is_one_site && plan.system.initial.is_empty() && plan.layout.layer_cells() == 1;
        if is_same { 0 } else { plan.layout.lattice.sites() }
    }

    pub fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let Plan { system, oriented, layout, .. } = plan;
        let (moves, axis) = (plan.moves() as isize, layout.step_axis());
        let cells = layout.strides[axis] as isize;
        let strides = [layout.site_strides[axis] as isize, cells * moves, cells, 0];
        let splits = [Whole, plan.split, Whole, Whole];
        let fill = Routine::new(strides, splits, plan.backend, |circuit| {
            for site in layout.step_sites() {
                let filled = circuit.any((0..).zip(&oriented.moves), |circuit, (index, mv)| {
                    let fill = mv.fill.iter().filter(|&&offset| layout.lattice.spans(offset));
                    let origins = fill.filter_map(|&offset| layout.locate(site, opposite(offset)));
                    circuit
                        .any(origins, |circuit, cell| circuit.load(HAPPENED, cell * moves + index))
                });
                let initial = match system.initial.is_empty() {
                    true => Bits::NONE,
                    false => circuit.load(INITIAL, site as isize),
                };
                let occupied = circuit.or(initial, filled);
                circuit.store(layout.user_site(site) as isize, occupied);
            }
        });
        Ok(Self { occupied: Word::zeros(Self::words(plan), watch)?, fill })
    }

    pub fn find<'a>(
        &'a mut self,
        plan: &Plan,
        (happened, initial): (&'a [Word], &[Word]),
        watch: &Watch,
    ) -> Result<&'a [Word]> {
        let layout = &plan.layout;
        if self.occupied.is_empty() {
            return Ok(self.found(plan, happened));
        }
        // All parts of the block write to the same sites, which stay in cache between them.
        let at_once = TILE_SITES.div_ceil(layout.spots.len());
        for first in (0..layout.layers()).step_by(at_once) {
            let layers = first..layout.layers().min(first + at_once);
            watch.check()?;
            let (cell, site) =
                (layout.layer_start(layers.start), layers.start * layout.site_strides[OUTER]);
            layout.for_each_run(layers.len(), true, |run| {
                let inputs = [
                    (happened, (cell + run.cell) * plan.moves()),
                    (initial, cell + run.cell),
                    UNUSED,
                ];
                for part in plan.split.parts() {
                    self.fill.run(part, (&mut self.occupied, site + run.site), inputs, run.length);
                }
            });
        }
        Ok(&self.occupied)
    }

    /// What [`Self::find`] last gave.
    pub fn found<'a>(&'a self, Plan { layout, .. }: &Plan, happened: &'a [Word]) -> &'a [Word] {
        match &self.occupied[..] {
            [] => &happened[layout.layer_start(0)..][..layout.layers()],
            occupied => occupied,
        }
    }
}

/// For each batch, the bits that are set in the first of the `width` words of each site's cell.
#[inline(always)]
pub fn count<R: Register>(plan: &Plan, words: &[Word], width: usize) -> Word {
    let mut total = R::zeroed();
    for cell in plan.layout.site_cells(0..plan.layout.layers()) {
        total = total + words[cell * width].load::<R>().count_ones();
    }
    total.word()
}
