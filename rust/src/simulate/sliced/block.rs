//! One block of 512 replicas, from its seed to its ending.

use std::ops::Range;

use super::finish::deadlines::Deadlines;
use super::finish::landings::Landings;
use super::finish::sites::{Sites, count};
use super::obstacle::obstacle;
use super::order::clock_window::ClockWindow;
use super::order::comparisons::Comparisons;
use super::order::times::Times;
use super::plan::Plan;
use super::settle::outcome::Outcome;
use super::settle::sweeps::{Given, Sweeper};
use super::start::Initial;
use crate::simulate::engine::{Ending, Schedule};
use crate::simulate::profile::{Phase, Stopwatch};
use crate::simulate::random::{Generator, block_state};
use crate::simulate::vector::{Backend, Kernel, Register, Word, vectorised};
use crate::system::System;
use crate::work::{Error, Result, Watch};

pub struct Sliced(pub(super) Plan);

impl Sliced {
    pub fn new(system: &System, seed: u64, schedule: &Schedule, backend: Backend) -> Result<Self> {
        match obstacle(system) {
            None => Ok(Self(Plan::new(system, seed, schedule, backend))),
            Some(reason) => Err(Error::Refused(format!(
                "the sliced engine cannot run this, since {reason}: the events engine can"
            ))),
        }
    }

    /// Leaves out what does not grow with the lattice.
    pub fn workspace_bytes(&self) -> usize {
        let parts =
            [Initial::bytes, ClockWindow::bytes, Comparisons::bytes, Sweeper::bytes, Sites::bytes];
        parts.iter().map(|bytes| bytes(&self.0)).sum()
    }

    pub fn workspace(&self, watch: &Watch) -> Result<Workspace> {
        let plan = &self.0;
        let looks = usize::from(plan.schedule.count_moves) * (plan.schedule.times.len() + 1);
        Ok(Workspace {
            lookback: plan.lookback,
            initial: Initial::new(plan, watch)?,
            window: ClockWindow::new(plan, watch)?,
            comparisons: Comparisons::new(plan, plan.lookback, watch)?,
            outcome: Outcome::new(plan, watch)?,
            deadlines: Deadlines::new(plan),
            sites: Sites::new(plan, watch)?,
            occupied: vec![Word::default(); plan.schedule.times.len()],
            made: vec![Word::default(); looks * plan.moves()],
            stopwatch: Stopwatch::default(),
        })
    }

    /// From now on, the endings in `space` tell how many sites each replica had filled.
    pub fn count_each_replica(&self, space: &mut Workspace) {
        space.deadlines.filled =
            vec![Word::default(); self.0.schedule.times.len() * Deadlines::digits(&self.0)];
    }

    pub fn run<'a>(
        &self,
        number: u64,
        space: &'a mut Workspace,
        watch: &Watch,
    ) -> Result<Ending<'a>> {
        self.0.backend.run(Block { plan: &self.0, number, space, watch })
    }

    /// Finds the start and the moves of a `group` of the block that `space` has just run.
    pub(super) fn recall(
        &self,
        number: u64,
        group: usize,
        space: &mut Workspace,
        (start, landings): (&mut [u8], &mut Landings),
        watch: &Watch,
    ) -> Result<()> {
        let layout = &self.0.layout;
        for (index, cell) in layout.site_cells(0..layout.layers()).enumerate() {
            // There are no words if every site starts empty, as `start` then does.
            let Some(word) = space.initial.occupied.get(cell) else { break };
            start[layout.user_site(index)] = word.byte(group);
        }
        self.0.backend.run(Recall(Block { plan: &self.0, number, space, watch }, group, landings))
    }
}

/// One thread's memory, which is reused from block to block.
pub struct Workspace {
    /// How many chunks before a tile can still be swept.
    pub(super) lookback: usize,
    initial: Initial,
    window: ClockWindow,
    comparisons: Comparisons,
    outcome: Outcome,
    deadlines: Deadlines,
    sites: Sites,
    /// For each time, the count of occupied sites.
    occupied: Vec<Word>,
    /// The moves of the [`Ending`].
    made: Vec<Word>,
    pub stopwatch: Stopwatch,
}

