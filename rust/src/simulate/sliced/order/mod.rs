//! The first phase: draws a time for each clock, and compares those of rivals.

pub mod clock_window;
pub mod comparisons;
mod contests;
mod tie_words;
pub mod ties;
pub mod times;
mod wiring;
