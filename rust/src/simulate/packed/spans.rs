//! The allowed places of long particles, as two bytes for each stretch of up to 128 of them.
//!
//! A particle that looks at K sites in a row is forbidden at K places in a row, or not at all, by
//! any one site. So cut each *lane* of positions along that axis into *bands* of at most K. What a
//! landing forbids never lies strictly inside a band, and the places that are left there always
//! make one *span*, from a start to an end. A landing only moves those inwards.

use std::hint::{black_box, select_unpredictable};
use std::ops::Range;

use wide::u8x16;

use super::grid::{Divisor, Grid, Place};
use super::layout::prefetch_all;
use super::shapes::Particle;
use crate::bits::ones;
use crate::lattice::Lattice;
use crate::work::{Result, Watch, filled_watching};

pub const PLACE_BITS: u32 = u8::BITS;
pub const LINE: u64 = 16;
/// It leaves room in a byte for a line that begins at its last place.
const LONGEST_BAND: usize = 128;
/// A list is made from so many spans at a time.
const SCANNED: usize = 64;

/// How the lattice is cut. A plane's spans follow each other lane by lane, and then band by band.
#[derive(Clone)]
pub struct Bands {
    pub length: usize,
    /// For each plane, the axis along which its lanes run: x or y.
    pub axes: Vec<usize>,
    /// The spans of a plane, with empty ones to make all planes alike.
    pub plane: usize,
    /// Along x and y.
    sides: [usize; 2],
}

impl Bands {
    /// The longest that suit all of `particles`.
    pub fn new(particles: &[Particle], lattice: &Lattice) -> Self {
        let sides = [lattice.shape[0], lattice.shape[1]];
        let longest = |particle: &Particle| {
            let along = |axis: usize| {
                particle.seen.iter().map(|seen| seen.lengths[axis]).fold(sides[axis], usize::min)
            };
            (along(0), 0).max((along(1), 1))
        };
        let (lengths, axes): (Vec<_>, Vec<usize>) = particles.iter().map(longest).unzip();
        let length = lengths.into_iter().fold(LONGEST_BAND, usize::min);
        let spans = |&axis: &usize| sides[axis].div_ceil(length) * sides[1 - axis];
        let plane = axes.iter().map(spans).fold(1, usize::max).next_multiple_of(SCANNED);
        Self { length, axes, plane, sides }
    }

    /// With a spare band, where a box that ends with the last one moves no start.
    pub fn spans(&self) -> usize {
        self.axes.len() * self.plane + self.axes.last().map_or(0, |axis| self.sides[1 - axis])
    }

    pub fn grid(&self) -> Grid {
        Grid { width: self.length, rows: self.plane, origin: 0, column: 0, plane: self.plane }
    }

    pub fn lanes(&self, plane: usize) -> Lanes {
        let axis = self.axes[plane];
        Lanes { axis, count: Divisor::new(self.sides[1 - axis]), first: plane * self.plane }
    }
}

/// Those of one plane.
#[derive(Clone, Copy)]
pub struct Lanes {
    pub axis: usize,
    count: Divisor,
    /// The number of the first span.
    first: usize,
}

impl Lanes {
    /// Turns coordinates along x and y into those along the lanes and across them, or back.
    #[inline(always)]
    pub fn turned(&self, [a, b]: [usize; 2]) -> [usize; 2] {
        [select_unpredictable(self.axis == 0, a, b), select_unpredictable(self.axis == 0, b, a)]
    }
}

pub struct Spans {
    /// Both count from the first place of the band. A span is empty unless its start is the less.
    starts: Vec<u8>,
    ends: Vec<u8>,
    band: Divisor,
    plane: Divisor,
    lanes: Vec<Lanes>,
}

impl Spans {
    pub fn new(bands: &Bands, watch: &Watch) -> Result<Self> {
        Ok(Self {
            starts: filled_watching(0, bands.spans(), watch)?,
            ends: filled_watching(0, bands.spans(), watch)?,
            band: Divisor::new(bands.length),
            plane: Divisor::new(bands.plane),
            lanes: (0..bands.axes.len()).map(|plane| bands.lanes(plane)).collect(),
        })
    }

    /// Allows the places of `plane` from 0 up to these along x and y. The others were never allowed.
    #[inline(always)]
    pub fn allow(&mut self, plane: usize, places: [usize; 2], watch: &Watch) -> Result<()> {
        let Lanes { axis, count, first } = self.lanes[plane];
        let (along, across) = (places[axis], places[1 - axis]);
        for (band, start) in (0..along).step_by(self.band.value).enumerate() {
            watch.check()?;
            let first = first + band * count.value;
            self.starts[first..first + across].fill(0);
            self.ends[first..first + across].fill(self.band.value.min(along - start) as u8);
        }
        Ok(())
    }

