//! Passes over the call graph.

mod body_cost;
pub(super) mod continuations;
pub(super) mod evaluate;
pub(super) mod exits;
pub(super) mod inline;
pub(super) mod merge;
pub(super) mod prologues;
pub(super) mod prune;
pub(super) mod signatures;
pub(super) mod specialize;
mod splice;
mod survey;
