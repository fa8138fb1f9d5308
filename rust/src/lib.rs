//! The two engines of kcsim. Both take a rule as data and give back integer counts.
//!
//! This crate serves the Python package and the benchmark. It is not a public interface.

pub mod enumerate;
#[cfg(feature = "python")]
mod python;
pub mod rule;
pub mod simulate;
#[cfg(test)]
mod testing;
pub mod work;
