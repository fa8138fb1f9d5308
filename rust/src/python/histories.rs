//! `kcsim._core.histories`

use num_bigint::BigUint;
use pyo3::prelude::*;

use super::interrupt::interruptible;
use super::system::read_start;
use crate::histories::{
    self, Arrow, Chain, Comparisons, End, Event, Polynomial, Precision, Reading, Site,
};
use crate::initial::Probability;
use crate::work::Watch;

/// Less work than this is over before a thread has started.
const OPERATIONS_PER_THREAD: usize = 30_000;

#[pyclass(frozen, module = "kcsim._core.histories")]
struct Front(histories::Front);

#[pymethods]
impl Front {
    #[getter]
    fn terms(&self) -> usize {
        self.0.terms()
    }

    #[getter]
    fn degree(&self) -> usize {
        self.0.degree()
    }

    /// Times 2^`exponent` and the whole number with these bytes, lowest first.
    fn scaled(&self, factor: &[u8], exponent: isize) -> PyResult<Self> {
        Ok(Self(self.0.scaled(&BigUint::from_bytes_le(factor).to_u64_digits(), exponent)?))
    }
}

#[pyclass(frozen, module = "kcsim._core.histories")]
struct ByCount(histories::ByCount);

/// A weight's terms, its error from rounding, and the exponent of the unit of both.
type Closed = (Vec<Term>, usize, isize);

#[pymethods]
impl ByCount {
    #[new]
    fn new(
        operator: &Operator,
        degree: usize,
        bits: usize,
        majorant_bits: Option<usize>,
        end: Option<WrittenEnd>,
    ) -> Self {
        let precision = Precision { degree, bits, majorant_bits };
        Self(histories::ByCount::start(&operator.0, precision, end.map(read_end)))
    }

    #[getter]
    fn terms(&self) -> usize {
        self.0.terms()
    }

    fn operations(&self, operator: &Operator) -> usize {
        self.0.operations(&operator.0)
    }

    /// Only the counts from `least` to `most` are kept.
    fn step(
        &self,
        py: Python,
        operator: &Operator,
        least: usize,
        most: usize,
        threads: usize,
    ) -> PyResult<Self> {
        let is_wanted = |count| (least..=most).contains(&count);
        let step = |threads, watch: &Watch| self.0.step(&operator.0, is_wanted, threads, watch);
        shared(py, self.operations(operator), threads, step).map(Self)
    }

    fn close(&self, py: Python, operator: &Operator) -> PyResult<Vec<(usize, Vec<Closed>)>> {
        let closed = py.detach(|| self.0.close(&operator.0, &Watch::default()))?;
        let written = |(weight, rounded, exponent)| (terms(&weight), rounded, exponent);
        Ok(closed.into_iter().map(|(n, all)| (n, all.into_iter().map(written).collect())).collect())
    }
}

#[pyclass(module = "kcsim._core.histories")]
struct ByRank(histories::ByRank, Comparisons);

#[pymethods]
impl ByRank {
    #[new]
    fn new(
        states: [usize; 2],
        starts: [Vec<usize>; 2],
        arrows: [[[Vec<Arrow>; 2]; 2]; 2],
        closings: [Vec<Arrow>; 2],
    ) -> Self {
        let rule = Comparisons { states, starts, arrows, closings };
        Self(histories::ByRank::start(&rule), rule)
    }

    #[getter]
    fn units(&self) -> Vec<(usize, i32)> {
        self.0.units()
    }

    fn step(
        &mut self,
        py: Python,
        counts: (usize, usize),
        work: usize,
        threads: usize,
    ) -> PyResult<()> {
        shared(py, work, threads, |threads, watch| self.0.step(&self.1, counts, threads, watch))
    }

    fn close(&self, py: Python) -> PyResult<Vec<(usize, f64, f64, i32)>> {
        Ok(py.detach(|| self.0.close(&self.1))?)
    }
}

#[pyclass(frozen, module = "kcsim._core.histories")]
struct Operator(histories::Operator);

/// The power of the last time, whether the coefficient is negative, and its bytes, lowest first.
type Term = (u16, bool, Vec<u8>);

#[pymethods]
impl Operator {
    #[getter]
    fn shape(&self) -> (usize, usize) {
        self.0.shape()
    }

