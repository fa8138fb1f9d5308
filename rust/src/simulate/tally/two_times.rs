//! Compares a replica with what it was at an earlier look.

use super::counts::{add, lengthen};
use crate::simulate::engine::Ending;
use crate::simulate::replicas::{Configuration, Look};
use crate::simulate::vector::{Register, Word};
use crate::system::System;
use crate::work::{Result, Watch, filled_watching};

/// The numbers of two looks, of which the second is not the earlier one.
pub type Span = (usize, usize);

/// For each span, with a sites occupied at its start, b at its end and c at both, d sites that
/// differ and e that have changed: a, b, c, a + b, a + c, b + c, d, d², d + d², e, e², e + e².
///
/// The scatter of a sum gives the covariance of its two parts.
pub const ROWS: usize = 12;

/// A replica as it was at a look where spans start.
struct Start {
    /// That look, and the last at which one of its spans ends.
    looks: Span,
    occupied: i64,
    /// The words of its sites, and of those that have changed since. See [`words`].
    sites: Vec<u64>,
    changed: Vec<u64>,
}

pub struct TwoTimes {
    starts: Vec<Start>,
    /// For each look, the spans that end there: the number of each, and that of its start.
    ending: Vec<Vec<(usize, usize)>>,
    is_reversible: bool,
}

impl TwoTimes {
    /// `spans` are sorted.
    pub fn bytes(spans: &[Span], system: &System) -> usize {
        2 * spans.chunk_by(|a, b| a.0 == b.0).count() * words(system) * size_of::<u64>()
    }

    pub fn new(spans: &[Span], system: &System, watch: &Watch) -> Result<Self> {
        let (mut starts, mut ending, mut number) = (Vec::new(), Vec::<Vec<_>>::new(), 0);
        for spans in spans.chunk_by(|a, b| a.0 == b.0) {
            for &(_, end) in spans {
                lengthen(&mut ending, end + 1)?;
                ending[end].push((number, starts.len()));
                number += 1;
            }
            starts.push(Start {
                looks: spans[spans.len() - 1],
                occupied: 0,
                sites: filled_watching(0, words(system), watch)?,
                changed: filled_watching(0, words(system), watch)?,
            });
        }
        Ok(Self { starts, ending, is_reversible: system.is_reversible() })
    }

    #[inline(always)]
    pub fn compare(&mut self, look: &Look, rows: &mut Vec<i64>) -> Result<()> {
        let Some(ending) = self.ending.get(look.index) else { return Ok(()) };
        let [sites, lately] = [look.sites, look.changed.and_then(|changes| changes.lately)]
            .map(|found| found.map_or(&[][..], Configuration::words));
        for start in &mut self.starts {
            let (first, last) = start.looks;
            if look.index == first {
                start.occupied = look.occupied.cast_signed();
                start.sites.iter_mut().zip(sites).for_each(|(then, now)| *then = *now);
                start.changed.fill(0);
            } else if (first..=last).contains(&look.index) {
                start.changed.iter_mut().zip(lately).for_each(|(since, lately)| *since |= lately);
            }
        }
        for &(span, start) in ending {
            let start = &self.starts[start];
            let (a, b) = (start.occupied, look.occupied.cast_signed());
            let (c, e) = if self.is_reversible {
                let (mut both, mut changed) = (0, 0);
                for ((then, now), since) in start.sites.iter().zip(sites).zip(&start.changed) {
                    both += i64::from((then & now).count_ones());
                    changed += i64::from(since.count_ones());
                }
                (both, changed)
            } else {
                (a, b - a)
            };
            let d = a + b - 2 * c;
            add(rows, ROWS * span, &counts([a, b, c], [d, d * d], [e, e * e]))?;
        }
        Ok(())
    }
}

/// The same rows for a bit-sliced block, whose rule only fills.
#[inline(always)]
pub fn compare_block<R: Register>(spans: &[Span], ending: &Ending, rows: &mut Vec<Word>) {
    let mut differing = Vec::new();
    for &(start, end) in spans {
        let digits = ending.filled.len() / ending.occupied.len();
        let [then, now] = [start, end].map(|look| &ending.filled[look * digits..][..digits]);
        // To subtract is to add the complement and 1. A square is a sum over pairs of digits.
        let (mut carry, mut squares) = (!R::zeroed(), R::zeroed());
        differing.clear();
        for (high, (then, now)) in (0..).zip(then.iter().zip(now)) {
            let mut digit: R = now.load();
            carry = digit.add_bits(!then.load::<R>(), carry);
            squares = squares + digit.count_ones().shift_left(2 * high);
            for (low, &other) in (0..).zip(&differing) {
                squares = squares + (digit & other).count_ones().shift_left(high + low + 1);
            }
            differing.push(digit);
        }
        let of_batches = std::array::from_fn(|batch| {
            let [a, b, dd] = [ending.occupied[start], ending.occupied[end], squares.word()]
                .map(|word| word.0[batch] as i64);
            counts([a, b, a], [b - a, dd], [b - a, dd])
        });
        rows.extend((0..ROWS).map(|row| Word(of_batches.map(|counts| counts[row] as u64))));
    }
}

/// The [`ROWS`] of a span, where d and e come with their squares.
#[inline(always)]
fn counts([a, b, c]: [i64; 3], [d, dd]: [i64; 2], [e, ee]: [i64; 2]) -> [i64; ROWS] {
    [a, b, c, a + b, a + c, b + c, d, dd, d + dd, e, ee, e + ee]
}

/// A rule that only fills needs no sites: an occupied one stays so, and the rest follows from how
/// many there are.
fn words(system: &System) -> usize {
    usize::from(system.is_reversible()) * Configuration::bytes(&system.lattice) / size_of::<u64>()
}
