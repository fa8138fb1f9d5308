//! One configuration, with all the counts that tell which moves it allows.

use super::board::{Board, OCCUPIED};
use super::by_move::ByMove;
use super::by_rate::ByRate;
use super::cells::Homes;
use super::effects::{Action, Effect, Wiring};
use super::lists::List;
use crate::bits::ones;
use crate::simulate::replicas::Configuration;
use crate::system::System;
use crate::work::{Result, Watch, filled_watching};

/// The counts of more cells than this do not stay in the nearer caches.
const CACHED_CELLS: usize = 1 << 16;

pub struct State {
    pub board: Board,
    pub homes: Homes,
    /// For each shape and cell, how many sites of the shape are empty there.
    vacancies: Vec<u32>,
    obstacles: Obstacles,
    pub lists: Vec<List>,
}

/// The kind of lists is part of the random stream. [`Wiring`] chooses it from the rule alone.
enum Obstacles {
    ByMove(ByMove),
    ByRate(ByRate),
}

impl Obstacles {
    /// Corrects the counts. If `LISTS`, the `lists` follow.
    #[inline(always)]
    fn apply<const LISTS: bool>(
        &mut self,
        effects: &[Effect],
        homes: &Homes,
        cell: usize,
        lists: &mut [List],
    ) {
        match self {
            Self::ByMove(counts) => counts.apply::<LISTS>(effects, homes, cell, lists),
            Self::ByRate(counts) => counts.apply::<LISTS>(effects, homes, cell, lists),
        }
    }
}

impl State {
    pub fn bytes(system: &System, wiring: &Wiring) -> usize {
        let listed: usize = wiring.lists().iter().map(|&(_, actions)| actions).sum();
        let obstacles = match wiring.rate_table {
            Some(_) => ByRate::bytes_per_cell(wiring.actions.len()),
            None => ByMove::bytes_per_cell(wiring.actions.len()),
        };
        let per_cell = size_of::<u32>() * (1 + wiring.shapes.len() + listed) + obstacles;
        wiring.cells.count() * per_cell + Board::bytes(system, &wiring.cells)
    }

    pub fn new(system: &System, wiring: &Wiring, watch: &Watch) -> Result<Self> {
        let list = |(rate, actions)| List::new(rate, actions * wiring.cells.count(), watch);
        Ok(Self {
            board: Board::new(system, wiring.cells, watch)?,
            homes: wiring.cells.homes(watch)?,
            vacancies: filled_watching(0, wiring.cells.count() * wiring.shapes.len(), watch)?,
            obstacles: match &wiring.rate_table {
                Some(table) => Obstacles::ByRate(ByRate::new(wiring, table, watch)?),
                None => Obstacles::ByMove(ByMove::new(wiring, watch)?),
            },
            lists: wiring.lists().into_iter().map(list).collect::<Result<_>>()?,
        })
    }

    /// Brings all counts into line with the board, whose margin must be empty. No site is left as
    /// part of a particle that can desorb.
    #[inline(never)]
    pub fn recount(&mut self, wiring: &Wiring, watch: &Watch) -> Result<()> {
        let cells = self.homes.as_slice().len();
        for (number, shape) in wiring.shapes.iter().enumerate() {
            self.vacancies[number * cells..][..cells].fill(shape.steps_back.len() as u32);
        }
        match &mut self.obstacles {
            Obstacles::ByMove(counts) => counts.clear_counts(wiring),
            Obstacles::ByRate(counts) => counts.clear_counts(wiring),
        }
        for first in (0..if self.board.occupied > 0 { cells } else { 0 }).step_by(64) {
            for bit in ones(Configuration::gather(&self.board.flags[first..], OCCUPIED.ilog2())) {
                watch.check()?;
                let cell = first + bit;
                self.obstacles.apply::<false>(wiring.site.to(true), &self.homes, cell, &mut []);
                self.tell_shapes::<false>(wiring, cell, true);
            }
        }
        match &mut self.obstacles {
            Obstacles::ByMove(counts) => counts.rebuild_lists(wiring, &mut self.lists),
            Obstacles::ByRate(counts) => counts.rebuild_lists(&mut self.lists),
        }
        Ok(())
    }

