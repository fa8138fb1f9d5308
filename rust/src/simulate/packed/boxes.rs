//! The board of long particles on a plane, which forbid a few large boxes of places.

use std::ops::Range;

use super::board::Board;
use super::edges::Edges;
use super::grid::Place;
use super::plan::Plan;
use super::shapes::{Cuboid, Particle};
use super::spans::{self, Bands, Lanes, Spans};
use crate::bits::ones;
use crate::lattice::{AXES, Boundary, Lattice};
use crate::simulate::replicas::Configuration;
use crate::work::{Result, Watch, collected};

/// The sites of so many landings are laid at a time.
const WAITING: usize = 128;

pub struct Boxes {
    /// For the particle of each plane, and then for the monomer.
    stamps: Vec<Stamp>,
    spans: Spans,
    edges: Edges,
    lattice: Lattice,
}

/// What the landing of one particle does.
struct Stamp {
    /// The sites that it fills.
    body: Vec<Cuboid>,
    /// The places that it forbids.
    shadows: Vec<Shadow>,
    /// Along x and y, the landings from which no box crosses an edge: the first, and how many.
    inner: [(usize, usize); 2],
    /// Landings whose sites are not yet among the edges. Laying many of one shape in a row lets the
    /// processor predict its branches, and wait for all of their memory at once.
    waiting: Vec<[usize; 2]>,
}

/// A box of places in one plane.
struct Shadow {
    lanes: Lanes,
    part: Cuboid,
    /// The same box along the lanes and across them: its first offset, and its length.
    sides: [(isize, usize); 2],
}

impl Stamp {
    fn of(landing: &Particle, plan: &Plan, bands: &Bands) -> Result<Self> {
        let (lattice, planes) = (&plan.lattice, &plan.particles[..plan.planes.len()]);
        let mut shadows = collected(landing.forbids(planes).map(|(plane, part)| {
            let (lanes, part) = (bands.lanes(plane), part.in_one_turn(lattice));
            let sides =
                [lanes.axis, 1 - lanes.axis].map(|axis| (part.low[axis], part.lengths[axis]));
            Shadow { lanes, part, sides }
        }))?;
        // A particle and its rotation then take the same branches in the same order.
        shadows.sort_by_key(|shadow| shadow.sides[1].1);
        let frame = Cuboid::around(shadows.iter().map(|shadow| &shadow.part).chain(&landing.body));
        let inner = [0, 1].map(|axis| {
            let count = (lattice.shape[axis] + 1).saturating_sub(frame.lengths[axis]);
            (frame.low[axis].unsigned_abs(), count)
        });
        Ok(Self {
            body: landing.body.clone(),
            shadows,
            inner,
            waiting: Vec::with_capacity(WAITING),
        })
    }

    #[inline(always)]
    fn is_inner(&self, [x, y]: [usize; 2]) -> bool {
        let [(left, width), (bottom, height)] = self.inner;
        (x.wrapping_sub(left) < width) & (y.wrapping_sub(bottom) < height)
    }

    /// For an inner landing. With `FETCH`, only asks for the memory that this takes.
    #[inline(always)]
    fn wipe<const FETCH: bool>(&self, at: [usize; 2], spans: &mut Spans) {
        for Shadow { lanes, sides, .. } in &self.shadows {
            let [along, across] = lanes.turned(at);
            spans.wipe::<FETCH>(lanes, side(along, sides[0]), side(across, sides[1]));
        }
    }

    #[inline(always)]
    fn land(&mut self, at: [usize; 2], spans: &mut Spans, edges: &mut Edges, lattice: &Lattice) {
        if self.is_inner(at) {
            self.wipe::<false>(at, spans);
            self.waiting.push(at);
            if self.waiting.len() == WAITING {
                self.lay(edges);
            }
            return;
        }
        for part in &self.body {
            for piece in pieces(part, at, lattice) {
                edges.occupy(piece);
            }
        }
        for Shadow { lanes, part, .. } in &self.shadows {
            for [xs, ys] in pieces(part, at, lattice) {
                let (starts, ends) =
                    (lanes.turned([xs.start, ys.start]), lanes.turned([xs.end, ys.end]));
                spans.wipe::<false>(lanes, starts[0]..ends[0], starts[1]..ends[1]);
            }
        }
    }

    #[inline(always)]
    fn lay(&mut self, edges: &mut Edges) {
        for &Cuboid { low, lengths } in &self.body {
            for &[x, y] in &self.waiting {
                edges.occupy([side(x, (low[0], lengths[0])), side(y, (low[1], lengths[1]))]);
            }
        }
        self.waiting.clear();
    }
}

