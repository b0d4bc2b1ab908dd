//! Tests for Yul contracts, in revm.
//!
//! A [`Chain`] deploys an `ARTIFACT` and gives a [`Contract`]. A call to that gives a [`Receipt`]
//! with the typed result, the events, the gas and a [`Profile`], or a [`Failure`] that prints the
//! decoded revert and a Yul [`StackTrace`]. [`call_function`] tests one Yul function by itself.
//!
//! ```
//! use yul_runtime::primitives::U256;
//! use yul_runtime::testing::Chain;
//!
//! yul_runtime::yul! {
//!     mod counter {
//!         abi { function increment() external returns (uint256); }
//!         object "Counter" {
//!             code {
//!                 datacopy(0, dataoffset("runtime"), datasize("runtime"))
//!                 return(0, datasize("runtime"))
//!             }
//!             object "runtime" {
//!                 code {
//!                     sstore(0, add(sload(0), 1))
//!                     mstore(0, sload(0))
//!                     return(0, 32)
//!                 }
//!             }
//!         }
//!     }
//! }
//!
//! # fn main() -> Result<(), yul_runtime::testing::Failure> {
//! let contract = Chain::new().deploy(counter::ARTIFACT)?;
//! contract.set_storage(U256::ZERO, U256::from(41));
//! assert_eq!(contract.call(counter::incrementCall {})?.output, 42);
//! # Ok(())
//! # }
//! ```

// A transaction runs under `recording`, which notes each instruction's offset and gas and nothing
// else. Only a trace or a profile needs more: then `program` compiles the contract again for its
// source map, and `walk` follows the recorded offsets through the Yul functions.
mod arguments;
mod chain;
mod contract;
mod failure;
mod flame_graph;
mod profile;
mod program;
mod reason;
mod receipt;
mod recording;
mod trace;
mod transaction;
mod walk;
mod world;

pub use chain::Chain;
pub use contract::{Contract, call_function};
pub use failure::Failure;
pub use profile::{FunctionGas, LineGas, Profile};
pub use reason::Reason;
pub use receipt::Receipt;
pub use trace::{Frame, Place, StackTrace};
pub use world::{Block, Snapshot};
pub use yul_compiler::EvmVersion;
