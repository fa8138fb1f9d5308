//! What holds for every engine, and the runner.

use std::ops::Range;
use std::time::Duration;

use proptest::prelude::*;

use super::crew::Crew;
use super::engine::{Request, Schedule, Time};
use super::events::tests::{any_system, is_allowed};
use super::replicas::{Event, Look, Observer, Replica, ReplicaEngine};
use super::runner::{Blocks, Simulator};
use super::sample::Sampler;
use super::sliced::Sliced;
use super::table::{ENGINES, Engine};
use super::tally::block::Tally;
use super::tally::moves::Sum;
use super::tally::quantity::Quantity;
use super::vector::REPLICAS;
use crate::initial::{InitialState, Probability};
use crate::lattice::{Boundary, Lattice};
use crate::rule::Move;
use crate::system::System;
use crate::testing::seeded;
use crate::work::{Error, Result, Watch};

pub fn schedule(times: &[f64], until: Option<f64>) -> Schedule {
    let time = |value: f64| Time { value, rung: (-(-value).exp_m1() * u128::MAX as f64) as u128 };
    let times = times.iter().copied().map(time).collect();
    Schedule { times, until: until.map(time), count_moves: false }
}

/// All that an observer is shown of one replica.
#[derive(Default)]
pub struct Seen {
    wants_all: bool,
    pub looks: Vec<Shown>,
    pub events: Vec<Event>,
}

#[derive(Debug, PartialEq)]
pub struct Shown {
    pub sites: Option<Vec<bool>>,
    changed: Option<Vec<bool>>,
    unchanged: Option<usize>,
    occupied: u64,
    made: Vec<u64>,
    /// How many events came before it.
    events: usize,
}

impl Observer for Seen {
    fn wants_sites(&self) -> bool {
        self.wants_all
    }

    fn look(&mut self, look: &Look, _: &Watch) -> Result<()> {
        assert_eq!(look.index, self.looks.len());
        let lately = look.changed.and_then(|changes| changes.lately);
        let [sites, changed] = [look.sites, lately].map(|x| x.map(|x| x.sites().collect()));
        let unchanged = look.changed.map(|changes| changes.unchanged as usize);
        let (occupied, made, events) = (look.occupied, look.made.to_vec(), self.events.len());
        self.looks.push(Shown { sites, changed, unchanged, occupied, made, events });
        Ok(())
    }

    fn wants_events(&self) -> bool {
        self.wants_all
    }

    fn event(&mut self, event: Event) -> Result<()> {
        self.events.push(event);
        Ok(())
    }
}

impl Seen {
    pub fn all(
        engine: impl ReplicaEngine + 'static,
        replicas: Range<u64>,
        wants_all: bool,
    ) -> Result<Vec<Self>> {
        Self::by(&Crew::of(engine), replicas, wants_all)
    }

    fn by(
        crew: &Crew<super::crew::Follower>,
        replicas: impl Iterator<Item = u64>,
        wants_all: bool,
    ) -> Result<Vec<Self>> {
        let watch = Watch::default();
        let mut follow = crew.hire(&watch)?;
        let one = |number: u64| {
            let mut seen = Self { wants_all, ..Self::default() };
            follow(number.into(), &mut seen, &watch).map(|()| seen)
        };
        replicas.map(one).collect()
    }
}

