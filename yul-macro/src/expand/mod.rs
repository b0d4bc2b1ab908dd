//! Writes the macros' output. Bytes and tables are byte-string literals, which rustc reads as one
//! token each.

mod bindings;
mod constants;
mod contract;
mod expression;
mod lines;
mod module;
mod solidity;
mod values;

pub(crate) use expression::expression;
pub(crate) use module::module;
