//! One block of 512 replicas, from its seed to its counts.

use super::counts::Counts;
use super::histogram::Histogram;
use super::kinetics::take_latecomers;
use super::layout::Layout;
use super::order::{Order, Times};
use super::plan::{Plan, TILE_CHUNKS};
use super::profile::{Phase, Stopwatch};
use super::random::{Generator, block_state};
use super::settle::{Given, Outcome};
use super::tally::{self, PATTERNS};
use super::vector::{Kernel, Register, Vector, Word, vectorised};
use super::wiring::RIVIERA;
use crate::rule::Boundary;
use crate::work::{Result, Watch};

/// One thread's memory, which is reused from block to block.
pub struct Workspace<const DIGITS: usize> {
    /// How many chunks before a tile can still be swept.
    lookback: usize,
    order: Order<DIGITS>,
    outcome: Outcome,
    /// By row, the initial state and then the attractor.
    occupied: Vec<Word>,
    events: Vec<Word>,
    histogram: Histogram,
    pub stopwatch: Stopwatch,
}

impl<const DIGITS: usize> Workspace<DIGITS> {
    pub fn new(plan: &Plan<DIGITS>, lookback: usize, watch: &Watch) -> Result<Self> {
        let (circuit, layout) = (plan.wiring.circuit(), plan.layout);
        let (margin, step) = plan.order_rows(lookback);
        Ok(Self {
            lookback,
            order: Order::new(circuit, layout, margin, step, watch)?,
            outcome: Outcome::new(layout, circuit.moves(), watch)?,
            occupied: vec![Word::default(); plan.occupied_rows()],
            events: vec![Word::default(); plan.observables()],
            histogram: Histogram::default(),
            stopwatch: Stopwatch::default(),
        })
    }

    /// The attractors of the last block, site by site.
    pub fn attractors(&self, plan: &Plan<DIGITS>) -> &[Word] {
        &self.occupied[plan.layout.reach..][..plan.chain.sites]
    }
}

/// Compiles a phase twice: for any circuit, and with the constant one folded in.
///
/// A circuit that is read at run time is swept in several stripes, which share that cost.
macro_rules! with_circuit {
    ($register:ty, $plan:expr, |$circuit:ident $(, $stripes:ident)?| $body:expr) => {
        match $plan.is_specialised {
            true => vectorised!($register, {
                let $circuit = RIVIERA;
                $(const $stripes: usize = 1;)?
                $body
            }),
            false => vectorised!($register, {
                let $circuit = $plan.wiring.circuit();
                $(const $stripes: usize = 4;)?
                $body
            }),
        }
    };
}

/// Runs one block and adds it to `counts`.
pub struct Block<'a, const DIGITS: usize> {
    pub plan: &'a Plan<DIGITS>,
    pub number: u64,
    pub space: &'a mut Workspace<DIGITS>,
    pub counts: &'a mut Counts,
    pub watch: &'a Watch,
}

impl<const DIGITS: usize> Kernel for Block<'_, DIGITS> {
    type Output = Result<()>;

    fn run<R: Register>(mut self) -> Result<()> {
        let times = vectorised!(R, self.start::<R>())?;
        self.space.stopwatch.lap(Phase::Start);
        while !self.jam(times)? {
            self.look_further_back()?;
        }
        vectorised!(R, self.fill_sites::<R>())?;
        self.tally(times)?;
        self.space.stopwatch.lap(Phase::Tally);
        Ok(())
    }
}

