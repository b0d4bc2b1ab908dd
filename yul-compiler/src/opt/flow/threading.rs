//! Jump threading: an edge that decides the next branch goes straight to where that leads.
//!
//! ```text
//!     branch v0, b1, b2(v0)               branch v0, b1, b4
//! b1: jump b2(v1)                 =>  b1: branch v1, b3, b4
//! b2(v2): branch v2, b3, b4
//! ```
//!
//! Such edges get a copy of the short block in between, which ends in a jump. The block's values
//! reach later code through new parameters of its successors, so the copies can supply them too.
//! A loop's header is never copied, which keeps the graph reducible.

use crate::U256;
use crate::analysis::inst_blocks;
use crate::evm::word;
use crate::ir::{
    Arena, Block, Cfg, Definition, Function, Module, Operation, Predecessor, Terminator, Value,
};
use crate::opt::rules::is_boolean;

/// How many instructions a block may have, and how many of them may be left in a copy once the
/// condition is gone.
const MAX_INSTS: usize = 6;
const MAX_KEPT_INSTS: usize = 1;
/// How many blocks up to look for a branch on the same condition.
const LOOK_BACK: usize = 3;
/// Each later use of the block's values is sought among its successors.
const MAX_SUCCESSORS: usize = 8;

/// Each edge into a block that decides its branch, with the index of the edge that follows.
type Decided = Vec<(Predecessor, usize)>;

pub(crate) fn run(function: &mut Function, _: &mut Module) -> bool {
    if function.blocks.len() < 4 {
        return false;
    }
    let cfg = function.cfg();
    let mut decided = Arena::filled(Vec::new(), function.blocks.len());
    let mut found = false;
    for &block in &cfg.order {
        let data = &function.blocks[block];
        if cfg.predecessors(block).len() > 1
            && (2..=MAX_SUCCESSORS).contains(&data.terminator.edges().len())
            && data.insts.len() <= MAX_INSTS
            && !cfg.is_loop_header(block)
        {
            let outcome = |&from| Some((from, outcome(function, &cfg, from, block)?));
            decided[block] = cfg.predecessors(block).iter().filter_map(outcome).collect();
            found |= !decided[block].is_empty();
        }
    }
    if !found {
        return false;
    }
    pass_values_on(function, &cfg, &mut decided);
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let mut copies = [None; MAX_SUCCESSORS];
        for &(from, outcome) in &decided[block] {
            let copy = *copies[outcome].get_or_insert_with(|| copy_block(function, block, outcome));
            function.blocks[from.block].terminator.edges_mut()[from.edge].target = copy;
            changed = true;
        }
    }
    changed
}

/// Whether the branches that lead to the edge `from` found `value` to be other than zero.
fn known_truth(
    function: &Function,
    cfg: &Cfg,
    mut from: Predecessor,
    value: Value,
) -> Option<bool> {
    for _ in 0..LOOK_BACK {
        if matches!(function.blocks[from.block].terminator, Terminator::Branch(condition, _) if condition == value)
        {
            return Some(from.edge == 0);
        }
        let &[only] = cfg.predecessors(from.block) else {
            return None;
        };
        from = only;
    }
    None
}

/// The edge by which `block` is left when it is entered by `from`, if that is certain and the copy
/// is short enough.
fn outcome(function: &Function, cfg: &Cfg, from: Predecessor, block: Block) -> Option<usize> {
    let data = &function.blocks[block];
    let arguments = &function.blocks[from.block].terminator.edges()[from.edge].arguments;
    let outside = |value: Value| match function.values[value] {
        Definition::Parameter(home) if home == block => {
            arguments[data
                .parameters
                .iter()
                .position(|&other| other == value)
                .unwrap_or_default()]
        }
        _ => value,
    };
    let word_of = |folded: &[(Value, U256)], value: Value| {
        if let Some(&(_, word)) = folded.iter().find(|(other, _)| *other == value) {
            return Some(word);
        }
        let value = outside(value);
        function.as_constant(value).copied().or_else(|| {
            match known_truth(function, cfg, from, value)? {
                false => Some(U256::ZERO),
                true => is_boolean(function, value).then_some(U256::ONE),
            }
        })
    };
    let mut folded = Vec::new();
    for &inst in &data.insts {
        let inst = &function.insts[inst];
        let Operation::Opcode(opcode) = inst.operation else {
            return None;
        };
        let words: Option<Vec<U256>> = inst
            .arguments
            .iter()
            .map(|&value| word_of(&folded, value))
            .collect();
        if let Some(word) = words.and_then(|words| word::fold(opcode, &words)) {
            folded.push((inst.results[0], word));
        }
    }
    if data.insts.len() - folded.len() > MAX_KEPT_INSTS {
        return None;
    }
    let tested = data.terminator.tested()?;
    match word_of(&folded, tested) {
        Some(word) => Some(data.terminator.edge_for(&word)),
        None => {
            let is_branch = matches!(data.terminator, Terminator::Branch(..));
            (is_branch && known_truth(function, cfg, from, outside(tested))?).then_some(0)
        }
    }
}

