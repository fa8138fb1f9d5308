//! Replicas one at a time: what such an engine does, and what it shows to an observer.
//!
//! An engine knows no observable, and an observer knows no engine.

pub mod configuration;
pub mod random;
pub mod waits;

pub use configuration::{Configuration, inside};

use super::vector::Word;
use crate::work::{Result, Watch};

/// A replica of so many sites is reported as soon as it ends.
const REPORTED_SITES: usize = 1000;

/// Runs one replica at a time. A replica depends on the seed and its own number alone: not on the
/// times at which it is looked at, on when it is stopped, or on what its observer wants.
pub trait ReplicaEngine: Send + Sync {
    /// One thread's memory, which is reused from replica to replica.
    type Workspace: Send;

    /// The size of a workspace, known before it is taken.
    fn workspace_bytes(&self) -> usize;

    fn workspace(&self, watch: &Watch) -> Result<Self::Workspace>;

    /// Shows `observer` one [`Look`] for each time of the schedule, and a last one for the end.
    /// A replica that jams early is still shown at every time.
    fn run(
        &self,
        replica: Replica,
        space: &mut Self::Workspace,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()>;
}

/// Which replica to run.
#[derive(Clone, Copy)]
pub struct Replica<'a> {
    pub number: u64,
    /// Takes the place of the system's initial state.
    pub start: Option<&'a Configuration>,
}

impl From<u64> for Replica<'_> {
    fn from(number: u64) -> Self {
        Self { number, start: None }
    }
}

/// Follows a replica from its start to its end.
pub trait Observer {
    /// Whether the looks before the last must show the sites.
    fn wants_sites(&self) -> bool;

    fn look(&mut self, look: &Look, watch: &Watch) -> Result<()>;

    /// Whether the engine must call [`Self::event`].
    fn wants_events(&self) -> bool {
        false
    }

    /// Events come in the order of their times, each before any look that shows its effect.
    fn event(&mut self, _event: Event) -> Result<()> {
        Ok(())
    }

    /// Offers the last sites of all 512 replicas of a bit-sliced block, if nothing else of them is
    /// to be shown. An observer that takes them is shown no look at the replica that was run.
    fn takes_block(&mut self, _sites: &[Word], _: &Watch) -> Result<bool> {
        Ok(false)
    }

    /// About this share of the replica is done. Only replicas that take long need to tell.
    fn progress(&mut self, _share: f64) {}
}

/// The observer that takes no notice.
pub struct Unseen;

impl Observer for Unseen {
    fn wants_sites(&self) -> bool {
        false
    }

    fn look(&mut self, _: &Look, _: &Watch) -> Result<()> {
        Ok(())
    }
}

/// A replica at one of the schedule's times, or at its end.
#[derive(Clone, Copy)]
pub struct Look<'a> {
    /// The number of the time in the schedule. The end comes after them all.
    pub index: usize,
    pub is_end: bool,
    /// The number of occupied sites.
    pub occupied: u64,
    /// For each move of the system, how often it has been made since the start. It holds only
    /// if the schedule counts moves.
    pub made: &'a [u64],
    /// For each move, how many of its particles have desorbed. Empty if none can.
    pub desorbed: &'a [u64],
    /// There at the end, and at every look if the observer wants the sites.
    pub sites: Option<&'a Configuration>,
    /// There if the rule is reversible. Under any other, a site has changed just if it differs.
    pub changed: Option<Changes<'a>>,
}

impl Look<'_> {
    pub fn wanted_sites(&self) -> &Configuration {
        self.sites.expect("the replica has ended, or its observer wants the sites")
    }
}

/// A site counts as changed even if it has changed back.
#[derive(Clone, Copy)]
pub struct Changes<'a> {
    /// The number of sites that have never changed.
    pub unchanged: u64,
    /// The sites that have changed since the last look or the start, if the observer wants sites.
    pub lately: Option<&'a Configuration>,
}

/// Tells a watch how far some replicas in a row have come.
pub struct Progress<'a> {
    watch: &'a Watch,
    /// Of each replica in the watched job.
    share: f64,
    /// How many replicas' worth of the one that is under way has been reported. It is below 0
    /// while earlier ones are unreported.
    reported: f64,
}

impl<'a> Progress<'a> {
    pub fn new(watch: &'a Watch, share: f64) -> Self {
        Self { watch, share, reported: 0.0 }
    }

    /// This much of the replica that is under way is done.
    pub fn report(&mut self, done: f64) {
        let done = done.clamp(self.reported, 1.0);
        self.watch.advance((done - self.reported) * self.share);
        self.reported = done;
    }

    /// Some `replicas` of so many `sites` have ended. Small and quick ones wait to be reported, which
    /// keeps the shared counter quiet.
    pub fn finish(&mut self, replicas: usize, sites: usize) {
        let is_due = self.reported > 0.0 || sites >= REPORTED_SITES;
        self.reported -= replicas as f64;
        if is_due {
            self.report(0.0);
        }
    }
}

/// One move that was made, or one particle that desorbed.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Event {
    /// In the unit of the schedule's times.
    pub time: f64,
    /// The number of the move in the system.
    pub mv: usize,
    /// The site at the move's offset 0, numbered as in the lattice.
    pub position: usize,
    pub is_desorption: bool,
}
