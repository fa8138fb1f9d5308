//! A rule on a lattice, from an initial state: all that decides the dynamics.

use crate::initial::InitialState;
use crate::lattice::{AXES, Lattice};
use crate::rule::Move;

#[derive(Clone, Debug)]
pub struct System {
    pub moves: Vec<Move>,
    pub initial: InitialState,
    pub lattice: Lattice,
}

impl System {
    pub fn is_blocking(&self) -> bool {
        self.moves.iter().all(Move::is_blocking)
    }

    pub fn is_reversible(&self) -> bool {
        self.moves.iter().any(Move::is_reversible)
    }

    /// `mv` is tried at the coordinates from 0 up to these, exclusive.
    pub fn places(&self, mv: &Move) -> [usize; AXES] {
        let extent = mv.extent();
        std::array::from_fn(|axis| self.lattice.places(axis, extent[axis]))
    }

    /// The sites at which `mv` is tried, in order.
    pub fn positions(&self, mv: &Move) -> impl Iterator<Item = usize> {
        let places = self.places(mv);
        (0..self.lattice.sites()).filter(move |&site| {
            self.lattice.coordinates(site).iter().zip(places).all(|(&at, places)| at < places)
        })
    }

    /// Every move at every position. Each has a clock of its own.
    pub fn clocks(&self) -> impl Iterator<Item = (&Move, usize)> {
        self.moves.iter().flat_map(|mv| self.positions(mv).map(move |at| (mv, at)))
    }
}
