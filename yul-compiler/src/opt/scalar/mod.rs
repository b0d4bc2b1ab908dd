//! Passes over the values of one function.

pub(super) mod bit_tests;
mod builder;
pub(super) mod demanded_bits;
pub(super) mod expressions;
mod numbering;
pub(super) mod select;
pub(super) mod shifts;
pub(super) mod simplify;
pub(super) mod sink;
