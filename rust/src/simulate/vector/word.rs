//! 512 bits in memory.

use bytemuck::{Pod, Zeroable, must_cast, must_cast_slice};

use crate::work::{Result, Watch, filled_watching};

pub const LANES: usize = 8;
pub const REPLICAS: usize = 64 * LANES;

/// Replica r is bit r % 64 of lane r / 64.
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

    /// `R` must be as wide as a word, or this does not compile.
    #[inline(always)]
    pub fn load<R: Pod>(&self) -> R {
        must_cast(*self)
    }

    /// The word in pieces of any width, for work with too many values to hold them all whole.
    #[inline(always)]
    pub fn parts<R: Pod>(&self) -> &[R] {
        must_cast_slice(std::slice::from_ref(self))
    }

    pub fn bit(&self, replica: usize) -> bool {
        self.0[replica / 64] >> (replica % 64) & 1 == 1
    }

    /// The bits of the eight replicas from 8 × `index` on.
    pub fn byte(&self, index: usize) -> u8 {
        self.0[index / 8].to_le_bytes()[index % 8]
    }
}
