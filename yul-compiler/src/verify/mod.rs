//! The checkers. All but [`facts`] run on every compilation. They share no logic with what they check, and a
//! failure is an internal error, never bytecode.

mod depth;
pub(crate) mod facts;
mod stack;
#[cfg(test)]
mod tests;

pub(crate) use depth::overflow;
pub(crate) use stack::check as stack;
