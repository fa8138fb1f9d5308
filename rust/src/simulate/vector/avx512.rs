//! One 512-bit register to a word, using only what every AVX-512 server processor has.

use std::arch::x86_64::*;

use bytemuck::{Pod, Zeroable, must_cast};

use super::register::{Kernel, NIBBLE_ONES, Register, intrinsics, operators};

pub fn is_available() -> bool {
    super::avx2::is_available()
        && is_x86_feature_detected!("avx512f")
        && is_x86_feature_detected!("avx512bw")
}

/// # Safety
///
/// [`is_available`] must hold.
pub unsafe fn run<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Zmm>()
}

#[target_feature(enable = "avx512f,avx512bw,bmi1,bmi2,popcnt")]
#[inline(never)]
fn with_instructions<T>(job: impl FnOnce() -> T) -> T {
    job()
}

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(transparent)]
struct Zmm(__m512i);

operators! { Zmm:
    BitAnd::bitand = _mm512_and_si512,
    BitOr::bitor = _mm512_or_si512,
    BitXor::bitxor = _mm512_xor_si512,
    Add::add = _mm512_add_epi64,
    Sub::sub = _mm512_sub_epi64,
}

// Truth tables of the three inputs of `ternarylogic`.
const A: i32 = 0xf0;
const B: i32 = 0xcc;
const C: i32 = 0xaa;

impl Register for Zmm {
    type Part = Self;

    intrinsics! {
        fn enter<T>(job: impl FnOnce() -> T) -> T { with_instructions(job) }
        fn multiply(self, other: Self) -> Self { Self(_mm512_mul_epu32(self.0, other.0)) }
        fn shift_left(self, bits: u32) -> Self {
            Self(_mm512_sllv_epi64(self.0, _mm512_set1_epi64(bits.into())))
        }
        fn shift_right(self, bits: u32) -> Self {
            Self(_mm512_srlv_epi64(self.0, _mm512_set1_epi64(bits.into())))
        }
        fn count_ones(self) -> Self {
            let (table, nibble) = (must_cast([NIBBLE_ONES; 4]), _mm512_set1_epi8(15));
            let low = _mm512_shuffle_epi8(table, _mm512_and_si512(self.0, nibble));
            let high = _mm512_shuffle_epi8(table, _mm512_and_si512(self.shift_right(4).0, nibble));
            Self(_mm512_sad_epu8(_mm512_add_epi8(low, high), _mm512_setzero_si512()))
        }
        fn nonzero_lanes(self) -> u32 { _mm512_test_epi64_mask(self.0, self.0).into() }
        fn falls(self, b: Self, c: Self) -> Self {
            Self(_mm512_ternarylogic_epi64::<{ A & !B | B & !C }>(self.0, b.0, c.0))
        }
        fn add_bits(&mut self, b: Self, c: Self) -> Self {
            // Taking the carry from the sum lets each instruction overwrite a dead input.
            *self = Self(_mm512_ternarylogic_epi64::<{ A ^ B ^ C }>(self.0, b.0, c.0));
            Self(_mm512_ternarylogic_epi64::<{ A & B | (A ^ B) & !C }>(b.0, c.0, self.0))
        }
    }
}
