//! The places that are tried: all that are allowed, and some that no longer are.

use std::ops::Range;

use super::board::Board;
use super::grid::{Grid, Place};
use super::plan::Plan;
use crate::simulate::random::Generator;
use crate::simulate::vector::{Register, Word};
use crate::work::{Result, Watch, filled_watching};

/// Places are sorted out in groups of so many.
const GROUP: usize = 8;
/// The work between two checks for a stop.
const BATCH: usize = 512;
/// Marks a draw that must not be used.
const REJECTED: u64 = 1 << 63;

/// When a pool gives up drawing blindly. Only tests ask for anything but the usual.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Switch {
    Usual,
    /// At the first chance after so many tries have failed.
    #[cfg(test)]
    After(u64),
}

#[derive(Clone, Copy, Default)]
pub struct Tried {
    pub tries: u64,
    pub landings: u64,
}

/// The places of the moves that share one rate. Their planes are adjacent.
///
/// At first it draws *blindly*, from all of those planes. Once too many tries fail, it lists the
/// places that are still allowed, and draws from the list, which it weeds from time to time.
#[derive(Default)]
pub struct Pool {
    pub rate: u128,
    pub planes: Range<usize>,
    /// The number of places that it draws from.
    pub size: u64,
    grid: Grid,
    is_listed: bool,
    /// The first place of each line.
    list: Vec<Place>,
    /// Places that are drawn and not yet tried.
    spare: Vec<Place>,
    pub tries: u64,
    /// How things stood at the last review.
    reviewed: Tried,
}

impl Pool {
    pub fn new(rate: u128, planes: Range<usize>, plan: &Plan, watch: &Watch) -> Result<Self> {
        let list = filled_watching(0, plan.list_capacity(&planes), watch)?;
        Ok(Self { rate, planes, grid: plan.grid, list, ..Self::default() })
    }

    pub fn restart(&mut self) {
        self.size = (self.planes.len() * self.grid.width * self.grid.rows) as u64;
        (self.is_listed, self.tries, self.reviewed) = (false, 0, Tried::default());
        self.spare.clear();
    }

    /// Writes places to `tries`, each of the pool's with exactly the same chance, and returns how
    /// many. That is all of them but for the rare ones that are rejected.
    ///
    /// A number below n is the high half of n times 32 random bits. It is rejected if the low half
    /// is below 2^32 mod n, which leaves each number as many ways to come up (Lemire's method).
    #[inline(always)]
    pub fn draw<R: Register, B: Board>(
        &self,
        tries: &mut [Word],
        random: &mut Generator<R>,
    ) -> usize {
        let (mut generator, mut all) = (*random, R::zeroed());
        if self.is_listed {
            let size = Bound::new(self.size as usize);
            for tries in tries.iter_mut() {
                let index = generator.draw().times(size.value);
                let marked = index.shift_right(32) | size.rejection(index);
                (*tries, all) = (marked.word(), all | marked);
            }
        } else {
            let (grid, planes) = (&self.grid, self.planes.len());
            let (width, all_rows) = (Bound::new(grid.width), Bound::new(planes * grid.rows));
            let first = R::splat((grid.origin + self.planes.start * grid.plane) as u64);
            let [rows, plane_step, column_step] =
                [grid.rows, grid.plane, grid.column].map(|x| x as u32);
            for tries in tries.iter_mut() {
                let drawn = generator.draw();
                // Two products in a row give the two digits of one number below `all_rows`.
                let (x, plane) =
                    (drawn.shift_right(32).times(width.value), drawn.times(planes as u32));
                let row = plane.times(rows);
                let rejected = width.rejection(x) | all_rows.rejection(row);
                let (x, plane, row) =
                    (x.shift_right(32), plane.shift_right(32), row.shift_right(32));
                let column = x.shift_right(B::PLACE_BITS);
                let cell = first + plane.times(plane_step) + column.times(column_step) + row;
                let bit = x & R::splat((1 << B::PLACE_BITS) - 1);
                let marked = cell.shift_left(B::PLACE_BITS) | bit | rejected;
                (*tries, all) = (marked.word(), all | marked);
            }
        }
        *random = generator;
        let mut tries: &mut [Place] = bytemuck::must_cast_slice_mut(tries);
        if (all & R::splat(REJECTED)).any() {
            let kept = retain(tries, |place| place < REJECTED);
            tries = &mut tries[..kept];
        }
        let list = &self.list[..];
        if self.is_listed {
            for index in tries.iter_mut() {
                *index = list[(*index / B::LINE) as usize] + *index % B::LINE;
            }
        }
        tries.len()
    }

