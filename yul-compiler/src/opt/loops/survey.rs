//! What the passes over loops need to know of a function, and the edits that they share.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use crate::analysis::{CallGraph, inst_blocks};
use crate::cost::{Frequencies, LOOP_TURNS, function_frequencies};
use crate::evm::Effects;
use crate::ir::{
    Arena, Block, Cfg, Definition, Edge, Function, FunctionId, Inst, Module, Predecessor,
    Restraint, Terminator, Value,
};
use crate::opt::changes::Changes;

/// A function with loops, as it was before the pass.
pub(super) struct Survey {
    pub cfg: Rc<Cfg>,
    /// How often each block runs in a call from outside.
    pub frequencies: Frequencies,
    pub homes: Arena<Inst, Block>,
}

/// Runs `work`, which says whether it changed anything, on each function that has a loop.
pub(super) fn for_each_function(
    module: &mut Module,
    changes: &mut Changes,
    mut work: impl FnMut(&mut Function, &Module, &Survey) -> bool,
) {
    for (id, survey) in surveys(module) {
        if module.edit(id, |function, module| work(function, module, &survey)) {
            changes.mark(id);
        }
    }
}

/// Surveys each function that has a loop.
pub(super) fn surveys(module: &Module) -> Vec<(FunctionId, Survey)> {
    let mut found = Vec::new();
    // Only code with a loop or a recursion in it can run forever.
    let may_loop = |id: FunctionId| module.functions[id].effects.intersects(Effects::DIVERGE);
    if !may_loop(Module::MAIN) {
        return found;
    }
    let calls = CallGraph::new(module);
    let mut surveys = Arena::default();
    surveys.items.resize_with(module.functions.len(), || None);
    for &id in calls
        .bottom_up
        .iter()
        .filter(|&&id| may_loop(id) && module.functions[id].restraint == Restraint::None)
    {
        let function = &module.functions[id];
        let cfg = function.cfg();
        surveys[id] = Some(Survey {
            frequencies: Frequencies::new(module, function),
            homes: inst_blocks(function, &cfg),
            cfg,
        });
    }
    let frequency = |id, block| {
        surveys[id]
            .as_ref()
            .map_or(1.0, |it: &Survey| it.frequencies.blocks[block])
    };
    let entries = function_frequencies(module, &calls, frequency);
    for &id in &calls.bottom_up {
        let Some(mut survey) = surveys[id]
            .take()
            .filter(|it| !it.cfg.loops().headers.is_empty())
        else {
            continue;
        };
        for frequency in &mut survey.frequencies.blocks.items {
            *frequency *= entries[id];
        }
        found.push((id, survey));
    }
    found
}

impl Survey {
    /// The block that defines `value`, unless it is a literal or newer than the survey.
    pub fn home(&self, function: &Function, value: Value) -> Option<Block> {
        match function.values[value] {
            Definition::Result(inst) => self.homes.items.get(inst.0 as usize).copied(),
            Definition::Parameter(block) => Some(block),
            Definition::Constant(_) | Definition::Symbol(_) => None,
        }
    }

    pub fn is_inside(&self, function: &Function, header: Block, value: Value) -> bool {
        self.home(function, value)
            .is_some_and(|home| self.is_in_loop(header, home))
    }

    /// No loop holds a block that is newer than the survey.
    pub fn is_in_loop(&self, header: Block, block: Block) -> bool {
        (block.0 as usize) < self.frequencies.cold.len() && self.cfg.loops().contains(header, block)
    }

    /// The edge by which a loop is entered, if there is only one.
    pub fn entrance(&self, header: Block) -> Option<Predecessor> {
        match self.cfg.predecessors(header) {
            [first, second, ..] if self.cfg.is_back_edge(second.block, header) => Some(*first),
            _ => None,
        }
    }

    /// How often a loop is entered.
    pub fn entries(&self, header: Block) -> f32 {
        self.frequencies.blocks[header] / LOOP_TURNS
    }

    /// Each loop's header with its blocks, which leave out those of the loops in it.
    pub fn members(&self) -> Vec<(Block, Vec<Block>)> {
        let (cfg, loops) = (&self.cfg, self.cfg.loops());
        let mut members: Vec<_> = loops.headers.iter().map(|&it| (it, Vec::new())).collect();
        for &block in &cfg.order {
            if let Some(header) = loops.innermost(block) {
                let index = members.partition_point(|it| cfg.position[it.0] < cfg.position[header]);
                members[index].1.push(block);
            }
        }
        members
    }

    /// The loops that hold no other, with their blocks.
    pub fn innermost(&self) -> Vec<(Block, Vec<Block>)> {
        let loops = self.cfg.loops();
        let mut is_outer = Arena::filled(false, self.frequencies.cold.len());
        for outer in loops
            .headers
            .iter()
            .filter_map(|&header| loops.parent(header))
        {
            is_outer[outer] = true;
        }
        let mut members = self.members();
        members.retain(|it| !is_outer[it.0]);
        members
    }
}

pub(super) fn edge_of(function: &mut Function, from: Predecessor) -> &mut Edge {
    &mut function.blocks[from.block].terminator.edges_mut()[from.edge]
}

/// A block that ends by taking the edge `from`, and no other.
pub(super) fn block_on(function: &mut Function, from: Predecessor) -> Block {
    if let Terminator::Jump(_) = function.blocks[from.block].terminator {
        return from.block;
    }
    let block = function.add_block(function.blocks[from.block].origin);
    let edge = std::mem::replace(edge_of(function, from), Edge::to(block));
    function.blocks[block].terminator = Terminator::Jump(edge);
    block
}

/// Appends a copy of `inst` to `block`. It uses the `versions` of its operands, and adds its own.
pub(super) fn copy_inst(
    function: &mut Function,
    inst: Inst,
    block: Block,
    versions: &mut FxHashMap<Value, Value>,
) {
    let mut data = function.insts[inst].clone();
    for argument in &mut data.arguments {
        *argument = *versions.get(argument).unwrap_or(argument);
    }
    let copy = function.add_inst(
        data.operation,
        data.arguments,
        data.results.len(),
        data.origin,
    );
    let results = function.insts[copy].results.iter().copied();
    versions.extend(data.results.into_iter().zip(results));
    function.blocks[block].insts.push(copy);
}
