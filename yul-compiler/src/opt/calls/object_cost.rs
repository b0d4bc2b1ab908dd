//! What a whole object is likely to cost, in the cost model's unit.

use super::survey::ObjectFrequencies;
use crate::ir::{CallGraph, Module};
use crate::opt::size::{FUNCTION_BYTES, block_cost};

/// The turns of a loop are a guess, which must not outweigh bytes that are certain.
const MAX_FREQUENCY: f32 = 1.0;

pub(crate) fn object_cost(module: &Module) -> f32 {
    let calls = CallGraph::new(module);
    let frequencies = ObjectFrequencies::new(module, &calls, |_| true);
    let mut total = 0.0;
    for &id in &calls.bottom_up {
        let function = &module.functions[id];
        total += FUNCTION_BYTES;
        for block in function.blocks.indices() {
            let Some(frequency) = frequencies.of(id, block) else {
                continue;
            };
            let (bytes, gas) = block_cost(module, function, block);
            total += module.cost.cost(bytes, gas, frequency.min(MAX_FREQUENCY));
        }
    }
    total
}
