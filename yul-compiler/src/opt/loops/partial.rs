//! Unrolls a loop in part: one turn does the work of several.
//!
//! ```text
//! for { let i } lt(i, 64) { i := add(i, 1) } {        for { let i } lt(i, 64) { i := add(i, 2) } {
//!     let t := add(a, b)   b := a   a := t      =>        b := add(a, b)   a := add(b, a)
//! }                                                   }
//! ```
//!
//! Variables that move along are then renamed between the copies, not shuffled. If the number of
//! turns is a known multiple of the copies, only the first copy keeps its test. Otherwise all do,
//! and every run executes the same instructions as before.

use rustc_hash::FxHashMap;

use super::survey::{Survey, copy_inst, for_each_function};
use super::unrolling::{MAX_ENTRIES, Room, is_plain_exit};
use crate::U256;
use crate::cost::prices::{LOOP_TEST_BYTES, LOOP_TEST_GAS, SHUFFLE_GAS};
use crate::cost::{LOOP_TURNS, estimate};
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, Edge, Function, Module, Predecessor, Terminator, Value};
use crate::opt::changes::Changes;

const MAX_COPIES: u64 = 16;
/// Longer loops spend too little of their gas on turning.
const MAX_INSTS: usize = 160;
/// The bytes are certain and the gas is not, so they count this many times.
const BYTES_WEIGHT: f32 = 8.0;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let mut room = Room::new(module);
    for_each_function(module, changes, |function, module, survey| {
        let innermost = survey.innermost().into_iter();
        let plans: Vec<Plan> = innermost
            .filter_map(|(_, blocks)| plan(function, module, survey, blocks, &mut room))
            .collect();
        close(function, survey, &plans);
        plans.iter().for_each(|plan| repeat(function, plan));
        !plans.is_empty()
    });
}

struct Plan {
    /// The header first, and each definition before its uses.
    blocks: Vec<Block>,
    latch: Predecessor,
    /// The index of the header's edge that leaves the loop.
    exit: usize,
    copies: u64,
    keeps_tests: bool,
}

fn plan(
    function: &Function,
    module: &Module,
    survey: &Survey,
    blocks: Vec<Block>,
    room: &mut Room,
) -> Option<Plan> {
    let header = blocks[0];
    let data = &function.blocks[header];
    let (&[entrance, latch], Terminator::Branch(_, edges)) =
        (survey.cfg.predecessors(header), &data.terminator)
    else {
        return None;
    };
    let leaves = |edge: &Edge| !survey.is_in_loop(header, edge.target);
    let exit = edges.iter().position(leaves)?;
    let [starts, nexts] = [entrance, latch]
        .map(|from| &function.blocks[from.block].terminator.edges()[from.edge].arguments);
    let moves = |(next, own): &(&Value, &Value)| next != own && data.parameters.contains(next);
    let moving = nexts.iter().zip(&data.parameters).filter(moves).count();
    let turns = constant_turns(function, header, exit, starts, nexts);
    let insts: usize = (blocks.iter().map(|&it| function.blocks[it].insts.len())).sum();
    if moving == 0 && turns.is_none() || insts > MAX_INSTS {
        return None;
    }
    // What follows the loop then sees its values only as the header's test leaves them.
    let others = blocks[1..].iter();
    let mut exits =
        (others.flat_map(|&it| function.blocks[it].terminator.edges())).filter(|it| leaves(it));
    if !exits.all(|edge| is_plain_exit(function, survey, header, edge.target)) {
        return None;
    }

    let body: f32 = (blocks.iter())
        .map(|&block| estimate::block_cost(module, function, block).0)
        .sum();
    let entries = survey.entries(header).min(MAX_ENTRIES);
    let frequency = entries * turns.map_or(LOOP_TURNS, |turns| turns as f32);
    let mut best = None;
    let mut least = 0.0;
    for copies in 2..=MAX_COPIES {
        let keeps_tests = turns.is_none_or(|turns| turns % copies != 0);
        let (mut bytes, mut gas) = (body, SHUFFLE_GAS * moving as f32);
        if !keeps_tests {
            (bytes, gas) = ((bytes - LOOP_TEST_BYTES).max(1.0), gas + LOOP_TEST_GAS);
        }
        let added = copies as f32 - 1.0;
        let (bytes, gas) = (bytes * added, gas * added / copies as f32);
        let cost = module.cost.cost(BYTES_WEIGHT * bytes, -gas, frequency);
        let is_useful = !keeps_tests || copies <= moving as u64 + 1;
        if cost < least && is_useful && insts * copies as usize <= room.longest_path(module) {
            (best, least) = (Some((copies, keeps_tests)), cost);
        }
    }
    let (copies, keeps_tests) = best?;
    room.take(insts * (copies as usize - 1));
    Some(Plan {
        blocks,
        latch,
        exit,
        copies,
        keeps_tests,
    })
}

