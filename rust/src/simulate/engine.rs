//! What an engine is asked, and what it answers. All else in a run is shared between engines.

use super::vector::{Backend, Word};
use crate::system::System;

/// A time t, in the unit in which the rule's rates are its whole numbers.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    pub value: f64,
    /// 1 - exp(-t), the chance that a clock of rate 1 has rung, in units of 2^-128.
    pub rung: u128,
}

/// When to look, and when to stop. Neither `times` nor `count_moves` may change a replica.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    /// In rising order, and none after `until`.
    pub times: Vec<Time>,
    /// `None` runs to the jam.
    pub until: Option<Time>,
    /// Whether the moves or the events are wanted.
    pub count_moves: bool,
}

/// All that an engine is built from.
#[derive(Clone)]
pub struct Request {
    pub system: System,
    pub seed: u64,
    pub schedule: Schedule,
    pub backend: Backend,
    /// The user's bound on one replica's events. It changes no number.
    pub max_events: Option<u64>,
    /// A time here is the user's time multiplied by this.
    pub rate_unit: f64,
}

impl Request {
    /// With the fastest back end, and the usual bound on events.
    pub fn new(system: &System, seed: u64, schedule: &Schedule) -> Self {
        let (system, schedule, backend) =
            (system.clone(), schedule.clone(), Backend::available()[0]);
        Self { system, seed, schedule, backend, max_events: None, rate_unit: 1.0 }
    }
}

/// How a bit-sliced block of 512 replicas ended. A count is a word whose lanes are its batches of 64 replicas.
#[derive(Default)]
pub struct Ending<'a> {
    /// For each site of the lattice in order, a bit for each replica.
    pub sites: &'a [Word],
    /// For each of the schedule's times, the count of occupied sites.
    pub occupied: &'a [Word],
    /// For each time and then for the end, how often each move had been made. Empty unless the
    /// schedule asks.
    pub moves: &'a [Word],
    /// For each time, how many sites each replica had filled, as equally many binary digits from
    /// the lowest. Empty unless they were asked for.
    pub filled: &'a [Word],
}
