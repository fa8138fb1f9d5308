//! The replicas of a block that are settled together.
//!
//! Sweeps over a grid wait for memory, and half a block needs half the cache. The arrays that they
//! go through again and again are then held *apart*: the lower halves of all words, and after them
//! the upper halves.

use bytemuck::must_cast_slice_mut;

use crate::simulate::vector::{Half, REPLICAS, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Share {
    All,
    Lower,
    Upper,
}

impl Share {
    /// Those that make up a block.
    pub fn all(is_halved: bool) -> &'static [Self] {
        if is_halved { &[Self::Lower, Self::Upper] } else { &[Self::All] }
    }

    /// Its place in [`Share::all`].
    pub fn index(self) -> usize {
        usize::from(self == Self::Upper)
    }

    /// The halves that it has of each word.
    pub fn halves(self) -> usize {
        1 + usize::from(self == Self::All)
    }

    /// Its part of `words`, which are held apart if it is a half.
    #[inline(always)]
    pub fn of(self, words: &mut [Word]) -> &mut [Half] {
        let length = words.len();
        &mut must_cast_slice_mut(words)[self.index() * length..][..self.halves() * length]
    }
}

/// Where the halves of an array's words are, counted in halves.
#[derive(Clone, Copy)]
pub struct Spacing {
    /// From a word to the next.
    pub word: usize,
    /// From a lower half to the upper.
    pub half: usize,
}

impl Spacing {
    pub fn new(is_apart: bool, words: usize) -> Self {
        if is_apart { Self { word: 1, half: words } } else { Self { word: 2, half: 1 } }
    }

    #[inline(always)]
    pub fn index(self, word: usize, half: usize) -> usize {
        word * self.word + half * self.half
    }

    #[inline(always)]
    pub fn set_bit(self, words: &mut [Word], word: usize, replica: usize, value: bool) {
        let half: &mut Half =
            &mut must_cast_slice_mut(words)[self.index(word, replica / (REPLICAS / 2))];
        let (lane, bit) = (&mut half.0[replica % (REPLICAS / 2) / 64], replica % 64);
        *lane = *lane & !(1 << bit) | u64::from(value) << bit;
    }
}
