//! What can be counted. A further observable is one more case of [`Quantity`], with its counter.

use super::counts::{Counts, Moments, add, lengthen};
use super::moves::{Moves, Sum};
use super::neighbours::Neighbours;
use super::percolation::Connection;
use super::percolation::clusters::Clusters;
use super::percolation::counters::{count_census, count_verdict};
use super::percolation::shrinking::Shrinking;
use super::runs::count_runs;
use super::two_times::{Span, TwoTimes};
use crate::lattice::Lattice;
use crate::simulate::replicas::Look;
use crate::simulate::vector::Backend;
use crate::system::System;
use crate::work::{Error, Result, Watch};

/// A quantity has rows, and each batch of replicas gives each row a count.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    /// Pairs of occupied sites, by their distance along an axis.
    Pairs(usize),
    /// Each of the short patterns along x.
    Patterns,
    /// Occupied sites at each of the schedule's times.
    Occupied,
    /// Sites that have never changed, at each time and at the end.
    Unchanged,
    /// Occupied sites, by site.
    Profile,
    /// The covariance of two sites, by their distance along an axis. It needs batches of 64.
    Covariance(usize),
    /// Runs along x of occupied sites, or else of empty ones, by length.
    Runs(bool),
    /// A sum over the moves that were made.
    Moves(Sum),
    /// How alike a replica is at the two looks of each of the tally's spans.
    TwoTimes,
    /// Whether clusters reach across the lattice, and their sizes, at each time and at the end.
    Percolation(Connection),
    /// Replicas that end below the threshold of percolation, and above it.
    Verdicts(Connection),
}

/// What to count besides the histogram.
pub struct Tally {
    pub system: System,
    /// Pairs are counted from distance 0 to this, or as far as an axis allows.
    pub distance: usize,
    /// The pairs of looks that [`Quantity::TwoTimes`] compares, in rising order.
    pub spans: Vec<Span>,
    pub quantities: Vec<Quantity>,
    pub backend: Backend,
}

/// Adds what a look at one replica shows to the rows of its batch, and lengthens them as it needs.
pub type Counter = Box<dyn FnMut(&Look, &Neighbours, &mut Vec<i64>, &Watch) -> Result<()> + Send>;

impl Quantity {
    /// By the name that it has in Python and in saved runs.
    pub fn named(name: &str) -> Result<Self> {
        let (stem, axis) = match name.rsplit_once('_') {
            Some((stem, "y")) => (stem, 1),
            Some((stem, "z")) => (stem, 2),
            _ => (name, 0),
        };
        let (stem, connection) = stem.split_once(':').unwrap_or((stem, ""));
        Ok(match stem {
            "pair" => Self::Pairs(axis),
            "pattern" => Self::Patterns,
            "time" => Self::Occupied,
            "unchanged" => Self::Unchanged,
            "site" => Self::Profile,
            "covariance" => Self::Covariance(axis),
            "gap" => Self::Runs(false),
            "cluster" => Self::Runs(true),
            "move" => Self::Moves(Sum::Written),
            "activity" => Self::Moves(Sum::Activity),
            "species" => Self::Moves(Sum::Species),
            "two_times" => Self::TwoTimes,
            "percolation" => Self::Percolation(Connection::named(connection)),
            "verdicts" => Self::Verdicts(Connection::named(connection)),
            _ => return Err(Error::Refused(format!("this kcsim cannot count {name}"))),
        })
    }

    /// Whether it follows from the sites at the end, so that its counter needs no earlier look.
    pub fn is_of_the_end(self) -> bool {
        use Quantity::*;
        matches!(self, Pairs(_) | Patterns | Profile | Covariance(_) | Runs(_) | Verdicts(_))
    }

    /// Whether the looks before the end must show the sites.
    pub fn wants_sites(self, system: &System) -> bool {
        matches!(self, Self::Percolation(_)) || self == Self::TwoTimes && system.is_reversible()
    }

    /// Whether it also has a count of 512 bit-sliced replicas at once.
    pub fn is_sliced(self, lattice: &Lattice) -> bool {
        match self {
            Self::Unchanged | Self::Percolation(_) => false,
            Self::Verdicts(_) => Shrinking::serves(lattice),
            _ => true,
        }
    }

