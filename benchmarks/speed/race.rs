//! Contestants take turns in short rounds. Their best turns ride out a noisy machine, and the
//! ratio of their averages shows what the noise does.

use std::time::{Duration, Instant};

use crate::yardstick::Contestant;

const TURN: Duration = Duration::from_millis(2);
/// Where another contestant has just emptied the caches, a short turn would look too slow.
pub const LONG_TURN: Duration = Duration::from_millis(50);

pub struct Entry {
    pub name: String,
    contestant: Contestant,
    /// The least ratio to the first entry that is aimed at.
    target: Option<f64>,
    /// Sites per second, turn by turn.
    rates: Vec<f64>,
}

impl Entry {
    pub fn new(name: impl Into<String>, contestant: Contestant) -> Self {
        Self { name: name.into(), contestant, target: None, rates: Vec::new() }
    }

    pub fn aiming_at(self, ratio: f64) -> Self {
        Self { target: Some(ratio), ..self }
    }

    pub fn best(&self) -> f64 {
        self.rates.iter().copied().fold(0.0, f64::max)
    }

    fn take_turn(&mut self, turn: Duration) {
        let (began, mut sites) = (Instant::now(), 0);
        while began.elapsed() < turn {
            sites += (self.contestant)();
        }
        self.rates.push(sites as f64 / began.elapsed().as_secs_f64());
    }
}

pub fn race(rounds: usize, entries: impl IntoIterator<Item = Entry>) -> Vec<Entry> {
    race_in_turns(rounds, TURN, entries)
}

pub fn race_in_turns(
    rounds: usize,
    turn: Duration,
    entries: impl IntoIterator<Item = Entry>,
) -> Vec<Entry> {
    let mut entries = Vec::from_iter(entries);
    for _ in 0..rounds {
        entries.iter_mut().for_each(|entry| entry.take_turn(turn));
    }
    entries
}

/// Ratios are to the first entry.
pub fn report(title: &str, entries: &[Entry]) {
    let total = |entry: &Entry| entry.rates.iter().sum::<f64>();
    println!("\n{title:<60}  sites/s    ratio  on average  target");
    for entry in entries {
        let (ratio, on_average) =
            (entry.best() / entries[0].best(), total(entry) / total(&entries[0]));
        let verdict =
            |target| format!("{target:8.2} {}", if ratio >= target { "met" } else { "MISSED" });
        let verdict = entry.target.map(verdict).unwrap_or_default();
        println!("  {:<58}{:9.2e}{ratio:9.2}{on_average:12.2}{verdict}", entry.name, entry.best());
    }
}