    /// The action and the cell of a `place` in a `list`.
    #[inline(always)]
    pub fn locate(&self, (list, place): (usize, u32)) -> (usize, usize) {
        match &self.obstacles {
            Obstacles::ByMove(_) => (list, place as usize),
            Obstacles::ByRate(counts) => counts.locate(place),
        }
    }

    /// Carries out `action` at `cell`, where it must be allowed.
    ///
    /// What only some rules need is never inlined, which leaves the registers to the rest.
    #[inline(always)]
    pub fn make(
        &mut self,
        wiring: &Wiring,
        action: &Action,
        cell: usize,
        watch: &Watch,
    ) -> Result<()> {
        if self.board.flags.len() > CACHED_CELLS
            && let Obstacles::ByMove(counts) = &self.obstacles
        {
            counts.fetch(cell);
        }
        for &(step, fills) in &action.flips {
            self.board.flip(self.homes.near(cell, step), fills);
        }
        self.board.made[action.counted_at] += 1;
        if action.particle.is_some() || wiring.breaks_particles {
            self.track_particles(wiring, action, cell);
        }
        if let Some(effects) = &action.summed {
            self.obstacles.apply::<true>(effects, &self.homes, cell, &mut self.lists);
        }
        if action.summed.is_none() || !wiring.shapes.is_empty() {
            self.pass_on_flips(wiring, action, cell, watch)?;
        }
        watch.check()
    }

    /// Notes the particle that `action` lays or takes off, or else those that it breaks.
    #[inline(never)]
    fn track_particles(&mut self, wiring: &Wiring, action: &Action, cell: usize) {
        let Obstacles::ByRate(counts) = &mut self.obstacles else { unreachable!("a move desorbs") };
        if let Some(effect) = action.particle {
            return counts.apply::<true>(&[effect], &self.homes, cell, &mut self.lists);
        }
        let cleared = action.flips.iter().filter(|&&(_, fills)| !fills);
        for site in cleared.map(|&(step, _)| self.homes.near(cell, step)) {
            let desorptions = wiring.actions.iter().filter(|other| other.is_desorption);
            for (effect, flips) in desorptions.filter_map(|a| Some((a.particle?, &a.flips))) {
                for position in flips.iter().map(|&(step, _)| self.homes.near(site, -step)) {
                    if counts.is_allowed(effect.group, position) {
                        counts.apply::<true>(&[effect], &self.homes, position, &mut self.lists);
                    }
                }
            }
        }
    }

    /// The effects that could not be added up beforehand.
    #[inline(never)]
    fn pass_on_flips(
        &mut self,
        wiring: &Wiring,
        action: &Action,
        cell: usize,
        watch: &Watch,
    ) -> Result<()> {
        for &(step, fills) in &action.flips {
            watch.check()?;
            let site = self.homes.near(cell, step);
            if action.summed.is_none() {
                self.obstacles.apply::<true>(
                    wiring.site.to(fills),
                    &self.homes,
                    site,
                    &mut self.lists,
                );
            }
            self.tell_shapes::<true>(wiring, site, fills);
        }
        Ok(())
    }

    /// Passes on the effects of each shape that `site` completes or breaks.
    #[inline(always)]
    fn tell_shapes<const LISTS: bool>(&mut self, wiring: &Wiring, site: usize, fills: bool) {
        let Self { obstacles, homes, lists, vacancies, .. } = self;
        let (cells, lists) = (homes.as_slice().len(), &mut lists[..]);
        for (number, shape) in wiring.shapes.iter().enumerate() {
            let vacancies = &mut vacancies[number * cells..];
            for &step in &shape.steps_back {
                let position = homes.near(site, step);
                let before = vacancies[position];
                vacancies[position] = if fills { before - 1 } else { before + 1 };
                // A shape that is or was full lies inside the lattice, and so does its position.
                if before == u32::from(fills) {
                    obstacles.apply::<LISTS>(shape.switch.to(fills), homes, position, lists);
                }
            }
        }
    }
}
