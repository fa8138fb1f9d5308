//! The clusters of one configuration, on any lattice, by union-find.
//!
//! The sites of a *run*, an unbroken stretch along x, are joined from the start. So the nodes are
//! runs, and the runs of two rows that touch are found 64 sites at a time.

use rustc_hash::FxHashSet;

use super::seams::{Seams, Shift};
use super::{Connection, Crossings};
use crate::bits::ones;
use crate::lattice::{Boundary, Lattice, Offset};
use crate::simulate::replicas::{Configuration, inside};
use crate::simulate::vector::Backend;
use crate::work::{Result, Watch};

/// One thread's memory, which holds the clusters of the last configuration that it was shown.
pub struct Clusters {
    lattice: Lattice,
    backend: Backend,
    of_empty: bool,
    earlier_rows: Vec<NearRow>,
    /// One for each word of the configuration.
    segments: Vec<Segment>,
    runs: Forest,
    /// The bonds that cross a seam, between runs.
    bonds: Vec<(u32, u32, Shift)>,
    seams: Seams,
    at_first_end: FxHashSet<u32>,
    /// For each run that is a root, the sites of its cluster.
    sizes: Vec<u32>,
}

/// The sizes of a configuration's clusters.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sizes {
    pub largest: u64,
    /// The sum of the squares of all other sizes.
    pub other_squares: u64,
}

/// A row whose site x is a neighbour of site x in this row.
#[derive(Clone, Copy)]
struct NearRow {
    step: Offset,
    /// Whether its site x + 1 is a neighbour too, and its site x - 1.
    has_next: bool,
    has_previous: bool,
}

/// 64 sites of a row. Runs are numbered in the order of their first sites.
#[derive(Clone, Copy)]
struct Segment {
    sites: u64,
    /// Bit x tells of site x - 1.
    previous: u64,
    runs_before: u32,
}

impl Segment {
    #[inline(always)]
    fn starts(&self) -> u64 {
        self.sites & !self.previous
    }

    /// The last run that starts at `bit` or before it.
    #[inline(always)]
    fn run_at(&self, bit: usize) -> u32 {
        self.runs_before + (self.starts() << (63 - bit)).count_ones() - 1
    }

    #[inline(always)]
    fn run_on(row: &[Self], x: usize) -> Option<u32> {
        let (segment, bit) = (&row[x / 64], x % 64);
        (segment.sites >> bit & 1 == 1).then(|| segment.run_at(bit))
    }
}

impl Clusters {
    pub fn new(lattice: Lattice, connection: Connection, backend: Backend) -> Self {
        let steps = match connection.is_diagonal {
            true => lattice.neighbours_with_diagonals(),
            false => lattice.neighbours(),
        };
        let near_row = |&step @ [_, y, z]: &Offset| NearRow {
            step,
            has_next: steps.contains(&[1, y, z]),
            has_previous: steps.contains(&[-1, y, z]),
        };
        let earlier = steps.iter().filter(|&&[x, y, z]| x == 0 && (z, y) < (0, 0));
        Self {
            lattice,
            backend,
            of_empty: connection.of_empty,
            earlier_rows: earlier.map(near_row).collect(),
            segments: Vec::new(),
            runs: Forest(Vec::new()),
            bonds: Vec::new(),
            seams: Seams::default(),
            at_first_end: FxHashSet::default(),
            sizes: Vec::new(),
        }
    }

    /// About the most that it takes, which is when every second site starts a run.
    pub fn bytes(lattice: &Lattice) -> usize {
        let rows = lattice.sites() / lattice.shape[0];
        let seams = (0..lattice.dimension).map(|axis| lattice.sites() / lattice.shape[axis]);
        rows * lattice.shape[0].div_ceil(64) * size_of::<Segment>()
            + rows * lattice.shape[0].div_ceil(2) * 2 * size_of::<u32>()
            + seams.sum::<usize>() * 4 * size_of::<(u32, u32, Shift)>()
    }

