//! Tests for Yul contracts, in revm.
//!
//! A [`Chain`] deploys an `ARTIFACT` and gives a [`Contract`]. A call to that gives a [`Receipt`]
//! with the typed result, the events, the gas and a [`Profile`], or a [`Failure`] that prints the
//! decoded revert and a Yul [`StackTrace`] with its values. Both have a [`CallTree`].
//! [`call_function`] tests one Yul function by itself, [`Chain::coverage`] tells what ran, and
//! [`Chain::with_database`] runs on the state of a live chain.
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

// A transaction runs once with nothing recorded, and its receipt keeps the state that it started from
// (`run`, `state`). A question about it runs it again under `recorder`. `program` then compiles the
// contract again for its source map, and `replay` runs each recorded call on the source.
mod abi;
mod arguments;
mod call_tree;
mod chain;
mod changes;
mod contract;
mod coverage;
mod database;
mod debug_lines;
mod deploy;
mod directory;
mod dump;
mod failure;
mod flame_graph;
mod gas_snapshots;
mod harness;
mod input_error;
mod lcov;
mod machine;
mod mapped_trace;
mod mock;
mod profile;
mod profiler;
mod program;
mod reason;
mod receipt;
mod recorder;
mod recording;
mod replay;
mod run;
mod session;
mod shared_file;
mod state;
mod trace;
mod transaction;
mod verdict;
mod walk;
mod wallet;
mod world;

pub use call_tree::{CallKind, CallTree, TracedCall};
pub use chain::Chain;
pub use changes::{BalanceChange, StorageChange};
pub use contract::{Contract, call_function};
pub use coverage::{Coverage, FileCoverage};
pub use failure::Failure;
pub use gas_snapshots::GasSnapshots;
pub use input_error::InputError;
pub use profile::{FunctionGas, LineGas, Profile};
pub use reason::Reason;
pub use receipt::Receipt;
pub use trace::{Frame, Place, StackTrace, Variable};
pub use verdict::{CompilerFault, Verdict};
pub use wallet::Wallet;
pub use world::{Block, Snapshot};
pub use yul_compiler::EvmVersion;
