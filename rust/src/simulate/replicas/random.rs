//! The random numbers of an engine that runs one replica at a time.
//!
//! Any change to the numbers that come out of this file changes the stream of every such engine.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use crate::initial::Probability;

/// Deals out the generators of one block. ChaCha makes all of their states unrelated.
pub struct Dealer(ChaCha8Rng);

impl Dealer {
    /// The name of the `engine` sets its stream apart from those of the others.
    pub fn new(seed: u64, engine: &str, block: u64) -> Self {
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        key[8..][..engine.len()].copy_from_slice(engine.as_bytes());
        let mut chacha = ChaCha8Rng::from_seed(key);
        chacha.set_stream(block);
        Self(chacha)
    }

    /// The same, once it has dealt so many generators.
    pub fn after(mut self, generators: u64) -> Self {
        self.0.set_word_pos(u128::from(generators) * (size_of::<Generator>() / 4) as u128);
        self
    }

    pub fn generator(&mut self) -> Generator {
        Generator(std::array::from_fn(|_| self.0.next_u64()))
    }
}

/// SFC64, as in the bit-sliced engine. The counter keeps its period above 2^64.
#[derive(Clone)]
pub struct Generator(pub [u64; 4]);

impl Generator {
    #[inline(always)]
    pub fn draw(&mut self) -> u64 {
        let [a, b, c, counter] = self.0;
        let output = a.wrapping_add(b).wrapping_add(counter);
        let mixed = c.rotate_left(24).wrapping_add(output);
        self.0 = [b ^ b >> 11, c.wrapping_mul(9), mixed, counter.wrapping_add(1)];
        output
    }

    /// Each number below `bound` with exactly the same chance, by Lemire's method.
    #[inline(always)]
    pub fn below(&mut self, bound: u64) -> u64 {
        loop {
            let product = u128::from(self.draw()) * u128::from(bound);
            if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
                return (product >> 64) as u64;
            }
        }
    }

    /// The same for any bound. A wide one takes fewer than two tries on average.
    #[inline(always)]
    pub fn below_wide(&mut self, bound: u128) -> u128 {
        if let Ok(narrow) = u64::try_from(bound) {
            return self.below(narrow).into();
        }
        loop {
            let word = u128::from(self.draw()) << 64 | u128::from(self.draw());
            let drawn = word >> bound.leading_zeros();
            if drawn < bound {
                return drawn;
            }
        }
    }

    /// Keeps each bit of `bits` with probability exactly `p`, by comparing a uniform number with
    /// `p` digit by digit for as long as any of them is tied.
    pub fn thin(&mut self, bits: u64, mut p: Probability) -> u64 {
        if p.is_one() {
            return bits;
        }
        let (mut below, mut tied) = (0, bits);
        while p.numerator != 0 && tied != 0 {
            let differs = tied & self.draw();
            if p.take_digit() {
                below |= differs;
            }
            tied ^= differs;
        }
        below
    }
}
