//! Reads Python's rule, initial state and lattice. This is the one place where they cross.

use pyo3::prelude::*;

use crate::initial::{InitialState, Probability, Start};
use crate::lattice::{Boundary, Lattice, Offset};
use crate::rule::{Counts, Move};
use crate::system::System;

/// Reads a `kcsim.rules.System`.
pub fn read_system(system: &Bound<'_, PyAny>) -> PyResult<System> {
    let model = system.getattr("model")?;
    Ok(System {
        moves: read_moves(&model)?,
        initial: read_initial(&model)?,
        lattice: read_lattice(&system.getattr("lattice")?)?,
    })
}

/// The images of a `kcsim.Model`, in its sorted order, with its whole rates.
fn read_moves(model: &Bound<'_, PyAny>) -> PyResult<Vec<Move>> {
    #[derive(FromPyObject)]
    struct WholeMove {
        weights: Vec<(Vec<isize>, usize)>,
        rates: Vec<u128>,
        desorb: u128,
        written: usize,
        species: usize,
    }
    let moves: Vec<Bound<'_, PyAny>> = model.getattr("moves")?.extract()?;
    let wholes: Vec<WholeMove> = model.getattr("whole_moves")?.extract()?;
    let read_move = |(mv, whole): (Bound<'_, PyAny>, WholeMove)| {
        let WholeMove { weights, rates, desorb, written, species } = whole;
        let sites = Vec::from_iter(weights.iter().map(|(at, weight)| (padded(at), *weight)));
        let sets = mv.getattr("blocked_by")?.try_iter()?;
        Ok(Move {
            fill: read_offsets(&mv.getattr("fill")?)?,
            clear: read_offsets(&mv.getattr("clear")?)?,
            needs: read_offsets(&mv.getattr("needs")?)?,
            blocked_by: sets.map(|set| read_offsets(&set?)).collect::<PyResult<_>>()?,
            rate: rates.iter().copied().max().unwrap_or(0),
            counts: (!sites.is_empty()).then_some(Counts { sites, rates }),
            desorb,
            written,
            species,
        })
    };
    moves.into_iter().zip(wholes).map(read_move).collect()
}

/// The initial state of a `kcsim.Model`.
fn read_initial(model: &Bound<'_, PyAny>) -> PyResult<InitialState> {
    let (numerator, denominator) =
        model.getattr("p")?.call_method0("as_integer_ratio")?.extract()?;
    let initial = model.getattr("initial")?;
    Ok(InitialState {
        p: Probability { numerator, denominator },
        cell: initial.getattr("cell")?.extract()?,
        pattern: initial.getattr("symbols")?.extract::<String>()?.chars().map(read_start).collect(),
    })
}

pub fn read_start(symbol: char) -> Start {
    match symbol {
        '0' => Start::Empty,
        '1' => Start::Occupied,
        _ => Start::Drawn,
    }
}

fn read_lattice(lattice: &Bound<'_, PyAny>) -> PyResult<Lattice> {
    let shape: Vec<usize> = lattice.getattr("shape")?.extract()?;
    let rings: Vec<bool> = lattice.getattr("rings")?.extract()?;
    let boundary = |is_ring| if is_ring { Boundary::Ring } else { Boundary::Open };
    let axes = Vec::from_iter(shape.into_iter().zip(rings.into_iter().map(boundary)));
    let is_triangular = lattice.getattr("is_triangular")?.extract()?;
    Ok(Lattice { is_triangular, ..Lattice::new(&axes) })
}

fn read_offsets(offsets: &Bound<'_, PyAny>) -> PyResult<Vec<Offset>> {
    #[derive(FromPyObject)]
    enum Written {
        Number(isize),
        Vector(Vec<isize>),
    }
    let offset = |written| match written {
        Written::Number(x) => [x, 0, 0],
        Written::Vector(vector) => padded(&vector),
    };
    Ok(offsets.extract::<Vec<Written>>()?.into_iter().map(offset).collect())
}

fn padded(vector: &[isize]) -> Offset {
    std::array::from_fn(|axis| vector.get(axis).copied().unwrap_or(0))
}
