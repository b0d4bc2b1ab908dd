//! Passes over the values of one function.

mod builder;
pub(super) mod demanded_bits;
pub(super) mod expressions;
mod numbering;
pub(super) mod select;
pub(super) mod simplify;
pub(super) mod sink;
