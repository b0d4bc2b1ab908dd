//! Estimates of the code that the back end will make of the IR.

use super::ObjectFrequencies;
use super::constants::word_price;
use super::instructions::SPILL_ACCESS;
use super::prices::{
    BRANCH_BYTES, BRANCH_GAS, CALL_BYTES, CALL_GAS, FINAL_CALL_BYTES, FUNCTION_BYTES,
    MEAN_INST_BYTES, MEAN_JUMP_BYTES, MEAN_JUMP_GAS, OPERAND_BYTES, OPERAND_GAS, PASSING_BYTES,
    PASSING_GAS, SET_IMMUTABLE_BYTES, SYMBOL_BYTES,
};
use crate::analysis::CallGraph;
use crate::ir::{
    Block, CostModel, Definition, Function, Inst, InstData, Module, Operation, Terminator, Value,
};
use crate::{EvmVersion, U256};

/// Gas buys no growth beyond this, which bounds time and memory. It lies far above what can be
/// deployed: code shrinks much once the later passes have run, and what still proves too large
/// is compiled again for fewer runs, which keeps the copies that gain most.
const MAX_ROUGH_BYTES: f32 = 60_000.0;
/// One run asks for small code, so there growth stops short of the size limit.
const MAX_ROUGH_BYTES_AT_ONE_RUN: f32 = 20_000.0;

pub(crate) fn inst_count(function: &Function) -> usize {
    let blocks = function.blocks.items.iter();
    blocks.map(|block| block.insts.len()).sum()
}

/// The work of copying or measuring `function`: its instructions, edges, and values that are passed
/// on or returned. A table written as a `switch` has many of the last two, and none of the first.
pub(crate) fn part_count(function: &Function) -> usize {
    let mut count = inst_count(function);
    for block in &function.blocks.items {
        count += block.terminator.edges().len();
        block.terminator.for_each_use(|_| count += 1);
    }
    count
}

pub(crate) fn rough_bytes(module: &Module, function: &Function) -> f32 {
    let mut bytes = inst_count(function) as f32 * MEAN_INST_BYTES;
    if module.verbatims.len() > 0 {
        for &inst in function.blocks.items.iter().flat_map(|block| &block.insts) {
            if let Operation::Verbatim(id) = function.insts[inst].operation {
                bytes += module.verbatims[id].code.len() as f32;
            }
        }
    }
    bytes
}

/// How many bytes the object may still grow for the sake of gas. It may be negative.
pub(crate) fn growth_room(module: &Module, calls: &CallGraph) -> f32 {
    let sizes = (calls.bottom_up.iter()).map(|&id| rough_bytes(module, &module.functions[id]));
    let most = match module.cost.is_for_one_run() {
        true => MAX_ROUGH_BYTES_AT_ONE_RUN,
        false => MAX_ROUGH_BYTES,
    };
    most - sizes.sum::<f32>()
}

/// The bytes of the shortest way to push `word`.
pub(crate) fn constant_bytes(word: &U256) -> f32 {
    word_price(word, &CostModel::new(EvmVersion::default(), 0.0), 0.0).0 as f32
}

pub(crate) fn operand_bytes(function: &Function, value: Value) -> f32 {
    match &function.values[value] {
        Definition::Constant(word) => constant_bytes(word),
        Definition::Symbol(_) => SYMBOL_BYTES,
        _ => OPERAND_BYTES,
    }
}

/// An instruction without its operands. `is_final` says that it does not return.
pub(crate) fn operation_bytes(module: &Module, data: &InstData, is_final: bool) -> f32 {
    match data.operation {
        Operation::Opcode(_) => 1.0,
        Operation::Call(_) if is_final => FINAL_CALL_BYTES,
        Operation::Call(_) => CALL_BYTES + PASSING_BYTES * data.results.len() as f32,
        Operation::SetImmutable(_) => SET_IMMUTABLE_BYTES,
        Operation::Verbatim(id) => module.verbatims[id].code.len() as f32,
        Operation::LoadCell(_) | Operation::StoreCell(_) => SPILL_ACCESS.0,
        Operation::Copy => 0.0,
    }
}

/// An instruction that returns, with its operands.
pub(crate) fn inst_bytes(module: &Module, function: &Function, inst: Inst) -> f32 {
    let data = &function.insts[inst];
    let operands = data.arguments.iter().map(|&it| operand_bytes(function, it));
    operation_bytes(module, data, false) + operands.sum::<f32>()
}

/// A terminator without its operands and arguments.
pub(crate) fn terminator_bytes(terminator: &Terminator) -> f32 {
    match terminator {
        Terminator::Jump(_) => MEAN_JUMP_BYTES,
        Terminator::Branch(..) => BRANCH_BYTES,
        Terminator::Switch { cases, .. } => {
            let case = |case| constant_bytes(case) + BRANCH_BYTES + MEAN_JUMP_BYTES;
            cases.iter().map(case).sum()
        }
        Terminator::Return(_) | Terminator::Unreachable => 0.0,
        Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
    }
}

/// What pushing `word` costs in code that runs `frequency` times.
pub(crate) fn constant_cost(word: &U256, cost: &CostModel, frequency: f32) -> f32 {
    let (bytes, gas) = word_price(word, cost, frequency);
    cost.cost(bytes as f32, gas as f32, frequency)
}

/// The bytes and the gas of a block. An access to the state counts for less than it costs, so that
/// an error in its frequency does not outweigh all else.
pub(crate) fn block_cost(module: &Module, function: &Function, block: Block) -> (f32, f32) {
    const MAX_OPCODE_GAS: u32 = 40;
    let block = &function.blocks[block];
    let mut bytes = terminator_bytes(&block.terminator);
    let mut gas = match block.terminator {
        Terminator::Jump(_) => MEAN_JUMP_GAS,
        Terminator::Branch(..) | Terminator::Switch { .. } => BRANCH_GAS,
        Terminator::Return(_) | Terminator::Unreachable => 0.0,
        Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
    };
    block.terminator.for_each_use(|value| {
        bytes += operand_bytes(function, value);
        gas += OPERAND_GAS;
    });
    let halts = matches!(block.terminator, Terminator::Unreachable);
    for (index, &inst) in block.insts.iter().enumerate() {
        let data = &function.insts[inst];
        bytes += operation_bytes(module, data, halts && index + 1 == block.insts.len());
        for &value in &data.arguments {
            bytes += operand_bytes(function, value);
            gas += OPERAND_GAS;
        }
        gas += match data.operation {
            Operation::Opcode(opcode) => opcode.facts().gas.min(MAX_OPCODE_GAS) as f32,
            _ => CALL_GAS + PASSING_GAS * data.results.len() as f32,
        };
    }
    (bytes, gas)
}

/// What a whole object is likely to cost, in the cost model's unit.
pub(crate) fn object_cost(module: &Module) -> f32 {
    /// The turns of a loop are a guess, which must not outweigh bytes that are certain.
    const MAX_FREQUENCY: f32 = 1.0;
    let calls = CallGraph::new(module);
    let frequencies = ObjectFrequencies::new(module, &calls, |_| true);
    let mut total = 0.0;
    for &id in &calls.bottom_up {
        let function = &module.functions[id];
        total += FUNCTION_BYTES;
        for block in function.blocks.indices() {
            let Some(frequency) = frequencies.of(id, block) else {
                continue;
            };
            let (bytes, gas) = block_cost(module, function, block);
            total += module.cost.cost(bytes, gas, frequency.min(MAX_FREQUENCY));
        }
    }
    total
}
