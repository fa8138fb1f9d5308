//! Where the words of each comparison are among the window of clocks.
//!
//! With these tables the inner loops know nothing of the lattice's shape. They run on round the
//! torus for a batch, so no loop has to wrap either.

use super::contests::{Contest, Contests, List};
use super::times::clock_words;
use crate::lattice::{Lattice, Offset};
use crate::simulate::sliced::plan::Plan;
use crate::work::{Result, Watch, with_room};

/// The sites that are `listed` are those of the torus, and then those of a batch once more.
pub fn contests(plan: &Plan, torus: Lattice, listed: usize, watch: &Watch) -> Result<Contests> {
    let sites = (torus, listed);
    let lists = (list(plan, sites, watch)?, list(plan, sites, watch)?, list(plan, sites, watch)?);
    Ok(Contests::new(lists, plan.row_words(), plan.split))
}

fn list<const N: usize>(
    plan: &Plan,
    (torus, listed): (Lattice, usize),
    watch: &Watch,
) -> Result<List<N>> {
    let (firsts, spots) = (first_pairs(plan, N), &plan.layout.spots);
    let clock = |site: usize, mv: usize| short((site * plan.moves() + mv) * clock_words(plan));
    let contests = table(listed, firsts.len(), watch, |site, column| {
        let (row, spot) = (site / spots.len(), spots[site % spots.len()]);
        let (site, index) = (site % torus.sites(), firsts[column]);
        let pairs = &plan.rivalry.pairs[index..];
        Contest {
            second: clock(site, pairs[0].second),
            firsts: std::array::from_fn(|at| {
                clock(near(torus, site, pairs[at].first.shift), pairs[at].first.mv)
            }),
            ties: short(site * plan.pairs() + index),
            order: short(row * plan.row_words() + spot * plan.pairs() + index),
        }
    })?;
    Ok(List { contests, per_row: firsts.len() * spots.len() })
}

/// The first pair of each contest that has `size` pairs. A pair is left alone only if it must be.
fn first_pairs(plan: &Plan, size: usize) -> Vec<usize> {
    let (mut firsts, mut index) = (Vec::new(), 0);
    for pairs in plan.rivalry.pairs.chunk_by(|a, b| a.second == b.second) {
        let end = index + pairs.len();
        while index < end {
            let taken = if end - index == 4 { 2 } else { (end - index).min(3) };
            firsts.extend((taken == size).then_some(index));
            index += taken;
        }
    }
    firsts
}

pub fn table<T>(
    rows: usize,
    columns: usize,
    watch: &Watch,
    entry: impl Fn(usize, usize) -> T,
) -> Result<Vec<T>> {
    let mut table = with_room(rows * columns)?;
    for row in 0..rows {
        watch.check()?;
        table.extend((0..columns).map(|column| entry(row, column)));
    }
    Ok(table)
}

pub fn near(torus: Lattice, site: usize, shift: Offset) -> usize {
    torus.site(site, shift).expect("a torus has no end")
}

pub fn short(index: usize) -> u32 {
    u32::try_from(index).expect("no row is hundreds of gigabytes")
}
