//! An optimizing compiler from Yul to EVM bytecode: text in, an [`Artifact`] or diagnostics out.
//!
//! ```
//! use yul_compiler::{Options, compile};
//!
//! let artifact = compile("{ sstore(0, add(1, 2)) }", &Options::default()).unwrap();
//! assert_eq!(artifact.bytecode.bytes().unwrap(), [0x60, 0x03, 0x5f, 0x55, 0x00]);
//! ```
//!
//! The compiler does no I/O and keeps no global state. The same source and options give the same
//! bytes on every machine.

pub mod abi;
mod analysis;
mod artifact;
mod asm;
mod codegen;
mod cost;
pub mod diagnostic;
mod driver;
mod evm;
mod expand;
pub mod inspect;
mod interface;
pub mod interpret;
mod ir;
mod opt;
mod options;
mod sema;
pub mod source;
mod syntax;
mod verify;

pub use artifact::{Artifact, Bytecode, DataReference, Reference, link, source_map};
pub use diagnostic::{Diagnostic, Severity};
pub use driver::{compile, compile_sources};
pub use evm::{EvmVersion, UnknownEvmVersion};
pub use expand::PublicConstant;
pub use opt::{InvalidSteps, Steps};
pub use options::Options;
pub use ruint::aliases::U256;
pub use source::Span;
