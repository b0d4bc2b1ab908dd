//! Moves a loop's test from its top to its bottom, and leaves a copy in front.
//!
//! ```text
//! h(i): branch lt(i, n) b e        g(j): branch lt(j, n) b(j) e(j)
//! b:    …  jump h(add(i, 1))   =>  b(k): …  jump h(add(k, 1))
//!                                  h(i): branch lt(i, n) b(i) e(i)
//! ```
//!
//! A turn then takes one jump, and the copy often folds away. Every run executes the same
//! instructions as before. The header's values now have two definitions, so each block that the
//! header immediately dominates takes them as parameters.

use rustc_hash::FxHashMap;

use super::survey::{Survey, block_on, copy_inst, edge_of, for_each_function};
use crate::cost::estimate;
use crate::cost::prices::{BRANCH_BYTES, JUMP_BYTES, JUMP_GAS, JUMPDEST_GAS, LOOP_VALUE_BYTES};
use crate::ir::{Arena, Block, Function, Module, Operation, Terminator, Value};
use crate::opt::changes::Changes;

/// Larger headers are not copied, nor those with more blocks to hand their values to.
const MAX_VALUES: usize = 24;
const MAX_CHILDREN: usize = 8;

struct Rotation {
    header: Block,
    /// What the header defines.
    values: Vec<Value>,
    /// The blocks that it immediately dominates, each with its own version of `values`.
    children: Vec<(Block, Vec<Value>)>,
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    for_each_function(module, changes, part_adjacent_loops);
    for_each_function(module, changes, rotate);
}

/// Puts a block on each edge from one header straight to another, to take its values.
fn part_adjacent_loops(function: &mut Function, _: &Module, survey: &Survey) -> bool {
    let (cfg, count) = (&survey.cfg, function.blocks.len());
    for &header in &cfg.loops().headers {
        if let Some(from) = survey.entrance(header)
            && cfg.is_loop_header(from.block)
        {
            block_on(function, from);
        }
    }
    function.blocks.len() > count
}

fn is_worthwhile(function: &Function, module: &Module, survey: &Survey, header: Block) -> bool {
    let (data, loops) = (&function.blocks[header], survey.cfg.loops());
    let (Terminator::Branch(condition, [first, second]), Some(entrance)) =
        (&data.terminator, survey.entrance(header))
    else {
        return false;
    };
    let (stays, leaves) = match (
        loops.contains(header, first.target),
        loops.contains(header, second.target),
    ) {
        (true, false) => (first.target, second.target),
        (false, true) => (second.target, first.target),
        _ => return false,
    };
    let latches = &survey.cfg.predecessors(header)[1..];
    let jumps = |block: Block| matches!(function.blocks[block].terminator, Terminator::Jump(_));
    if stays == header
        || survey.frequencies.cold[leaves]
        || !latches.iter().all(|it| jumps(it.block))
    {
        return false;
    }
    // What depends on constants alone is folded in the copy.
    let arguments = &function.blocks[entrance.block].terminator.edges()[entrance.edge].arguments;
    let pairs = data.parameters.iter().zip(arguments);
    let mut folded: Vec<Value> = pairs
        .filter(|it| function.as_constant(*it.1).is_some())
        .map(|it| *it.0)
        .collect();
    let mut bytes = 0.0;
    for &inst in data.insts.iter().take(MAX_VALUES + 1) {
        let data = &function.insts[inst];
        let is_known =
            |value: &Value| function.as_constant(*value).is_some() || folded.contains(value);
        if !matches!(data.operation, Operation::Opcode(_)) {
            return false;
        } else if module.effects(data.operation).is_pure()
            && !data.arguments.is_empty()
            && data.arguments.iter().all(is_known)
        {
            folded.extend(&data.results);
        } else {
            bytes += estimate::inst_bytes(module, function, inst);
        }
    }
    bytes += if folded.contains(condition) {
        0.0
    } else {
        BRANCH_BYTES + 1.0 + LOOP_VALUE_BYTES * data.parameters.len() as f32
    };
    // No jump enters the loop any more, and each turn passes one destination less.
    let gas = JUMP_GAS * survey.entries(header) + JUMPDEST_GAS * survey.frequencies.blocks[header];
    data.parameters.len() + data.insts.len() <= MAX_VALUES
        && module.cost.cost(bytes - JUMP_BYTES, -gas, 1.0) < 0.0
}

fn rotate(function: &mut Function, module: &Module, survey: &Survey) -> bool {
    let (cfg, dominators) = (&survey.cfg, survey.cfg.dominators());
    let mut children = Arena::filled(Vec::new(), function.blocks.len());
    for &block in &cfg.order[1..] {
        children[dominators.parent(block)].push(block);
    }
    let mut rotations = Vec::new();
    // For each value of a header, its rotation and its index there.
    let mut owners = Arena::filled(None, function.values.len());
    for &header in &survey.cfg.loops().headers {
        if children[header].len() > MAX_CHILDREN
            || children[header]
                .iter()
                .any(|&child| cfg.is_loop_header(child))
            || !is_worthwhile(function, module, survey, header)
        {
            continue;
        }
        let data = &function.blocks[header];
        let results = data
            .insts
            .iter()
            .flat_map(|&inst| &function.insts[inst].results);
        let values: Vec<Value> = data.parameters.iter().chain(results).copied().collect();
        for (index, &value) in values.iter().enumerate() {
            owners[value] = Some((rotations.len(), index));
        }
        rotations.push(Rotation {
            header,
            values,
            children: Vec::new(),
        });
    }
    if rotations.is_empty() {
        return false;
    }
    for rotation in &mut rotations {
        for &child in &children[rotation.header] {
            let versions = rotation.values.iter().map(|&value| {
                let version = function.add_parameter(child);
                function.names[version] = function.names[value];
                version
            });
            rotation.children.push((child, versions.collect()));
        }
    }
    let versions_in = |rotation: usize, block: Block| {
        let Rotation {
            values, children, ..
        } = &rotations[rotation];
        let above = children
            .iter()
            .find(|child| dominators.dominates(child.0, block));
        above.map_or(values, |child| &child.1)
    };
    for &block in &cfg.order {
        function.map_uses_in(block, |value| match owners[value] {
            Some((rotation, index)) => versions_in(rotation, block)[index],
            None => value,
        });
    }
    for (index, rotation) in rotations.iter().enumerate() {
        for &from in rotation
            .children
            .iter()
            .flat_map(|child| cfg.predecessors(child.0))
        {
            edge_of(function, from)
                .arguments
                .extend(versions_in(index, from.block).iter().copied());
        }
    }
    for rotation in &rotations {
        let guard = copy_block(function, rotation.header);
        edge_of(function, cfg.predecessors(rotation.header)[0]).target = guard;
    }
    true
}

fn copy_block(function: &mut Function, block: Block) -> Block {
    let mut data = function.blocks[block].clone();
    let copy = function.add_block(data.origin);
    let mut versions = FxHashMap::default();
    for &parameter in &data.parameters {
        versions.insert(parameter, function.add_parameter(copy));
    }
    for &inst in &data.insts {
        copy_inst(function, inst, copy, &mut versions);
    }
    data.terminator
        .map_uses(|value| *versions.get(&value).unwrap_or(&value));
    function.blocks[copy].terminator = data.terminator;
    copy
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        the_test_moves_to_the_bottom,
        "{simplify}{rotation}{simplify}",
        "{
            let n := calldataload(0)
            let i
            for {} lt(i, n) { i := add(i, 1) } { sstore(i, 1) }
            log1(0, 0, i)
        }"
    );
}
