//! Counts the pairs of occupied sites at each distance along an axis.
//!
//! It is cheaper to count the singles: occupied sites with an empty one at that distance after
//! them. Two sites that far apart cannot both be single, so one bit serves for the couple.

use std::ops::Range;

use super::adders::{BatchAdder, TILE_SITES};
use super::lines::Lines;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

/// A group is eight couples.
const GROUP_SITES: usize = 16;
const TILE_GROUPS: usize = TILE_SITES / GROUP_SITES;

/// Writes to `pairs` each batch's pairs at distance 1, 2, and so on.
#[inline(always)]
pub fn count_pairs<R: Register>(
    lines: Lines,
    occupied: Word,
    pairs: &mut [Word],
    watch: &Watch,
) -> Result<()> {
    pairs.fill(occupied);
    for tile in lines.tiles() {
        for first in (0..lines.length / GROUP_SITES).step_by(TILE_GROUPS) {
            watch.check()?;
            for (distance, pairs) in (1..).zip(pairs.iter_mut()) {
                let (couples, mut singles) = (Couples::new(lines, distance), BatchAdder::new());
                let groups = first..(couples.count / 8).min(first + TILE_GROUPS);
                for line in tile.iter() {
                    couples.add_groups::<R>(line, groups.clone(), &mut singles);
                }
                *pairs = (pairs.load::<R>() - singles.total()).word();
            }
        }

        // Near an open end, a site has none at that distance, and is in no pair either.
        let (mut near_the_end, mut places) = (R::zeroed(), lines.length);
        for (distance, pairs) in (1..).zip(pairs.iter_mut()) {
            watch.check()?;
            let (couples, mut rest) = (Couples::new(lines, distance), pairs.load::<R>());
            for line in tile.iter() {
                for site in &line[couples.places..places] {
                    near_the_end = near_the_end + site.load::<R>().count_ones();
                }
                rest = rest - couples.singles_left_over(line);
            }
            (*pairs, places) = ((rest - near_the_end).word(), couples.places);
        }
    }
    Ok(())
}

/// A way to couple the sites of a line that are `gap` apart.
///
/// Runs of leading sites alternate with runs of following sites. The gap is an odd number of runs,
/// so each leader has a follower at that distance.
#[derive(Clone, Copy)]
struct Couples<'a> {
    lines: Lines<'a>,
    gap: usize,
    run: usize,
    places: usize,
    /// Followers before this site have no leader.
    stray_before: usize,
    count: usize,
}

impl<'a> Couples<'a> {
    #[inline(always)]
    fn new(lines: Lines<'a>, distance: usize) -> Self {
        let gap = distance * lines.stride;
        let (run, places) = (1 << gap.trailing_zeros(), lines.places(gap));
        // Where the runs close up round a ring, the last leaders couple with the first followers.
        let closes = lines.is_ring && places & (2 * run - 1) == 0;
        let stray_before = if closes { 0 } else { gap.min(places) };
        let count = leaders_before(places - stray_before, run);
        Self { lines, gap, run, places, stray_before, count }
    }

    #[inline(always)]
    fn add_groups<R: Register>(
        self,
        line: &[Word],
        groups: Range<usize>,
        singles: &mut BatchAdder<R>,
    ) {
        let unwrapped = leaders_before(line.len().saturating_sub(2 * self.gap), self.run) / 8;
        let split = unwrapped.max(groups.start).min(groups.end);
        // Within a group, the leaders then lie at offsets that the compiler knows.
        match self.run {
            1 => self.add_unwrapped::<R, 1>(line, groups.start..split, singles),
            2 => self.add_unwrapped::<R, 2>(line, groups.start..split, singles),
            4 => self.add_unwrapped::<R, 4>(line, groups.start..split, singles),
            _ => self.add_unwrapped::<R, 8>(line, groups.start..split, singles),
        }
        for group in split.max(groups.start)..groups.end {
            singles.add_eight(
                #[inline(always)]
                |couple| self.either_is_single(line, leader(8 * group + couple, self.run)),
            );
        }
    }

    /// Groups that do not reach round the end of a ring.
    #[inline(always)]
    fn add_unwrapped<R: Register, const RUN: usize>(
        self,
        line: &[Word],
        groups: Range<usize>,
        singles: &mut BatchAdder<R>,
    ) {
        let Some(beyond) = line.get(2 * self.gap..) else { return };
        let columns = [&line[..beyond.len()], &line[self.gap..][..beyond.len()], beyond];
        for group in groups {
            let first = if RUN < 8 { GROUP_SITES * group } else { leader(8 * group, self.run) };
            let [a, b, c] = columns.map(|sites| &sites[first..first + GROUP_SITES - RUN]);
            singles.add_eight(
                #[inline(always)]
                |couple| {
                    let at = leader(couple, RUN);
                    a[at].load::<R>().falls(b[at].load(), c[at].load())
                },
            );
        }
    }

    /// Those in no full group, and those at the ends that have no one to couple with.
    #[inline(always)]
    fn singles_left_over<R: Register>(self, line: &[Word]) -> R {
        let Self { run, places, stray_before: start, count, .. } = self;
        let mut singles = R::zeroed();
        for couple in count / 8 * 8..count {
            singles = singles + self.either_is_single::<R>(line, leader(couple, run)).count_ones();
        }
        let ends =
            [(0..start - leaders_before(start, run), run), (count..leaders_before(places, run), 0)];
        for (indices, shift) in ends {
            for site in indices.map(|index| leader(index, run) + shift) {
                let is_single = line[site].load::<R>() & !line[self.after(site)].load::<R>();
                singles = singles + is_single.count_ones();
            }
        }
        singles
    }

    #[inline(always)]
    fn either_is_single<R: Register>(self, line: &[Word], leader: usize) -> R {
        let follower = self.after(leader);
        line[leader].load::<R>().falls(line[follower].load(), line[self.after(follower)].load())
    }

    #[inline(always)]
    fn after(self, site: usize) -> usize {
        self.lines.wrapped(site + self.gap)
    }
}

/// The site of the leader with this index.
#[inline(always)]
fn leader(index: usize, run: usize) -> usize {
    index + (index & !(run - 1))
}

#[inline(always)]
fn leaders_before(site: usize, run: usize) -> usize {
    let within = site & (2 * run - 1);
    (site - within) / 2 + within.min(run)
}
