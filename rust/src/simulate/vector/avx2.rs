//! Two 256-bit registers to a word.

use std::arch::asm;
use std::arch::x86_64::*;
use std::hint::black_box;
use std::mem::MaybeUninit;

use bytemuck::{Pod, Zeroable, must_cast};

use super::register::{Kernel, NIBBLE_ONES, Pair, Register, intrinsics, operators};

pub fn is_available() -> bool {
    is_x86_feature_detected!("avx2")
        && is_x86_feature_detected!("bmi1")
        && is_x86_feature_detected!("bmi2")
        && is_x86_feature_detected!("popcnt")
}

/// # Safety
///
/// [`is_available`] must hold.
pub unsafe fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Pair<Ymm>>()
}

#[target_feature(enable = "avx2,bmi1,bmi2,popcnt")]
#[inline(never)]
fn with_instructions<T>(job: impl FnOnce() -> T) -> T {
    // Aligns the stack. A register that is spilled across two cache lines is slow to read back.
    black_box(&mut MaybeUninit::<__m256i>::uninit());
    job()
}

#[target_feature(enable = "avx2")]
#[inline]
fn pinned(mut bits: __m256i) -> __m256i {
    // SAFETY: there is no instruction in it.
    unsafe { asm!("/* {} */", inout(ymm_reg) bits, options(nomem, nostack, preserves_flags)) };
    bits
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Ymm(__m256i);

operators! { Ymm:
    BitAnd::bitand = _mm256_and_si256,
    BitOr::bitor = _mm256_or_si256,
    BitXor::bitxor = _mm256_xor_si256,
    Add::add = _mm256_add_epi64,
    Sub::sub = _mm256_sub_epi64,
}

impl Register for Ymm {
    type Part = Self;

    intrinsics! {
        fn enter<T>(job: impl FnOnce() -> T) -> T { with_instructions(job) }
        fn pinned(self) -> Self { Self(pinned(self.0)) }
        fn multiply(self, other: Self) -> Self { Self(_mm256_mul_epu32(self.0, other.0)) }
        fn shift_left(self, bits: u32) -> Self {
            Self(_mm256_sllv_epi64(self.0, _mm256_set1_epi64x(bits.into())))
        }
        fn shift_right(self, bits: u32) -> Self {
            Self(_mm256_srlv_epi64(self.0, _mm256_set1_epi64x(bits.into())))
        }
        fn count_ones(self) -> Self {
            let (table, nibble) = (must_cast([NIBBLE_ONES; 2]), _mm256_set1_epi8(15));
            let low = _mm256_shuffle_epi8(table, _mm256_and_si256(self.0, nibble));
            let high = _mm256_shuffle_epi8(table, _mm256_and_si256(self.shift_right(4).0, nibble));
            Self(_mm256_sad_epu8(_mm256_add_epi8(low, high), _mm256_setzero_si256()))
        }
        fn nonzero_lanes(self) -> u32 {
            let zero_lanes = _mm256_cmpeq_epi64(self.0, _mm256_setzero_si256());
            _mm256_movemask_pd(_mm256_castsi256_pd(zero_lanes)) as u32 ^ 0b1111
        }
    }
}
