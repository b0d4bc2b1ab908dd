//! The call graph, and the effects of functions that follow from it.

use crate::evm::Effects;
use crate::ir::{Arena, Block, Function, FunctionId, Inst, Module, Operation};

const UNSEEN: u32 = u32::MAX;

/// A snapshot of who calls whom, among the functions that the top-level code reaches.
#[derive(Clone, Debug)]
pub(crate) struct CallGraph {
    /// Callees before their callers, and the members of a cycle side by side. The top-level code
    /// is last.
    pub bottom_up: Vec<FunctionId>,
    /// The calls that each function makes.
    pub sites: Arena<FunctionId, Vec<(Block, Inst)>>,
    /// How many calls name each function.
    pub call_count: Arena<FunctionId, u32>,
    /// The strongly connected component of each function.
    pub component: Arena<FunctionId, u32>,
    recursive: Arena<FunctionId, bool>,
}

impl CallGraph {
    /// Tarjan's algorithm, with its own stack: call chains can be very long.
    pub fn new(module: &Module) -> Self {
        let count = module.functions.len();
        let mut graph = Self {
            bottom_up: Vec::new(),
            sites: Arena::filled(Vec::new(), count),
            call_count: Arena::filled(0, count),
            component: Arena::filled(UNSEEN, count),
            recursive: Arena::filled(false, count),
        };
        // A function's index in `open`, and the lowest index that it is known to reach.
        let mut index = Arena::filled(UNSEEN, count);
        let mut lowest = Arena::filled(UNSEEN, count);
        let mut open = Vec::new();
        let mut path = vec![(Module::MAIN, 0)];
        while let Some((caller, next)) = path.pop() {
            if index[caller] == UNSEEN {
                index[caller] = open.len() as u32;
                lowest[caller] = index[caller];
                open.push(caller);
                graph.sites[caller] = call_sites(&module.functions[caller]);
            }
            if let Some(&(_, inst)) = graph.sites[caller].get(next) {
                let callee = module.functions[caller].callee(inst);
                if index[callee] == UNSEEN {
                    path.extend([(caller, next), (callee, 0)]);
                    continue;
                }
                graph.call_count[callee] += 1;
                if graph.component[callee] == UNSEEN {
                    lowest[caller] = lowest[caller].min(lowest[callee]);
                    graph.recursive[caller] = true;
                }
                path.push((caller, next + 1));
            } else if lowest[caller] == index[caller] {
                let component = graph.bottom_up.len() as u32;
                for member in open.drain(index[caller] as usize..).rev() {
                    graph.component[member] = component;
                    graph.bottom_up.push(member);
                }
            }
        }
        graph
    }

    /// Whether a call to `function` can lead to another.
    pub fn is_recursive(&self, function: FunctionId) -> bool {
        self.recursive[function]
    }

    /// Whether each of the two can lead to a call of the other.
    pub fn in_one_cycle(&self, first: FunctionId, second: FunctionId) -> bool {
        self.recursive[first] && self.component[first] == self.component[second]
    }

    /// The components, callees first. A function in no cycle is a component of its own.
    pub fn components(&self) -> impl DoubleEndedIterator<Item = &[FunctionId]> {
        self.bottom_up
            .chunk_by(|&first, &second| self.component[first] == self.component[second])
    }
}

fn call_sites(function: &Function) -> Vec<(Block, Inst)> {
    let mut sites = Vec::new();
    let mut seen = Arena::filled(false, function.blocks.len());
    let mut open = vec![Function::ENTRY];
    while let Some(block) = open.pop() {
        let data = &function.blocks[block];
        for &inst in &data.insts {
            if let Operation::Call(_) = function.insts[inst].operation {
                sites.push((block, inst));
            }
        }
        for edge in data.terminator.edges() {
            if !std::mem::replace(&mut seen[edge.target], true) {
                open.push(edge.target);
            }
        }
    }
    sites
}

/// Sets each function's [`Function::effects`] to what its code may do. A loop or a recursion is
/// taken to be able to run forever. This is the one fact that the IR itself records.
pub(crate) fn infer_effects(module: &mut Module, calls: &CallGraph) {
    for members in calls.components() {
        for &member in members {
            module.functions[member].effects = Effects::NONE;
        }
        let mut effects = Effects::NONE;
        for &member in members {
            let function = &module.functions[member];
            if calls.is_recursive(member) {
                effects |= Effects::DIVERGE;
            }
            let cfg = function.cfg();
            for &block in &cfg.order {
                if cfg.is_loop_header(block) {
                    effects |= Effects::DIVERGE;
                }
                for &inst in &function.blocks[block].insts {
                    effects |= module.effects(function.insts[inst].operation);
                }
            }
        }
        for &member in members {
            module.functions[member].effects = effects;
        }
    }
}
