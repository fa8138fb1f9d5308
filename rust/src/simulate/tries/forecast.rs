//! How long a replica takes by tries and by events, from a short pilot on a small lattice.
//!
//! The pilot has a seed of its own and counts work, not seconds, so it is the same on any machine.

use super::engine::{Costs, Tries, obstacle};
use crate::simulate::engine::{Request, Schedule, Time};
use crate::simulate::events::{self, Wiring};
use crate::simulate::replicas::{ReplicaEngine, Unseen};
use crate::system::System;
use crate::work::{Result, Watch};

/// The longest side of the pilot's lattice, in 1, 2 and 3 dimensions, if the rule fits that.
const SIDES: [usize; 3] = [256, 24, 8];
const PILOT_TRIES: u64 = 1 << 17;

/// The work for each site, in units of one event.
struct Work {
    by_events: f64,
    by_tries: f64,
}

pub fn seconds(system: &System, until: Option<f64>) -> f64 {
    events::seconds(system, pilot(system, until).ok().map(|work| work.by_tries))
}

/// The forecast for the event engine, which gains by the pilot if the rule allows one.
///
/// It never undercuts that for tries, which soon pass to events if those are better, and which run
/// no more replicas than are asked for.
pub fn seconds_by_events(system: &System, until: Option<f64>) -> f64 {
    let work = obstacle(system).is_none().then(|| pilot(system, until).ok()).flatten();
    events::seconds(system, work.map(|work| work.by_events.max(1.01 * work.by_tries)))
}

fn pilot(system: &System, until: Option<f64>) -> Result<Work> {
    let (mut small, reach) = (system.clone(), Wiring::cells(system).margins);
    for (side, reach) in small.lattice.shape.iter_mut().zip(reach) {
        *side = (*side).min(SIDES[system.lattice.dimension - 1].max(2 * reach + 1));
    }
    let time = |value| Time { value, rung: 0 };
    let (schedule, watch) =
        (Schedule { until: until.map(time), ..Schedule::default() }, Watch::default());
    let engine = Tries::new(&Request::new(&small, 0, &schedule));
    let space = &mut engine.workspace(&watch)?;
    let reached = engine.try_while_hot(0.into(), PILOT_TRIES, space, &mut Unseen, &watch)?;

    let Costs { any_try, success, event } = engine.costs;
    let (mut events, tries) = (reached.course.events as f64, reached.tries as f64);
    let mut work = (tries * any_try as f64 + events * success as f64) / event as f64;
    if let Some(until) = until.filter(|_| !reached.is_done && system.is_reversible()) {
        let further = (until - reached.course.now) * engine.rate() / tries;
        // A replica that is still hot is taken to stay so. One that has cooled costs both the
        // same, and less than tries would.
        let cold = further * tries * any_try as f64 / event as f64 / 4.0;
        (events, work) = match reached.tries >= PILOT_TRIES {
            true => (events * (1.0 + further), work * (1.0 + further)),
            false => (events + cold, work + cold),
        };
    }
    let sites = small.lattice.sites() as f64;
    Ok(Work { by_events: events / sites, by_tries: work / sites })
}
