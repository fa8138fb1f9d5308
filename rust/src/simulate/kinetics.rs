//! Counts the particles that had landed by given times.
//!
//! A clock of rate 1 has rung by time t when its uniform time is below 1 - exp(-t). The times of
//! a block are not stored, so they are drawn once more from the same state.

use super::layout::Layout;
use super::order::{Comparison, Times};
use super::vector::{Register, Vector, Word};
use crate::rule::Move;
use crate::work::{Result, Watch};

/// 1 - exp(-t), cut to as many digits as a time has.
pub struct Deadline<const DIGITS: usize> {
    /// All ones or all zeros, least significant first.
    early: [u64; DIGITS],
    late: u64,
}

impl<const DIGITS: usize> Deadline<DIGITS> {
    /// `fraction` is in units of 2^-128.
    pub fn new(fraction: u128) -> Self {
        let early = std::array::from_fn(|digit| fraction >> (128 - DIGITS + digit) & 1);
        let late = (fraction << DIGITS >> 64) as u64;
        Self { early: early.map(|bit| (bit as u64).wrapping_neg()), late }
    }
}

/// Takes from `particles`, which starts as each batch's final count, those that came too late.
#[inline(always)]
pub fn take_latecomers<R: Register, const DIGITS: usize>(
    particles: &mut [Word],
    deadlines: &[Deadline<DIGITS>],
    mut times: Times<R>,
    (moves, happened): (&[Move], &[Word]),
    layout: Layout,
    watch: &Watch,
) -> Result<()> {
    let mut digits = [Word::default(); DIGITS];
    for row in 0..layout.reach + layout.sites {
        watch.check()?;
        times.begin_row(layout.sites);
        for (index, mv) in moves.iter().enumerate() {
            times.draw(&mut digits);
            let Some(site) = row.checked_sub(layout.reach) else { continue };
            let clock = site * moves.len() + index;
            let happened = happened[row * moves.len() + index].load::<R>();
            for (particles, deadline) in particles.iter_mut().zip(deadlines) {
                let mut comparison = Comparison::new();
                for (digit, &limit) in digits.iter().zip(&deadline.early) {
                    comparison.digit(digit.load(), Vector::splat(limit));
                }
                let late = (happened & !comparison.earlier).count_ones().word();
                for (particles, late) in particles.0.iter_mut().zip(late.0) {
                    *particles -= late * mv.fill.len() as u64;
                }
                (happened & comparison.tied()).word().for_each_replica::<R>(|replica| {
                    let in_time = times.late.of(clock, replica) < deadline.late;
                    particles.0[replica / 64] += u64::from(in_time) * mv.fill.len() as u64;
                });
            }
        }
    }
    Ok(())
}
