//! Finds which moves happen, as the fixed point of "not blocked by earlier moves that happened".
//!
//! A move depends only on earlier moves, so the fixed point is unique, and sweeps in any order
//! reach it from any start.

use std::array::from_fn;
use std::ops::Range;

use super::gates::{Window, evaluate};
use super::layout::{Layout, allocate};
use super::order::Order;
use super::vector::{Register, Vector, Word};
use super::wiring::Circuit;
use crate::work::{Result, Watch};

pub struct Outcome {
    /// For each row and move, the replicas in which it happened.
    pub happened: Vec<Word>,
    /// The chunks that may disagree with their neighbours.
    stale: Vec<bool>,
}

/// What the sweeps read and never change.
#[derive(Clone, Copy)]
pub struct Given<'a> {
    pub circuit: Circuit<'a>,
    pub layout: Layout,
    pub ring: bool,
    /// For each move, the number of positions where it fits.
    pub positions: &'a [usize],
    pub initial: &'a [Word],
}

impl Outcome {
    pub fn new(layout: Layout, moves: usize, watch: &Watch) -> Result<Self> {
        let happened = allocate(layout.rows() * moves, watch)?;
        Ok(Self { happened, stale: vec![true; layout.chunks] })
    }

    /// Starts from "every move that fits happens", which settles soonest: the moves that are
    /// earlier than all their rivals are then right at once, and so are those that they block.
    #[inline(always)]
    pub fn guess<R: Register>(&mut self, layout: Layout, ring: bool, positions: &[usize]) {
        let moves = positions.len();
        for (mv, &fitting) in positions.iter().enumerate() {
            let words = self.happened[layout.reach * moves + mv..].iter_mut().step_by(moves);
            for word in words.take(fitting) {
                *word = (!Vector::<R>::zero()).word();
            }
        }
        if ring {
            layout.wrap(&mut self.happened, moves);
        }
        self.stale.fill(true);
    }

    pub fn is_settled(&self) -> bool {
        !self.stale.contains(&true)
    }

    /// Sweeps back and forth over `chunks`, which may run on round the ring, until none changes.
    ///
    /// A chunk whose comparisons are not at hand is left stale.
    #[inline(always)]
    pub fn settle<R: Register, const DIGITS: usize, const STRIPES: usize>(
        &mut self,
        chunks: Range<usize>,
        order: &Order<DIGITS>,
        given: Given,
        watch: &Watch,
    ) -> Result<()> {
        while self.pass::<R, DIGITS, STRIPES, true>(chunks.clone(), order, given, watch)?
            && self.pass::<R, DIGITS, STRIPES, false>(chunks.clone(), order, given, watch)?
        {
        }
        Ok(())
    }

    /// Sweeps each stale chunk once, and tells whether anything changed.
    #[inline(always)]
    fn pass<R: Register, const DIGITS: usize, const STRIPES: usize, const FORWARD: bool>(
        &mut self,
        chunks: Range<usize>,
        order: &Order<DIGITS>,
        given: Given,
        watch: &Watch,
    ) -> Result<bool> {
        let Given { circuit, layout, ring, .. } = given;
        let (count, mut any_changed) = (self.stale.len(), false);
        for step in 0..chunks.len() {
            let chunk = if FORWARD { chunks.start + step } else { chunks.end - 1 - step };
            let chunk = if chunk < count { chunk } else { chunk - count };
            if !self.stale[chunk] {
                continue;
            }
            let sites = layout.chunk(chunk);
            let rows = sites.start..sites.end + 2 * circuit.reach;
            let Some(earlier) = order.rows(rows, circuit.pairs.len()) else { continue };
            watch.check()?;

            let changed = self.sweep::<R, STRIPES, FORWARD>(sites, earlier, given);
            self.stale[chunk] = changed;
            any_changed |= changed;
            let (is_first, is_last) = (chunk == 0, chunk + 1 == count);
            self.stale[if is_first { count - 1 } else { chunk - 1 }] |=
                changed & (ring | !is_first);
            self.stale[if is_last { 0 } else { chunk + 1 }] |= changed & (ring | !is_last);
            if ring && (is_first || is_last) {
                layout.wrap(&mut self.happened, circuit.moves());
            }
        }
        Ok(any_changed)
    }

    /// Sweeps `sites` as `STRIPES` stretches in lockstep, and tells whether anything changed.
    #[inline(always)]
    fn sweep<R: Register, const STRIPES: usize, const FORWARD: bool>(
        &mut self,
        sites: Range<usize>,
        earlier: &[Word],
        Given { circuit, positions, initial, .. }: Given,
    ) -> bool {
        let (reach, moves, pairs) = (circuit.reach, circuit.moves(), circuit.pairs.len());
        // With one move, the test of where it fits leaves the loop.
        let end = if moves == 1 { sites.end.min(positions[0]) } else { sites.end };
        // Known to be short, so that the optimiser can rule out overflow and drop bounds checks.
        let length = usize::from(u16::try_from(end.saturating_sub(sites.start)).expect("a chunk"));
        let window = 2 * reach + 1;
        let happened = &mut self.happened[sites.start * moves..][..(length + window - 1) * moves];
        let earlier = &earlier[..(length + window - 1) * pairs];
        let initial = &initial[sites.start..][..length + window - 1];
        // The last stripes may overlap, and deciding a site twice does no harm.
        let stripe = length.div_ceil(STRIPES);
        let starts: [_; STRIPES] = from_fn(|index| (index * stripe).min(length - stripe));

        let (mut steps, mut changes) = (0..stripe, Vector::<R>::zero());
        while let Some(step) = if FORWARD { steps.next() } else { steps.next_back() } {
            for mv in 0..moves {
                let mut windows = [Window::default(); STRIPES];
                for (view, start) in windows.iter_mut().zip(starts) {
                    *view = Window {
                        initial: &initial[start + step..][..window],
                        happened: &happened[(start + step) * moves..][..window * moves],
                        earlier: &earlier[(start + step) * pairs..][..window * pairs],
                    };
                }
                let blocked = evaluate::<R, STRIPES>(circuit.gates_of(mv), &windows);
                for (blocked, start) in blocked.into_iter().zip(starts) {
                    if moves == 1 || sites.start + start + step < positions[mv] {
                        let word = &mut happened[(start + step + reach) * moves + mv];
                        changes = changes | (!blocked ^ word.load());
                        *word = (!blocked).word();
                    }
                }
            }
        }
        changes.any()
    }
}
