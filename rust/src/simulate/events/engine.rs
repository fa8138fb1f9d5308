//! Follows one replica from event to event.
//!
//! A replica has two generators, one for what happens and one for when. So its history does not
//! depend on the times at which it is looked at.

use super::effects::{Wiring, most_obstacles};
use super::lists;
use super::patience::{Patience, Reviews};
use super::state::State;
use crate::simulate::engine::Request;
use crate::simulate::replicas::random::{Dealer, Generator};
use crate::simulate::replicas::waits::Waits;
use crate::simulate::replicas::{Event, Observer, Replica, ReplicaEngine};
use crate::system::System;
use crate::work::{Result, Watch};

/// So many replicas in a row get their generators from one [`Dealer`].
pub const BLOCK: usize = 512;
/// The events between two reports to the observer and to [`Patience`]. It is odd, so that the
/// reports do not fall in step with a rule whose moves take turns.
const REPORTED_EVENTS: u64 = 1009;

pub struct Events {
    pub request: Request,
    pub wiring: Wiring,
    pub waits: Waits,
    pub patience: Patience,
}

/// How far a replica has come.
pub struct Course {
    pub now: f64,
    /// The number of the next look.
    pub look: usize,
    pub events: u64,
    pub reviews: Reviews,
    pub choices: Generator,
    pub clock: Generator,
}

impl Course {
    pub fn new(dealer: &mut Dealer) -> Self {
        let (choices, clock) = (dealer.generator(), dealer.generator());
        Self { now: 0.0, look: 0, events: 0, reviews: Reviews::default(), choices, clock }
    }
}

/// Why this engine cannot serve `system`, if it cannot. The text is for the user.
pub fn obstacle(system: &System) -> Option<String> {
    let System { moves, .. } = system;
    let actions = moves.len() + moves.iter().filter(|mv| mv.desorb > 0).count();
    let places = Wiring::cells(system).count() * actions;
    let fastest = moves.iter().map(|mv| mv.rate.max(mv.desorb)).max().unwrap_or(1);
    let most_places = (u128::MAX / fastest).min(u32::MAX.into());
    let obstacle = Wiring::rate_table(system).map_or(1, |table| table.obstacle());
    if moves.iter().any(|mv| most_obstacles(mv) >= (u32::MAX / obstacle) as usize) {
        return Some("its counts take too many values for moves that are so large".into());
    }
    (places as u128 > most_places).then(|| {
        format!(
            "the rule has {:.1e} places on this lattice and around it, and the limit is {:.1e}",
            places as f64, most_places as f64,
        )
    })
}

/// A rough forecast for one replica. Unless its events for each site are known, it takes most
/// sites to change once.
pub fn seconds(system: &System, events: Option<f64>) -> f64 {
    let (moves, sites) = (system.moves.len() as f64, system.lattice.sites() as f64);
    let flips = system.moves.iter().map(|mv| mv.fill.len() + mv.clear.len()).sum::<usize>();
    let events = events.unwrap_or(0.7 * moves / flips as f64);
    let per_event = nanoseconds(&Wiring::new(system)) as f64;
    let cache_misses = 1.0 + sites.min(1e6) / 5e5;
    1e-9 * sites * cache_misses * (4.0 * moves + events * per_event)
}

/// About what one event takes on a small lattice. The tries engine's stream depends on this.
pub fn nanoseconds(wiring: &Wiring) -> usize {
    30 + 4 * wiring.cost()
}

impl Events {
    pub fn new(request: &Request) -> Self {
        let wiring = Wiring::new(&request.system);
        let patience = Patience::new(request, wiring.cost());
        Self { request: request.clone(), wiring, waits: Waits::default(), patience }
    }

    /// Takes a replica from where its board and its `course` stand to its end.
    pub fn follow(
        &self,
        Course { mut now, mut look, mut events, mut reviews, mut choices, mut clock }: Course,
        state: &mut State,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let schedule = &self.request.schedule;
        let (times, until) = (&schedule.times, schedule.until.map(|time| time.value));
        let wants_events = observer.wants_events();
        let mut next_report = self.patience.next_report(events, REPORTED_EVENTS);
        state.recount(&self.wiring, watch)?;
        loop {
            let total_rate = lists::total_rate(&state.lists);
            if total_rate == 0 {
                break;
            }
            // The order of events needs no clock, so it runs only while a time is still wanted.
            let has_clock = look < times.len() || until.is_some() || wants_events;
            if has_clock {
                now += self.waits.draw(total_rate, &mut clock);
                while times.get(look).is_some_and(|time| time.value < now) {
                    state.board.show((look, false), observer, watch)?;
                    look += 1;
                }
                if until.is_some_and(|until| until < now) {
                    break;
                }
            }
            if events == next_report {
                // Without a clock, this guess is good enough for advice.
                now += if has_clock { 0.0 } else { REPORTED_EVENTS as f64 / total_rate as f64 };
                self.patience.review(&mut reviews, events, now)?;
                observer.progress(until.map_or(0.0, |until| now / until));
                next_report = self.patience.next_report(events, REPORTED_EVENTS);
            }
            events += 1;
            let (chosen, cell) =
                state.locate(lists::choose(&state.lists, total_rate, &mut choices));
            let action = &self.wiring.actions[chosen];
            state.make(&self.wiring, action, cell, watch)?;
            if wants_events {
                let (mv, is_desorption) = (action.mv, action.is_desorption);
                let position = self.wiring.cells.site(cell);
                observer.event(Event { time: now, mv, position, is_desorption })?;
            }
        }
        (look..=times.len())
            .try_for_each(|look| state.board.show((look, look == times.len()), observer, watch))
    }
}

impl ReplicaEngine for Events {
    /// With the dealer of the last replica, and the number of the next that it would serve.
    type Workspace = (State, Option<(Dealer, u64)>);

    fn workspace_bytes(&self) -> usize {
        State::bytes(&self.request.system, &self.wiring)
    }

    fn workspace(&self, watch: &Watch) -> Result<Self::Workspace> {
        Ok((State::new(&self.request.system, &self.wiring, watch)?, None))
    }

    fn run(
        &self,
        Replica { number, start }: Replica,
        (state, last): &mut Self::Workspace,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let (block, place) = (number / BLOCK as u64, number % BLOCK as u64);
        last.take_if(|(_, next)| *next != number || place == 0);
        let (dealer, next) = last.get_or_insert_with(|| {
            (Dealer::new(self.request.seed, "events", block).after(2 * place), 0)
        });
        let mut course = Course::new(dealer);
        *next = number.wrapping_add(1);
        state.board.start(start, &mut course.choices);
        self.follow(course, state, observer, watch)
    }
}
