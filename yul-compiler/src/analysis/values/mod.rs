//! What a word can be: ranges, known bits, sums and order, and the lemmas that derive them.
//!
//! Beyond the meaning of each opcode, these rest on gas being a 64-bit number, which bounds sizes.
//!
//! `opt/ranges/lemmas` compiles these files again over words of three and four bits, and tries them
//! on every input. So they reach each other only through `super`, and name no width of their own.

mod assume;
mod bits;
pub(crate) mod demanded;
mod fact;
mod identities;
mod knowledge;
mod order;
#[cfg(test)]
mod properties;
pub(crate) mod transfer;

pub(crate) use bits::Bits;
pub(crate) use fact::Fact;
pub(crate) use knowledge::{Knowledge, Mark, Term};
pub(crate) use transfer::{SIZE_WIDTH, are_distinct};
