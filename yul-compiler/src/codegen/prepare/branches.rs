//! Tidies control flow, so that each edge leads straight to the block that has work to do.

use rustc_hash::FxHashSet;

use crate::analysis::CallGraph;
use crate::evm::Opcode;
use crate::ir::{
    Arena, Block, Cfg, Definition, Function, FunctionId, Module, Operation, Terminator, Value,
    drop_unused,
};

/// Ends each block at its first call of a function that cannot return. Afterwards a function can
/// return exactly if its entry reaches a `Return`.
pub(super) fn cut_after_final_calls(module: &mut Module) {
    let calls = CallGraph::new(module);
    for &id in &calls.bottom_up {
        fold_constant_branches(&mut module.functions[id]);
    }
    let returns = returning(module, &calls.bottom_up);
    for &id in &calls.bottom_up {
        let function = &mut module.functions[id];
        for block in function.blocks.indices() {
            if let Some((position, _)) = final_call(function, block, 0, &returns) {
                function.blocks[block].insts.truncate(position + 1);
                function.blocks[block].terminator = Terminator::Unreachable;
            }
        }
    }
}

/// The first call in `block`, from the index `start` on, of a function that is not known to return.
fn final_call(
    function: &Function,
    block: Block,
    start: usize,
    returns: &Arena<FunctionId, bool>,
) -> Option<(usize, FunctionId)> {
    let insts = function.blocks[block].insts[start..].iter();
    (start..)
        .zip(insts)
        .find_map(|(position, &inst)| match function.insts[inst].operation {
            Operation::Call(callee) if !returns[callee] => Some((position, callee)),
            _ => None,
        })
}

/// Which of `functions` can return, as a least fixed point: a path stops at each call until the
/// callee is known to return.
fn returning(module: &Module, functions: &[FunctionId]) -> Arena<FunctionId, bool> {
    /// A path has come as far as the instruction with this index.
    type Place = (FunctionId, Block, usize);
    let count = module.functions.len();
    let mut returns = Arena::filled(false, count);
    let mut waiting = Arena::filled(Vec::new(), count);
    let mut seen = FxHashSet::default();
    let entries = functions.iter().rev().map(|&id| (id, Function::ENTRY, 0));
    let mut open: Vec<Place> = entries.collect();
    while let Some((id, block, start)) = open.pop() {
        let function = &module.functions[id];
        if returns[id] || id == Module::MAIN {
            continue;
        }
        match (
            final_call(function, block, start, &returns),
            &function.blocks[block].terminator,
        ) {
            (Some((position, callee)), _) => waiting[callee].push((id, block, position + 1)),
            (None, Terminator::Return(_)) => {
                returns[id] = true;
                open.append(&mut waiting[id]);
            }
            (None, other) => {
                let targets = other.edges().iter().map(|edge| edge.target);
                let unseen = targets.filter(|&target| seen.insert((id, target)));
                open.extend(unseen.map(|target| (id, target, 0)));
            }
        }
    }
    returns
}

fn fold_constant_branches(function: &mut Function) {
    for block in function.blocks.indices() {
        if let Terminator::Branch(condition, edges) = &function.blocks[block].terminator
            && let Some(word) = function.as_constant(*condition)
        {
            let taken = edges[usize::from(word.is_zero())].clone();
            function.blocks[block].terminator = Terminator::Jump(taken);
        }
    }
}

/// Unused reads go with the optimizer off too, as in solc: at a huge offset they would fail.
pub(super) fn simplify(function: &mut Function, module: &mut Module) {
    let cfg = function.cfg();
    let mut uses: Arena<Value, u32> = Arena::filled(0, function.values.len());
    // Whether a value is used other than by the terminator of the block whose parameter it is.
    let mut escapes = Arena::filled(false, function.values.len());
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for &inst in &data.insts {
            for &argument in &function.insts[inst].arguments {
                (uses[argument], escapes[argument]) = (uses[argument] + 1, true);
            }
        }
        data.terminator.for_each_use(|value| {
            uses[value] += 1;
            escapes[value] |=
                !matches!(function.values[value], Definition::Parameter(owner) if owner == block);
        });
    }
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        if data.insts.is_empty()
            && matches!(data.terminator, Terminator::Jump(_) | Terminator::Return(_))
            // Bypassing it would give its loop a second entry, or its parameters no definition.
            && !cfg.is_loop_header(block)
            && !data.parameters.iter().any(|&parameter| escapes[parameter])
        {
            bypass(function, &cfg, block);
        }
    }
    for &block in &cfg.order {
        // The layout negates a condition where it must, and often does so for free.
        while let Terminator::Branch(condition, _) = function.blocks[block].terminator
            && let (1, Some((Opcode::IsZero, &[operand]))) =
                (uses[condition], function.as_opcode(condition))
            && let Terminator::Branch(condition, edges) = &mut function.blocks[block].terminator
        {
            *condition = operand;
            edges.swap(0, 1);
        }
    }
    drop_unused(function, |operation| {
        module.memory().is_removable(operation)
    });
}

/// Gives the terminator of the empty `block` to the predecessors that can take it.
fn bypass(function: &mut Function, cfg: &Cfg, block: Block) {
    for predecessor in cfg.predecessors(block) {
        let (data, from) = (&function.blocks[block], &function.blocks[predecessor.block]);
        let arguments = &from.terminator.edges()[predecessor.edge].arguments;
        let (mut terminator, origin) = (data.terminator.clone(), data.origin);
        terminator.map_uses(|value| {
            let position = data
                .parameters
                .iter()
                .position(|&parameter| parameter == value);
            position.map_or(value, |position| arguments[position])
        });
        let from = &mut function.blocks[predecessor.block];
        match (terminator, &mut from.terminator) {
            (Terminator::Jump(edge), old) => old.edges_mut()[predecessor.edge] = edge,
            (terminator, Terminator::Jump(_)) => {
                (from.terminator, from.origin) = (terminator, origin)
            }
            _ => {}
        }
    }
}
