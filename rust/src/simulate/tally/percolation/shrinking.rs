//! The verdicts of 512 replicas on a torus at once, by Levialdi's shrinking.
//!
//! A step replaces every site by a function of four: itself, west, south and southwest. It neither
//! joins nor splits a cluster or a hole, but it wears away those that do not wrap, until they
//! vanish. So a torus that wraps in no way ends empty, and one that wraps in two ways ends full.
//!
//! What wraps in one way ends as stripes. A cluster or a hole that does not wrap has a southwest
//! corner and a southeast corner, and a smooth stripe lacks one of the two. That tells the end.

use std::cmp::Ordering;

use bytemuck::{Zeroable, cast_slice, cast_slice_mut};

use super::clusters::Clusters;
use super::{Connection, is_torus};
use crate::lattice::Lattice;
use crate::simulate::replicas::Configuration;
use crate::simulate::tally::counts::lengthen;
use crate::simulate::vector::{Backend, REPLICAS, Register, Word, vectorised};
use crate::work::{Result, Watch, collected};

/// Steps for each pass over memory. The rows that they work on stay in the first-level cache.
const STEPS: usize = 8;
/// The steps grow with the sides. Past this sum of them, union-find is quicker.
const LONGEST_SIDES: usize = 1024;
/// Union-find takes over one more of the slowest replicas after every so many passes.
const PASSES_PER_STRAGGLER: u32 = 8;

/// The replicas by their [`super::Crossings::verdict`]. Those in neither wrap in one way.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Verdicts {
    pub less: Word,
    pub greater: Word,
}

/// One thread's memory: the rows of the torus, and then its first `STEPS` rows again.
#[derive(Default)]
pub struct Shrinking(Vec<Word>);

impl Shrinking {
    pub fn serves(lattice: &Lattice) -> bool {
        is_torus(lattice) && lattice.shape[0] + lattice.shape[1] <= LONGEST_SIDES
    }

    pub fn bytes(lattice: &Lattice) -> usize {
        cells(lattice) * (size_of::<Word>() + 1)
            + Configuration::bytes(lattice)
            + Clusters::bytes(lattice)
    }

    /// `sites` has a word for each site of the lattice.
    pub fn verdicts<R: Register>(
        &mut self,
        sites: &[Word],
        lattice: &Lattice,
        connection @ Connection { of_empty, is_diagonal }: Connection,
        backend: Backend,
        watch: &Watch,
    ) -> Result<Verdicts> {
        lengthen(&mut self.0, cells(lattice))?;
        // Diagonal neighbours wrap in two ways just if the nearest ones of the other kind do not wrap.
        let flip = if of_empty != is_diagonal { !0 } else { 0 };
        let (mut found, parts) = ([Word::default(); 3], size_of::<R>() / size_of::<R::Part>());
        // One machine register at a time, so that the torus takes less of the cache.
        for part in 0..parts {
            let rows = &mut cast_slice_mut(&mut self.0)[..cells(lattice)];
            let mut torus = Torus::<R::Part> { rows, width: lattice.shape[0] };
            vectorised!(R, torus.read(cast_slice(sites)[part..].iter().step_by(parts), flip));
            let ends = match lattice.is_triangular {
                true => vectorised!(R, torus.shrink::<true>(watch)),
                false => vectorised!(R, torus.shrink::<false>(watch)),
            }?;
            for (word, bits) in cast_slice_mut(&mut found).chunks_mut(parts).zip(ends) {
                word[part] = bits;
            }
        }
        let [empty, full, undecided] = found;
        let (less, greater) = if is_diagonal { (full, empty) } else { (empty, full) };
        let mut verdicts = Verdicts { less, greater };
        if undecided != Word::default() {
            let mut clusters = Clusters::new(*lattice, connection, backend);
            let mut straggler = Configuration::empty(*lattice, watch)?;
            for replica in (0..REPLICAS).filter(|&replica| undecided.bit(replica)) {
                let bytes = collected(sites.iter().map(|site| site.byte(replica / 8)))?;
                straggler.read_sites(&bytes, replica as u32 % 8);
                let word = match clusters.find(&straggler, watch)?.verdict(lattice) {
                    Ordering::Less => &mut verdicts.less,
                    Ordering::Equal => continue,
                    Ordering::Greater => &mut verdicts.greater,
                };
                word.0[replica / 64] |= 1 << (replica % 64);
            }
        }
        Ok(verdicts)
    }
}

