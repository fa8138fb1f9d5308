//! The bit-sliced engine's random stream: what a seed and a block number stand for.
//!
//! A block draws its initial sites, and then a time for every move at every site. A time is a
//! binary fraction. Its early digits come from the vector generator, one word to a digit, after a
//! coin for ties. Its late digits seldom matter, and are computed on demand from its address.
//!
//! Any change to the numbers that come out of this file must raise the engine's stream version.

use super::replicas::random::Dealer;
use super::vector::{Register, Word};

/// Early digits per time, where a move has at most this many rivals.
///
/// One more costs a word for every move. One fewer makes four times as many clocks have several
/// ties, which take scalar code; with these, about one word in twenty has such a clock.
/// High rates crowd the times towards 0, and so call for more.
pub fn early_digits(rivals: usize, greatest_rate: usize) -> usize {
    (6 + rivals.max(2).next_power_of_two().ilog2() + greatest_rate.ilog2().div_ceil(2)) as usize
}

/// The state of a block's generator. ChaCha makes those of distinct blocks and seeds unrelated.
pub fn block_state(seed: u64, block: u64) -> [Word; 4] {
    let mut dealer = Dealer::new(seed, "", block);
    std::array::from_fn(|_| bytemuck::cast([dealer.generator().0, dealer.generator().0]))
}

/// Eight SFC64 generators side by side. Every bit of the output is used, which rules out linear
/// generators with weak low bits. The counter keeps each period above 2^64.
#[derive(Clone, Copy)]
pub struct Generator<R: Register>([R; 4]);

impl<R: Register> Generator<R> {
    #[inline(always)]
    pub fn new([a, b, c, d]: &[Word; 4]) -> Self {
        Self([a.load(), b.load(), c.load(), d.load()])
    }

    #[inline(always)]
    pub fn state(self) -> [Word; 4] {
        [self.0[0].word(), self.0[1].word(), self.0[2].word(), self.0[3].word()]
    }

    #[inline(always)]
    pub fn draw(&mut self) -> R {
        let [a, b, c, counter] = self.0;
        // Unpinned, the compiler regroups the sums of several draws into longer chains.
        let output = (a + b).pinned() + counter;
        let rotated = c.shift_left(24) | c.shift_right(64 - 24);
        let mixed = [b ^ b.shift_right(11), c + c.shift_left(3), rotated + output];
        self.0 = [mixed[0], mixed[1], mixed[2], (counter + R::splat(1)).pinned()];
        output
    }
}

/// The 64 late digits of every time in a block: SplitMix64, read at the time's address.
///
/// SplitMix64 is a bijection, so no two times of a block ever tie. Drawing without replacement
/// leaves every order equally likely, which is all that the dynamics sees.
#[derive(Clone, Copy)]
pub struct LateDigits(pub u64);

impl LateDigits {
    /// `clock` is site × moves + move, below 2^29. A move of rate r has r candidates for its time.
    #[inline(always)]
    pub fn of(self, clock: usize, candidate: usize, replica: usize) -> u64 {
        let address = (replica as u64) << 32 | (candidate as u64) << 29 | clock as u64;
        split_mix(self.0, address)
    }
}

/// The word at `address` in the SplitMix64 stream that begins at `key`.
#[inline(always)]
pub fn split_mix(key: u64, address: u64) -> u64 {
    let mut z = key.wrapping_add(address.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    z ^ z >> 31
}
