//! Four 128-bit registers to a word, on any processor.
//!
//! `wide` maps each operation to the target's baseline vectors (NEON on aarch64, SSE2 on x86-64),
//! so this is vector code without help from the optimiser.

use wide::u64x2;

use super::register::{Kernel, Pair, Register};

/// Half a word, on any processor.
pub type HalfRegister = Pair<u64x2>;

pub fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Pair<HalfRegister>>()
}

impl Register for u64x2 {
    type Part = Self;

    #[inline(never)]
    fn enter<T>(job: impl FnOnce() -> T) -> T {
        job()
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn pinned(self) -> Self {
        let mut bits: std::arch::x86_64::__m128i = bytemuck::must_cast(self);
        // SAFETY: there is no instruction in it.
        unsafe {
            std::arch::asm!("/* {} */", inout(xmm_reg) bits, options(nomem, nostack, preserves_flags))
        };
        bytemuck::must_cast(bits)
    }

    #[inline(always)]
    fn multiply(self, other: Self) -> Self {
        let low = Self::splat(u32::MAX.into());
        (self & low) * (other & low)
    }

    #[inline(always)]
    fn shift_left(self, bits: u32) -> Self {
        self << bits
    }

    #[inline(always)]
    fn shift_right(self, bits: u32) -> Self {
        self >> bits
    }

    #[inline(always)]
    fn count_ones(self) -> Self {
        let [a, b] = self.to_array();
        Self::from_array([a.count_ones().into(), b.count_ones().into()])
    }

    #[inline(always)]
    fn nonzero_lanes(self) -> u32 {
        let [a, b] = self.to_array();
        u32::from(a != 0) | u32::from(b != 0) << 1
    }
}
