//! How often each value is used.

use crate::ir::{Arena, Function, Value};

/// Counts the uses in the blocks that the entry reaches.
pub(crate) fn count_uses(function: &Function) -> Arena<Value, u32> {
    let mut uses = Arena::filled(0, function.values.len());
    for &block in &function.cfg().order {
        function.for_each_use_in(block, |value| uses[value] += 1);
    }
    uses
}