impl Workspace {
    /// The sites of the last block's [`Ending`].
    pub(super) fn final_sites(&mut self, plan: &Plan) -> &[Word] {
        self.sites.found(plan, self.outcome.happened())
    }

    /// Draws a block's initial state. The rest of its stream gives the times.
    fn start<R: Register>(&mut self, plan: &Plan, number: u64) -> Times<R> {
        let state = block_state(plan.seed, number);
        vectorised!(R, Times::<R>::new(self.initial.draw(plan, Generator::new(&state))))
    }

    /// Finds the moves that happen, tile by tile. Fails if a change reached back too far.
    fn jam<R: Register>(
        &mut self,
        plan: &Plan,
        times: &mut Times<R>,
        watch: &Watch,
    ) -> Result<bool> {
        let Self { lookback, initial, window, comparisons, outcome, stopwatch, .. } = self;
        let (layout, chunks) = (&plan.layout, plan.layout.chunks);
        comparisons.clear();
        times.restart();
        for Range { start, end } in plan.tiles() {
            comparisons.draw_until(plan, layout.chunk(end - 1).end, (window, times), watch)?;
            stopwatch.lap(Phase::Order);

            let first = start.saturating_sub(*lookback);
            let round_the_ring =
                if layout.is_closed() && end == chunks { first.min(*lookback) } else { 0 };
            for part in plan.split.parts() {
                let given = Given { plan, part, comparisons, initial: &initial.occupied, watch };
                vectorised!(R, outcome.settle(start..end, first..end + round_the_ring, given))?;
            }
            stopwatch.lap(Phase::Settle);
        }
        Ok(outcome.is_settled())
    }

    /// The block is then done again with the same times, so the result does not depend on this.
    #[cold]
    fn look_further_back(&mut self, plan: &Plan, watch: &Watch) -> Result<()> {
        self.lookback += 1 + self.lookback / 2;
        self.comparisons.release();
        self.comparisons = Comparisons::new(plan, self.lookback, watch)?;
        Ok(())
    }

    fn finish<R: Register>(
        &mut self,
        plan: &Plan,
        times: &mut Times<R>,
        watch: &Watch,
    ) -> Result<Ending<'_>> {
        let Self { window, deadlines, sites, occupied, made, stopwatch, .. } = self;
        let (happened, initial) = (self.outcome.happened(), &self.initial.occupied[..]);
        if plan.has_deadlines() {
            occupied.fill(match initial {
                [] => Word::default(),
                _ => vectorised!(R, count::<R>(plan, initial, 1)),
            });
            deadlines.look_back(plan, (window, times), (happened, occupied), watch)?;
        }
        for (index, made) in made.iter_mut().enumerate() {
            watch.check()?;
            let (look, mv) = (index / plan.moves(), index % plan.moves());
            *made = match look < occupied.len() {
                true => deadlines.made(plan, mv, look),
                false => vectorised!(R, count::<R>(plan, &happened[mv..], plan.moves())),
            };
        }
        let sites = sites.find(plan, (happened, initial), watch)?;
        stopwatch.lap(Phase::Finish);
        Ok(Ending { sites, occupied, moves: made, filled: &deadlines.filled })
    }
}

/// Runs one block.
struct Block<'a, 'space> {
    plan: &'a Plan,
    number: u64,
    space: &'space mut Workspace,
    watch: &'a Watch,
}

impl<'space> Kernel for Block<'_, 'space> {
    type Output = Result<Ending<'space>>;

    fn run<R: Register>(self) -> Self::Output {
        let Self { plan, number, space, watch } = self;
        let times = &mut space.start::<R>(plan, number);
        space.stopwatch.lap(Phase::Start);
        while !space.jam(plan, times, watch)? {
            space.look_further_back(plan, watch)?;
        }
        space.finish(plan, times, watch)
    }
}

/// Lists the moves of one group of a block that has been run.
struct Recall<'a>(Block<'a, 'a>, usize, &'a mut Landings);

impl Kernel for Recall<'_> {
    type Output = Result<()>;

    fn run<R: Register>(self) -> Result<()> {
        let Self(Block { plan, number, space, watch }, group, landings) = self;
        let times = &mut space.start::<R>(plan, number);
        landings.find(plan, (&mut space.window, times), (space.outcome.happened(), group), watch)
    }
}
