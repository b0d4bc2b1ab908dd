//! Memory and storage: where an instruction touches them, what they hold, and what may be changed.

mod access;
mod contents;
mod extent;
pub(crate) mod model;

pub(crate) use access::{Access, Accesses, TOUCH_MEMORY, words};
pub(crate) use contents::{Contents, FREE_POINTER, FREE_POINTER_WORD, KnownWord, Space, byte_run};
pub(crate) use extent::Extent;
