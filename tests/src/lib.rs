//! Contracts in revm, and differential tests of the compiler.