#[inline(always)]
fn side(at: usize, (offset, length): (isize, usize)) -> Range<usize> {
    let start = at.wrapping_add_signed(offset);
    start..start + length
}

impl Board for Boxes {
    const PLACE_BITS: u32 = spans::PLACE_BITS;
    const LINE: u64 = spans::LINE;

    fn bytes(plan: &Plan) -> usize {
        let boxes = plan.particles.iter().flat_map(|each| each.forbids(&plan.particles));
        2 * boxes.count() * size_of::<Shadow>()
            + plan.particles.len() * size_of::<[[usize; 2]; WAITING]>()
            + Edges::bytes(&plan.lattice)
    }

    fn new(plan: &Plan, watch: &Watch) -> Result<Self> {
        let bands = plan.bands.as_ref().expect("its particles are long");
        let stamps = plan.particles.iter().map(|particle| Stamp::of(particle, plan, bands));
        Ok(Self {
            stamps: stamps.collect::<Result<_>>()?,
            spans: Spans::new(bands, watch)?,
            edges: Edges::new(&plan.lattice, watch)?,
            lattice: plan.lattice,
        })
    }

    #[inline(always)]
    fn clear(&mut self, plan: &Plan, watch: &Watch) -> Result<()> {
        self.edges.clear();
        self.stamps.iter_mut().for_each(|stamp| stamp.waiting.clear());
        for (number, plane) in plan.planes.iter().enumerate() {
            self.spans.allow(number, [plane.places[0], plane.places[1]], watch)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn occupy(&mut self, [x, y, _]: [usize; AXES]) {
        let monomer = self.stamps.last_mut().expect("there is a monomer");
        monomer.land([x, y], &mut self.spans, &mut self.edges, &self.lattice);
    }

    #[inline(always)]
    fn allows(&self, count: u64) -> impl Fn(Place) -> bool {
        self.spans.allows(count)
    }

    #[inline(always)]
    fn land(&mut self, places: &[Place], landed: &mut [u64]) {
        let Self { stamps, spans, edges, lattice } = self;
        for &place in places {
            if spans.allows(1)(place) {
                let (plane, at) = spans.locate(place);
                stamps[plane].land(at, spans, edges, lattice);
                landed[plane] += 1;
            }
        }
    }

    #[inline(always)]
    fn fetch(&mut self, place: Place) {
        let (plane, at) = self.spans.locate(place);
        if self.stamps[plane].is_inner(at) {
            self.stamps[plane].wipe::<true>(at, &mut self.spans);
        }
    }

    #[inline(always)]
    fn locate(&self, place: Place) -> (usize, [usize; AXES]) {
        let (plane, [x, y]) = self.spans.locate(place);
        (plane, [x, y, 0])
    }

    #[inline(always)]
    fn list(
        &self,
        planes: Range<usize>,
        list: &mut [Place],
        watch: &Watch,
    ) -> Result<Option<usize>> {
        self.spans.list(planes, list, watch)
    }

    #[inline(always)]
    fn show(&mut self, sites: &mut Configuration, watch: &Watch) -> Result<()> {
        for stamp in &mut self.stamps {
            stamp.lay(&mut self.edges);
        }
        self.edges.show(sites, watch)
    }
}

/// Where `part` lies for a landing `at` a position: up to four boxes, none of them empty.
#[inline(always)]
fn pieces(
    part: &Cuboid,
    at: [usize; 2],
    lattice: &Lattice,
) -> impl Iterator<Item = [Range<usize>; 2]> {
    let xs = stretches(at[0] as isize + part.low[0], part.lengths[0], lattice, 0);
    let ys = stretches(at[1] as isize + part.low[1], part.lengths[1], lattice, 1);
    let has = |stretch: &Range<usize>| u64::from(stretch.start < stretch.end);
    let corners = (has(&xs[0]) + 2 * has(&xs[1])) * (has(&ys[0]) + 4 * has(&ys[1]));
    ones(corners).map(move |corner| [xs[corner % 2].clone(), ys[corner / 2 % 2].clone()])
}

/// Where so many coordinates from `start` on lie along `axis`: in two pieces if they cross the seam
/// of a ring, and cut off at an open end. On a ring, `start` is less than a turn away.
#[inline(always)]
fn stretches(start: isize, length: usize, lattice: &Lattice, axis: usize) -> [Range<usize>; 2] {
    let size = lattice.shape[axis] as isize;
    let turn = if lattice.boundaries[axis] == Boundary::Ring { size } else { 0 };
    let start = start + turn * (isize::from(start < 0) - isize::from(start >= size));
    let end = start + length as isize;
    [start.max(0) as usize..end.clamp(0, size) as usize, 0..(end - size).clamp(0, turn) as usize]
}
