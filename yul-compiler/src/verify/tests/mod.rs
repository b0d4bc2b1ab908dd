//! Each checker must reject what is wrong.

mod bytes;
mod stack;
mod switches;

use crate::codegen::{self, Resolved, Scheduled, Settings};
use crate::ir::{CostModel, Lowering, lower};
use crate::{EvmVersion, sema};

/// No pass of the optimizer runs, which leaves the back end more to do.
fn schedule_for(source: &str, runs: u64) -> Scheduled {
    let fork = EvmVersion::default();
    let object = sema::check(source, fork).ok().unwrap().object;
    let module = lower(&object, Lowering::new(CostModel::for_runtime(fork, runs)));
    codegen::schedule(&module, &Resolved::default(), Settings::new(true))
}