    #[inline(always)]
    pub fn allows(&self, count: u64) -> impl Fn(Place) -> bool {
        let (starts, ends) = (&self.starts[..], &self.ends[..self.starts.len()]);
        #[inline(always)]
        move |place| {
            let (span, first) = ((place >> PLACE_BITS) as usize, place as u8);
            if count == 1 {
                return (starts[span] <= first) & (first < ends[span]);
            }
            starts[span].max(first) < ends[span].min(first + count as u8)
        }
    }

    /// The plane of a place, and its position along x and y.
    #[inline(always)]
    pub fn locate(&self, place: Place) -> (usize, [usize; 2]) {
        let (plane, span) = self.plane.divide((place >> PLACE_BITS) as usize);
        let lanes = &self.lanes[plane];
        let (band, lane) = lanes.count.divide(span);
        (plane, lanes.turned([band * self.band.value + usize::from(place as u8), lane]))
    }

    /// Forbids a box of places. Along the lanes it is at least a band long, or cut off by an edge.
    ///
    /// With `FETCH`, only asks for the memory that this takes.
    #[inline(always)]
    pub fn wipe<const FETCH: bool>(
        &mut self,
        lanes: &Lanes,
        along: Range<usize>,
        across: Range<usize>,
    ) {
        // Each call is compiled for its own width.
        match across.end - across.start {
            1 => self.wipe_by::<1, FETCH>(lanes, along, across.start, 1),
            width @ 32.. => self.wipe_by::<32, FETCH>(lanes, along, across.start, width),
            width @ 16.. => self.wipe_by::<16, FETCH>(lanes, along, across.start, width),
            width => self.wipe_by::<1, FETCH>(lanes, along, across.start, width),
        }
    }

    #[inline(always)]
    fn wipe_by<const N: usize, const FETCH: bool>(
        &mut self,
        lanes: &Lanes,
        along: Range<usize>,
        lane: usize,
        width: usize,
    ) {
        let ((first, from), (last, to)) =
            (self.band.divide(along.start), self.band.divide(along.end));
        let (starts, ends, step) = (&mut self.starts[..], &mut self.ends[..], lanes.count.value);
        let [mut span, last_span] = [first, last].map(|band| lanes.first + lane + band * step);
        if first < last || from > 0 {
            change::<N, FETCH>(&mut ends[span..span + width], |end| end.min(from as u8));
        }
        if first < last || from == 0 {
            change::<N, FETCH>(&mut starts[last_span..last_span + width], |start| {
                start.max(to as u8)
            });
        }
        while span + step < last_span {
            span += step;
            change::<N, FETCH>(&mut ends[span..span + width], |_| 0);
        }
    }

    /// Writes the lines of `planes`, and returns how many, unless they might not fit.
    #[inline(always)]
    pub fn list(
        &self,
        planes: Range<usize>,
        list: &mut [Place],
        watch: &Watch,
    ) -> Result<Option<usize>> {
        const MOST_LINES: usize = LONGEST_BAND / LINE as usize;
        let (spans, mut size) = (planes.start * self.plane.value..planes.end * self.plane.value, 0);
        let [starts, ends] =
            [&self.starts, &self.ends].map(|bytes| bytes[spans.clone()].as_chunks::<SCANNED>().0);
        for ((starts, ends), first) in starts.iter().zip(ends).zip(spans.step_by(SCANNED)) {
            watch.check()?;
            let parts = starts.as_chunks().0.iter().zip(ends.as_chunks().0);
            let empty = parts.rfold(0, |later, (&starts, &ends)| {
                let lengths = u8x16::from(ends).saturating_sub(starts.into());
                later << 16 | u64::from(lengths.simd_eq(u8x16::ZERO).to_bitmask())
            });
            for index in ones(!empty).map(|index| index % SCANNED) {
                // How many lines a span has cannot be predicted, so the most are written.
                let Some(room) = list[size..].first_chunk_mut::<MOST_LINES>() else {
                    return Ok(None);
                };
                let place = ((first + index) as Place) << PLACE_BITS | Place::from(starts[index]);
                *room = std::array::from_fn(|line| place + line as u64 * LINE);
                size += usize::from(ends[index] - starts[index]).div_ceil(LINE as usize);
            }
        }
        Ok(Some(size))
    }
}

/// Applies `to` to at least `N` bytes, `N` at a time. The last `N` may overlap those before them.
#[inline(always)]
fn change<const N: usize, const FETCH: bool>(bytes: &mut [u8], to: impl Fn(u8) -> u8) {
    if FETCH {
        return prefetch_all(bytes);
    }
    let changed = |block: &[u8; N]| -> [u8; N] { std::array::from_fn(|index| to(block[index])) };
    let (last, end) = (changed(bytes.last_chunk().expect("there are N")), bytes.len() - 1);
    for block in bytes[..end].as_chunks_mut().0 {
        *block = changed(block);
        // It stops the compiler from vectorising further, which is slower for so few bytes.
        black_box(());
    }
    *bytes.last_chunk_mut().expect("there are N") = last;
}
