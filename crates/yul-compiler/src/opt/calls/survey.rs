//! Every call site, with what the cost model needs to know of it.

use crate::U256;
use crate::ir::{Arena, Block, CallGraph, Cfg, FunctionId, Inst, Module, function_frequencies};
use crate::opt::size::block_frequencies;

#[derive(Clone, Copy, Debug)]
pub(super) struct Site {
    pub caller: FunctionId,
    pub inst: Inst,
    /// How often it runs in one run of the object.
    pub frequency: f32,
}

impl Site {
    /// The arguments that are constant.
    pub fn constants(&self, module: &Module) -> Vec<Option<U256>> {
        let caller = &module.functions[self.caller];
        let arguments = caller.insts[self.inst].arguments.iter();
        arguments
            .map(|&value| caller.as_constant(value).copied())
            .collect()
    }
}

/// By callee, its call sites.
pub(super) fn call_sites(module: &Module, calls: &CallGraph) -> Arena<FunctionId, Vec<Site>> {
    let mut blocks: Arena<FunctionId, Arena<Block, f32>> =
        Arena::filled(Arena::default(), module.functions.len());
    for &id in calls
        .bottom_up
        .iter()
        .filter(|&&id| !calls.sites[id].is_empty())
    {
        let function = &module.functions[id];
        blocks[id] = block_frequencies(module, function, &Cfg::new(function));
    }
    let entries = function_frequencies(module, calls, |id, block| blocks[id][block]);
    let mut sites = Arena::filled(Vec::new(), module.functions.len());
    for &caller in &calls.bottom_up {
        for &(block, inst) in &calls.sites[caller] {
            let frequency = entries[caller] * blocks[caller][block];
            sites[module.functions[caller].callee(inst)].push(Site {
                caller,
                inst,
                frequency,
            });
        }
    }
    sites
}
