//! `kcsim._core.simulate`

use std::io::Write;
use std::time::Duration;

use bytemuck::cast_slice;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyByteArray, PyDict, PyList};

use super::interrupt::interruptible;
use super::system::read_system;
use crate::simulate::engine::{Request, Schedule, Time};
use crate::simulate::runner::{self, Blocks};
use crate::simulate::sample;
use crate::simulate::table::{self, ENGINES};
use crate::simulate::tally::block::Tally;
use crate::simulate::tally::counts::Moments;
use crate::simulate::tally::patterns::PATTERNS;
use crate::simulate::tally::quantity::Quantity;
use crate::simulate::tally::two_times::Span;
use crate::simulate::vector::Backend;
use crate::work::Result;

/// One entry of the table of engines.
#[pyclass(frozen, get_all, module = "kcsim._core.simulate")]
struct Engine {
    name: &'static str,
    stream: u32,
    block: usize,
    batch: usize,
    together: usize,
    most_sites: usize,
}

#[pymethods]
impl Engine {
    fn obstacle(&self, system: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
        Ok((table::Engine::named(self.name)?.obstacle)(&read_system(system)?))
    }

    fn seconds(&self, system: &Bound<'_, PyAny>, until: Option<f64>) -> PyResult<f64> {
        Ok((table::Engine::named(self.name)?.seconds)(&read_system(system)?, until))
    }
}

/// The replicas of one system and seed, which can be counted or sampled.
#[pyclass(frozen, module = "kcsim._core.simulate")]
struct Replicas {
    engine: &'static table::Engine,
    request: Request,
}

impl Replicas {
    fn request(&self, count_moves: bool) -> Request {
        let mut request = self.request.clone();
        request.schedule.count_moves = count_moves;
        request
    }
}

#[pymethods]
impl Replicas {
    /// A time is given as the two fields of a [`Time`]. The engine must have no obstacle.
    #[new]
    #[pyo3(signature = (system, seed, *, engine, times, until, backend, max_events, rate_unit))]
    #[expect(clippy::too_many_arguments, reason = "Python names them")]
    fn new(
        system: &Bound<'_, PyAny>,
        seed: u64,
        engine: &str,
        times: Vec<(f64, u128)>,
        until: Option<(f64, u128)>,
        backend: &str,
        max_events: Option<u64>,
        rate_unit: f64,
    ) -> PyResult<Self> {
        let time = |(value, rung)| Time { value, rung };
        let (times, until) = (times.into_iter().map(time).collect(), until.map(time));
        let schedule = Schedule { times, until, count_moves: false };
        let (system, backend) = (read_system(system)?, Backend::named(backend)?);
        let request = Request { system, seed, schedule, backend, max_events, rate_unit };
        Ok(Self { engine: table::Engine::named(engine)?, request })
    }

    fn simulator(
        &self,
        distance: usize,
        spans: Vec<Span>,
        quantities: Vec<String>,
    ) -> PyResult<Simulator> {
        let quantities: Vec<_> =
            quantities.iter().map(|name| Quantity::named(name)).collect::<Result<_>>()?;
        let count_moves = quantities.iter().any(|quantity| matches!(quantity, Quantity::Moves(_)));
        let (system, backend) = (self.request.system.clone(), self.request.backend);
        let tally = Tally { system, distance, spans, quantities, backend };
        Ok(Simulator(runner::Simulator::new(self.engine, &self.request(count_moves), tally)?))
    }

    fn sampler(&self, history: bool) -> PyResult<Sampler> {
        Ok(Sampler(sample::Sampler::new(self.engine, &self.request(history))?))
    }
}

#[pyclass(frozen, module = "kcsim._core.simulate")]
struct Simulator(runner::Simulator);

#[pymethods]
impl Simulator {
    #[getter]
    fn bytes_per_thread(&self) -> usize {
        self.0.crew.bytes_per_thread
    }

    /// The number of blocks run, the histogram, and the rows of each quantity.
    fn run<'py>(
        &self,
        py: Python<'py>,
        blocks: (u64, u64, u64),
        threads: usize,
        seconds: f64,
        on_progress: Py<PyAny>,
    ) -> PyResult<(u64, Bound<'py, PyDict>, Vec<Rows>)> {
        let patience = Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX);
        let (first, step, count) = blocks;
        let blocks = Blocks { first, step, count };
        let (done, counts) = interruptible(py, Some(on_progress), |watch| {
            self.0.run(blocks, threads, patience, watch)
        })?;
        let histogram = counts.histogram.into_pyobject(py)?;
        Ok((done, histogram, counts.moments.into_iter().map(Rows).collect()))
    }
}

#[pyclass(frozen, module = "kcsim._core.simulate")]
struct Sampler(sample::Sampler);

type Bytes<'py> = Bound<'py, PyByteArray>;

#[pymethods]
impl Sampler {
    #[getter]
    fn bytes_per_thread(&self) -> usize {
        self.0.crew.bytes_per_thread
    }

    /// The sites of some replicas at each time, or else at the end, and the records of their events.
    /// `replicas` is the number of the first, and how many there are.
    fn draw<'py>(
        &self,
        py: Python<'py>,
        replicas: (u64, usize),
        starts: Option<&[u8]>,
        most_events: Option<usize>,
        threads: usize,
        on_progress: Py<PyAny>,
    ) -> PyResult<(Bytes<'py>, Bytes<'py>)> {
        let ((first, count), mut pieces) = (replicas, Vec::new());
        let sites = PyByteArray::new_with(py, count * self.0.size, |output| {
            let draw =
                |watch: &_| self.0.draw((first, output), starts, most_events, threads, watch);
            interruptible(py, Some(on_progress), draw).map(|history| pieces = history)
        })?;
        let size = pieces.iter().map(|piece| size_of_val(&piece[..])).sum();
        let history = PyByteArray::new_with(py, size, |mut output| {
            pieces.into_iter().try_for_each(|piece| Ok(output.write_all(cast_slice(&piece))?))
        })?;
        Ok((sites, history))
    }
}

/// The moments of one quantity. A profile has a row for each site, so Python takes what it needs.
#[pyclass(frozen, module = "kcsim._core.simulate")]
struct Rows(Vec<Moments>);

#[pymethods]
impl Rows {
    /// The sums for `moment` 0, the squares for 1, and the products for 2.
    fn column<'py>(&self, py: Python<'py>, moment: usize) -> PyResult<Bound<'py, PyList>> {
        #[derive(IntoPyObject)]
        enum Integer {
            /// Crosses several times faster.
            Small(i64),
            Large(i128),
        }
        let integer = |row: &Moments| {
            let value = [row.sum, row.squares, row.products][moment];
            value.try_into().map_or(Integer::Large(value), Integer::Small)
        };
        PyList::new(py, self.0.iter().map(integer))
    }
}

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    let engines = ENGINES.iter().map(
        |&table::Engine { name, stream, block, batch, together, most_sites, .. }| {
            (name, Engine { name, stream, block, batch, together, most_sites })
        },
    );
    module.add("ENGINES", engines.into_py_dict(module.py())?)?;
    module.add("PATTERNS", PATTERNS)?;
    module.add_class::<Engine>()?;
    module.add_class::<Replicas>()?;
    module.add_class::<Rows>()?;
    module.add_class::<Sampler>()?;
    module.add_class::<Simulator>()
}
