//! Runs a loop while compiling, if constants decide its course, and keeps only what is left over.
//!
//! ```text
//! for { let i } lt(i, 2) { i := add(i, 1) } {   =>   mstore(0, sload(0))
//!     mstore(mul(i, 32), sload(i))                   mstore(32, sload(1))
//! }
//! ```
//!
//! The result is the path that every run takes, instruction for instruction. Checks that leave for
//! a revert stay on it. The loop is replaced only if the cost model prefers that path.

use rustc_hash::FxHashMap;

use super::survey::{Survey, copy_inst, edge_of, for_each_function};
use crate::U256;
use crate::analysis::CallGraph;
use crate::cost::estimate;
use crate::cost::prices::{BRANCH_BYTES, BRANCH_GAS, MEAN_INST_BYTES, OPERAND_GAS, SHUFFLE_GAS};
use crate::evm::word;
use crate::ir::{Block, Edge, Function, Inst, Module, Operation, Replacements, Terminator, Value};
use crate::opt::changes::Changes;

/// How many instructions and blocks are followed, for each instruction that the loop has.
const STEPS_PER_INST: usize = 64;
/// Up to some hundred runs, no path with more instructions than this left on it is kept.
const MAX_LEFT_OVER: usize = 160;
/// Both bounds are raised once for each so many bytes that a gas is worth, up to `MAX_SCALE` times.
const BYTES_PER_GAS_TO_SCALE: f32 = 4.0;
const MAX_SCALE: usize = 64;
/// At 200 runs a loop grows by at most this many bytes, unless it becomes a plain path outside any
/// loop. Little of it folds afterwards, and the size of deployed code is limited.
const MAX_GROWTH: f32 = 64.0;
/// A path is taken to run at most this often: the estimates of deep nests are not worth much code.
pub(super) const MAX_ENTRIES: f32 = 2.0;

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let mut room = Room::new(module);
    for_each_function(module, changes, |function, module, survey| {
        unroll(function, module, survey, &mut room)
    });
}

/// How many instructions unrolling may still add to the object.
pub(super) struct Room(usize);

impl Room {
    pub fn new(module: &Module) -> Self {
        // Short paths need no room, and at few runs all are short.
        Self(match scale(module) {
            1 => 0,
            _ => {
                (estimate::growth_room(module, &CallGraph::new(module)) / MEAN_INST_BYTES) as usize
            }
        })
    }

    pub fn longest_path(&self, module: &Module) -> usize {
        (MAX_LEFT_OVER * scale(module))
            .min(self.0)
            .max(MAX_LEFT_OVER)
    }

    pub fn take(&mut self, insts: usize) {
        self.0 = self.0.saturating_sub(insts);
    }
}

fn scale(module: &Module) -> usize {
    ((module.cost.bytes_per_gas / BYTES_PER_GAS_TO_SCALE) as usize).clamp(1, MAX_SCALE)
}

/// What a run does that is not known in advance.
enum Step {
    /// The instruction, with its result if that is a constant.
    Inst(Inst, Option<U256>),
    /// The block's edge with this index is taken; the flag says that only a check decides it.
    Edge(Block, usize, bool),
}

fn unroll(function: &mut Function, module: &Module, survey: &Survey, room: &mut Room) -> bool {
    let mut replacements = Replacements::default();
    let mut traces = Vec::new();
    for (header, blocks) in survey.innermost() {
        if let Some(steps) = trace(function, module, survey, header, &blocks, room) {
            traces.push((header, steps));
        }
    }
    let changed = !traces.is_empty();
    // A later loop's entrance may be an earlier one's exit, so it is changed before it is copied.
    for (header, steps) in traces.into_iter().rev() {
        emit(function, survey, header, &steps, &mut replacements);
    }
    replacements.apply(function);
    changed
}

