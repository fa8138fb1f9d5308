//! Counts pairs and patterns in the attractors of a block.

use super::vector::{Register, Vector, Word, vectorised};
use crate::rule::Chain;
use crate::work::{Result, Watch};

/// The patterns behind the local and cluster densities.
pub const PATTERNS: [&str; 7] = ["11", "10", "00", "010", "101", "0110", "1001"];
pub const LONGEST_PATTERN: usize = 4;

/// Sites that are counted for all observables at once, while they are in the first-level cache.
const TILE_SITES: usize = 256;

/// Adds to `pairs` each batch's pairs of particles at distance 1, 2, and so on.
///
/// Here and below, `occupied` runs on past the end of a ring, as far as any observable looks.
pub fn count_pairs<R: Register>(
    chain: &Chain,
    occupied: &[Word],
    pairs: &mut [Word],
    watch: &Watch,
) -> Result<()> {
    for_each_tile(chain, watch, |tile| {
        vectorised!(R, {
            for (gap, events) in (1..).zip(pairs.iter_mut()) {
                count::<R, 2>(
                    &occupied[tile.start..],
                    tile.places(gap),
                    [(0, true), (gap, true)],
                    events,
                );
            }
        })
    })
}

/// Adds to `patterns` each batch's count of each of [`PATTERNS`].
pub fn count_patterns<R: Register>(
    chain: &Chain,
    occupied: &[Word],
    patterns: &mut [Word],
    watch: &Watch,
) -> Result<()> {
    for_each_tile(chain, watch, |tile| {
        // Written out so that each pattern is compiled with its length and its sites known.
        macro_rules! count_each {
            ($($index:literal)*) => {$({
                const PATTERN: &[u8] = PATTERNS[$index].as_bytes();
                let (occupied, places) = (&occupied[tile.start..], tile.places(PATTERN.len() - 1));
                vectorised!(R, {
                    let sites = std::array::from_fn(|site| (site, PATTERN[site] == b'1'));
                    count::<R, { PATTERN.len() }>(occupied, places, sites, &mut patterns[$index]);
                });
            })*};
        }
        count_each!(0 1 2 3 4 5 6);
    })
}

/// [`PATTERNS`] without counting: on a jammed Riviera ring, no cluster of houses or of empty plots
/// is longer than two, so all follow from the number of houses and of adjacent pairs.
pub fn riviera_patterns(sites: usize, houses: Word, pairs: Word, patterns: &mut [Word]) {
    for (lane, (houses, pairs)) in houses.0.into_iter().zip(pairs.0).enumerate() {
        let clusters = houses - pairs;
        let gaps = 64 * sites as u64 - houses - clusters;
        let counts = [pairs, clusters, gaps, clusters - pairs, clusters - gaps, pairs, gaps];
        patterns.iter_mut().zip(counts).for_each(|(events, count)| events.0[lane] = count);
    }
}

struct Tile<'a> {
    chain: &'a Chain,
    start: usize,
}

impl Tile<'_> {
    #[inline(always)]
    fn places(&self, extent: usize) -> usize {
        self.chain.places(extent).saturating_sub(self.start).min(TILE_SITES)
    }
}

fn for_each_tile(chain: &Chain, watch: &Watch, mut count: impl FnMut(Tile)) -> Result<()> {
    (0..chain.sites).step_by(TILE_SITES).try_for_each(|start| {
        count(Tile { chain, start });
        watch.check()
    })
}

/// Counts the first `places` positions from which the site at each offset is as wanted.
#[inline(always)]
fn count<R: Register, const SITES: usize>(
    occupied: &[Word],
    places: usize,
    wanted: [(usize, bool); SITES],
    events: &mut Word,
) {
    if places == 0 {
        return;
    }
    let views = wanted.map(|(offset, _)| occupied[offset..][..places].as_chunks::<8>());
    let mut counter = Counter::<R>::new();
    let mut total = Vector::zero();
    for group in 0..places / 8 {
        let groups = views.map(|(groups, _)| &groups[group][..]);
        total = total + counter.add_eight(&Matches { sites: groups, wanted }).count_ones();
    }
    for plane in counter.0.into_iter().rev() {
        total = total.shift_left(1) + plane.count_ones();
    }
    let rest = Matches { sites: views.map(|(_, rest)| rest), wanted };
    for place in 0..places % 8 {
        total = total + rest.at(place).count_ones();
    }
    *events = (total + events.load()).word();
}

/// For each site of a pattern, the chain as seen from there, and the state that is wanted.
pub struct Matches<'a, const SITES: usize> {
    pub sites: [&'a [Word]; SITES],
    pub wanted: [(usize, bool); SITES],
}

impl<const SITES: usize> Matches<'_, SITES> {
    #[inline(always)]
    fn at<R: Register>(&self, place: usize) -> Vector<R> {
        let mut all = !Vector::zero();
        for site in 0..SITES {
            let occupied = self.sites[site][place].load();
            all = all & if self.wanted[site].1 { occupied } else { !occupied };
        }
        all
    }
}

/// A count modulo 8 for each replica, as three binary digits. Its carry-save adders spare seven
/// of every eight population counts, which most vector units lack.
pub struct Counter<R: Register>(pub [Vector<R>; 3]);

impl<R: Register> Counter<R> {
    #[inline(always)]
    pub fn new() -> Self {
        Self([Vector::zero(); 3])
    }

    /// Returns the replicas whose count passed a multiple of 8.
    #[inline(always)]
    pub fn add_eight<const SITES: usize>(&mut self, bits: &Matches<SITES>) -> Vector<R> {
        let [ones, twos, fours] = &mut self.0;
        let first_half = twos
            .add_bits(ones.add_bits(bits.at(0), bits.at(1)), ones.add_bits(bits.at(2), bits.at(3)));
        let second_half = twos
            .add_bits(ones.add_bits(bits.at(4), bits.at(5)), ones.add_bits(bits.at(6), bits.at(7)));
        fours.add_bits(first_half, second_half)
    }
}
