//! Facts about the IR that the optimizer and the back end share. No analysis changes code, or
//! knows a price.

mod calls;
mod liveness;
pub(crate) mod memory;
mod uses;

pub(crate) use calls::{CallGraph, infer_effects};
pub(crate) use liveness::{Liveness, inst_blocks};
pub(crate) use uses::count_uses;
