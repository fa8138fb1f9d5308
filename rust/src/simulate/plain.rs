//! The plain loop for Riviera on a ring: shuffle the sites, visit them, count pairs.
//!
//! The benchmark measures from it, so it is as fast as we can make it without slicing bits, and
//! the tests hold the vector kernel against it.

pub const SITES: usize = 200;
pub const DISTANCE: usize = 13;

/// Sites to the left of site 0 that repeat the far end.
const GHOSTS: usize = 2;

/// For each site, the cell that repeats it: a ghost near the seam, and elsewhere a spare cell.
const COPIES: [u8; 256] = {
    let mut copies = [u8::MAX; 256];
    let mut ghost = 0;
    while ghost < GHOSTS {
        copies[ghost] = (GHOSTS + SITES + ghost) as u8;
        copies[SITES - GHOSTS + ghost] = ghost as u8;
        ghost += 1;
    }
    copies
};

pub struct Ring {
    /// Long enough for any `u8` to index without a check.
    cells: [u8; 256 + 2 * GHOSTS],
}

impl Ring {
    /// Visits each site once. There is no branch, since the outcome is as good as a coin toss.
    #[inline(always)]
    pub fn jammed(order: &[u8; SITES]) -> Self {
        let mut cells = [0; _];
        for &site in order {
            let site = usize::from(site);
            let [a, b, _, c, d] = std::array::from_fn(|offset| cells[site + offset]);
            let house = 1 ^ (b & (a | c) | c & d);
            cells[site + GHOSTS] = house;
            cells[usize::from(COPIES[site])] = house;
        }
        cells.copy_within(GHOSTS..GHOSTS + DISTANCE, GHOSTS + SITES);
        Self { cells }
    }

    pub fn sites(&self) -> &[u8] {
        &self.cells[GHOSTS..][..SITES]
    }

    /// The compiler turns this into vector code over bytes.
    #[inline(always)]
    pub fn count_pairs(&self, pairs: &mut [u64; DISTANCE + 1]) {
        for (gap, pairs) in pairs.iter_mut().enumerate() {
            let both = self.sites().iter().zip(&self.cells[GHOSTS + gap..]).map(|(a, b)| a & b);
            *pairs += u64::from(both.fold(0u8, u8::wrapping_add));
        }
    }
}

/// Fisher and Yates, with two unbiased indices from each random word (Lemire's rejection).
#[inline(always)]
pub fn shuffle(order: &mut [u8; SITES], mut random: impl FnMut() -> u64) {
    for step in 0..SITES as u64 / 2 {
        let last = SITES as u64 - 1 - 2 * step;
        let both = last * (last + 1);
        let (first, second) = loop {
            let first = u128::from(random()) * u128::from(last + 1);
            let second = u128::from(first as u64) * u128::from(last);
            if second as u64 >= both || second as u64 >= both.wrapping_neg() % both {
                break (first >> 64, second >> 64);
            }
        };
        order.swap(last as usize, first as usize);
        order.swap(last as usize - 1, second as usize);
    }
}
