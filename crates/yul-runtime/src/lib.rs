//! Compile Yul to EVM bytecode while rustc runs.
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "testing")]
extern crate std;

mod artifact;
#[cfg(feature = "alloc")]
mod linked;
mod parts;
#[cfg(feature = "testing")]
mod recompile;
mod source_map;

#[cfg(feature = "abi")]
pub use {alloy_primitives as primitives, alloy_sol_types as sol_types};

pub use artifact::{Artifact, LinkError, Reference};
#[cfg(feature = "alloc")]
pub use linked::Linked;
pub use source_map::{Location, SourceMap};

/// What the macros' output refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    pub use crate::parts::{Code, Parts, Recipe, artifact, reference};
}