fn cells(lattice: &Lattice) -> usize {
    lattice.sites() + STEPS * lattice.shape[0]
}

/// As many replicas as one register holds.
struct Torus<'a, P> {
    rows: &'a mut [P],
    width: usize,
}

impl<P: Register> Torus<'_, P> {
    #[inline(always)]
    fn read<'a>(&mut self, sites: impl Iterator<Item = &'a P>, flip: u64) {
        for (cell, site) in self.rows.iter_mut().zip(sites) {
            *cell = *site ^ P::splat(flip);
        }
    }

    /// The replicas that end empty, those that end full, and a few that are left undecided.
    #[inline(always)]
    fn shrink<const IS_TRIANGULAR: bool>(&mut self, watch: &Watch) -> Result<[P; 3]> {
        let (sites, mut passes) = (self.rows.len() - STEPS * self.width, 0);
        loop {
            watch.check()?;
            for cell in sites..self.rows.len() {
                self.rows[cell] = self.rows[cell - sites];
            }
            // Near the threshold, the slowest replica is never done sooner than this.
            if passes as usize * STEPS >= self.width + sites / self.width {
                let ends @ [_, _, undecided] = self.ends::<IS_TRIANGULAR>(sites);
                let left: u64 = cast_slice::<P, u64>(&[undecided.count_ones()]).iter().sum();
                if left <= u64::from(passes / PASSES_PER_STRAGGLER) {
                    return Ok(ends);
                }
            }
            self.pass::<IS_TRIANGULAR>();
            passes += 1;
        }
    }

    /// Makes `STEPS` steps, each a row behind the last. A new row takes the place of the one to its
    /// south, which moves the torus, and uses up one of the repeated rows.
    #[inline(always)]
    fn pass<const IS_TRIANGULAR: bool>(&mut self) {
        let width = self.width;
        for front in 1..self.rows.len() / width {
            for y in (front.saturating_sub(STEPS)..front).rev() {
                let (below, row) = self.rows[y * width..][..2 * width].split_at_mut(width);
                let (mut west, mut southwest) = (row[width - 1], below[width - 1]);
                for (cell, &here) in below.iter_mut().zip(&*row) {
                    let south = *cell;
                    *cell = match IS_TRIANGULAR {
                        // The majority of a triangle.
                        true => here & (west | southwest) | west & southwest,
                        false => here & (west | south) | west & southwest & south,
                    };
                    (west, southwest) = (here, south);
                }
            }
        }
    }

    #[inline(always)]
    fn ends<const IS_TRIANGULAR: bool>(&self, sites: usize) -> [P; 3] {
        let (width, mut some, mut all) = (self.width, P::zeroed(), P::splat(!0));
        let mut corners = <[P; 4]>::zeroed();
        for start in (0..sites).step_by(width) {
            let (below, row) = self.rows[start..][..2 * width].split_at(width);
            let (mut west, mut southwest) = (row[width - 1], below[width - 1]);
            for (&south, &here) in below.iter().zip(row) {
                // Southwest corners are at `here`, and southeast ones at `west`. On the square
                // lattice holes join along both diagonals, and clusters along neither.
                let (rising, falling) =
                    if IS_TRIANGULAR { (southwest, here) } else { (west, south) };
                let of_clusters = [here & !(west | south | rising), west & !(here | southwest)];
                let of_holes =
                    [west & south & southwest & !here, here & southwest & falling & !west];
                let found = [of_clusters[0], of_clusters[1], of_holes[0], of_holes[1]];
                for (corners, found) in corners.iter_mut().zip(found) {
                    *corners = *corners | found;
                }
                (some, all, west, southwest) = (some | here, all & here, here, south);
            }
        }
        let undecided = corners[0] & corners[1] | corners[2] & corners[3];
        [!some, all, undecided]
    }
}
