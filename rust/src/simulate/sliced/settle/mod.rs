//! The second phase: finds the moves that happen, given their order.

mod blocking;
mod fits;
pub mod outcome;
pub mod sweeps;
