//! Counts pairs, patterns and particles in the attractors of a block.

use super::counts::Counts;
use super::vector::{REPLICAS, Register, Vector, Word, vectorised};
use crate::rule::Chain;
use crate::work::{Result, Watch};

/// The patterns behind the local and cluster densities.
pub const PATTERNS: [&str; 7] = ["11", "10", "00", "010", "101", "0110", "1001"];
pub const LONGEST_PATTERN: usize = 4;

/// Sites that are counted for all observables at once, while they are in the first-level cache.
const TILE_SITES: usize = 256;

/// Adds each batch's events to `events`: pairs at 0 to `distance`, and then the patterns.
///
/// `occupied` runs on past the end of a ring, as far as any observable looks.
pub fn count_events<R: Register>(
    chain: &Chain,
    occupied: &[Word],
    distance: usize,
    events: &mut [Word],
    watch: &Watch,
) -> Result<()> {
    let (pairs, patterns) = events.split_at_mut(distance + 1);
    for start in (0..chain.sites).step_by(TILE_SITES) {
        watch.check()?;
        let tile = &occupied[start..];
        let places = |extent| chain.places(extent).saturating_sub(start).min(TILE_SITES);
        vectorised!(R, {
            for (gap, events) in pairs.iter_mut().enumerate() {
                count::<R, 2>(tile, places(gap), [(0, true), (gap, true)], events);
            }
        });
        // Written out so that each pattern is compiled with its length and its sites known.
        macro_rules! count_patterns {
            ($($index:literal)*) => {$({
                const PATTERN: &[u8] = PATTERNS[$index].as_bytes();
                let places = places(PATTERN.len() - 1);
                vectorised!(R, {
                    let sites = std::array::from_fn(|site| (site, PATTERN[site] == b'1'));
                    count::<R, { PATTERN.len() }>(tile, places, sites, &mut patterns[$index]);
                });
            })*};
        }
        count_patterns!(0 1 2 3 4 5 6);
    }
    Ok(())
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
        let mut matches = [!Vector::zero(); 8];
        for (&(groups, _), (_, state)) in views.iter().zip(wanted) {
            keep_matches(&mut matches, &groups[group], state);
        }
        total = total + counter.add_eight(matches).count_ones();
    }
    for plane in counter.0.into_iter().rev() {
        total = total.shift_left(1) + plane.count_ones();
    }
    for place in 0..places % 8 {
        let mut matches = [!Vector::zero()];
        for (&(_, rest), (_, state)) in views.iter().zip(wanted) {
            keep_matches(&mut matches, &[rest[place]], state);
        }
        total = total + matches[0].count_ones();
    }
    *events = (total + events.load()).word();
}

#[inline(always)]
fn keep_matches<R: Register, const N: usize>(
    matches: &mut [Vector<R>; N],
    sites: &[Word; N],
    occupied: bool,
) {
    for (matches, site) in matches.iter_mut().zip(sites) {
        *matches = *matches & if occupied { site.load() } else { !site.load() };
    }
}

/// A count modulo 8 for each replica, as three binary digits. Its carry-save adders spare seven
/// of every eight population counts, which most vector units lack.
struct Counter<R: Register>([Vector<R>; 3]);

impl<R: Register> Counter<R> {
    #[inline(always)]
    fn new() -> Self {
        Self([Vector::zero(); 3])
    }

    /// Returns the replicas whose count passed a multiple of 8.
    #[inline(always)]
    fn add_eight(&mut self, [a, b, c, d, e, f, g, h]: [Vector<R>; 8]) -> Vector<R> {
        let [ones, twos, fours] = &mut self.0;
        let first_half = twos.add_bits(ones.add_bits(a, b), ones.add_bits(c, d));
        let second_half = twos.add_bits(ones.add_bits(e, f), ones.add_bits(g, h));
        fours.add_bits(first_half, second_half)
    }
}

/// Scratch space for the histogram of one block.
#[derive(Default)]
pub struct Histogram {
    /// Each replica's number of particles, one word to a binary digit, least significant first.
    digits: Vec<Word>,
    /// Replicas grouped by the leading digits of that number.
    groups: [Vec<(u32, Word)>; 2],
}

impl Histogram {
    #[inline(always)]
    pub fn record<R: Register>(&mut self, occupied: &[Word], counts: &mut Counts) {
        self.count_particles::<R>(occupied);
        let [groups, finer] = &mut self.groups;
        groups.resize(REPLICAS + 1, Default::default());
        finer.resize(REPLICAS + 1, Default::default());
        groups[0] = (0, Word([!0; _]));
        let mut found = 1;
        for digit in self.digits.iter().rev() {
            let (digit, mut kept) = (digit.load::<R>(), 0);
            for (leading, members) in &groups[..found] {
                for (bit, part) in [(0, members.load() & !digit), (1, members.load() & digit)] {
                    finer[kept] = (2 * leading + bit, part.word());
                    kept += usize::from(part.any());
                }
            }
            std::mem::swap(groups, finer);
            found = kept;
        }
        for (particles, members) in &groups[..found] {
            let replicas: u64 = members.load::<R>().count_ones().word().0.iter().sum();
            *counts.histogram.entry(*particles).or_default() += replicas;
        }
    }

    #[inline(always)]
    fn count_particles<R: Register>(&mut self, occupied: &[Word]) {
        self.digits.clear();
        self.digits.resize(occupied.len().max(4).ilog2() as usize + 1, Word::default());
        let (groups, rest) = occupied.as_chunks::<8>();
        let mut counter = Counter::<R>::new();
        for group in groups {
            let mut sites = [!Vector::zero(); 8];
            keep_matches(&mut sites, group, true);
            increment(&mut self.digits[3..], counter.add_eight(sites));
        }
        for (digit, low) in self.digits.iter_mut().zip(counter.0) {
            *digit = low.word();
        }
        for site in rest {
            increment(&mut self.digits, site.load::<R>());
        }
    }
}

#[inline(always)]
fn increment<R: Register>(digits: &mut [Word], mut carry: Vector<R>) {
    for digit in digits {
        (*digit, carry) = ((digit.load() ^ carry).word(), digit.load() & carry);
    }
}
