//! Compile-fail cases for the macros.
