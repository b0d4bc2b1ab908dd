//! Holds compiled code, run in revm, against the reference interpreter.

mod build;
mod bytes;
mod case;
mod chain;
mod compiler;
mod dropping;
mod judge;
mod observation;
mod reference;
mod world;

pub use build::Build;
pub(crate) use case::tidy;
pub use case::{Call, Case};
pub use chain::Chains;
pub use compiler::{Compiled, Compiler, Refusal, request};
pub use judge::{Fault, FaultKind, Judge, Verdict};
pub use observation::Observation;
pub use reference::{Expectation, Reference};
pub use world::LIBRARIES;
pub(crate) use world::SENDER;

/// A generated call starts with this many arbitrary words.
pub(crate) const WORDS: usize = 4;
/// Where it then has a number of at most 64: an offset that a compiler cannot bound.
pub(crate) const SMALL_OFFSET: usize = 32 * WORDS;
/// Where it then has a number of at most 4.
pub(crate) const SMALL_COUNT: usize = SMALL_OFFSET + 32;
