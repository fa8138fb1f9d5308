//! How places are numbered, on either board.

/// A *cell* holds some adjacent places of one move. A place is the number of its cell, followed by
/// the board's `PLACE_BITS` for its number there.
pub type Place = u64;

/// Where the places of some moves are, for drawing among all of them.
///
/// The place at `x` of a `row` is in the cell `row + (x >> PLACE_BITS) * column` of its plane.
#[derive(Clone, Copy, Default)]
pub struct Grid {
    pub width: usize,
    pub rows: usize,
    /// The first cell of the first plane.
    pub origin: usize,
    /// The steps, in cells, from one column and from one plane to the next.
    pub column: usize,
    pub plane: usize,
}

/// Divides by multiplying. The reciprocal's rounding spoils nothing for numbers below 2^32.
#[derive(Clone, Copy)]
pub struct Divisor {
    pub value: usize,
    pub reciprocal: u64,
}

impl Divisor {
    pub fn new(value: usize) -> Self {
        Self { value, reciprocal: u64::MAX / value as u64 }
    }

    /// The high half is the quotient, and the low half is a *fraction*: the remainder in units of
    /// the reciprocal, plus at most one unit.
    #[inline(always)]
    pub fn wide_quotient(self, number: usize) -> u128 {
        (number + 1) as u128 * u128::from(self.reciprocal)
    }

    /// The quotient and the remainder.
    #[inline(always)]
    pub fn divide(self, number: usize) -> (usize, usize) {
        let quotient = (self.wide_quotient(number) >> 64) as usize;
        (quotient, number - quotient * self.value)
    }
}
