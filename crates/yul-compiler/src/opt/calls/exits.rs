//! Moves the common ending of blocks that halt into a function, across the whole object.
//!
//! ```text
//! mstore(0, 7)  mstore(32, 17)  revert(0, 64)         @shared_exit(17)
//! mstore(0, 7)  mstore(32, v0)  revert(0, 64)   =>    @shared_exit(v0)
//! ```
//!
//! The endings have the same opcodes, wired to each other in the same way. Every other operand is
//! a literal on which they all agree, or becomes a parameter. The call never returns, so it is a
//! plain jump, and the function is a fragment: stack traces do not show it.

use super::prune::live_calls;
use crate::evm::{Effects, Opcode};
use crate::ir::{
    Arena, Block, Cfg, Definition, Function, FunctionId, Inst, Module, Operation, Terminator,
    Value, function_frequencies,
};
use crate::opt::changes::Changes;
use crate::opt::size::{FINAL_CALL_BYTES, block_frequencies, operand_bytes};

/// The longest ending that is looked at.
const MAX_INSTS: usize = 24;
const MAX_PARAMETERS: usize = 5;
/// The jump to the function.
const JUMP_GAS: f32 = 12.0;
/// Getting a parameter from where the caller put it to where it is used.
const PARAMETER_GAS: f32 = 3.0;
const PARAMETER_BYTES: f32 = 0.7;
/// The back end shares endings too. This pass takes only those where it expects to do better.
const MIN_GAIN: f32 = 4.0;

/// A block that halts.
struct Exit {
    function: FunctionId,
    block: Block,
    frequency: f32,
    /// Its last instructions, last first.
    insts: Vec<Inst>,
    opcodes: Vec<Opcode>,
    /// For each of their operands, the index in `insts` of what defines it, or `OUTSIDE`.
    wiring: Vec<u8>,
}

const OUTSIDE: u8 = u8::MAX;

impl Exit {
    fn new(module: &Module, id: FunctionId, block: Block, frequency: f32) -> Self {
        let function = &module.functions[id];
        let last_first = function.blocks[block].insts.iter().rev().take(MAX_INSTS);
        let with_opcode = last_first.map_while(|&inst| match function.insts[inst].operation {
            Operation::Opcode(opcode) => Some((inst, opcode)),
            _ => None,
        });
        let (insts, opcodes): (Vec<Inst>, Vec<Opcode>) = with_opcode.unzip();
        let source = |&value: &Value| match function.values[value] {
            Definition::Result(inst) => insts
                .iter()
                .position(|&other| other == inst)
                .map_or(OUTSIDE, |index| index as u8),
            _ => OUTSIDE,
        };
        let wiring = insts
            .iter()
            .flat_map(|&inst| &function.insts[inst].arguments)
            .map(source)
            .collect();
        Self {
            function: id,
            block,
            frequency,
            insts,
            opcodes,
            wiring,
        }
    }

    /// The wiring within the last `length` instructions.
    fn wiring_within(&self, length: usize) -> Vec<u8> {
        let count = self.opcodes[..length]
            .iter()
            .map(|opcode| opcode.facts().inputs)
            .sum();
        self.wiring[..count]
            .iter()
            .map(|&source| {
                if usize::from(source) < length {
                    source
                } else {
                    OUTSIDE
                }
            })
            .collect()
    }
}

/// Where an operand of the shared ending comes from.
#[derive(Clone, Copy)]
enum Source {
    Inst(usize),
    Literal(Definition),
    Parameter(usize),
}

/// One way to share the last `length` instructions of some exits.
struct Plan {
    length: usize,
    /// Indices of exits.
    members: Vec<usize>,
    sources: Vec<Source>,
    /// For each parameter, what each member passes.
    arguments: Vec<Vec<Value>>,
    gain: f32,
}

