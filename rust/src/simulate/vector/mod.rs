//! One bit for each of 512 replicas, in whatever registers the processor has.
//!
//! A back end is a [`Register`]: a few thin operations. Everything else is written once on that
//! trait, and compiled for each back end by being inlined into [`Register::enter`]. That is why all
//! code that touches a `Register` is `#[inline(always)]`.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
mod portable;
mod register;
mod word;

pub use backend::Backend;
pub use portable::HalfRegister;
pub(crate) use register::vectorised;
pub use register::{Kernel, Register};
pub use word::{Half, LANES, REPLICAS, Word};
