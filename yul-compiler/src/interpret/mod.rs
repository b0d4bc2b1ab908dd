//! The reference interpreter: Yul's formal specification, run directly on the checked tree.
//!
//! It shares nothing with the optimizer or the back end, not even their arithmetic, so it can
//! judge them.
//!
//! ```
//! use yul_compiler::interpret::{Interpreter, Message, Program, Status};
//! use yul_compiler::{EvmVersion, U256};
//!
//! let source = "{ sstore(1, add(calldatasize(), 40)) }";
//! let program = Program::new(source, EvmVersion::Osaka).unwrap();
//! let mut interpreter = Interpreter::new(&program, ());
//! let contract = [0xcc; 20];
//! interpreter.account(contract).code = program.code().into();
//!
//! let receipt = interpreter.call(&Message::new([0x11; 20], contract, vec![0; 2])).unwrap();
//! assert_eq!(receipt.status, Status::Success);
//! assert_eq!(interpreter.account(contract).storage[&U256::from(1)], U256::from(42));
//! ```
//!
//! Gas is not counted: [`Limits`] stand in for it. An object's code is a stand-in too (see
//! [`Program::code`]), so the size, bytes and hash of code differ from a compiled program's.

mod arithmetic;
mod builtin;
mod bytecode;
mod evaluate;
mod frame;
mod host;
mod program;
#[doc(hidden)]
pub mod replay;
mod state;
mod transaction;

pub use host::{Host, Query};
pub use program::Program;
pub use state::{Account, Address, Log, Message, Receipt, Status};
pub use transaction::{Interpreter, Limits, Stopped};
