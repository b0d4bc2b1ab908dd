//! Passes over the values of one function.

mod builder;
pub(super) mod expressions;
mod numbering;
pub(super) mod simplify;
