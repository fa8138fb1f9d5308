//! One replica's sites, a byte to a cell: how they start, and how an observer is shown them.

use super::cells::Cells;
use crate::initial::{Probability, Start};
use crate::simulate::replicas::random::Generator;
use crate::simulate::replicas::{Changes, Configuration, Look, Observer};
use crate::system::System;
use crate::work::{Result, Watch, filled_watching};

pub const OCCUPIED: u8 = 1;
pub const EVER_CHANGED: u8 = 1 << 1;
/// The site has changed since the last look that showed the sites.
pub const CHANGED: u8 = 1 << 7;

pub struct Board {
    cells: Cells,
    /// The flags of each cell, and then spare bytes, so that 64 can be read at once from any.
    pub flags: Vec<u8>,
    pub occupied: u64,
    /// The number of sites that have never changed.
    pub unchanged: u64,
    /// How often each move has been made. If any can desorb, then also how often each has.
    pub made: Vec<u64>,
    moves: usize,
    is_reversible: bool,
    /// For 64 cells at a time, those that may start occupied, and those of them that are drawn.
    starts: Vec<(u64, u64)>,
    p: Probability,
    pub sites: Configuration,
    pub changed: Configuration,
}

impl Board {
    pub fn bytes(system: &System, cells: &Cells) -> usize {
        cells.count() + cells.count() / 4 + 2 * Configuration::bytes(&system.lattice)
    }

    pub fn new(system: &System, cells: Cells, watch: &Watch) -> Result<Self> {
        let mut starts = filled_watching((0, 0), cells.count().div_ceil(64), watch)?;
        for (site, cell) in cells.of_sites().enumerate() {
            watch.check()?;
            let start = system.initial.at(system.lattice.coordinates(site));
            starts[cell / 64].0 |= u64::from(start != Start::Empty) << (cell % 64);
            starts[cell / 64].1 |= u64::from(start == Start::Drawn) << (cell % 64);
        }
        let can_desorb = system.moves.iter().any(|mv| mv.desorb > 0);
        Ok(Self {
            cells,
            flags: filled_watching(0, cells.count() + 64, watch)?,
            occupied: 0,
            unchanged: 0,
            made: vec![0; system.moves.len() << u32::from(can_desorb)],
            moves: system.moves.len(),
            is_reversible: system.is_reversible(),
            starts,
            p: system.initial.p,
            sites: Configuration::empty(system.lattice, watch)?,
            changed: Configuration::empty(system.lattice, watch)?,
        })
    }

    /// Takes the `given` start, or else draws one. Nothing of the last replica remains.
    pub fn start(&mut self, given: Option<&Configuration>, random: &mut Generator) {
        self.made.fill(0);
        self.unchanged = self.sites.lattice().sites() as u64;
        if let Some(given) = given {
            self.flags.fill(0);
            let sites = self.cells.of_sites().zip(given.sites());
            sites.for_each(|(cell, is_occupied)| self.flags[cell] = is_occupied.into());
            self.occupied = given.count_occupied();
            return;
        }
        self.occupied = 0;
        for (flags, &(possible, drawn)) in
            self.flags.as_chunks_mut::<64>().0.iter_mut().zip(&self.starts)
        {
            let occupied = possible ^ random.thin(drawn, self.p);
            self.occupied += u64::from(occupied.count_ones());
            Configuration::spread(occupied, flags);
        }
    }

    #[inline(always)]
    pub fn flip(&mut self, cell: usize, fills: bool) {
        let flags = &mut self.flags[cell];
        self.unchanged -= u64::from(*flags & EVER_CHANGED == 0);
        self.occupied = self.occupied + 2 * u64::from(fills) - 1;
        *flags = CHANGED | EVER_CHANGED | u8::from(fills);
    }

    /// Shows `observer` the look of this `index`.
    pub fn show(
        &mut self,
        (index, is_end): (usize, bool),
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let (shape, wants_sites) = (self.sites.lattice().shape, observer.wants_sites());
        if wants_sites || is_end {
            self.sites.read_bytes(&self.flags, self.cells.rows(shape), OCCUPIED.ilog2());
        }
        if wants_sites && self.is_reversible {
            self.changed.read_bytes(&self.flags, self.cells.rows(shape), CHANGED.ilog2());
            self.flags.iter_mut().for_each(|flags| *flags &= !CHANGED);
        }
        self.show_as_read((index, is_end), observer, watch)
    }

    /// The same once `sites` and `changed` are up to date, as far as the observer wants them.
    pub fn show_as_read(
        &self,
        (index, is_end): (usize, bool),
        observer: &mut dyn Observer,
        watch: &Watch,
    ) -> Result<()> {
        let (&Self { occupied, unchanged, .. }, wants_sites) = (self, observer.wants_sites());
        let (made, desorbed) = self.made.split_at(self.moves);
        let sites = (wants_sites || is_end).then_some(&self.sites);
        let lately = wants_sites.then_some(&self.changed);
        let changed = self.is_reversible.then_some(Changes { unchanged, lately });
        observer.look(&Look { index, is_end, occupied, made, desorbed, sites, changed }, watch)
    }
}
