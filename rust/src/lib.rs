//! The engines of kcsim, and the operator of its exact solver. All take a rule as data.
//!
//! This crate serves the Python package and the benchmark. It is not a public interface.

mod bits;
pub mod enumerate;
pub mod histories;
pub mod initial;
pub mod lattice;
#[cfg(feature = "python")]
mod python;
pub mod rule;
pub mod simulate;
pub mod system;
#[cfg(test)]
mod testing;
pub mod work;
