//! Follows one replica by tries, until it ends or has cooled.

use std::ops::Range;

use super::clock::Stretch;
use super::places::{Picker, Rows, STRETCH, Success, Trial};
use super::tables::{MOST_ROWS, MOST_SITES, Tables, outlines};
use crate::simulate::engine::Request;
use crate::simulate::events::{self, Course, Events, State};
use crate::simulate::random;
use crate::simulate::replicas::random::{Dealer, Generator};
use crate::simulate::replicas::{Event, Observer, Replica, ReplicaEngine};
use crate::simulate::vector::{Kernel, LANES, Register, Word, vectorised};
use crate::system::System;
use crate::work::{Result, Watch};

/// Progress is reported after so many stretches.
const REPORTED_STRETCHES: u64 = 64;

pub struct Tries {
    pub(super) events: Events,
    pub(super) tables: Tables,
    pub(super) picker: Picker,
    /// The tries in a stretch.
    stretch: usize,
    pub(super) costs: Costs,
}

/// About how many tenths of a nanosecond each takes. They decide when a replica has cooled, so they
/// are part of the random stream.
pub(super) struct Costs {
    pub any_try: usize,
    /// What a try takes besides, if it succeeds.
    pub success: usize,
    pub event: usize,
}

pub struct Workspace {
    state: State,
    rows: Rows,
    /// A word for each try of the stretch, and the state of their generator.
    words: [Word; STRETCH / LANES],
    generator: [Word; 4],
}

/// How far tries have taken a replica.
pub(super) struct Reached {
    pub course: Course,
    pub tries: u64,
    pub is_done: bool,
}

/// Why this engine cannot serve `system`, if it cannot. The text is for the user.
pub fn obstacle(system: &System) -> Option<String> {
    let too_wide = || Some(format!("its moves at one place look at more than {MOST_SITES} sites"));
    if system.moves.iter().any(|mv| mv.desorb > 0) {
        return Some("its particles desorb".into());
    } else if system.moves.iter().any(|mv| mv.footprint().count() > MOST_SITES) {
        return too_wide();
    }
    let sizes = Vec::from_iter(outlines(system).iter().map(|outline| outline.sites.len()));
    if sizes.iter().any(|&sites| sites > MOST_SITES) {
        too_wide()
    } else if sizes.iter().any(|sites| (1 + sizes.len()) << sites > MOST_ROWS) {
        Some(format!("its moves look at more than {MOST_ROWS} patterns in all"))
    } else if sizes.is_empty() {
        Some("no move fits the lattice".into())
    } else {
        events::obstacle(system)
    }
}

impl Tries {
    pub fn new(request: &Request) -> Self {
        let events = Events::new(request);
        let tables = Tables::new(&request.system, &events.wiring.cells);
        let picker = Picker::new(&events.wiring.cells, tables.channels.len());
        let changes = tables.channels.iter().map(|channel| channel.changes).fold(0, usize::max);
        let costs = Costs {
            any_try: if tables.channels.len() * changes == 1 { 12 } else { 24 },
            success: 60 + 10 * changes * tables.watchers.len(),
            event: 10 * events::nanoseconds(&events.wiring),
        };
        let stretch = (4 * picker.places()).next_power_of_two().clamp(LANES, STRETCH);
        Self { events, tables, picker, stretch, costs }
    }

    /// The tries in a unit of time.
    pub(super) fn rate(&self) -> f64 {
        self.tables.rate as f64 * self.picker.odds()
    }

