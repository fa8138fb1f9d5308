//! The engine for hard particles, one replica at a time. docs/packed.md gives the argument.
//!
//! A *place* is one move at one position. A *try* draws a place from a pool that holds all those that
//! are still allowed, and lands there if it is one of them. The *board* knows which they are: as
//! planes of bits, which a landing wipes with a *stencil*, or for long particles as *spans*.

mod board;
mod boxes;
mod edges;
mod engine;
mod grid;
mod layout;
mod plan;
mod planes;
mod pool;
mod shapes;
mod spans;
mod stencil;
#[cfg(test)]
mod tests;

pub use engine::crew;
pub use plan::{obstacle, seconds};