    /// The most rows or words of scratch that it takes, where that grows with the lattice.
    pub fn size(self, lattice: &Lattice) -> usize {
        match self {
            Self::Profile => lattice.sites(),
            Self::Covariance(axis) => lattice.stride(axis) * lattice.shape[axis],
            Self::Runs(_) => lattice.shape[0],
            _ => 0,
        }
    }

    /// The most memory that its counter and the rows of one batch take, leaving out what is small.
    pub fn counter_bytes(self, Tally { system, spans, .. }: &Tally) -> usize {
        match self {
            Self::TwoTimes => TwoTimes::bytes(spans, system),
            Self::Percolation(_) | Self::Verdicts(_) => Clusters::bytes(&system.lattice),
            _ => self.size(&system.lattice) * size_of::<i64>(),
        }
    }

    /// What counts it in replicas that come one at a time.
    pub fn counter(self, tally: &Tally, watch: &Watch) -> Result<Counter> {
        let Tally { ref system, ref spans, backend, .. } = *tally;
        let clusters = |connection| Clusters::new(system.lattice, connection, backend);
        Ok(match self {
            Self::Pairs(axis) => {
                Box::new(move |_, found, rows, _| add(rows, 0, &found.pairs[axis]))
            }
            Self::Patterns => Box::new(|_, found, rows, _| add(rows, 0, &found.patterns)),
            Self::Occupied => Box::new(|look, _, rows, _| match look.is_end {
                true => Ok(()),
                false => add(rows, look.index, &[look.occupied as i64]),
            }),
            Self::Unchanged => Box::new(|look, _, rows, _| {
                let changes = look.changed.expect("the rule is reversible");
                add(rows, look.index, &[changes.unchanged as i64])
            }),
            Self::Profile => Box::new(|look, _, rows, _| {
                let sites = look.wanted_sites();
                lengthen(rows, sites.lattice().sites())?;
                sites.sites().enumerate().for_each(|(site, is)| rows[site] += i64::from(is));
                Ok(())
            }),
            Self::Covariance(_) => unreachable!("a block that needs it is sliced"),
            Self::Runs(value) => Box::new(move |look, _, rows, watch| {
                count_runs(look.wanted_sites(), value, rows, watch)
            }),
            Self::Moves(sum) => {
                let mut moves = Moves::new(sum, &system.moves);
                Box::new(move |look, _, rows, _| {
                    let made = look.made.iter().copied();
                    add(rows, 0, moves.look((look.index, look.is_end), made, look.desorbed))
                })
            }
            Self::TwoTimes => {
                let mut two_times = TwoTimes::new(spans, system, watch)?;
                Box::new(move |look, _, rows, watch| {
                    backend.enter(
                        #[inline(always)]
                        || two_times.compare(look, rows),
                    )?;
                    watch.check()
                })
            }
            Self::Percolation(connection) => {
                let mut clusters = clusters(connection);
                Box::new(move |look, _, rows, watch| count_census(&mut clusters, look, rows, watch))
            }
            Self::Verdicts(connection) => {
                let mut clusters = clusters(connection);
                Box::new(move |look, _, rows, watch| {
                    count_verdict(&mut clusters, look, rows, watch)
                })
            }
        })
    }
}

impl Tally {
    /// Counts what every run counts.
    pub fn usual(system: &System, distance: usize, backend: Backend) -> Self {
        let pairs = (0..system.lattice.dimension).map(Quantity::Pairs);
        let quantities = pairs.chain([Quantity::Patterns, Quantity::Occupied]).collect();
        Self { system: system.clone(), distance, spans: Vec::new(), quantities, backend }
    }

    pub fn has(&self, is_such: impl Fn(Quantity) -> bool) -> bool {
        self.quantities.iter().copied().any(is_such)
    }

    pub fn no_counts(&self) -> Counts {
        Counts { moments: vec![Vec::new(); self.quantities.len()], ..Counts::default() }
    }

    /// The most that one thread's counts take, leaving out what stays small.
    pub fn bytes_of_counts(&self) -> usize {
        let sizes = self.quantities.iter().map(|quantity| quantity.size(&self.system.lattice));
        sizes.sum::<usize>() * size_of::<Moments>()
    }
}
