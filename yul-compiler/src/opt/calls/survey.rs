//! Every call site, with what the cost model needs to know of it.

use crate::U256;
use crate::analysis::CallGraph;
use crate::cost::ObjectFrequencies;
use crate::ir::{Arena, FunctionId, Inst, Module};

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
