//! The plain Riviera loop, against which both engines are measured.

use std::hint::black_box;

use kcsim::simulate::plain::{Ring, SITES, shuffle};
use kcsim::simulate::vector::{Backend, Kernel, Register};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

/// Does a small piece of work, and returns the number of sites in it.
pub type Contestant = Box<dyn FnMut() -> usize>;

pub fn plain_riviera() -> Contestant {
    let (mut order, mut pairs) = (std::array::from_fn(|site| site as u8), [0; _]);
    plain(
        SITES,
        #[inline(always)]
        move |random| {
            shuffle(&mut order, || random.next_u64());
            Ring::jammed(&order).count_pairs(&mut pairs);
            black_box(&pairs);
        },
    )
}

/// Compiled for AVX2 where there is a choice, because AVX-512 slows some processors' clocks.
pub fn plain(
    sites: usize,
    mut replica: impl FnMut(&mut Xoshiro256PlusPlus) + 'static,
) -> Contestant {
    const COUNT: usize = 100;
    struct Plain<'a, F>(&'a mut F, u64);
    impl<F: FnMut(&mut Xoshiro256PlusPlus)> Kernel for Plain<'_, F> {
        type Output = ();

        fn run<R: Register>(self) {
            R::enter(
                #[inline(always)]
                || {
                    let mut random = Xoshiro256PlusPlus::seed_from_u64(self.1);
                    for _ in 0..COUNT {
                        self.0(&mut random);
                    }
                },
            );
        }
    }
    let (backend, mut seed) = (Backend::named("avx2").unwrap_or(Backend::available()[0]), 0);
    Box::new(move || {
        seed += 1;
        backend.run(Plain(&mut replica, seed));
        COUNT * sites
    })
}
