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

/// How often blocks run in one run of the object.
pub(super) struct ObjectFrequencies {
    entries: Arena<FunctionId, f32>,
    /// For one entry into the function; `None` for a block that nothing leads to.
    blocks: Arena<FunctionId, Arena<Block, Option<f32>>>,
}

impl ObjectFrequencies {
    /// Knows the functions that make calls, and those that are `wanted`.
    pub fn new(module: &Module, calls: &CallGraph, wanted: impl Fn(FunctionId) -> bool) -> Self {
        let mut blocks: Arena<FunctionId, Arena<Block, Option<f32>>> =
            Arena::filled(Arena::default(), module.functions.len());
        for &id in &calls.bottom_up {
            if !calls.sites[id].is_empty() || wanted(id) {
                let function = &module.functions[id];
                let cfg = Cfg::new(function);
                let frequencies = block_frequencies(module, function, &cfg);
                blocks[id] = Arena::filled(None, function.blocks.len());
                for &block in &cfg.order {
                    blocks[id][block] = Some(frequencies[block]);
                }
            }
        }
        let within = |id: FunctionId, block: Block| blocks[id][block].unwrap_or_default();
        let entries = function_frequencies(module, calls, within);
        Self { entries, blocks }
    }

    pub fn of(&self, id: FunctionId, block: Block) -> Option<f32> {
        Some(self.entries[id] * self.blocks[id][block]?)
    }
}

/// By callee, its call sites.
pub(super) fn call_sites(module: &Module, calls: &CallGraph) -> Arena<FunctionId, Vec<Site>> {
    let frequencies = ObjectFrequencies::new(module, calls, |_| false);
    let mut sites = Arena::filled(Vec::new(), module.functions.len());
    for &caller in &calls.bottom_up {
        for &(block, inst) in &calls.sites[caller] {
            sites[module.functions[caller].callee(inst)].push(Site {
                caller,
                inst,
                frequency: frequencies.of(caller, block).unwrap_or_default(),
            });
        }
    }
    sites
}
