//! The operations that a back end supplies.

use std::ops::{Add, BitAnd, BitOr, BitXor, Not, Sub};

use bytemuck::{Pod, Zeroable, must_cast};

use super::word::{LANES, Word};
use crate::bits::ones;

/// A machine register of 64-bit lanes, or several that act as one.
pub trait Register:
    Pod
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
    + BitXor<Output = Self>
    + Not<Output = Self>
    + Add<Output = Self>
    + Sub<Output = Self>
{
    /// The machine register that this is made of.
    type Part: Register;

    /// Runs `job`, an `#[inline(always)]` closure, in a function of its own that is compiled with
    /// this register's instructions. Each phase of the kernel does so, to have all registers.
    fn enter<T>(job: impl FnOnce() -> T) -> T;

    /// Lane by lane, the product of the low 32 bits.
    fn multiply(self, other: Self) -> Self;
    fn shift_left(self, bits: u32) -> Self;
    fn shift_right(self, bits: u32) -> Self;
    /// The number of set bits, lane by lane.
    fn count_ones(self) -> Self;
    /// Bit i tells whether lane i has any bit set.
    fn nonzero_lanes(self) -> u32;

    /// The same bits, which the compiler must have in a register at this point. Left to itself it
    /// rearranges a long chain of gates until the values in flight spill to memory.
    #[inline(always)]
    fn pinned(self) -> Self {
        self
    }

    #[inline(always)]
    fn any(self) -> bool {
        self.nonzero_lanes() != 0
    }

    /// Where a set bit is followed by a clear one, from `self` to `b` or from `b` to `c`.
    #[inline(always)]
    fn falls(self, b: Self, c: Self) -> Self {
        (self | b) ^ (b & c)
    }

    /// Adds two bits to each bit of `self`, and returns the carries.
    #[inline(always)]
    fn add_bits(&mut self, b: Self, c: Self) -> Self {
        let (both, partial) = (*self & b, *self ^ b);
        *self = partial ^ c;
        both | partial & c
    }

    #[inline(always)]
    fn splat(lane: u64) -> Self {
        Word([lane; LANES]).parts()[0]
    }

    /// The reverse of [`Word::load`].
    #[inline(always)]
    fn word(self) -> Word {
        must_cast(self)
    }

    /// Lane by lane, the product of the low 32 bits with `factor`.
    #[inline(always)]
    fn times(self, factor: u32) -> Self {
        // Unpinned, the compiler forgets inside a loop that the factor has only 32 bits.
        self.multiply(Self::splat(factor.into()).pinned())
    }

    /// Calls `visit` with each replica whose bit is set. Meant for sparse words.
    #[inline(always)]
    fn for_each_replica(word: &Word, mut visit: impl FnMut(usize)) {
        for lane in ones(word.load::<Self>().nonzero_lanes().into()).map(|lane| lane % LANES) {
            for bit in ones(word.0[lane]) {
                visit(64 * lane + bit);
            }
        }
    }
}

/// A computation that is written once for all registers.
pub trait Kernel {
    type Output;

    /// Does its vector work inside [`Register::enter`].
    fn run<R: Register>(self) -> Self::Output;
}

/// [`Register::enter`] with the attribute that it needs.
macro_rules! vectorised {
    ($register:ty, $body:expr) => {
        <$register as $crate::simulate::vector::Register>::enter(
            #[inline(always)]
            || $body,
        )
    };
}
pub(crate) use vectorised;

/// Two registers act as one of twice the width.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
pub struct Pair<R>([R; 2]);

macro_rules! halfwise {
    ($($trait:ident::$method:ident),*) => {$(
        impl<R: Register> $trait for Pair<R> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([self.0[0].$method(other.0[0]), self.0[1].$method(other.0[1])])
            }
        }
    )*};
}
halfwise!(BitAnd::bitand, BitOr::bitor, BitXor::bitxor, Add::add, Sub::sub);

impl<R: Register> Not for Pair<R> {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self([!self.0[0], !self.0[1]])
    }
}

impl<R: Register> Register for Pair<R> {
    type Part = R::Part;

    #[inline(always)]
    fn enter<T>(job: impl FnOnce() -> T) -> T {
        R::enter(job)
    }

    #[inline(always)]
    fn multiply(self, other: Self) -> Self {
        Self([self.0[0].multiply(other.0[0]), self.0[1].multiply(other.0[1])])
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        Self([self.0[0].shift_left(bits), self.0[1].shift_left(bits)])
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        Self([self.0[0].shift_right(bits), self.0[1].shift_right(bits)])
    }

    #[inline(always)]
    fn pinned(self) -> Self {
        Self([self.0[0].pinned(), self.0[1].pinned()])
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        Self([self.0[0].count_ones(), self.0[1].count_ones()])
    }

    #[inline(always)]
    fn nonzero_lanes(self) -> u32 {
        self.0[0].nonzero_lanes() | self.0[1].nonzero_lanes() << (size_of::<R>() / size_of::<u64>())
    }

    #[inline(always)]
    fn any(self) -> bool {
        (self.0[0] | self.0[1]).any()
    }
}

/// Writes the methods of an x86 register, each of which is a few intrinsics.
#[cfg(target_arch = "x86_64")]
macro_rules! intrinsics {
    ($(fn $name:ident $(<$generic:ident>)? ($($parameters:tt)*) -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $(<$generic>)? ($($parameters)*) -> $output {
            // SAFETY: these need only the processor's instructions, and touch no memory. The
            // register's type is private to its module, and leaves it only through `run`, which
            // is called only on a processor that has them.
            unsafe { $body }
        }
    )*};
}

/// Gives an x86 register its operators, each of which is one intrinsic.
#[cfg(target_arch = "x86_64")]
macro_rules! operators {
    ($register:ident: $($trait:ident::$method:ident = $intrinsic:ident,)*) => {
        $(impl std::ops::$trait for $register {
            type Output = Self;

            intrinsics! { fn $method(self, other: Self) -> Self { Self($intrinsic(self.0, other.0)) } }
        })*

        impl std::ops::Not for $register {
            type Output = Self;

            #[inline(always)]
            fn not(self) -> Self {
                self ^ Self::splat(!0)
            }
        }
    };
}
#[cfg(target_arch = "x86_64")]
pub(super) use {intrinsics, operators};

/// The number of set bits in each value of four bits, for counting by table look-up.
#[cfg(target_arch = "x86_64")]
pub const NIBBLE_ONES: [u8; 16] = [0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4];
