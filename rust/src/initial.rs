//! The state that a lattice starts in.

use crate::lattice::AXES;

/// An exact probability, with a denominator below 2^127.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Probability {
    pub numerator: u128,
    pub denominator: u128,
}

impl Probability {
    pub const ONE: Self = Self { numerator: 1, denominator: 1 };

    pub fn is_one(self) -> bool {
        self.numerator == self.denominator
    }

    /// Gives the first binary digit after the point, and becomes what follows it. 1 is 0.111…
    #[inline(always)]
    pub fn take_digit(&mut self) -> bool {
        let is_one = 2 * self.numerator >= self.denominator;
        self.numerator = 2 * self.numerator - if is_one { self.denominator } else { 0 };
        is_one
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    Empty,
    Occupied,
    /// Empty with probability p, independently of all other sites.
    Drawn,
}

/// A pattern that is repeated along every axis.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct InitialState {
    /// The probability that a drawn site starts empty.
    pub p: Probability,
    /// The pattern's length along each axis.
    pub cell: [usize; AXES],
    /// Runs through x first.
    pub pattern: Vec<Start>,
}

impl InitialState {
    /// Every site is drawn.
    pub fn drawn(p: Probability) -> Self {
        Self { p, cell: [1; AXES], pattern: vec![Start::Drawn] }
    }

    pub fn at(&self, coordinates: [usize; AXES]) -> Start {
        let index =
            |index, axis: usize| index * self.cell[axis] + coordinates[axis] % self.cell[axis];
        self.pattern[(0..AXES).rev().fold(0, index)]
    }

    /// Whether every site is sure to start empty.
    pub fn is_empty(&self) -> bool {
        let is_empty = |&start| start == Start::Empty || start == Start::Drawn && self.p.is_one();
        self.pattern.iter().all(is_empty)
    }
}
