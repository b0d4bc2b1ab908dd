//! Passes over loops.

pub(super) mod carried;
mod copies;
mod counted;
pub(super) mod in_place;
pub(super) mod induction;
pub(super) mod invariants;
pub(super) mod partial;
pub(super) mod rotation;
mod survey;
pub(super) mod unrolling;