/// How often the header goes on, if it holds a variable with a constant start and step against a
/// constant.
fn constant_turns(
    function: &Function,
    header: Block,
    exit: usize,
    starts: &[Value],
    nexts: &[Value],
) -> Option<u64> {
    let data = &function.blocks[header];
    let condition = data.terminator.operands()[0];
    let (variable, end, is_bound) = match (function.as_opcode(condition), exit) {
        (None, 1) => (condition, U256::ZERO, false),
        (Some((opcode @ (Opcode::Lt | Opcode::Xor), &[variable, end])), 1)
        | (Some((opcode @ Opcode::Eq, &[variable, end])), 0) => {
            (variable, *function.as_constant(end)?, opcode == Opcode::Lt)
        }
        _ => return None,
    };
    let index = data.parameters.iter().position(|&it| it == variable)?;
    let (Opcode::Add, &[base, step]) = function.as_opcode(nexts[index])? else {
        return None;
    };
    let step = *function.as_constant(step).filter(|_| base == variable)?;
    let start = *function.as_constant(starts[index])?;
    if is_bound {
        // All three are small, so the variable passes its end without wrapping.
        let span = word::small(&end)?.checked_sub(word::small(&start)?)?;
        return Some(span.div_ceil(word::small(&step).filter(|&step| step > 0)?));
    }
    let quotient = |span: U256, step: U256| {
        let (span, step) = (word::small(&span)?, word::small(&step)?);
        (span.checked_rem(step)? == 0).then(|| span / step)
    };
    quotient(end.wrapping_sub(start), step)
        .or_else(|| quotient(start.wrapping_sub(end), step.wrapping_neg()))
}

/// Leads each header's exit through a block that takes the header's values as parameters. All code
/// outside the loop uses those, so each copy of the header can pass its own.
fn close(function: &mut Function, survey: &Survey, plans: &[Plan]) {
    if plans.is_empty() {
        return;
    }
    let mut outer = Arena::filled(None, function.values.len());
    let mut blocks = survey.cfg.order.clone();
    for plan in plans {
        let header = plan.blocks[0];
        let data = &function.blocks[header];
        let results = (data.insts.iter()).flat_map(|&inst| &function.insts[inst].results);
        let arguments = data.parameters.iter().chain(results).copied().collect();
        let target = function.add_block(data.origin);
        let edge = Edge { target, arguments };
        for &value in &edge.arguments {
            let parameter = function.add_parameter(target);
            function.names[parameter] = function.names[value];
            outer[value] = Some((header, parameter));
        }
        let exit = &mut function.blocks[header].terminator.edges_mut()[plan.exit];
        function.blocks[target].terminator = Terminator::Jump(std::mem::replace(exit, edge));
        blocks.push(target);
    }
    for block in blocks {
        function.map_uses_in(block, |value| match outer[value] {
            Some((header, parameter)) if !survey.is_in_loop(header, block) => parameter,
            _ => value,
        });
    }
}

/// Puts copies of the loop's blocks between its back edge and its header.
fn repeat(function: &mut Function, plan: &Plan) {
    let header = plan.blocks[0];
    let mut latches = vec![plan.latch];
    let mut headers = Vec::new();
    for _ in 1..plan.copies {
        let mut versions = FxHashMap::default();
        let mut copies = FxHashMap::default();
        for &block in &plan.blocks {
            copies.insert(block, function.add_block(function.blocks[block].origin));
        }
        for &block in &plan.blocks {
            let (mut data, copy) = (function.blocks[block].clone(), copies[&block]);
            for &parameter in &data.parameters {
                let version = function.add_parameter(copy);
                function.names[version] = function.names[parameter];
                versions.insert(parameter, version);
            }
            for &inst in &data.insts {
                copy_inst(function, inst, copy, &mut versions);
            }
            let terminator = &mut data.terminator;
            terminator.map_uses(|value| *versions.get(&value).unwrap_or(&value));
            for edge in terminator.edges_mut() {
                edge.target = *copies.get(&edge.target).unwrap_or(&edge.target);
            }
            if block == header && !plan.keeps_tests {
                // As a constant, the test leaves the edges where `latches` names them.
                let stays = word::from_u64(plan.exit as u64);
                terminator.operands_mut()[0] = function.constant(stays);
            }
            function.blocks[copy].terminator = data.terminator;
        }
        headers.push(copies[&header]);
        latches.push(Predecessor {
            block: copies[&plan.latch.block],
            ..plan.latch
        });
    }
    headers.push(header);
    for (latch, next) in latches.into_iter().zip(headers) {
        function.blocks[latch.block].terminator.edges_mut()[latch.edge].target = next;
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_known_number_of_turns_needs_one_test,
        "{simplify}{partial-unrolling}{simplify}",
        "{
            let a := calldataload(0)
            let b := calldataload(32)
            for { let i } lt(i, 27) { i := add(i, 3) } { let t := add(a, b) b := a a := t }
            sstore(a, b)
        }"
    );
}
