//! Where each instruction touches memory, and a bound on all of that.

use super::memory::Accesses;
use super::memory::model::UNAFFORDABLE;
use super::propagation::{Observer, Propagator, Step, propagate};
use crate::ir::{Inst, Module};

/// The accesses of one function's instructions. Those that cannot run have none.
#[derive(Clone, Default)]
pub(crate) struct AccessTable {
    pub rows: Vec<(Inst, Accesses)>,
    /// By instruction, its index in `rows`.
    indices: Vec<Option<u32>>,
}

impl AccessTable {
    pub fn of(&self, inst: Inst) -> Option<&Accesses> {
        let index = (*self.indices.get(inst.0 as usize)?)?;
        Some(&self.rows[index as usize].1)
    }
}

impl Observer for AccessTable {
    fn after(&mut self, at: &Propagator, inst: Inst, step: &Step) {
        if step.accesses[0].is_some() {
            self.indices.resize(at.known.function.insts.len(), None);
            self.indices[inst.0 as usize] = Some(self.rows.len() as u32);
            self.rows.push((inst, step.accesses));
        }
    }
}

/// An offset from which on no run reads or writes memory, or sees its size. There is none unless
/// code could afford to work above it.
pub(crate) fn memory_bound(module: &Module) -> Option<u64> {
    if !module.memory().may_change_accesses() {
        return None;
    }
    let tables = propagate(module, AccessTable::default()).items;
    let rows = tables.iter().flatten().flat_map(|table| &table.rows);
    let accesses = rows.flat_map(|row| row.1.iter().flatten());
    let ends = accesses.filter(|it| !it.is_empty()).map(|it| it.end);
    Some(ends.max().unwrap_or(0)).filter(|&bound| bound <= UNAFFORDABLE)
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

    #[test]
    fn a_long_row_of_joins_does_not_overflow_a_floor() {
        let join = "{
            let x := add(a, 0xffffffffffff0) let y := add(b, 0xffffffffffff0)
            a := x b := y
            if gas() { a := y b := x }
        }";
        let source = format!(
            "{{
                let p := byte(29, caller())
                let a := add(p, byte(30, caller())) let b := add(p, byte(31, caller()))
                {}
                mstore(0, lt(a, b))
            }}",
            join.repeat(2100)
        );
        assert_eq!(bound(&source), Some(32));
    }
}
