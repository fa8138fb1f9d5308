//! The event-by-event engine, for any rule. docs/events.md gives the argument.
//!
//! A *place* is one move at one position. Each place counts the *obstacles* that forbid it, and
//! those with none stand in a list, for their move or for their rate. An event draws one of them
//! by rate, makes the move, and corrects the counts around it.

mod board;
mod by_move;
mod by_rate;
mod cells;
mod effects;
mod engine;
mod lists;
mod patience;
mod rate_table;
mod state;
#[cfg(test)]
pub mod tests;

pub use board::{Board, CHANGED, EVER_CHANGED, OCCUPIED};
pub use cells::{Cells, Homes};
pub use effects::{Wiring, within_reach};
pub use engine::{BLOCK, Course, Events, nanoseconds, obstacle, seconds};
pub use state::State;
