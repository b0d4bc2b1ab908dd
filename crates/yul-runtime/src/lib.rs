//! Compile Yul to EVM bytecode while rustc runs.
