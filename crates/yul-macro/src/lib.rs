//! The procedural macros behind yul-runtime.
