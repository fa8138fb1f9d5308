//! Runs one replica from its start to its end, in rounds of tries.

use std::cell::LazyCell;
use std::marker::PhantomData;

use super::board::Board;
use super::boxes::Boxes;
use super::grid::Place;
use super::plan::{LONG, Plan};
use super::planes::Planes;
use super::pool::{Pool, Switch, Tried, retain};
use crate::bits::ones;
use crate::simulate::crew::{Crew, Follower};
use crate::simulate::engine::{Request, Schedule};
use crate::simulate::random::Generator as Lanes;
use crate::simulate::replicas::random::{Dealer, Generator};
use crate::simulate::replicas::waits::Waits;
use crate::simulate::replicas::{Configuration, Event, Look, Observer, Replica, ReplicaEngine};
use crate::simulate::vector::{Kernel, LANES, Register, Word, vectorised};
use crate::work::{Result, Watch};

/// Tries are drawn in *rounds*, whose length grows between these. Only cells that come from memory
/// are worth the longest.
const FIRST_ROUND: usize = 16;
const LONGEST_CACHED_ROUND: usize = 256;
const LONGEST_ROUND: usize = 1024;
/// The cells of a landing are fetched while so many landings before it are made.
const FETCHED_AHEAD: usize = 3;
/// A part of a round is about this fraction of the pool.
const PARTS: usize = 64;
/// Progress is told after about so many tries.
const TOLD_TRIES: u64 = 1 << 16;

pub fn crew(request: &Request) -> Crew<Follower> {
    crew_with(request, LONG, Switch::Usual)
}

pub(super) fn crew_with(request: &Request, long: usize, switch: Switch) -> Crew<Follower> {
    let plan = Plan::new(&request.system, long);
    match plan.bands {
        Some(_) => Crew::of(Packed::<Boxes>::new(request, plan, switch)),
        None => Crew::of(Packed::<Planes>::new(request, plan, switch)),
    }
}

struct Packed<B> {
    plan: Plan,
    request: Request,
    waits: Waits,
    switch: Switch,
    board: PhantomData<fn() -> B>,
}

struct Workspace<B> {
    board: B,
    /// For each plane, how many of its particles have landed.
    landed: Vec<u64>,
    pools: Vec<Pool>,
    /// For each pool, the sum of the rates of its places and of those in the pools before it.
    rates: Vec<u128>,
    made: Vec<u64>,
    sites: Configuration,
    round: [Word; LONGEST_ROUND / LANES],
}

impl<B> Packed<B> {
    fn new(request: &Request, plan: Plan, switch: Switch) -> Self {
        Self { plan, request: request.clone(), waits: Waits::default(), switch, board: PhantomData }
    }
}

impl<B: Board + 'static> ReplicaEngine for Packed<B> {
    type Workspace = Workspace<B>;

    fn workspace_bytes(&self) -> usize {
        self.plan.bytes() + B::bytes(&self.plan)
    }

    fn workspace(&self, watch: &Watch) -> Result<Workspace<B>> {
        let plan = &self.plan;
        let pool = |(rate, planes)| Pool::new(rate, planes, plan, watch);
        Ok(Workspace {
            board: B::new(plan, watch)?,
            landed: vec![0; plan.planes.len()],
            pools: plan.pools.iter().cloned().map(pool).collect::<Result<_>>()?,
            rates: vec![0; plan.pools.len()],
            made: vec![0; plan.planes.len()],
            sites: Configuration::empty(plan.lattice, watch)?,
            round: [Word::default(); _],
        })
    }

    fn run(
        &self,
        replica: Replica,
        space: &mut Workspace<B>,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let mut dealer = Dealer::new(self.request.seed, "packed", replica.number);
        let lanes: [_; LANES] = std::array::from_fn(|_| dealer.generator().0);
        let places = std::array::from_fn(|part| Word(lanes.map(|state| state[part])));
        let mut deal = || Others { choices: dealer.generator(), clock: dealer.generator() };
        self.request.backend.run(Run {
            engine: self,
            space,
            observer,
            watch,
            start: replica.start,
            places,
            others: LazyCell::new(&mut deal),
            now: 0.0,
            looks: 0,
            occupied_at_first: 0,
        })
    }
}

/// A replica that is under way.
struct Run<'a, B> {
    engine: &'a Packed<B>,
    space: &'a mut Workspace<B>,
    observer: &'a mut dyn Observer,
    watch: &'a Watch,
    start: Option<&'a Configuration>,
    /// The state of the generators that draw the places of a pool.
    places: [Word; 4],
    others: LazyCell<Others, &'a mut dyn FnMut() -> Others>,
    now: f64,
    /// How many looks the observer has had.
    looks: usize,
    occupied_at_first: u64,
}