    pub fn find(&mut self, sites: &Configuration, watch: &Watch) -> Result<Crossings> {
        self.backend.enter(
            #[inline(always)]
            || {
                self.number_runs(sites, watch)?;
                self.join_runs(watch)
            },
        )?;
        let Self { runs, bonds, seams, .. } = self;
        for (from, to, _) in bonds.iter_mut() {
            watch.check()?;
            (*from, *to) = (runs.root(*from), runs.root(*to));
        }
        seams.restart(bonds.len())?;
        for &(from, to, shift) in bonds.iter() {
            watch.check()?;
            if let Some((child, parent)) = seams.join(from, to, shift) {
                runs.0[child as usize] = parent;
            }
        }
        let mut crossings = seams.crossings;
        for axis in 0..self.lattice.dimension {
            if self.lattice.boundaries[axis] == Boundary::Open {
                crossings.along[axis] = self.spans(axis)?;
            }
        }
        Ok(crossings)
    }

    /// Of the clusters that were last found.
    pub fn sizes(&mut self, watch: &Watch) -> Result<Sizes> {
        let Self { segments, runs, sizes, .. } = self;
        sizes.clear();
        sizes.try_reserve_exact(runs.0.len())?;
        sizes.resize(runs.0.len(), 0);
        runs.flatten();
        for segment in segments.iter() {
            watch.check()?;
            // A run that goes on from the last segment is counted in parts.
            let mut run =
                segment.runs_before as usize - (segment.sites & segment.previous & 1) as usize;
            let mut lasts = segment.sites & !(segment.sites >> 1);
            for first in ones(segment.sites & !(segment.sites << 1)) {
                sizes[runs.0[run] as usize] += lasts.trailing_zeros() + 1 - first as u32;
                (run, lasts) = (run + 1, lasts & (lasts - 1));
            }
        }
        let largest = u64::from(sizes.iter().copied().max().unwrap_or(0));
        let squares: u64 = sizes.iter().map(|&size| u64::from(size).pow(2)).sum();
        Ok(Sizes { largest, other_squares: squares - largest.pow(2) })
    }

    /// The sites of the largest cluster that was last found. Of equals, it takes the first.
    pub fn largest(&mut self, watch: &Watch) -> Result<Configuration> {
        let largest = self.sizes(watch)?.largest;
        let root = self.sizes.iter().position(|&size| u64::from(size) == largest);
        let mut members = Configuration::empty(self.lattice, watch)?;
        for (word, segment) in members.words_mut().iter_mut().zip(&self.segments) {
            for bit in ones(segment.sites) {
                let is_member = Some(self.runs.0[segment.run_at(bit) as usize] as usize) == root;
                *word |= u64::from(is_member) << bit;
            }
        }
        Ok(members)
    }

    #[inline(always)]
    fn number_runs(&mut self, sites: &Configuration, watch: &Watch) -> Result<()> {
        let (length, flip) = (self.lattice.shape[0], if self.of_empty { !0 } else { 0 });
        self.segments.clear();
        self.segments.try_reserve_exact(sites.words().len())?;
        let mut runs_before = 0;
        for row in sites.rows() {
            watch.check()?;
            let mut carry = 0;
            for (word, first) in row.iter().zip((0..).step_by(64)) {
                let sites = (word ^ flip) & inside(length, first);
                let segment = Segment { sites, previous: sites << 1 | carry, runs_before };
                (carry, runs_before) = (sites >> 63, runs_before + segment.starts().count_ones());
                self.segments.push(segment);
            }
        }
        self.runs.restart(runs_before)
    }

