//! Passes over loops.

pub(super) mod invariants;
pub(super) mod rotation;
mod survey;
pub(super) mod unrolling;
