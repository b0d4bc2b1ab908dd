//! Finds an access that is plainly within what `memoryguard` has set aside. The program has then
//! broken its promise, and is treated as if it had made none.

use super::Resolved;
use super::prepare::resolved_copy;
use crate::U256;
use crate::analysis::CallGraph;
use crate::analysis::memory::model::MEMORY_END;
use crate::evm::{MemoryRange, RangeLength, word};
use crate::ir::{Arena, Function, Module, Operation};

/// The span of memory that is set aside.
type Reserved = std::ops::Range<U256>;

/// Whether some access has an offset that is a constant, or is computed from constants and the
/// sizes of sub-objects, and overlaps the reserved bytes.
pub(super) fn any(module: &Module, resolved: &Resolved) -> bool {
    let Some(size) = module.memory_guard.filter(|_| module.reserved_bytes > 0) else {
        return false;
    };
    let reserved = size..size.saturating_add(U256::from(module.reserved_bytes));
    let module = resolved_copy(module, resolved);
    let functions = CallGraph::new(&module).bottom_up.into_iter();
    functions
        .map(|id| &module.functions[id])
        .any(|function| touches(function, &reserved))
}

fn touches(function: &Function, reserved: &Reserved) -> bool {
    let mut known = Arena::default();
    for value in function.values.indices() {
        known.push(function.as_constant(value).copied());
    }
    for &block in &function.cfg().order {
        for &inst in &function.blocks[block].insts {
            let data = &function.insts[inst];
            let Operation::Opcode(opcode) = data.operation else {
                continue;
            };
            let operands: Vec<Option<U256>> = data.arguments.iter().map(|&it| known[it]).collect();
            let mut ranges = opcode.memory_ranges().iter();
            if ranges.any(|range| overlaps(range, &operands, reserved)) {
                return true;
            }
            if let [result] = *data.results {
                let words: Option<Vec<U256>> = operands.into_iter().collect();
                known[result] = words.and_then(|words| word::fold(opcode, &words));
            }
        }
    }
    false
}

fn overlaps(range: &MemoryRange, operands: &[Option<U256>], reserved: &Reserved) -> bool {
    let length = match range.length {
        RangeLength::Bytes(bytes) => U256::from(bytes),
        // A range of unknown length counts as its first byte.
        RangeLength::Operand(index) => operands[index].unwrap_or(U256::ONE),
    };
    !length.is_zero()
        && operands[range.offset].is_some_and(|offset| {
            let end = offset.saturating_add(length);
            // No run gets past an access that long, so it reads and spoils nothing.
            offset < reserved.end && end > reserved.start && end < U256::from(MEMORY_END)
        })
}
