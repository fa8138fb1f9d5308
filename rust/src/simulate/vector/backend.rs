//! The choice of back end at run time.

use super::portable;
use super::register::{Kernel, Register};
#[cfg(target_arch = "x86_64")]
use super::{avx2, avx512};
use crate::work::{Error, Result};

/// A back end that this processor has: there is no way to make one that it lacks.
#[derive(Clone, Copy, Debug)]
pub struct Backend(Kind);

/// Its number is its place in [`Backend::NAMES`].
#[derive(Clone, Copy, Debug)]
enum Kind {
    #[cfg(target_arch = "x86_64")]
    Avx512 = 0,
    #[cfg(target_arch = "x86_64")]
    Avx2 = 1,
    Portable = 2,
}

impl Backend {
    pub const NAMES: [&str; 3] = ["avx512", "avx2", "portable"];

    /// The fastest comes first.
    pub fn available() -> Vec<Self> {
        let kinds = [
            #[cfg(target_arch = "x86_64")]
            avx512::is_available().then_some(Kind::Avx512),
            #[cfg(target_arch = "x86_64")]
            avx2::is_available().then_some(Kind::Avx2),
            Some(Kind::Portable),
        ];
        kinds.into_iter().flatten().map(Self).collect()
    }

    pub fn named(name: &str) -> Result<Self> {
        let found = Self::available().into_iter().find(|backend| backend.name() == name);
        found.ok_or_else(|| Error::Refused(format!("this processor has no {name} back end")))
    }

    pub fn name(self) -> &'static str {
        Self::NAMES[self.0 as usize]
    }

    /// Whether this back end stands for a processor that has AVX2.
    pub fn has_avx2(self) -> bool {
        !matches!(self.0, Kind::Portable)
    }

    /// Runs `job`, an `#[inline(always)]` closure of plain loops, with this back end's instructions.
    pub fn enter<T>(self, job: impl FnOnce() -> T) -> T {
        struct Plain<F>(F);
        impl<T, F: FnOnce() -> T> Kernel for Plain<F> {
            type Output = T;

            fn run<R: Register>(self) -> T {
                R::enter(self.0)
            }
        }
        self.run(Plain(job))
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            // SAFETY: only `available` makes this value, after finding the instructions.
            Kind::Avx512 => unsafe { avx512::run(kernel) },
            #[cfg(target_arch = "x86_64")]
            // SAFETY: as above.
            Kind::Avx2 => unsafe { avx2::run(kernel) },
            Kind::Portable => portable::run(kernel),
        }
    }
}
