//! Shows the replicas of a block one at a time, for observers that are not bit-sliced.
//!
//! The block is run once. Where only the end is wanted, each replica is read off the words of the
//! sites. Otherwise its moves are made again, in the order of the times that decided them.

use super::block::{Sliced, Workspace};
use super::finish::landings::{GROUP, Landings};
use crate::simulate::engine::{Request, Schedule, Time};
use crate::simulate::replicas::{Configuration, Event, Look, Observer, Replica, ReplicaEngine};
use crate::simulate::vector::REPLICAS;
use crate::work::{Error, Result, Watch, filled_watching};

pub struct Unsliced {
    engine: Sliced,
    schedule: Schedule,
    replays: bool,
}

pub struct Unslicing {
    space: Workspace,
    /// The numbers of the block that `space` holds, and of the group that was taken from it.
    held: Option<(u64, u64)>,
    /// For each site, a bit for each replica of the group: at its start if it is replayed, and
    /// else at its end.
    bytes: Vec<u8>,
    landings: Landings,
    sites: Configuration,
    made: Vec<u64>,
}

impl Unsliced {
    pub fn new(&Request { ref system, seed, ref schedule, backend, .. }: &Request) -> Result<Self> {
        let replays = schedule.count_moves || !schedule.times.is_empty();
        // A block keeps its whole times within reach only if it has some time to compare them with.
        let timed = Schedule { times: vec![Time { value: 0.0, rung: 0 }], ..Schedule::default() };
        let engine = Sliced::new(system, seed, if replays { &timed } else { schedule }, backend)?;
        Ok(Self { engine, schedule: schedule.clone(), replays })
    }

    fn take_group(&self, group: u64, held: &mut Unslicing, watch: &Watch) -> Result<()> {
        let Unslicing { space, held, bytes, landings, .. } = held;
        let groups = (REPLICAS / GROUP) as u64;
        let (block, within) = (group / groups, (group % groups) as usize);
        if held.is_none_or(|(held, _)| held != block) {
            self.engine.run(block, space, watch)?;
        }
        if self.replays {
            self.engine.recall(block, within, space, (bytes, landings), watch)?;
        } else {
            let words = space.final_sites(&self.engine.0);
            bytes.iter_mut().zip(words).for_each(|(byte, word)| *byte = word.byte(within));
        }
        *held = Some((block, group));
        Ok(())
    }
}

impl ReplicaEngine for Unsliced {
    type Workspace = Unslicing;

    fn workspace_bytes(&self) -> usize {
        let lattice = &self.engine.0.system.lattice;
        let per_site = 1 + if self.replays { Landings::BYTES_PER_SITE } else { 0 };
        self.engine.workspace_bytes() + per_site * lattice.sites() + Configuration::bytes(lattice)
    }

    fn workspace(&self, watch: &Watch) -> Result<Unslicing> {
        let plan = &self.engine.0;
        Ok(Unslicing {
            space: self.engine.workspace(watch)?,
            held: None,
            bytes: filled_watching(0, plan.system.lattice.sites(), watch)?,
            landings: Landings::new(plan),
            sites: Configuration::empty(plan.system.lattice, watch)?,
            made: vec![0; plan.moves()],
        })
    }

    fn run(
        &self,
        Replica { number, start }: Replica,
        held: &mut Unslicing,
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        if start.is_some() {
            return Err(Error::Refused("the sliced engine takes no start for each replica".into()));
        }
        let (group, member) = (number / GROUP as u64, number as usize % GROUP);
        if held.held.is_none_or(|(_, held)| held != group) {
            self.take_group(group, held, watch)?;
        }
        if !self.replays && observer.takes_block(held.space.final_sites(&self.engine.0), watch)? {
            return Ok(());
        }
        let (Unslicing { bytes, landings, sites, made, .. }, system) =
            (held, &self.engine.0.system);
        sites.read_sites(bytes, member as u32);
        made.fill(0);

        let (mut occupied, wants_events) = (sites.count_occupied(), observer.wants_events());
        let (Schedule { times, until, .. }, mut next) = (&self.schedule, 0);
        for (index, time) in times.iter().map(Some).chain([until.as_ref()]).enumerate() {
            while let Some(landing) = landings.before(member, next, time) {
                watch.check()?;
                let (mv, position) = (landing.mv, landing.position);
                let fill = &system.moves[mv].fill;
                sites.occupy(position, fill);
                (occupied, made[mv], next) = (occupied + fill.len() as u64, made[mv] + 1, next + 1);
                if wants_events {
                    let time = landing.time();
                    observer.event(Event { time, mv, position, is_desorption: false })?;
                }
            }
            let (is_end, sites) = (index == times.len(), Some(&*sites));
            let look = Look { index, is_end, occupied, made, desorbed: &[], sites, changed: None };
            observer.look(&look, watch)?;
        }
        Ok(())
    }
}
