//! Draws the initial state.

use super::plan::Plan;
use crate::initial::Start;
use crate::simulate::random::Generator;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch, with_room};

/// The lists of cells are empty if every site is sure to start empty.
pub struct Initial {
    /// For each cell, the replicas in which it starts occupied.
    pub occupied: Vec<Word>,
    /// The cells that are left to chance, in the order of the stream.
    drawn: Vec<usize>,
}

impl Initial {
    pub fn bytes(plan: &Plan) -> usize {
        Self::cells(plan) * (size_of::<Word>() + size_of::<usize>())
    }

    pub fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let Plan { system, layout, .. } = plan;
        let cells = Self::cells(plan);
        let (mut occupied, mut drawn) = (Word::zeros(cells, watch)?, with_room(cells)?);
        for (index, cell) in layout.site_cells(0..layout.layers()).take(cells).enumerate() {
            watch.check()?;
            match system.initial.at(system.lattice.coordinates(layout.user_site(index))) {
                Start::Occupied => occupied[cell] = Word::ONES,
                Start::Drawn if !system.initial.p.is_one() => drawn.push(cell),
                _ => {}
            }
        }
        Ok(Self { occupied, drawn })
    }

    /// A site is empty if a uniform number is below p. The two are compared digit by digit for as
    /// long as any replica is tied, so the chance is exactly p.
    #[inline(always)]
    pub fn draw<R: Register>(&mut self, plan: &Plan, mut generator: Generator<R>) -> Generator<R> {
        for &cell in &self.drawn {
            let (mut below, mut tied) = (R::zeroed(), !R::zeroed());
            let mut p = plan.system.initial.p;
            while p.numerator != 0 && tied.any() {
                let drawn = generator.draw();
                if p.take_digit() {
                    (below, tied) = (below | tied & !drawn, tied & drawn);
                } else {
                    tied = tied & !drawn;
                }
            }
            self.occupied[cell] = (!below).word();
        }
        if !self.occupied.is_empty() {
            plan.layout.wrap(&mut self.occupied, 1, 0..plan.layout.layers());
        }
        generator
    }

    fn cells(plan: &Plan) -> usize {
        if plan.system.initial.is_empty() { 0 } else { plan.layout.cells() }
    }
}