/// Replays a history by the definition of the rule, and compares every look with that.
fn check_history(system: &System, times: &[f64], seen: &Seen) {
    let mut sites = seen.looks[0].sites.clone().unwrap();
    let (mut made, mut done) = (vec![0; system.moves.len()], 0);
    let mut is_unchanged = vec![true; sites.len()];
    assert!(seen.events.is_sorted_by_key(|event| event.time));
    for (shown, &time) in seen.looks.iter().zip(times) {
        let mut changed = vec![false; sites.len()];
        for event in &seen.events[done..shown.events] {
            let mv = &system.moves[event.mv];
            assert!(0.0 < event.time && event.time <= time);
            assert!(system.positions(mv).any(|position| position == event.position));
            assert!(event.is_desorption || is_allowed(system, &sites, mv, event.position));
            for &offset in mv.fill.iter().chain(&mv.clear) {
                let site = system.lattice.site(event.position, offset).unwrap();
                (sites[site], changed[site], is_unchanged[site]) = (!sites[site], true, false);
            }
            made[event.mv] += u64::from(!event.is_desorption);
        }
        done = shown.events;
        assert!(seen.events.get(done).is_none_or(|next| next.time >= time));
        assert_eq!((shown.sites.as_ref(), &shown.made), (Some(&sites), &made));
        assert_eq!(shown.occupied, sites.iter().map(|&site| u64::from(site)).sum::<u64>());
        assert_eq!(shown.changed, system.is_reversible().then_some(changed));
        let unchanged = is_unchanged.iter().filter(|&&is| is).count();
        assert_eq!(shown.unchanged, system.is_reversible().then_some(unchanged));
    }
    assert_eq!((seen.looks.len(), done), (times.len(), seen.events.len()));
}

/// The same system with only what a blocking rule may have, or with only hard particles.
fn simplified(mut system: System, kind: usize) -> System {
    for mv in system.moves.iter_mut().filter(|_| kind > 0) {
        let mut sets = mv.blocked_by.clone();
        sets.iter_mut().filter(|_| kind > 1).for_each(|set| set.truncate(1));
        *mv = Move { rate: mv.rate, ..Move::blocking(mv.footprint().collect(), sets) };
    }
    system
}

proptest! {
    #![proptest_config(seeded(120))]

    #[test]
    fn a_history_is_legal_and_looking_changes_nothing(system in any_system(), kind in 0..3usize) {
        let (system, times) = (simplified(system, kind), [0.0, 0.05, 0.4, 3.0]);
        for engine in ENGINES.iter().filter(|engine| (engine.obstacle)(&system).is_none()) {
            let see = |schedule: &Schedule, wants_all| {
                let crew = (engine.build)(&Request::new(&system, 1, schedule)).unwrap();
                Seen::by(&crew, [77, 510, 511, 512, 3].into_iter(), wants_all).unwrap()
            };
            let watched = Schedule { count_moves: true, ..schedule(&times[..3], Some(times[3])) };
            let watched = see(&watched, true);
            watched.iter().for_each(|seen| check_history(&system, &times, seen));
            for look in [2, 3] {
                let stopped = see(&schedule(&[], Some(times[look])), false);
                for (stopped, watched) in stopped.iter().zip(&watched) {
                    let sites = (&stopped.looks[0].sites, &watched.looks[look].sites);
                    prop_assert_eq!(sites.0, sites.1, "{}", engine.name);
                }
            }
        }
    }
}

const SITES: usize = 300;

fn chain() -> System {
    let moves = vec![Move::blocking(vec![[0; 3]], vec![vec![[1, 0, 0]]])];
    let initial = InitialState::drawn(Probability { numerator: 2, denominator: 3 });
    System { moves, initial, lattice: Lattice::chain(SITES, Boundary::Ring) }
}

fn usual(request: &Request) -> Tally {
    Tally::usual(&request.system, 2, request.backend)
}

#[test]
fn a_sample_holds_the_replicas_of_the_blocks_in_order() {
    let (system, schedule, watch) = (chain(), Schedule::default(), Watch::default());
    let request = Request::new(&system, 1, &schedule);
    let engine = Sliced::new(&system, 1, &schedule, request.backend).unwrap();
    let (mut space, mut expected) = (engine.workspace(&watch).unwrap(), Vec::new());
    for replica in 5..2 * REPLICAS + 7 {
        let ending = engine.run((replica / REPLICAS) as u64, &mut space, &watch).unwrap();
        expected.extend(ending.sites.iter().map(|site| u8::from(site.bit(replica % REPLICAS))));
    }
    let (sampler, mut output) =
        (Sampler::new(&ENGINES[0], &request).unwrap(), vec![9; expected.len()]);
    sampler.draw((5, &mut output), None, None, 2, &watch).unwrap();
    assert!(output == expected);
}