    #[getter]
    fn work(&self) -> usize {
        self.0.work
    }

    fn start(&self, bits: usize, end: Option<WrittenEnd>) -> Front {
        Front(self.0.start(bits, end.map(read_end)))
    }

    fn operations(&self, front: &Front, letter: char) -> usize {
        self.0.operations(&front.0, reading(letter))
    }

    fn step(
        &self,
        py: Python,
        front: &Front,
        letter: char,
        threads: usize,
    ) -> PyResult<(Front, f64)> {
        let step = |threads, watch: &Watch| self.0.step(&front.0, reading(letter), threads, watch);
        let (next, error) = shared(py, self.operations(front, letter), threads, step)?;
        Ok((Front(next), error))
    }

    fn add(&self, py: Python, first: &Front, second: &Front) -> PyResult<Front> {
        Ok(Front(py.detach(|| self.0.add(&first.0, &second.0, false))?))
    }

    fn distance(&self, py: Python, first: &Front, second: &Front) -> PyResult<f64> {
        Ok(py.detach(|| self.0.add(&first.0, &second.0, true).map(|rest| self.0.size(&rest)))?)
    }

    fn size(&self, front: &Front) -> f64 {
        self.0.size(&front.0)
    }

    fn close(&self, py: Python, front: &Front) -> PyResult<(Vec<Term>, usize)> {
        let (total, error) = py.detach(|| self.0.close(&front.0, &Watch::default()))?;
        Ok((terms(&total), error))
    }

    fn admits(&self, word: &str) -> bool {
        self.0.admits(word.chars().map(reading))
    }
}

/// Runs a job on as many of the `threads` as its `operations` are worth.
fn shared<T: Send>(
    py: Python,
    operations: usize,
    threads: usize,
    job: impl FnOnce(usize, &Watch) -> crate::work::Result<T> + Send,
) -> PyResult<T> {
    match operations / OPERATIONS_PER_THREAD {
        0 => Ok(py.detach(|| job(1, &Watch::default()))?),
        shares => interruptible(py, None, |watch| job(shares.min(threads), watch)),
    }
}

fn terms(weight: &Polynomial) -> Vec<Term> {
    let terms = weight.terms().map(|(term, magnitude)| {
        let bytes = magnitude.iter().flat_map(|limb| limb.to_le_bytes());
        (term.monomial[0], term.is_negative, bytes.collect())
    });
    terms.collect()
}

/// The bytes of the numerator, lowest first, and the exponent of the denominator.
type WrittenEnd = (Vec<u8>, usize);

fn read_end((numerator, bits): WrittenEnd) -> End {
    End { numerator: BigUint::from_bytes_le(&numerator), bits }
}

/// The moves are the letters from A on.
fn reading(letter: char) -> Reading {
    match letter {
        '?' => Reading::Any,
        '0' => Reading::Empty,
        '1' => Reading::Occupied,
        _ => Reading::Anchor(letter as u16 - u16::from(b'A')),
    }
}

type WrittenEvent = (u16, u32, Vec<isize>, Vec<Vec<isize>>);

#[pyfunction]
fn operator(
    py: Python,
    starts: &str,
    events: Vec<Vec<WrittenEvent>>,
    p: (u128, u128),
    is_timed: bool,
    most_work: usize,
) -> PyResult<Option<Operator>> {
    let site = |(symbol, events): (char, Vec<WrittenEvent>)| {
        let event = |(label, rate, fill, blocked_by)| Event { label, rate, fill, blocked_by };
        Site { start: read_start(symbol), events: events.into_iter().map(event).collect() }
    };
    let sites = starts.chars().zip(events).map(site).collect();
    let chain = Chain::new(sites, Probability { numerator: p.0, denominator: p.1 }, is_timed);
    let built = interruptible(py, None, |watch| histories::Operator::new(chain, most_work, watch))?;
    Ok(built.map(Operator))
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("CUT", histories::CUT)?;
    module.add_class::<ByCount>()?;
    module.add_class::<ByRank>()?;
    module.add_class::<Front>()?;
    module.add_class::<Operator>()?;
    module.add_function(wrap_pyfunction!(operator, module)?)
}
