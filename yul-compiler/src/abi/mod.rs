//! A contract's ABI: read from Solidity declarations or from the dispatcher, and checked against
//! the code.
//!
//! ```
//! use yul_compiler::EvmVersion;
//! use yul_compiler::abi::Interface;
//!
//! let source = "{
//!     switch shr(224, calldataload(0))
//!     case 0x8da5cb5b /* owner() */ { mstore(0, sload(0)) return(0, 32) }
//! }";
//! let interface = Interface::from_dispatcher(source, EvmVersion::default()).unwrap();
//! assert_eq!(interface.method_identifiers(), [("owner()".to_owned(), [0x8d, 0xa5, 0xcb, 0x5b])]);
//! ```

mod check;
mod comments;
mod dispatcher;
mod mistakes;
mod paths;
#[cfg(test)]
mod tests;
mod writes;

pub use crate::interface::{Definition, Interface, Item, ItemKind, Mutability, Parameter, Type};
pub(crate) use check::check_program;
pub use check::{Dispatcher, Findings, WARNINGS};
