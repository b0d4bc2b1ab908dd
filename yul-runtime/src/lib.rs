//! Compile Yul to EVM bytecode while rustc runs.
//!
//! ```
//! const STORE: &[u8] = yul_runtime::yul! { sstore(0, add(1, 2)) };
//! assert_eq!(STORE, [0x60, 0x03, 0x5f, 0x55, 0x00]);
//! ```
//!
//! [`yul!`] takes Yul inline or as a string, and makes typed bindings if asked for a module.
//! [`include_yul!`] takes a file. The crate is `no_std`.
//!
//! | Feature | Adds |
//! | --- | --- |
//! | `alloc` | Linking at run time, and the JSON that hands a contract over |
//! | `abi` (default) | Bindings that implement alloy's traits, with `sol_types` and `primitives` |
//! | `contract` | alloy's instance and `deploy` in each module, with `contract`; it needs `std` |
//! | `testing` | The module `testing`, which runs contracts in revm; it needs `std` |
#![no_std]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "testing")]
extern crate std;

mod artifact;
mod bindings;
#[cfg(feature = "alloc")]
mod export;
mod keccak;
#[cfg(feature = "alloc")]
mod linked;
mod macros;
mod parts;
#[cfg(feature = "testing")]
mod recompile;
mod source_map;
#[cfg(feature = "testing")]
pub mod testing;
mod values;

#[cfg(feature = "contract")]
pub use alloy_contract as contract;
#[cfg(feature = "abi")]
pub use {alloy_primitives as primitives, alloy_sol_types as sol_types};

pub use artifact::{Artifact, LinkError, Reference};
#[cfg(feature = "alloc")]
pub use linked::Linked;
pub use source_map::{Location, SourceMap};

/// What the macros' output refers to. It may change in any release.
#[doc(hidden)]
pub mod __private {
    #[cfg(feature = "alloc")]
    pub use alloc::vec::Vec;

    pub use yul_macro::{include_yul, yul};

    pub use crate::keccak::keccak256;
    pub use crate::parts::{Code, NO_ARTIFACT, Parts, Recipe, artifact, reference};
    pub use crate::values::{Refuse, Value, insert, patch};
    pub use crate::{
        __deploy as deploy, __raw_call as raw_call, __sol_contract as sol_contract,
        __with_abi as with_abi,
    };
}