/// Routes the values of each block in `decided` through parameters of its successors. A block
/// whose values are used where its successors have met again is struck from `decided`.
fn pass_values_on(function: &mut Function, cfg: &Cfg, decided: &mut Arena<Block, Decided>) {
    let dominators = cfg.dominators();
    let homes = inst_blocks(function, cfg);
    // Each is a value, its block, the edge that leads to a use, and the block of that use.
    let mut escapes = Vec::new();
    for &user in &cfg.order {
        function.for_each_use_in(user, |value| {
            let home = match function.values[value] {
                Definition::Parameter(home) => home,
                Definition::Result(inst) => homes[inst],
                _ => return,
            };
            if home == user || decided[home].is_empty() {
                return;
            }
            let way = function.blocks[home]
                .terminator
                .edges()
                .iter()
                .position(|edge| {
                    cfg.predecessors(edge.target).len() == 1
                        && dominators.dominates(edge.target, user)
                });
            match way {
                Some(edge) => escapes.push((value, home, edge, user)),
                None => decided[home].clear(),
            }
        });
    }
    escapes.retain(|escape| !decided[escape.1].is_empty());
    let mut parameters_for = rustc_hash::FxHashMap::default();
    let mut renamed = Arena::filled(None, function.values.len());
    for uses in escapes.chunk_by(|first, second| first.3 == second.3) {
        for &(value, home, edge, _) in uses {
            renamed[value] = Some(*parameters_for.entry((value, edge)).or_insert_with(|| {
                let edge = &mut function.blocks[home].terminator.edges_mut()[edge];
                edge.arguments.push(value);
                let target = edge.target;
                let parameter = function.add_parameter(target);
                function.names[parameter] = function.names[value];
                parameter
            }));
        }
        let new_name = |value: Value| renamed.items.get(value.0 as usize).copied().flatten();
        function.map_uses_in(uses[0].3, |value| new_name(value).unwrap_or(value));
        uses.iter().for_each(|escape| renamed[escape.0] = None);
    }
}

/// A copy of `block` that ends in a jump along its edge `outcome`.
fn copy_block(function: &mut Function, block: Block, outcome: usize) -> Block {
    let data = function.blocks[block].clone();
    let copy = function.add_block(data.origin);
    let mut copies = Vec::new();
    for &parameter in &data.parameters {
        copies.push((parameter, function.add_parameter(copy)));
    }
    for &inst in &data.insts {
        let old = function.insts[inst].clone();
        let new = function.add_inst(old.operation, old.arguments, old.results.len(), old.origin);
        copies.extend(
            old.results
                .into_iter()
                .zip(function.insts[new].results.clone()),
        );
        function.blocks[copy].insts.push(new);
    }
    function.blocks[copy].terminator = Terminator::Jump(data.terminator.edges()[outcome].clone());
    function.map_uses_in(copy, |value| {
        copies
            .iter()
            .find(|pair| pair.0 == value)
            .map_or(value, |pair| pair.1)
    });
    copy
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_short_circuit_goes_straight_to_its_outcome,
        "{thread-jumps}{simplify}",
        "{
            let ok := calldataload(0)
            if ok { ok := sload(0) }
            if iszero(ok) { revert(0, 0) }
            sstore(1, ok)
        }"
    );
    snapshot!(
        a_loop_is_not_entered_sideways,
        "{thread-jumps}",
        "{ for { let more := 1 } more {} { more := sload(0) sstore(0, 0) } }"
    );
}