/// The one path through a loop, if there is one and it is cheaper than the loop.
fn trace(
    function: &Function,
    module: &Module,
    survey: &Survey,
    header: Block,
    blocks: &[Block],
    room: &mut Room,
) -> Option<Vec<Step>> {
    let entrance = survey.entrance(header)?;
    let (mut bytes, mut gas, mut budget) = (0.0, 0.0, 0);
    let mut longest = room.longest_path(module);
    for &block in blocks {
        let data = &function.blocks[block];
        bytes -= estimate::terminator_bytes(&data.terminator) + 2.0 * data.parameters.len() as f32;
        bytes -= data
            .insts
            .iter()
            .map(|&inst| estimate::inst_bytes(module, function, inst))
            .sum::<f32>();
        budget += STEPS_PER_INST * scale(module) * (data.insts.len() + 1);
    }
    let mut known = FxHashMap::default();
    let word_of = |known: &FxHashMap<Value, Option<U256>>, value: Value| {
        function
            .as_constant(value)
            .copied()
            .or_else(|| *known.get(&value)?)
    };
    let (mut steps, mut left_over) = (Vec::new(), 0);
    let mut edge = &function.blocks[entrance.block].terminator.edges()[entrance.edge];
    while survey.cfg.loops().contains(header, edge.target) {
        let (block, data) = (edge.target, &function.blocks[edge.target]);
        budget = budget.checked_sub(data.insts.len() + 1)?;
        let words: Vec<_> = edge
            .arguments
            .iter()
            .map(|&it| word_of(&known, it))
            .collect();
        gas -= 2.0 * OPERAND_GAS * words.iter().flatten().count() as f32;
        known.extend(data.parameters.iter().copied().zip(words));
        for &inst in &data.insts {
            let data = &function.insts[inst];
            let words: Option<Vec<U256>> = data
                .arguments
                .iter()
                .map(|&it| word_of(&known, it))
                .collect();
            let result = match data.operation {
                Operation::Opcode(opcode) => words.and_then(|words| word::fold(opcode, &words)),
                // Inlining comes first: each copy of a call would claim room of its own.
                _ => {
                    longest = MAX_LEFT_OVER;
                    None
                }
            };
            if result.is_some() {
                gas -= SHUFFLE_GAS + OPERAND_GAS * data.arguments.len() as f32;
            } else {
                let pushed = data.arguments.iter().filter_map(|it| *known.get(it)?);
                bytes += estimate::inst_bytes(module, function, inst)
                    + pushed.map(|it| estimate::constant_bytes(&it)).sum::<f32>();
                left_over += 1;
            }
            known.extend(data.results.iter().map(|&value| (value, result)));
            steps.push(Step::Inst(inst, result));
        }
        let (index, is_check) = match &data.terminator {
            Terminator::Jump(_) => (0, false),
            Terminator::Branch(condition, edges) => match word_of(&known, *condition) {
                Some(word) => (word.is_zero() as usize, false),
                None => (
                    1 - edges
                        .iter()
                        .position(|it| is_plain_exit(function, survey, header, it.target))?,
                    true,
                ),
            },
            Terminator::Switch { value, .. } => {
                (data.terminator.edge_for(&word_of(&known, *value)?), false)
            }
            Terminator::Return(_) | Terminator::Unreachable => return None,
            Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
        };
        if is_check {
            bytes += BRANCH_BYTES;
        } else if !matches!(data.terminator, Terminator::Jump(_)) {
            gas -= BRANCH_GAS;
        }
        if left_over > longest {
            return None;
        }
        steps.push(Step::Edge(block, index, is_check));
        edge = &data.terminator.edges()[index];
    }
    let entries = survey.entries(header).min(MAX_ENTRIES);
    let has_checks = steps
        .iter()
        .any(|step| matches!(step, Step::Edge(_, _, true)));
    let may_fold = !has_checks && survey.cfg.loops().parent(header).is_none();
    let is_modest = may_fold && left_over <= MAX_LEFT_OVER
        || bytes <= MAX_GROWTH * module.cost.bytes_per_gas.max(1.0);
    (is_modest && module.cost.cost(bytes, gas, entries) < 0.0).then(|| {
        room.take(left_over);
        steps
    })
}

/// Whether `block` reverts at once, and uses no value of the loop but through its parameters.
pub(super) fn is_plain_exit(
    function: &Function,
    survey: &Survey,
    header: Block,
    block: Block,
) -> bool {
    let data = &function.blocks[block];
    let mut uses = data
        .insts
        .iter()
        .flat_map(|&inst| &function.insts[inst].arguments);
    data.terminator == Terminator::Unreachable
        && survey.frequencies.cold[block]
        && uses.all(|&value| !survey.is_inside(function, header, value))
}

fn emit(
    function: &mut Function,
    survey: &Survey,
    header: Block,
    steps: &[Step],
    replacements: &mut Replacements,
) {
    let entrance = survey.cfg.predecessors(header)[0];
    let mut current = function.add_block(function.blocks[header].origin);
    let entering = std::mem::replace(edge_of(function, entrance), Edge::to(current));
    let parameters = function.blocks[header].parameters.iter().copied();
    let mut versions: FxHashMap<Value, Value> = parameters.zip(entering.arguments).collect();
    for step in steps {
        match *step {
            Step::Inst(inst, Some(word)) => {
                versions.insert(function.insts[inst].results[0], function.constant(word));
            }
            Step::Inst(inst, None) => copy_inst(function, inst, current, &mut versions),
            Step::Edge(block, index, is_check) => {
                let mut terminator = function.blocks[block].terminator.clone();
                terminator.map_uses(|value| *versions.get(&value).unwrap_or(&value));
                let edge = terminator.edges()[index].clone();
                if is_check {
                    let origin = function.blocks[block].origin;
                    let next = function.add_block(origin);
                    terminator.edges_mut()[index] = Edge::to(next);
                    let data = &mut function.blocks[current];
                    (data.terminator, data.origin, current) = (terminator, origin, next);
                }
                if survey.is_in_loop(header, edge.target) {
                    let parameters = function.blocks[edge.target].parameters.iter().copied();
                    versions.extend(parameters.zip(edge.arguments));
                } else {
                    function.blocks[current].terminator = Terminator::Jump(edge);
                }
            }
        }
    }
    // Each value has its own replacement, so the order makes no difference.
    for (old, new) in versions {
        replacements.replace(old, new);
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_short_loop_unrolls_and_a_long_one_stays,
        "{simplify}{unrolling}{simplify}",
        "{
            for { let i } lt(i, 2) { i := add(i, 1) } { mstore(mul(i, 32), sload(i)) }
            for { let i } lt(i, 1000) { i := add(i, 1) } { sstore(i, 0) }
        }"
    );
}
