//! 512 bits, in memory and in registers.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use bytemuck::{Pod, Zeroable, must_cast, must_cast_slice};

use super::register::Register;
use crate::bits::ones;
use crate::work::{Result, Watch, filled_watching};

pub const LANES: usize = 8;
pub const REPLICAS: usize = 64 * LANES;

/// 512 bits in memory. Replica r is bit r % 64 of lane r / 64.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Pod, Zeroable)]
#[repr(C, align(64))]
pub struct Word(pub [u64; LANES]);

/// The first or the last 256 bits of a [`Word`].
#[derive(Clone, Copy, Debug, Pod, Zeroable)]
#[repr(C, align(32))]
pub struct Half(pub [u64; LANES / 2]);

impl Word {
    pub const ONES: Self = Self([!0; LANES]);

    /// Takes the memory in a way that can be refused and stopped.
    pub fn zeros(length: usize, watch: &Watch) -> Result<Vec<Self>> {
        filled_watching(Self::default(), length, watch)
    }

    #[inline(always)]
    pub fn load<R: Register>(&self) -> Vector<R> {
        Vector(must_cast(*self))
    }

    /// The word in pieces of any width, for work with too many values to hold them all whole.
    #[inline(always)]
    pub fn parts<R: Register>(&self) -> &[R] {
        must_cast_slice(std::slice::from_ref(self))
    }

    pub fn bit(&self, replica: usize) -> bool {
        self.0[replica / 64] >> (replica % 64) & 1 == 1
    }

    /// The bits of the eight replicas from 8 × `index` on.
    pub fn byte(&self, index: usize) -> u8 {
        self.0[index / 8].to_le_bytes()[index % 8]
    }

    /// Calls `visit` with each replica whose bit is set. Meant for sparse words.
    #[inline(always)]
    pub fn for_each_replica<R: Register>(&self, mut visit: impl FnMut(usize)) {
        for lane in ones(self.load::<R>().nonzero_lanes().into()).map(|lane| lane % LANES) {
            for bit in ones(self.0[lane]) {
                visit(64 * lane + bit);
            }
        }
    }
}

/// A [`Word`] in registers.
#[derive(Clone, Copy)]
pub struct Vector<R>(R);

impl<R: Register> Vector<R> {
    #[inline(always)]
    pub fn splat(lane: u64) -> Self {
        Word([lane; LANES]).load()
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self::splat(0)
    }

    #[inline(always)]
    pub fn word(self) -> Word {
        must_cast(self.0)
    }

    /// See [`Register::times`].
    #[inline(always)]
    pub fn times(self, factor: u32) -> Self {
        // Unpinned, the compiler forgets inside a loop that the factor has only 32 bits.
        Self(self.0.times(Self::splat(factor.into()).pinned().0))
    }

    #[inline(always)]
    pub fn shift_left(self, bits: u32) -> Self {
        Self(self.0.shift_left(bits))
    }

    #[inline(always)]
    pub fn shift_right(self, bits: u32) -> Self {
        Self(self.0.shift_right(bits))
    }

    #[inline(always)]
    pub fn rotate_left(self, bits: u32) -> Self {
        Self(self.0.shift_left(bits).or(self.0.shift_right(64 - bits)))
    }

    /// The number of set bits, lane by lane.
    #[inline(always)]
    pub fn count_ones(self) -> Self {
        Self(self.0.count_ones())
    }

    /// See [`Register::pinned`].
    #[inline(always)]
    pub fn pinned(self) -> Self {
        Self(self.0.pinned())
    }

    /// Where a set bit is followed by a clear one, from `self` to `b` or from `b` to `c`.
    #[inline(always)]
    pub fn falls(self, b: Self, c: Self) -> Self {
        Self(self.0.falls(b.0, c.0))
    }

    /// Adds two bits to each bit of `self`, and returns the carries.
    #[inline(always)]
    pub fn add_bits(&mut self, b: Self, c: Self) -> Self {
        let (sum, carry) = self.0.full_add(b.0, c.0);
        self.0 = sum;
        Self(carry)
    }

    /// Bit i tells whether lane i has any bit set.
    #[inline(always)]
    pub fn nonzero_lanes(self) -> u32 {
        self.0.nonzero_lanes()
    }

    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any()
    }
}

macro_rules! operator {
    ($trait:ident, $method:ident, $operation:ident) => {
        impl<R: Register> $trait for Vector<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$operation(other.0))
            }
        }
    };
}

operator!(BitAnd, bitand, and);
operator!(BitOr, bitor, or);
operator!(BitXor, bitxor, xor);
operator!(Add, add, add);
operator!(Sub, sub, sub);

impl<R: Register> Not for Vector<R> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        self ^ Self::splat(!0)
    }
}