    /// One place, as [`Self::draw`] gives them.
    #[inline(always)]
    pub fn draw_one<R: Register, B: Board>(&mut self, random: &mut Generator<R>) -> Place {
        loop {
            if let Some(place) = self.spare.pop() {
                return place;
            }
            let mut tries = [Word::default(); 4];
            let count = self.draw::<R, B>(&mut tries, random);
            self.spare.extend_from_slice(&bytemuck::must_cast_slice(&tries)[..count]);
        }
    }

    /// Whether to shrink now, after so many `landings` of its own. That is when failed tries have
    /// cost about as much as shrinking would.
    #[inline(always)]
    pub fn review<B: Board>(&mut self, landings: u64, switch: Switch) -> bool {
        let (tried, landed) = (self.tries - self.reviewed.tries, landings - self.reviewed.landings);
        let (failed, all_failed) = (tried - landed, self.tries - landings);
        let is_due = match switch {
            _ if self.is_listed && 2 * B::LINE * failed < self.size.max(1) => return false,
            _ if self.is_listed => true,
            // The share of tries that land is judged over a stretch that grows with the replica.
            _ if 5 * failed <= all_failed => return false,
            // Listing reads every cell, however few places are left.
            Switch::Usual if failed <= self.size / 512 => return false,
            Switch::Usual => {
                let allowed = self.size as f64 * landed as f64 / tried as f64;
                // A line that is listed has about half of its places left.
                allowed / B::LINE.div_ceil(2) as f64
                    <= all_failed.min(self.list.len() as u64) as f64
            }
            #[cfg(test)]
            Switch::After(least) => all_failed >= least,
        };
        self.reviewed = Tried { tries: self.tries, landings };
        is_due
    }

    /// Drops the places that are no longer allowed.
    #[inline(always)]
    pub fn shrink<B: Board>(&mut self, board: &B, watch: &Watch) -> Result<()> {
        self.spare.clear();
        if !self.is_listed {
            // If the lines do not fit the list after all, the pool stays blind.
            if let Some(lines) = board.list(self.planes.clone(), &mut self.list, watch)? {
                (self.size, self.is_listed) = (lines as u64 * B::LINE, true);
            }
            return Ok(());
        }
        let (size, mut kept, is_left) = ((self.size / B::LINE) as usize, 0, board.allows(B::LINE));
        for first in (0..size).step_by(BATCH) {
            watch.check()?;
            let batch = &mut self.list[first..size.min(first + BATCH)];
            let count = retain(batch, &is_left);
            self.list.copy_within(first..first + count, kept);
            kept += count;
        }
        self.size = kept as u64 * B::LINE;
        Ok(())
    }
}

/// A bound on numbers that are drawn from 32 random bits.
struct Bound {
    value: u32,
    least_remainder: u32,
}

impl Bound {
    #[inline(always)]
    fn new(value: usize) -> Self {
        Self { value: value as u32, least_remainder: (value as u32).wrapping_neg() % value as u32 }
    }

    /// [`REJECTED`] in each lane where the product of the bound and the random bits must be.
    #[inline(always)]
    fn rejection<R: Register>(&self, product: R) -> R {
        let remainder = product & R::splat(u32::MAX.into());
        (remainder - R::splat(self.least_remainder.into())) & R::splat(REJECTED)
    }
}

/// Moves the places that pass `test` to the front, in order and without a branch. Returns how many.
#[inline(always)]
pub fn retain(places: &mut [Place], test: impl Fn(Place) -> bool) -> usize {
    let (places, mut kept) = (std::cell::Cell::from_mut(places).as_slice_of_cells(), 0);
    let mut take = std::convert::identity(
        #[inline(always)]
        |group: &[std::cell::Cell<Place>]| {
            let (room, mut count) = (&places[kept..][..group.len()], 0);
            for place in group.iter().map(std::cell::Cell::get) {
                room[count].set(place);
                count += usize::from(test(place));
            }
            kept += count;
        },
    );
    // Within a group of a known length, the compiler needs to check no index.
    let (groups, rest) = places.as_chunks::<GROUP>();
    for group in groups {
        take(group)
    }
    take(rest);
    kept
}