/// On a long chain and on a plane the times are drawn anew, and thousands of them tie.
#[test]
fn a_sliced_block_gives_the_same_counts_one_replica_at_a_time() {
    let rod = |step, rate| Move { rate, ..Move::blocking(vec![[0; 3], step], vec![]) };
    let plane = Lattice::new(&[(70, Boundary::Ring), (33, Boundary::Open)]);
    let dimers =
        System { moves: vec![rod([1, 0, 0], 1), rod([0, 1, 0], 3)], lattice: plane, ..chain() };
    let long = System { lattice: Lattice::chain(7000, Boundary::Ring), ..chain() };
    let schedule = Schedule { count_moves: true, ..schedule(&[0.1, 0.7], Some(1.3)) };
    for system in [chain(), long, dimers] {
        let request = Request::new(&system, 1, &schedule);
        let tally = || {
            let mut tally = usual(&request);
            tally.quantities.extend([Sum::Written, Sum::Species].map(Quantity::Moves));
            tally.quantities.push(Quantity::TwoTimes);
            tally.spans = vec![(0, 0), (0, 1)];
            tally
        };
        let followers = (ENGINES[0].build)(&request).unwrap();
        let [at_once, one_by_one] = [
            Simulator::new(&ENGINES[0], &request, tally()).unwrap(),
            Simulator::one_by_one(&ENGINES[0], followers, tally()),
        ]
        .map(|simulator| {
            let block = Blocks { first: 2, step: 1, count: 1 };
            simulator.run(block, 1, Duration::MAX, &Watch::default()).unwrap()
        });
        assert!(at_once == one_by_one);
    }
}

#[test]
fn a_run_is_the_same_however_it_is_split() {
    let (system, schedule, watch) = (chain(), Schedule::default(), Watch::default());
    let request = Request::new(&system, 1, &schedule);
    for engine in ENGINES.iter().filter(|engine| (engine.obstacle)(&system).is_none()) {
        let simulator = Simulator::new(engine, &request, usual(&request)).unwrap();
        let run = |first, step, count, threads, patience| {
            simulator.run(Blocks { first, step, count }, threads, patience, &watch).unwrap()
        };
        let (_, whole) = run(0, 1, 16, 1, Duration::MAX);
        let (_, odd) = run(1, 2, 8, 2, Duration::MAX);
        let (done, begun) = run(0, 2, 8, 3, Duration::ZERO);
        let (_, rest) = run(2 * done, 2, 8 - done, 4, Duration::MAX);
        assert!(0 < done && done < 8);
        assert_eq!(odd.merged(begun).unwrap().merged(rest).unwrap(), whole);
    }
}

/// Refuses its second block, and works on any other until it is stopped.
struct Failing;

impl ReplicaEngine for Failing {
    type Workspace = ();

    fn workspace_bytes(&self) -> usize {
        0
    }

    fn workspace(&self, _: &Watch) -> Result<()> {
        Ok(())
    }

    fn run(&self, replica: Replica, _: &mut (), _: &mut dyn Observer, watch: &Watch) -> Result<()> {
        if replica.number == 512 {
            return Err(Error::Refused("no jam".into()));
        }
        loop {
            watch.check()?;
            std::thread::yield_now();
        }
    }
}

#[test]
fn an_error_on_one_thread_stops_the_others_and_is_reported() {
    let (system, schedule) = (chain(), Schedule::default());
    let tally = usual(&Request::new(&system, 1, &schedule));
    let simulator =
        Simulator::one_by_one(Engine::named("events").unwrap(), Crew::of(Failing), tally);
    let blocks = Blocks { first: 0, step: 1, count: 9 };
    let end = simulator.run(blocks, 3, Duration::MAX, &Watch::default());
    assert!(matches!(end, Err(Error::Refused(_))));
}
