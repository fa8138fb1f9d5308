//! Finds which moves happen, as the fixed point of "not blocked by earlier moves that happened".
//!
//! A move depends only on earlier moves, so the fixed point is unique, and sweeps in any order
//! reach it from any start. The start here is whatever the last block left.

use std::ops::Range;

use super::layout::Layout;
use super::order::Order;
use super::vector::{Register, Vector, Word};
use super::wiring::{Circuit, Closes, Gate, Source};
use crate::work::{Result, Watch};

pub struct Outcome {
    /// For each row and move, the replicas in which it happened.
    pub happened: Vec<Word>,
    /// The chunks that may disagree with their neighbours.
    stale: Vec<bool>,
}

/// What the sweeps read and never change.
#[derive(Clone, Copy)]
pub struct Given<'a, const DIGITS: usize> {
    pub circuit: Circuit<'a>,
    pub layout: Layout,
    pub ring: bool,
    /// For each move, the number of positions where it fits.
    pub positions: &'a [usize],
    pub initial: &'a [Word],
    pub order: &'a Order<DIGITS>,
}

impl Outcome {
    pub fn new(layout: Layout, moves: usize) -> Self {
        let happened = vec![Word::default(); layout.rows() * moves];
        Self { happened, stale: vec![true; layout.chunks()] }
    }

    pub fn unsettle(&mut self) {
        self.stale.fill(true);
    }

    pub fn is_settled(&self) -> bool {
        !self.stale.contains(&true)
    }

    /// Sweeps back and forth over `chunks`, which may run on round the ring, until none changes.
    ///
    /// A chunk whose comparisons are not at hand is left stale.
    #[inline(always)]
    pub fn settle<R: Register, const DIGITS: usize>(
        &mut self,
        chunks: Range<usize>,
        given: Given<DIGITS>,
        watch: &Watch,
    ) -> Result<()> {
        while self.pass::<R, DIGITS, true>(chunks.clone(), given, watch)?
            && self.pass::<R, DIGITS, false>(chunks.clone(), given, watch)?
        {}
        Ok(())
    }

    /// Sweeps each stale chunk once, and tells whether anything changed.
    #[inline(always)]
    fn pass<R: Register, const DIGITS: usize, const FORWARD: bool>(
        &mut self,
        chunks: Range<usize>,
        given: Given<DIGITS>,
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
            let Some(earlier) = given.order.rows(rows, circuit.pairs.len()) else { continue };
            watch.check()?;

            let changed = self.sweep::<R, DIGITS, FORWARD>(sites, earlier, given);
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

    #[inline(always)]
    fn sweep<R: Register, const DIGITS: usize, const FORWARD: bool>(
        &mut self,
        sites: Range<usize>,
        earlier: &[Word],
        given: Given<DIGITS>,
    ) -> bool {
        let Given { circuit, positions, .. } = given;
        let (reach, moves, pairs) = (circuit.reach, circuit.moves(), circuit.pairs.len());
        let (length, window) = (sites.len(), 2 * reach + 1);
        let happened = &mut self.happened[sites.start * moves..][..(length + window - 1) * moves];
        let initial = &given.initial[sites.start..][..length + window - 1];

        let mut changes = Vector::<R>::zero();
        for step in 0..length {
            let at = if FORWARD { step } else { length - 1 - step };
            let mut gates = 0;
            for (mv, &end) in circuit.ends.iter().enumerate() {
                let own = &circuit.gates[std::mem::replace(&mut gates, end)..end];
                if sites.start + at >= positions[mv] {
                    continue;
                }
                let window = Window {
                    initial: &initial[at..],
                    happened: &happened[at * moves..],
                    earlier: &earlier[at * pairs..],
                };
                let happens = !window.blocked(own, circuit);
                let word = &mut happened[(at + reach) * moves + mv];
                changes = changes | (happens ^ word.load());
                *word = happens.word();
            }
        }
        changes.any()
    }
}

/// The rows within reach of one site, from the leftmost on.
struct Window<'a> {
    initial: &'a [Word],
    happened: &'a [Word],
    earlier: &'a [Word],
}

impl Window<'_> {
    #[inline(always)]
    fn blocked<R: Register>(&self, gates: &[Gate], circuit: Circuit) -> Vector<R> {
        let (mut blocked, mut clause, mut term) = (Vector::zero(), !Vector::zero(), Vector::zero());
        for &Gate(source, closes) in gates {
            term = term | self.read(source, circuit);
            if closes >= Closes::Term {
                (clause, term) = (clause & term, Vector::zero());
            }
            if closes == Closes::Clause {
                (blocked, clause) = (blocked | clause, !Vector::zero());
            }
        }
        blocked
    }

    #[inline(always)]
    fn read<R: Register>(&self, source: Source, circuit: Circuit) -> Vector<R> {
        match source {
            Source::Initial { row } => self.initial[row].load(),
            Source::Rival { row, mv, pair, first } => {
                // A comparison is kept in the row of its second move.
                let kept = row.max(circuit.reach) * circuit.pairs.len();
                let first_is_earlier = self.earlier[kept + pair].load();
                let is_earlier = if first { first_is_earlier } else { !first_is_earlier };
                is_earlier & self.happened[row * circuit.moves() + mv].load()
            }
        }
    }
}
