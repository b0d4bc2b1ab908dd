//! Merges functions that are equal.
//!
//! ```text
//! function f(a) { …  sstore(1, a) }           function f(a) { …  sstore(1, a) }
//! function g(a) { …  sstore(1, a) }     =>
//! @f(v0)  @g(v1)                              @f(v0)  @f(v1)
//! ```
//!
//! Bodies are compared instruction by instruction, callees first, so that merging two callees can
//! make their callers equal. The one that stays takes the origins of both.

use rustc_hash::FxHashMap;

use super::prune::live_calls;
use crate::ir::{Arena, Block, FunctionId, Module, Operation};
use crate::opt::changes::Changes;
use crate::opt::shape::{Shape, Shaper};

fn shape_of(module: &Module, id: FunctionId) -> (Vec<Block>, Shape) {
    let function = &module.functions[id];
    let cfg = function.cfg();
    let mut shape = Shaper::new(function).shape(&cfg.order, |block| cfg.position[block]);
    shape.tokens.extend([
        function.result_count as u32,
        u32::from(function.is_fragment),
    ]);
    (cfg.order.clone(), shape)
}

/// Lets `kept` stand for `gone` too, which has its shape.
fn absorb(
    module: &mut Module,
    (kept, blocks): (FunctionId, &[Block]),
    (gone, others): (FunctionId, &[Block]),
) {
    module.edit(kept, |function, module| {
        let other = &module.functions[gone];
        function.effects |= other.effects;
        for (&block, &twin) in blocks.iter().zip(others) {
            let (data, twin) = (&mut function.blocks[block], &other.blocks[twin]);
            data.origin = module.origins.shared(data.origin, twin.origin);
            for (&inst, &twin) in data.insts.iter().zip(&twin.insts) {
                let origin = &mut function.insts[inst].origin;
                *origin = module.origins.shared(*origin, other.insts[twin].origin);
            }
        }
    });
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let calls = live_calls(module);
    if calls.bottom_up.len() < 3 {
        return;
    }
    let mut representatives = Arena::filled(None, module.functions.len());
    let mut seen: FxHashMap<_, (FunctionId, Vec<Block>)> = FxHashMap::default();
    let mut merged = false;
    for &id in &calls.bottom_up {
        let function = &mut module.functions[id];
        for &(_, inst) in &calls.sites[id] {
            if let Some(kept) = representatives[function.callee(inst)] {
                function.insts[inst].operation = Operation::Call(kept);
                changes.mark(id);
            }
        }
        // The callees of a function in a cycle are not all settled yet.
        if id == Module::MAIN || calls.is_recursive(id) {
            continue;
        }
        let (blocks, shape) = shape_of(module, id);
        if let Some((kept, kept_blocks)) = seen.get(&shape) {
            absorb(module, (*kept, kept_blocks), (id, &blocks));
            representatives[id] = Some(*kept);
            merged = true;
        } else {
            seen.insert(shape, (id, blocks));
        }
    }
    if merged {
        super::prune::run(module, changes);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        equal_callees_make_equal_callers,
        "{equal-functions}",
        "{
            function f(x) { sstore(x, 1) } function callF(x) { f(not(x)) }
            function g(y) { sstore(y, 1) } function callG(y) { g(not(y)) }
            function h(z) { sstore(1, z) }
            callF(1) callG(2) h(3)
        }"
    );
}
