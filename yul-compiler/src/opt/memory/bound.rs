//! A bound on all the memory that an object touches.

use crate::ir::Module;
use crate::opt::ranges::analyze;

/// A bound that is provable but higher is of no use: nothing could afford to work above it.
const USEFUL_BOUND: u64 = 1 << 24;

/// An offset from which on no run reads or writes memory, or sees its size.
pub(crate) fn memory_bound(module: &Module) -> Option<u64> {
    if !module.memory().may_change_accesses() {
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

#[cfg(test)]
mod tests {
    use crate::ir::{self, CostModel, Lowering};
    use crate::{EvmVersion, sema};

    fn bound(source: &str) -> Option<u64> {
        let fork = EvmVersion::default();
        let checked = sema::check(source, fork).unwrap();
        let lowering = Lowering::new(CostModel::for_runtime(fork, 200));
        super::memory_bound(&ir::lower(&checked.object, lowering))
    }

    #[test]
    fn follows_masks_calls_and_loops() {
        assert_eq!(bound("{ return(not(0), 0) }"), Some(0));
        assert_eq!(bound("{ mstore8(and(caller(), 255), 1) }"), Some(256));
        assert_eq!(
            bound("{ function f(p) { log0(p, 8) } f(0) f(100) }"),
            Some(108)
        );
        let counted = "{ for { let i } lt(i, 10) { i := add(i, 1) } { mstore(mul(i, 32), 1) } }";
        assert_eq!(bound(counted), Some(320));
    }

    #[test]
    fn is_none_where_a_run_can_choose() {
        for source in [
            "{ mstore(caller(), 1) }",
            "{ calldatacopy(0, 0, calldatasize()) }",
            "{ sstore(0, msize()) }",
            "{ function f(p) { mstore(p, 1) if sload(p) { f(add(p, 32)) } } f(0) }",
        ] {
            assert_eq!(bound(source), None, "{source}");
        }
    }
}