pub(crate) fn run(module: &mut Module, changes: &mut Changes) {
    let mut exits = find_exits(module);
    exits.sort_by(|first, second| first.opcodes.cmp(&second.opcodes));
    let mut candidates: Vec<Plan> = Vec::new();
    let all: Vec<usize> = (0..exits.len()).collect();
    let mut runs: Vec<&[usize]> = vec![&all];
    for length in 1..=MAX_INSTS {
        let agree = |&first: &usize, &second: &usize| {
            let [first, second] = [first, second].map(|index| exits[index].opcodes.get(length - 1));
            first.is_some() && first == second
        };
        runs = runs
            .iter()
            .flat_map(|run| run.chunk_by(agree))
            .filter(|run| run.len() > 1)
            .collect();
        for run in runs.iter().filter(|_| length > 1) {
            let mut wired: Vec<(Vec<u8>, usize)> = run
                .iter()
                .map(|&index| (exits[index].wiring_within(length), index))
                .collect();
            wired.sort();
            for group in wired.chunk_by(|first, second| first.0 == second.0) {
                let members: Vec<usize> = group.iter().map(|member| member.1).collect();
                candidates.extend(Plan::new(module, &exits, members, length));
            }
        }
    }
    candidates.sort_by(|first, second| second.gain.total_cmp(&first.gain));
    let mut is_taken = vec![false; exits.len()];
    for Plan {
        mut members,
        length,
        ..
    } in candidates
    {
        members.retain(|&index| !is_taken[index]);
        if let Some(plan) = Plan::new(module, &exits, members, length) {
            changes.mark(plan.apply(module, &exits));
            for &index in &plan.members {
                is_taken[index] = true;
                changes.mark(exits[index].function);
            }
        }
    }
}

fn find_exits(module: &mut Module) -> Vec<Exit> {
    let calls = live_calls(module);
    let mut frequencies: Arena<FunctionId, Arena<Block, f32>> =
        Arena::filled(Arena::default(), module.functions.len());
    let mut halting: Vec<(FunctionId, Block)> = Vec::new();
    for &id in &calls.bottom_up {
        let function = &module.functions[id];
        let cfg = Cfg::new(function);
        frequencies[id] = block_frequencies(module, function, &cfg);
        for &block in &cfg.order {
            let data = &function.blocks[block];
            if matches!(data.terminator, Terminator::Unreachable) && data.insts.len() > 1 {
                halting.push((id, block));
            }
        }
    }
    let entries = function_frequencies(module, &calls, |id, block| frequencies[id][block]);
    let exit = |&(id, block): &(FunctionId, Block)| {
        Exit::new(module, id, block, entries[id] * frequencies[id][block])
    };
    halting.iter().map(exit).collect()
}

impl Plan {
    /// `None` unless it pays. Members for which the jump costs more than they save are left out.
    fn new(
        module: &Module,
        exits: &[Exit],
        mut members: Vec<usize>,
        length: usize,
    ) -> Option<Self> {
        let (plan, gains) = Self::for_all(module, exits, members.clone(), length)?;
        let mut pays = gains.iter().map(|&gain| gain > 0.0);
        members.retain(|_| pays.next() == Some(true));
        let plan = if members.len() == gains.len() {
            plan
        } else {
            Self::for_all(module, exits, members, length)?.0
        };
        (plan.gain >= MIN_GAIN).then_some(plan)
    }