    /// Starts a replica, and goes on until it is done, has cooled, or has had `most_tries`.
    pub(super) fn try_while_hot(
        &self,
        Replica { number, start }: Replica,
        most_tries: u64,
        space: &mut Workspace,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<Reached> {
        let Events { request: Request { seed, schedule, backend, .. }, waits, patience, .. } =
            &self.events;
        let mut dealer = Dealer::new(*seed, "tries", number);
        let (mut course, mut which) = (Course::new(&mut dealer), dealer.generator());
        space.generator = std::array::from_fn(|_| Word(std::array::from_fn(|_| which.draw())));
        space.state.board.start(start, &mut course.choices);
        space.rows.read(&mut space.state.board.flags, &space.state.homes, &self.tables);

        // The credit is the work that tries have lately saved over events. The choice of
        // method depends on the replica's past alone, so it puts no bias on its future.
        let Costs { any_try, success, event } = self.costs;
        let most_credit = (self.picker.places() + self.stretch) * any_try;
        let mut credit = most_credit / 2;
        let (rate, mut tries, mut share) = (self.rate(), 0, 1.0);
        while credit > 0 && tries < most_tries {
            watch.check()?;
            patience.review(&mut course.reviews, course.events, course.now)?;
            let stretch = Stretch::draw(course.now, self.stretch, rate, waits, &mut course.clock);
            backend.run(Draw(&mut space.generator, &mut space.words[..self.stretch / LANES]));
            let (events_before, mut done) = (course.events, 0);
            loop {
                let look = schedule.times.get(course.look).or(schedule.until.as_ref());
                let look = look.map(|time| time.value).filter(|&time| time < stretch.end());
                let next = look.map_or(self.stretch, |time| {
                    backend.enter(
                        #[inline(always)]
                        || stretch.tries_by(time),
                    )
                });
                let randoms = (&mut course.choices, &mut which);
                course.events +=
                    self.make((done..next, share), &stretch, randoms, space, observer)?;
                done = next;
                if look.is_none() {
                    break;
                }
                let (is_end, board) = (course.look == schedule.times.len(), &mut space.state.board);
                backend.enter(
                    #[inline(always)]
                    || space.rows.show(board),
                );
                board.show_as_read((course.look, is_end), observer, watch)?;
                if is_end {
                    return Ok(Reached { course, tries: tries + done as u64, is_done: true });
                }
                course.look += 1;
            }
            let successes = (course.events - events_before) as usize;
            let spent = self.stretch * any_try + successes * success;
            share = successes as f64 / self.stretch as f64;
            credit = (credit + successes * event).saturating_sub(spent).min(most_credit);
            (course.now, tries) = (stretch.end(), tries + self.stretch as u64);
            if tries % (REPORTED_STRETCHES * STRETCH as u64) == 0 {
                observer.progress(schedule.until.map_or(0.0, |until| course.now / until.value));
            }
        }
        Ok(Reached { course, tries, is_done: false })
    }

    /// Makes some `tries` of a stretch, of which about a `share` will succeed. Returns how many do.
    ///
    /// The first generator breaks ties. The second only says which move a success was.
    fn make(
        &self,
        (tries, share): (Range<usize>, f64),
        stretch: &Stretch,
        (further, which): (&mut Generator, &mut Generator),
        Workspace { state: State { board, homes, .. }, rows, words, .. }: &mut Workspace,
        observer: &mut dyn Observer,
    ) -> Result<u64> {
        let words = &bytemuck::cast_slice(words)[tries.clone()];
        let (tables, picker, wants_events) = (&self.tables, self.picker, observer.wants_events());
        let mut trial = Trial { rows, homes, tables, picker, further };
        if !self.events.request.schedule.count_moves && !wants_events {
            return Ok(trial.try_all::<false>(words, share) as u64);
        }
        let (count, cells) = (trial.try_all::<true>(words, share), &self.events.wiring.cells);
        for &Success { index, row } in &rows.successes[..count] {
            let (index, mv) = (usize::from(index), self.tables.which(row, which));
            board.made[mv] += 1;
            if wants_events {
                let (cell, _) = self.picker.pick(words[index]).expect("it succeeded");
                let position =
                    cells.lattice.site(cells.site(cell), tables.origins[mv]).expect("it fits");
                let time = stretch.time_of(tries.start + index);
                observer.event(Event { time, mv, position, is_desorption: false })?;
            }
        }
        Ok(count as u64)
    }
}

impl ReplicaEngine for Tries {
    type Workspace = Workspace;

    fn workspace_bytes(&self) -> usize {
        self.events.workspace_bytes() + Rows::bytes(&self.events.wiring.cells, &self.tables)
    }

    fn workspace(&self, watch: &Watch) -> Result<Workspace> {
        let state = State::new(&self.events.request.system, &self.events.wiring, watch)?;
        Ok(Workspace {
            rows: Rows::new(self.events.wiring.cells, &state.homes, &self.tables, watch)?,
            state,
            words: [Word::default(); _],
            generator: Default::default(),
        })
    }

    fn run(
        &self,
        replica: Replica,
        space: &mut Workspace,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let reached = self.try_while_hot(replica, u64::MAX, space, observer, watch)?;
        if reached.is_done {
            return Ok(());
        }
        space.rows.hand_over(&mut space.state.board);
        self.events.follow(reached.course, &mut space.state, observer, watch)
    }
}

/// Fills the words from the generator with this state, which it moves on.
struct Draw<'a>(&'a mut [Word; 4], &'a mut [Word]);

impl Kernel for Draw<'_> {
    type Output = ();

    fn run<R: Register>(self) {
        vectorised!(R, {
            let mut generator = random::Generator::<R>::new(self.0);
            for word in self.1 {
                *word = generator.draw().word();
            }
            *self.0 = generator.state();
        });
    }
}
