//! Turns a system so that its longest axis comes last.
//!
//! The engine works through the lattice along that axis, one *layer* at a time. A layer of a chain
//! is a site, and one of a plane is a row. The choice is part of the random stream.

use std::cmp::Reverse;

use crate::lattice::{AXES, Lattice, Offset};
use crate::rule::Move;
use crate::system::System;

/// The axis along which layers follow each other.
pub const OUTER: usize = AXES - 1;

pub struct Oriented {
    pub moves: Vec<Move>,
    pub lattice: Lattice,
    /// The difference along each axis in the number that a site had before the turn.
    pub site_strides: [usize; AXES],
}

impl Oriented {
    pub fn new(System { moves, lattice, .. }: &System) -> Self {
        let length = |&axis: &usize| lattice.shape[axis];
        let outer = (0..lattice.dimension).max_by_key(length).expect("a lattice has an axis");
        let mut axes: [usize; AXES] = std::array::from_fn(|axis| axis);
        axes.sort_by_key(|axis| (*axis == outer, Reverse(length(axis))));

        let turned = |offsets: &Vec<Offset>| {
            offsets.iter().map(|offset| axes.map(|axis| offset[axis])).collect()
        };
        let turned_move = |mv: &Move| Move {
            rate: mv.rate,
            ..Move::blocking(turned(&mv.fill), mv.blocked_by.iter().map(turned).collect())
        };
        Self {
            moves: moves.iter().map(turned_move).collect(),
            lattice: Lattice::new(
                &axes.map(|axis| (lattice.shape[axis], lattice.boundaries[axis])),
            ),
            site_strides: axes.map(|axis| lattice.stride(axis)),
        }
    }
}
