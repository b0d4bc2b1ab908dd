//! Simplifies the control-flow graph.
//!
//! ```text
//!     branch 1, b1, b2
//! b1: jump b3(v0)           =>    sstore(0, v0)
//! b3(v1): sstore(0, v1)
//! ```
//!
//! Edges skip empty blocks, decided branches become jumps, a block joins its only predecessor,
//! and a parameter that can hold only one other value gives way to it. Every path runs the same
//! instructions as before. An empty loop stays, since skipping it would lead back to itself.

use super::branches::drop_needless_edges;
use crate::analysis::count_uses;
use crate::ir::{
    Arena, Block, BlockData, Cfg, Definition, Edge, Function, Module, Replacements, Terminator,
    Value, Values, retain_parameters,
};

/// One turn does nearly all; more are needed only where a merged parameter decides a branch.
const MAX_TURNS: usize = 4;
/// Looking for equal parameters of one block takes quadratic time.
const MAX_COMPARED_PARAMETERS: usize = 16;

pub(crate) fn run(function: &mut Function, _: &mut Module) -> bool {
    let mut cfg = function.cfg();
    let mut changed = false;
    for _ in 0..MAX_TURNS {
        if cfg.order.len() == 1 {
            break;
        }
        changed |= merge_parameters(function, &cfg);
        let mut reshaped = false;
        for step in [join_blocks, skip_empty_blocks] {
            if step(function, &cfg) {
                cfg = function.cfg();
                reshaped = true;
            }
        }
        if !reshaped {
            break;
        }
        changed = true;
    }
    if changed {
        for block in function
            .blocks
            .indices()
            .filter(|&block| !cfg.is_reachable(block))
        {
            take_block(function, block);
        }
    }
    changed
}

/// Leaves `block` empty.
fn take_block(function: &mut Function, block: Block) -> BlockData {
    let data = &mut function.blocks[block];
    let empty = BlockData {
        parameters: Values::new(),
        insts: Vec::new(),
        terminator: Terminator::Unreachable,
        origin: data.origin,
    };
    std::mem::replace(data, empty)
}

/// Removes each parameter that always holds one other value, or the same as an earlier parameter.
fn merge_parameters(function: &mut Function, cfg: &Cfg) -> bool {
    let mut replacements = Replacements::default();
    let mut columns = Vec::new();
    let mut keep = Vec::new();
    for &block in &cfg.order[1..] {
        let parameters = &function.blocks[block].parameters;
        if parameters.is_empty() {
            continue;
        }
        let edges = cfg.predecessors(block);
        columns.clear();
        keep.clear();
        for (index, &parameter) in parameters.iter().enumerate() {
            for from in edges {
                let edge = &function.blocks[from.block].terminator.edges()[from.edge];
                columns.push(replacements.resolve(edge.arguments[index]));
            }
            let (earlier, column) = columns.split_at(index * edges.len());
            // The first edge is no back edge, so its argument is defined outside the block's loop.
            let same = if column
                .iter()
                .all(|&value| value == column[0] || value == parameter)
            {
                Some(column[0])
            } else {
                let mut others = earlier.chunks(edges.len()).take(MAX_COMPARED_PARAMETERS);
                others
                    .position(|other| other == column)
                    .map(|other| parameters[other])
            };
            if let Some(value) = same {
                replacements.replace(parameter, value);
            }
            keep.push(same.is_none());
        }
        if keep.contains(&false) {
            retain_parameters(function, cfg, block, &keep);
        }
    }
    replacements.apply(function)
}

/// Appends each block that only one jump leads to, to the block that jumps.
fn join_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    let mut changed = false;
    for &block in &cfg.order {
        while let Terminator::Jump(edge) = &function.blocks[block].terminator
            && edge.arguments.is_empty()
            && cfg.predecessors(edge.target).len() == 1
        {
            let next = take_block(function, edge.target);
            let data = &mut function.blocks[block];
            data.insts.extend_from_slice(&next.insts);
            data.terminator = next.terminator;
            data.origin = next.origin;
            changed = true;
        }
    }
    changed
}

/// Successors go first, so one sweep takes apart a nest of empty conditionals.
fn skip_empty_blocks(function: &mut Function, cfg: &Cfg) -> bool {
    let mut uses = Arena::default();
    let is_passage = |data: &BlockData| data.insts.is_empty() && !data.parameters.is_empty();
    if cfg.order[1..]
        .iter()
        .any(|&block| is_passage(&function.blocks[block]))
    {
        uses = count_uses(function);
    }
    // Whether the block has no instructions, and no other block uses its parameters.
    let mut is_empty = vec![false; function.blocks.len()];
    for &block in &cfg.order[1..] {
        let data = &function.blocks[block];
        // Skipping a header would let an edge enter its loop sideways.
        if data.insts.is_empty() && !cfg.is_loop_header(block) {
            let mut own_uses = 0;
            data.terminator.for_each_use(|value| {
                own_uses += u32::from(function.values[value] == Definition::Parameter(block));
            });
            let all_uses: u32 = data.parameters.iter().map(|&value| uses[value]).sum();
            is_empty[block.0 as usize] = own_uses == all_uses;
        }
    }
    let mut changed = false;
    for &block in cfg.order.iter().rev() {
        let slot = &mut function.blocks[block].terminator;
        let mut terminator = std::mem::replace(slot, Terminator::Unreachable);
        for edge in terminator.edges_mut() {
            let next = &function.blocks[edge.target];
            if is_empty[edge.target.0 as usize]
                && let Terminator::Jump(onward) = &next.terminator
            {
                let arguments = as_seen_from(edge, next, &onward.arguments);
                *edge = Edge {
                    target: onward.target,
                    arguments,
                };
                changed = true;
            }
        }
        changed |= drop_needless_edges(function, &mut terminator);
        if let Terminator::Jump(edge) = &terminator
            && let next = &function.blocks[edge.target]
            && let Terminator::Return(values) = &next.terminator
            && next.insts.is_empty()
        {
            terminator = Terminator::Return(as_seen_from(edge, next, values));
            changed = true;
        }
        function.blocks[block].terminator = terminator;
    }
    changed
}

/// `values`, with the arguments of `edge` in place of the parameters of its target.
pub(super) fn as_seen_from(edge: &Edge, target: &BlockData, values: &[Value]) -> Values {
    let position = |value: Value| {
        target
            .parameters
            .iter()
            .position(|&parameter| parameter == value)
    };
    values
        .iter()
        .map(|&value| position(value).map_or(value, |index| edge.arguments[index]))
        .collect()
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        empty_conditionals_and_needless_parameters_go,
        "{control-flow}",
        "{
            let x := calldataload(0)
            let y := x
            if x { if y { y := x } }
            switch 2 case 1 { sstore(1, y) } case 2 { sstore(2, y) }
        }"
    );
    snapshot!(
        an_empty_endless_loop_stays,
        "{control-flow}",
        "{ if callvalue() { for {} 1 {} {} } sstore(0, 1) }"
    );
}
