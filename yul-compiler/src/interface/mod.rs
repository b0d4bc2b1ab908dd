//! An ABI as data, and the reading of it from an `abi` block and the files that it imports.
//!
//! `outline` follows the imports and sorts the declarations into scopes, `from_json` spells a JSON
//! ABI as such declarations, and `declarations` reads each with a `reader`.

mod declarations;
mod from_json;
mod item;
mod json;
mod names;
mod outline;
mod reader;
#[cfg(test)]
mod tests;
mod to_json;
mod token;

pub use item::{Definition, Interface, Item, ItemKind, Mutability, Parameter, Type};
pub(crate) use reader::Reader;
pub(crate) use token::Token;
