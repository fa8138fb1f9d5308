//! Counts the runs of occupied or of empty sites along x, by length and however long they are.
//!
//! A run may touch an open end. A ring that holds nothing else is one run.

use super::counts::{add, lengthen};
use super::lines::Lines;
use crate::bits::ones;
use crate::lattice::{Boundary, Lattice};
use crate::simulate::replicas::{Configuration, inside};
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch};

/// Adds to `rows[length]` one replica's runs of exactly that many sites that hold `value`.
pub fn count_runs(
    sites: &Configuration,
    value: bool,
    rows: &mut Vec<i64>,
    watch: &Watch,
) -> Result<()> {
    let Lattice { shape: [width, ..], boundaries: [boundary, ..], .. } = *sites.lattice();
    for row in sites.rows() {
        // On a ring, a run from x = 0 waits to be joined with the one at the far end.
        let (mut waiting, mut start, mut before) = (0, None, 0);
        for (&word, first) in row.iter().zip((0..).step_by(64)) {
            watch.check()?;
            let holds = if value { word } else { !word };
            for bit in ones((holds ^ (holds << 1 | before)) & inside(width, first)) {
                let x = first + bit;
                match start.take() {
                    None => start = Some(x),
                    Some(0) if boundary == Boundary::Ring => waiting = x,
                    Some(start) => add(rows, x - start, &[1])?,
                }
            }
            before = holds >> 63;
        }
        if let length @ 1.. = waiting + start.map_or(0, |start| width - start) {
            add(rows, length, &[1])?;
        }
    }
    Ok(())
}

/// The same for each batch of a bit-sliced block.
#[inline(always)]
pub fn count_block_runs<R: Register>(
    rows: Lines,
    value: bool,
    counts: &mut Vec<Word>,
    watch: &Watch,
) -> Result<()> {
    let other = R::splat(if value { 0 } else { !0 });
    for row in rows.iter() {
        let last = other ^ row[rows.length - 1].load();
        let mut before = if rows.is_ring { last } else { R::zeroed() };
        let mut unbroken = before;
        for (start, site) in row.iter().enumerate() {
            watch.check()?;
            let here = other ^ site.load();
            // The replicas in which a run starts here, and has not yet ended.
            let (mut running, mut length) = (here & !before, 0);
            while running.any() {
                length += 1;
                let goes_on = match rows.is_ring || start + length < rows.length {
                    true => other ^ row[rows.wrapped(start + length)].load(),
                    false => R::zeroed(),
                };
                add_runs(counts, length, running & !goes_on)?;
                running = running & goes_on;
            }
            (before, unbroken) = (here, unbroken & here);
        }
        if unbroken.any() {
            add_runs(counts, rows.length, unbroken)?;
        }
    }
    Ok(())
}

#[inline(always)]
fn add_runs<R: Register>(counts: &mut Vec<Word>, length: usize, replicas: R) -> Result<()> {
    lengthen(counts, length + 1)?;
    counts[length] = (counts[length].load::<R>() + replicas.count_ones()).word();
    Ok(())
}
