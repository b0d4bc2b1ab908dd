//! Gas, size and compile time beside solc.