    /// Also gives what each member gains.
    fn for_all(
        module: &Module,
        exits: &[Exit],
        members: Vec<usize>,
        length: usize,
    ) -> Option<(Self, Vec<f32>)> {
        let [first, _, ..] = *members.as_slice() else {
            return None;
        };
        let function_of = |index: usize| &module.functions[exits[index].function];
        let (model, wiring) = (function_of(first), exits[first].wiring_within(length));
        let mut plan = Self {
            length,
            members,
            sources: Vec::new(),
            arguments: Vec::new(),
            gain: 0.0,
        };
        let mut bytes = length as f32;
        for position in 0..length {
            for (operand, &value) in model.insts[exits[first].insts[position]]
                .arguments
                .iter()
                .enumerate()
            {
                let value_in = |&index: &usize| {
                    function_of(index).insts[exits[index].insts[position]].arguments[operand]
                };
                let agrees = |index: &usize| {
                    function_of(*index).values[value_in(index)] == model.values[value]
                };
                let source = match wiring[plan.sources.len()] {
                    OUTSIDE if model.is_literal(value) && plan.members.iter().all(agrees) => {
                        Source::Literal(model.values[value])
                    }
                    OUTSIDE => {
                        let column: Vec<Value> = plan.members.iter().map(value_in).collect();
                        let known = plan.arguments.iter().position(|other| *other == column);
                        if known.is_none() {
                            plan.arguments.push(column);
                        }
                        Source::Parameter(known.unwrap_or(plan.arguments.len() - 1))
                    }
                    inside => Source::Inst(inside.into()),
                };
                if !matches!(source, Source::Parameter(_)) {
                    bytes += operand_bytes(model, value);
                }
                plan.sources.push(source);
            }
        }
        let count = plan.arguments.len() as f32;
        let gas = JUMP_GAS + PARAMETER_GAS * count;
        let gain = |&index: &usize| {
            bytes
                - module
                    .cost
                    .cost(FINAL_CALL_BYTES, gas, exits[index].frequency)
        };
        let gains: Vec<f32> = plan.members.iter().map(gain).collect();
        // One member can fall into the function.
        plan.gain =
            gains.iter().sum::<f32>() - bytes - 1.0 - PARAMETER_BYTES * count + FINAL_CALL_BYTES;
        (plan.arguments.len() <= MAX_PARAMETERS).then_some((plan, gains))
    }

    /// Gives the new function.
    fn apply(&self, module: &mut Module, exits: &[Exit]) -> FunctionId {
        let fragment = self.fragment(module, exits);
        let id = module.functions.push(fragment);
        for (row, &index) in self.members.iter().enumerate() {
            let exit = &exits[index];
            let function = &mut module.functions[exit.function];
            let arguments = self
                .arguments
                .iter()
                .rev()
                .map(|column| column[row])
                .collect();
            let call = function.add_inst(
                Operation::Call(id),
                arguments,
                0,
                function.insts[exit.insts[0]].origin,
            );
            let insts = &mut function.blocks[exit.block].insts;
            insts.truncate(insts.len() - self.length);
            insts.push(call);
        }
        id
    }

    fn fragment(&self, module: &mut Module, exits: &[Exit]) -> Function {
        let model = &exits[self.members[0]];
        let name = format!("shared_exit_{}", module.functions.len());
        let mut function = Function::new(name, module.functions[model.function].name_span, 0);
        function.is_fragment = true;
        function.effects = Effects::NONE;
        let block = function.add_block(Default::default());
        let mut parameters: Vec<Value> = self
            .arguments
            .iter()
            .map(|_| function.add_parameter(block))
            .collect();
        parameters.reverse();
        // Instructions are made last first, so they have the numbers that the wiring gives them.
        for (position, &opcode) in model.opcodes[..self.length].iter().enumerate() {
            let origins = self.members.iter().map(|&index| {
                module.functions[exits[index].function].insts[exits[index].insts[position]].origin
            });
            let origin = origins
                .reduce(|first, second| module.origins.shared(first, second))
                .unwrap_or_default();
            function.add_inst(
                Operation::Opcode(opcode),
                Vec::new(),
                opcode.facts().outputs,
                origin,
            );
            function.effects |= opcode.facts().effects;
        }
        let mut sources = self.sources.iter();
        for (inst, opcode) in function.insts.indices().zip(&model.opcodes) {
            for source in sources.by_ref().take(opcode.facts().inputs) {
                let value = match *source {
                    Source::Inst(position) => function.insts[Inst(position as u32)].results[0],
                    Source::Literal(definition) => {
                        super::signatures::literal_in(&mut function, definition)
                    }
                    Source::Parameter(index) => parameters[index],
                };
                function.insts[inst].arguments.push(value);
            }
        }
        function.blocks[block].insts = function.insts.indices().rev().collect();
        function.blocks[block].origin = function.insts[Inst(0)].origin;
        function
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        reverts_in_two_functions_share_their_ending,
        "{simplify}{share-exits}",
        "{
            function check(x) { if x { mstore(0, 0x4e487b71) mstore(32, x) revert(28, 36) } }
            if callvalue() { log0(0, 0) mstore(0, 0x4e487b71) mstore(32, 17) revert(28, 36) }
            check(caller())
        }"
    );
}
