//! Memory, storage and transient storage: what they hold, and which stores matter.

mod access;
mod bound;
mod buffers;
mod contents;
pub(super) mod dead_slots;
pub(super) mod dead_stores;
mod first_store;
mod forwarding;
mod future;
mod intervals;
mod output;
mod pressure;

pub(super) use access::{Access, MEMORY_END};
pub(crate) use bound::memory_bound;
pub(super) use contents::{Contents, FREE_POINTER_WORD, Space};
pub(super) use forwarding::Hash;
pub(super) use output::LastStores;
pub(super) use pressure::Pressure;
