//! The rows of the quantities that tell of percolation.

use std::cmp::Ordering;

use super::clusters::Clusters;
use super::shrinking::Verdicts;
use crate::lattice::AXES;
use crate::simulate::replicas::{Configuration, Look};
use crate::simulate::tally::counts::{add, lengthen};
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

/// What [`census`] counts, in order.
pub const CENSUS: [&str; 7] = ["x", "y", "z", "any", "all", "largest", "mean_size"];

/// The last two are numbers of sites and of their squares, and the others are 0 or 1.
pub fn census(
    clusters: &mut Clusters,
    sites: &Configuration,
    watch: &Watch,
) -> Result<[i64; CENSUS.len()]> {
    let along @ [x, y, z] = clusters.find(sites, watch)?.along;
    let all = along[..sites.lattice().dimension].iter().all(|&crosses| crosses);
    let ([x, y, z, any, all], sizes) =
        ([x, y, z, x | y | z, all].map(i64::from), clusters.sizes(watch)?);
    Ok([x, y, z, any, all, sizes.largest as i64, sizes.other_squares as i64])
}

/// For each look, a row for the occupied sites and then the rows of the [`census`].
pub fn count_census(
    clusters: &mut Clusters,
    look: &Look,
    rows: &mut Vec<i64>,
    watch: &Watch,
) -> Result<()> {
    let first = look.index * (1 + CENSUS.len());
    add(rows, first, &[look.occupied as i64])?;
    add(rows, first + 1, &census(clusters, look.wanted_sites(), watch)?)
}

/// Two rows for each outcome: its replicas, and their occupied sites. On a plane the outcomes are
/// the verdicts `Less` and `Greater`. In space there are eight, with a bit for each axis crossed.
pub fn count_verdict(
    clusters: &mut Clusters,
    look: &Look,
    rows: &mut Vec<i64>,
    watch: &Watch,
) -> Result<()> {
    let sites = look.wanted_sites();
    let is_space = sites.lattice().dimension == AXES;
    lengthen(rows, if is_space { 2 << AXES } else { 4 })?;
    let crossings = clusters.find(sites, watch)?;
    let [x, y, z] = crossings.along.map(usize::from);
    let outcome = match crossings.verdict(sites.lattice()) {
        _ if is_space => x | y << 1 | z << 2,
        Ordering::Less => 0,
        Ordering::Equal => return Ok(()),
        Ordering::Greater => 1,
    };
    add(rows, 2 * outcome, &[1, look.occupied as i64])
}

/// The same rows for a bit-sliced block.
#[inline(always)]
pub fn count_verdicts<R: Register>(sites: &[Word], verdicts: Verdicts, rows: &mut Vec<Word>) {
    for replicas in [verdicts.less, verdicts.greater] {
        let (replicas, mut occupied) = (replicas.load::<R>(), R::zeroed());
        for site in sites {
            occupied = occupied + (replicas & site.load()).count_ones();
        }
        rows.extend([replicas.count_ones().word(), occupied.word()]);
    }
}
