//! Contracts in revm, and differential tests of the compiler.

pub mod campaign;
pub mod differential;
pub mod generate;
pub mod shrink;
pub mod tokens;
pub mod twins;
