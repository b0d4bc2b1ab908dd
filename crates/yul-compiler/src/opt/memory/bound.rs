//! A bound on all the memory that an object touches.

use crate::ir::Module;
use crate::opt::ranges::analyze;

/// A bound that is provable but higher is of no use: nothing could afford to work above it.
const USEFUL_BOUND: u64 = 1 << 24;

/// An offset from which on no run reads or writes memory, or sees its size.
pub(crate) fn memory_bound(module: &Module) -> Option<u64> {
    if module.observes_memory_size {
        return None;
    }
    let mut bound = 0;
    for reached in analyze(module).items.iter().flatten() {
        for (_, accesses) in &reached.findings.accesses {
            for access in accesses
                .iter()
                .flatten()
                .filter(|access| !access.is_empty())
            {
                bound = bound.max(access.end);
            }
        }
    }
    (bound <= USEFUL_BOUND).then_some(bound)
}