impl<const DIGITS: usize> Block<'_, DIGITS> {
    /// Draws the initial state, and returns the times that follow it in the stream.
    #[inline(always)]
    fn start<R: Register>(&mut self) -> Result<Times<R>> {
        let (chain, layout) = (&self.plan.chain, self.plan.layout);
        let mut generator = Generator::new(&block_state(self.plan.seed, self.number));
        if !chain.p.is_one() {
            for site in &mut self.space.occupied[layout.reach..][..chain.sites] {
                *site = (!generator.bernoulli(chain.p)).word();
            }
            if chain.boundary == Boundary::Ring {
                layout.wrap(&mut self.space.occupied, 1);
            }
        }
        self.watch.check()?;
        Ok(Times::new(generator))
    }

    /// Finds the moves that happen, tile by tile. Fails if a change reached back too far.
    fn jam<R: Register>(&mut self, mut times: Times<R>) -> Result<bool> {
        let Workspace { lookback, order, outcome, occupied, stopwatch, .. } = &mut *self.space;
        let (plan, layout, watch) = (self.plan, self.plan.layout, self.watch);
        let (ring, chunks) = (self.plan.chain.boundary == Boundary::Ring, layout.chunks);
        order.clear();
        vectorised!(R, outcome.guess::<R>(layout, ring, &plan.positions));
        for start in (0..chunks).step_by(TILE_CHUNKS) {
            let end = chunks.min(start + TILE_CHUNKS);
            let rows = layout.chunk(end - 1).end + 2 * layout.reach;
            with_circuit!(R, plan, |circuit| order
                .draw_until(rows, &mut times, circuit, layout, watch))?;
            stopwatch.lap(Phase::Order);

            let first = start.saturating_sub(*lookback);
            let round_the_ring = if ring && end == chunks { first.min(*lookback) } else { 0 };
            let (positions, initial) = (&plan.positions[..], &occupied[..]);
            with_circuit!(R, plan, |circuit, STRIPES| {
                let given = Given { circuit, layout, ring, positions, initial };
                outcome.settle::<R, DIGITS, STRIPES>(
                    first..end + round_the_ring,
                    order,
                    given,
                    watch,
                )
            })?;
            stopwatch.lap(Phase::Settle);
        }
        Ok(outcome.is_settled())
    }

    /// The block is then done again with the same times, so the result does not depend on this.
    #[cold]
    fn look_further_back(&mut self) -> Result<()> {
        self.space.lookback = 2 * self.space.lookback + 1;
        let (margin, step) = self.plan.order_rows(self.space.lookback);
        self.space.order =
            Order::new(self.plan.wiring.circuit(), self.plan.layout, margin, step, self.watch)?;
        Ok(())
    }

    /// Adds the moves that happened to the initial state.
    #[inline(always)]
    fn fill_sites<R: Register>(&mut self) -> Result<()> {
        let (chain, Layout { sites, reach, .. }) = (&self.plan.chain, self.plan.layout);
        let Workspace { outcome, occupied, .. } = &mut *self.space;
        // For p = 1 no initial state was drawn, so the first pass replaces the last block's.
        let mut keep = Vector::<R>::splat(if chain.p.is_one() { 0 } else { !0 });
        for (index, mv) in chain.moves.iter().enumerate() {
            for offset in &mv.fill {
                self.watch.check()?;
                let first = (reach - offset.unsigned_abs()) * chain.moves.len() + index;
                let happened = outcome.happened[first..].chunks(chain.moves.len());
                for (site, happened) in occupied[reach..][..sites].iter_mut().zip(happened) {
                    *site = (site.load() & keep | happened[0].load()).word();
                }
                keep = !Vector::zero();
            }
        }
        if chain.boundary == Boundary::Ring {
            for row in reach + sites..occupied.len() {
                occupied[row] = occupied[row - sites];
            }
        }
        Ok(())
    }

    fn tally<R: Register>(&mut self, times: Times<R>) -> Result<()> {
        let (plan, layout, watch) = (self.plan, self.plan.layout, self.watch);
        let Workspace { outcome, occupied, events, histogram, .. } = &mut *self.space;
        let occupied = &occupied[layout.reach..];
        let particles =
            vectorised!(R, histogram.record::<R>(&occupied[..layout.sites], self.counts));
        events.fill(Word::default());
        let (pairs, others) = events.split_at_mut(plan.distance + 1);
        let (patterns, in_time) = others.split_at_mut(PATTERNS.len());
        pairs[0] = particles;
        tally::count_pairs::<R>(&plan.chain, occupied, &mut pairs[1..], watch)?;
        if plan.is_specialised && plan.chain.boundary == Boundary::Ring && plan.distance > 0 {
            tally::riviera_patterns(layout.sites, particles, pairs[1], patterns);
        } else {
            tally::count_patterns::<R>(&plan.chain, occupied, patterns, watch)?;
        }
        if !in_time.is_empty() {
            in_time.fill(particles);
            let history = (&plan.chain.moves[..], &outcome.happened[..]);
            vectorised!(
                R,
                take_latecomers(in_time, &plan.deadlines, times, history, layout, watch)
            )?;
        }
        for (moments, events) in self.counts.moments.iter_mut().zip(events) {
            moments.record(events, &particles);
        }
        Ok(())
    }
}