    /// Joins the runs that touch, but only lists the bonds that cross a seam.
    #[inline(always)]
    fn join_runs(&mut self, watch: &Watch) -> Result<()> {
        let Self { lattice, earlier_rows, segments, runs, bonds, .. } = self;
        let [length, height, depth] = lattice.shape;
        let words = length.div_ceil(64);
        let row_at = |y: usize, z: usize| &segments[(z * height + y) * words..][..words];
        bonds.clear();
        for (y, z) in (0..depth).flat_map(|z| (0..height).map(move |y| (y, z))) {
            watch.check()?;
            let row = row_at(y, z);
            bonds.try_reserve(1 + earlier_rows.len() * (length + 2))?;
            let round_x = |from: &[Segment], to: &[Segment], shift: Shift| {
                (lattice.boundaries[0] == Boundary::Ring).then_some(())?;
                Some((Segment::run_on(from, length - 1)?, Segment::run_on(to, 0)?, shift))
            };
            bonds.extend(round_x(row, row, [1, 0, 0]));
            for &NearRow { step, has_next, has_previous } in earlier_rows.iter() {
                let (Some((y, turns_y)), Some((z, turns_z))) =
                    (moved(lattice, 1, y, step[1]), moved(lattice, 2, z, step[2]))
                else {
                    continue;
                };
                let other = row_at(y, z);
                for (ours, theirs) in row.iter().zip(other) {
                    // Where two runs touch, the later one starts beside the other, or just past it.
                    let reach = |segment: &Segment, is_diagonal: bool| {
                        segment.sites | if is_diagonal { segment.previous } else { 0 }
                    };
                    let contacts = theirs.starts() & reach(ours, has_next)
                        | ours.starts() & reach(theirs, has_previous);
                    for bit in ones(contacts) {
                        let (from, to) = (ours.run_at(bit), theirs.run_at(bit));
                        match (turns_y, turns_z) {
                            (0, 0) => runs.join(from, to),
                            _ => bonds.push((from, to, [0, turns_y, turns_z])),
                        }
                    }
                }
                if has_next {
                    bonds.extend(round_x(row, other, [1, turns_y, turns_z]));
                }
                if has_previous {
                    bonds.extend(round_x(other, row, [1, -turns_y, -turns_z]));
                }
            }
        }
        Ok(())
    }

    /// Whether a cluster has sites at both ends of `axis`.
    fn spans(&mut self, axis: usize) -> Result<bool> {
        let shape = self.lattice.shape;
        let Self { segments, runs, at_first_end, .. } = self;
        let rows = segments.chunks(shape[0].div_ceil(64));
        let runs_at = |end: usize| {
            rows.clone().enumerate().flat_map(move |(number, row)| {
                let (first, last) = (&row[0], &row[row.len() - 1]);
                let place = [0, number % shape[1], number / shape[1]];
                match axis {
                    0 => Segment::run_on(row, end).map_or(0..0, |run| run..run + 1),
                    _ if place[axis] != end => 0..0,
                    _ => first.runs_before..last.runs_before + last.starts().count_ones(),
                }
            })
        };
        at_first_end.clear();
        for run in runs_at(0) {
            at_first_end.try_reserve(1)?;
            at_first_end.insert(runs.root(run));
        }
        Ok(runs_at(shape[axis] - 1).any(|run| at_first_end.contains(&runs.root(run))))
    }
}

/// The parent of each run, which is the run itself or an earlier one.
struct Forest(Vec<u32>);

impl Forest {
    #[inline(always)]
    fn restart(&mut self, runs: u32) -> Result<()> {
        self.0.clear();
        self.0.try_reserve_exact(runs as usize)?;
        self.0.extend(0..runs);
        Ok(())
    }

    /// Rem's algorithm: climbs both trees together, and grafts the higher onto the lower as it goes.
    #[inline(always)]
    fn join(&mut self, mut a: u32, mut b: u32) {
        loop {
            let (above_a, above_b) = (self.0[a as usize], self.0[b as usize]);
            let (high, low) = if above_a > above_b { (a, b) } else { (b, a) };
            let above_high = above_a.max(above_b);
            self.0[high as usize] = above_a.min(above_b);
            if above_a == above_b || above_high == high {
                return;
            }
            (a, b) = (above_high, low);
        }
    }

    /// Halves the path on its way.
    #[inline(always)]
    fn root(&mut self, mut run: u32) -> u32 {
        while self.0[run as usize] != run {
            self.0[run as usize] = self.0[self.0[run as usize] as usize];
            run = self.0[run as usize];
        }
        run
    }

    /// Makes every parent a root. One pass does it, since parents come first.
    fn flatten(&mut self) {
        for run in 0..self.0.len() {
            self.0[run] = self.0[self.0[run] as usize];
        }
    }
}

/// The coordinate at a `step` of at most 1 along `axis`, and the turns round the ring to get there.
#[inline(always)]
fn moved(lattice: &Lattice, axis: usize, from: usize, step: isize) -> Option<(usize, i32)> {
    let (to, length) = (from as isize + step, lattice.shape[axis] as isize);
    let turns = isize::from(to >= length) - isize::from(to < 0);
    let exists = turns == 0 || lattice.boundaries[axis] == Boundary::Ring;
    exists.then_some(((to - turns * length) as usize, turns as i32))
}