/// The last two generators. They take as long to deal as the first eight, and many runs use neither.
struct Others {
    /// Draws the initial state, and the pool of each try.
    choices: Generator,
    /// Draws the waits, and nothing else. So the order of landings depends on no time.
    clock: Generator,
}

/// Of the places of all pools.
struct Total {
    rate: u128,
    size: u64,
}

impl<B: Board> Kernel for Run<'_, B> {
    type Output = Result<()>;

    fn run<R: Register>(mut self) -> Result<()> {
        vectorised!(R, self.start())?;
        self.play::<R>()?;
        while self.looks <= self.engine.request.schedule.times.len() {
            self.look()?;
        }
        Ok(())
    }
}

impl<B: Board> Run<'_, B> {
    #[inline(always)]
    fn start(&mut self) -> Result<()> {
        let (plan, initial) = (&self.engine.plan, &self.engine.request.system.initial);
        let Workspace { board, landed, pools, sites, .. } = self.space;
        pools.iter_mut().for_each(Pool::restart);
        landed.fill(0);
        board.clear(plan, self.watch)?;
        let start = match self.start {
            Some(start) => start,
            None if initial.is_empty() => return Ok(()),
            None => sites.draw(initial, &mut self.others.choices, self.watch).map(|()| &*sites)?,
        };
        self.occupied_at_first = start.count_occupied();
        let height = plan.lattice.shape[1];
        for (number, row) in start.rows().enumerate() {
            let (y, z) = (number % height, number / height);
            for (word, x) in row.iter().copied().zip((0..).step_by(64)) {
                for bit in ones(word) {
                    self.watch.check()?;
                    board.occupy([x + bit, y, z]);
                }
            }
        }
        Ok(())
    }

    /// Goes on until the jam, or the time at which to stop.
    fn play<R: Register>(&mut self) -> Result<()> {
        let Schedule { times, until, .. } = &self.engine.request.schedule;
        let (mut random, wants_events) =
            (Lanes::<R>::new(&self.places), self.observer.wants_events());
        let mut pools = self.add_up_pools();
        let (all_places, mut before, mut told) = (pools.size, Tried::default(), Tried::default());
        let most = if self.engine.plan.is_cached { LONGEST_CACHED_ROUND } else { LONGEST_ROUND };
        let mut longest = FIRST_ROUND;
        while pools.size > 0 {
            self.watch.check()?;
            let words = longest.min(pools.size as usize / 2 + LANES) / LANES;
            let tries = vectorised!(R, self.draw_round(words, pools.rate, &mut random));
            // The clock runs only while somebody will read it.
            if !wants_events && self.looks == times.len() && until.is_none() {
                self.land::<R>(tries, pools.size)?;
            } else if !vectorised!(R, self.land_in_time(tries, pools.rate, wants_events))? {
                break;
            }

            let (tried, has_shrunk) = self.review_pools::<R>()?;
            // The landings of a round seldom get in each other's way while they are fewer than
            // the square root of all landings.
            if (tried.landings - before.landings).pow(2) < tried.landings + 64 {
                longest = most.min(2 * longest);
            }
            if tried.tries - told.tries >= TOLD_TRIES {
                // The share of places that are allowed falls about as the square of what is to come.
                let share =
                    (tried.landings - told.landings) as f64 / (tried.tries - told.tries) as f64;
                self.observer
                    .progress(1.0 - (share * pools.size as f64 / all_places as f64).sqrt());
                told = tried;
            }
            if has_shrunk {
                pools = self.add_up_pools();
            }
            before = tried;
        }
        Ok(())
    }

    /// Returns what has been tried in all pools, and whether any may have dropped places.
    #[inline(always)]
    fn review_pools<R: Register>(&mut self) -> Result<(Tried, bool)> {
        let Workspace { board, landed, pools, .. } = &mut *self.space;
        let (mut all, mut has_shrunk) = (Tried::default(), false);
        for pool in pools {
            let landings = landed[pool.planes.clone()].iter().sum();
            all = Tried { tries: all.tries + pool.tries, landings: all.landings + landings };
            if pool.review::<B>(landings, self.engine.switch) {
                vectorised!(R, pool.shrink(board, self.watch))?;
                has_shrunk = true;
            }
        }
        Ok((all, has_shrunk))
    }

    fn add_up_pools(&mut self) -> Total {
        let (mut rate, mut size) = (0, 0);
        for (pool, so_far) in self.space.pools.iter().zip(&mut self.space.rates) {
            (rate, size) = (rate + pool.rate * u128::from(pool.size), size + pool.size);
            *so_far = rate;
        }
        Total { rate, size }
    }

    /// Draws the places of up to `words` × 8 tries, and returns how many there are.
    #[inline(always)]
    fn draw_round<R: Register>(
        &mut self,
        words: usize,
        total_rate: u128,
        random: &mut Lanes<R>,
    ) -> usize {
        let Workspace { pools, rates, round, .. } = &mut *self.space;
        if let [pool] = &mut pools[..] {
            let tries = pool.draw::<R, B>(&mut round[..words], random);
            pool.tries += tries as u64;
            return tries;
        }
        for place in places_in(&mut round[..words]) {
            let drawn = self.others.choices.below_wide(total_rate);
            let pool = &mut pools[rates.partition_point(|&rate| rate <= drawn)];
            (*place, pool.tries) = (pool.draw_one::<R, B>(random), pool.tries + 1);
        }
        words * LANES
    }

    /// Makes the tries of a round.
    ///
    /// Those that are hopeless already are dropped first, without a branch. The processor then
    /// waits for many cells at once, and can predict that the others land. In a small pool one
    /// landing spoils many others, so the round is taken in parts.
    #[inline(always)]
    fn land<R: Register>(&mut self, tries: usize, pool_size: u64) -> Result<()> {
        let Workspace { board, landed, round, .. } = &mut *self.space;
        let places = &mut places_in(round)[..tries];
        if !self.engine.plan.is_cached {
            let hopeful = vectorised!(R, retain(places, board.allows(1)));
            return vectorised!(R, land_from_afar(board, &places[..hopeful], landed, self.watch));
        }
        for part in places.chunks_mut((pool_size as usize / PARTS / LANES + 2) * LANES) {
            let hopeful = vectorised!(R, retain(part, board.allows(1)));
            vectorised!(R, board.land(&part[..hopeful], landed));
        }
        Ok(())
    }

    /// Makes the tries of a round, each after its wait and after any looks that fall in that.
    ///
    /// Returns whether it is still too early to stop.
    #[inline(always)]
    fn land_in_time(&mut self, tries: usize, total_rate: u128, wants_events: bool) -> Result<bool> {
        let Packed { plan, waits, request, .. } = self.engine;
        let Schedule { times, until, .. } = &request.schedule;
        let (mean_wait, until) =
            (1.0 / total_rate as f64, until.map_or(f64::INFINITY, |time| time.value));
        for index in 0..tries {
            self.watch.check()?;
            self.now += mean_wait * waits.draw(1, &mut self.others.clock);
            while times.get(self.looks).is_some_and(|time| time.value < self.now) {
                self.look()?;
            }
            if until < self.now {
                return Ok(false);
            }
            let place = places_in(&mut self.space.round)[index];
            let Workspace { board, landed, .. } = &mut *self.space;
            if wants_events && board.allows(1)(place) {
                let ((plane, [x, y, z]), [width, height, _]) =
                    (board.locate(place), plan.lattice.shape);
                let (mv, position) = (plan.planes[plane].mv, (z * height + y) * width + x);
                let event = Event { time: self.now, mv, position, is_desorption: false };
                self.observer.event(event)?;
            }
            board.land(&[place], landed);
        }
        Ok(true)
    }

    fn look(&mut self) -> Result<()> {
        let (Workspace { board, landed, made, sites, .. }, plan) =
            (&mut *self.space, &self.engine.plan);
        let (index, is_end) = (self.looks, self.looks == self.engine.request.schedule.times.len());
        let shows_sites = is_end || self.observer.wants_sites();
        if shows_sites {
            self.engine.request.backend.enter(
                #[inline(always)]
                || board.show(sites, self.watch),
            )?;
        }
        let (mut occupied, sites) = (self.occupied_at_first, shows_sites.then_some(&*sites));
        for (plane, &landed) in plan.planes.iter().zip(&*landed) {
            (made[plane.mv], occupied) = (landed, occupied + landed * plane.fills);
        }
        let look = Look { index, is_end, occupied, made, desorbed: &[], sites, changed: None };
        self.looks += 1;
        self.observer.look(&look, self.watch)
    }
}

/// The same as [`Board::land`], while the cells of the next few places come from memory. It heeds a
/// stop, since one landing of the largest particle wipes megabytes.
#[inline(always)]
fn land_from_afar(
    board: &mut impl Board,
    places: &[Place],
    landed: &mut [u64],
    watch: &Watch,
) -> Result<()> {
    for index in 0..places.len() + FETCHED_AHEAD {
        watch.check()?;
        if let Some(&place) = places.get(index) {
            board.fetch(place);
        }
        if index >= FETCHED_AHEAD {
            board.land(&[places[index - FETCHED_AHEAD]], landed);
        }
    }
    Ok(())
}

#[inline(always)]
fn places_in(words: &mut [Word]) -> &mut [Place] {
    bytemuck::must_cast_slice_mut(words)
}
