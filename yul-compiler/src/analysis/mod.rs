//! Facts about the IR that the optimizer and the back end share. No analysis changes code, or
//! knows a price.

mod accesses;
mod calls;
pub(crate) mod later;
mod liveness;
pub(crate) mod memory;
mod pressure;
pub(crate) mod propagation;
mod uses;
pub(crate) mod values;

pub(crate) use accesses::{AccessTable, memory_bound};
pub(crate) use calls::{CallGraph, infer_effects};
pub(crate) use liveness::{Liveness, inst_blocks};
pub(crate) use pressure::Pressure;
pub(crate) use uses::count_uses;
