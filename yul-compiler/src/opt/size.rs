//! Estimates of the code that the back end will make of the IR.

use crate::U256;
use crate::evm::word;
use crate::ir::{
    Arena, Block, CallGraph, Cfg, CostModel, Definition, Frequencies, Function, InstData, Loops,
    Module, Operation, Terminator, Value,
};

/// A call site: two labels pushed, a jump, and a destination to return to.
pub(super) const CALL_BYTES: f32 = 7.5;
/// A call that never returns needs no return address.
pub(super) const FINAL_CALL_BYTES: f32 = 4.0;
/// Both jumps with their labels and destinations, and getting the return address to the top.
pub(super) const CALL_GAS: f32 = 27.0;
/// Moving one argument or result into its place.
pub(super) const PASSING_GAS: f32 = 2.5;
pub(super) const PASSING_BYTES: f32 = 0.75;
/// A function's destination, its last shuffle and its return jump.
pub(super) const FUNCTION_BYTES: f32 = 3.0;
/// A label, a conditional jump, and about every second time a new destination.
pub(super) const BRANCH_BYTES: f32 = 4.5;
pub(super) const BRANCH_GAS: f32 = 14.0;
/// About every second jump falls through.
const JUMP_BYTES: f32 = 2.5;
const JUMP_GAS: f32 = 6.0;
/// Most operands need a `DUP` or a `SWAP`; some are on top already.
const OPERAND_BYTES: f32 = 0.6;
pub(super) const OPERAND_GAS: f32 = 2.5;
/// Most symbols are offsets and sizes, but an immutable takes 33 bytes.
const SYMBOL_BYTES: f32 = 12.0;
/// It takes a store for each place that loads the immutable, so it is never worth copying.
const SET_IMMUTABLE_BYTES: f32 = 400.0;

/// Gas alone never buys growth beyond the size limit for deployed code, less a margin for the
/// estimate's error.
const SIZE_LIMIT: f32 = 20_000.0;

pub(super) fn inst_count(function: &Function) -> usize {
    let blocks = function.blocks.items.iter();
    blocks.map(|block| block.insts.len()).sum()
}

/// The work of copying or measuring `function`: its instructions, edges, and values that are passed
/// on or returned. A table written as a `switch` has many of the last two, and none of the first.
pub(super) fn part_count(function: &Function) -> usize {
    let mut count: usize = inst_count(function);
    for block in &function.blocks.items {
        count += block.terminator.edges().len();
        block.terminator.for_each_use(|_| count += 1);
    }
    count
}

pub(super) fn rough_bytes(module: &Module, function: &Function) -> f32 {
    /// With its operands and its share of the jumps.
    const BYTES_PER_INST: f32 = 5.0;
    let mut bytes = inst_count(function) as f32 * BYTES_PER_INST;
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
pub(super) fn growth_room(module: &Module, calls: &CallGraph) -> f32 {
    let sizes = (calls.bottom_up.iter()).map(|&id| rough_bytes(module, &module.functions[id]));
    SIZE_LIMIT - sizes.sum::<f32>()
}

/// The bytes and the gas of the ways to push `word`: as it is, by `not`, by a shift, and as a mask.
fn constant_forms(word: &U256) -> [(f32, f32); 4] {
    if let Some(small) = word::small(word).filter(|&small| small <= u32::MAX as u64) {
        return [(
            (9 - small.leading_zeros() / 8) as f32,
            if small == 0 { 2.0 } else { 3.0 },
        ); 4];
    }
    let plain = |word: &U256| (1 + word.bit_len().div_ceil(8)) as f32;
    let inverted = !*word;
    let is_mask = |word: &U256| word.trailing_ones() == word.bit_len();
    let mask_bytes = if is_mask(word) || is_mask(&inverted) {
        5.0
    } else {
        f32::MAX
    };
    let shifted = plain(&(*word >> word.trailing_zeros()));
    [
        (plain(word), 3.0),
        (plain(&inverted) + 1.0, 6.0),
        (shifted + 3.0, 9.0),
        (mask_bytes, 11.0),
    ]
}

/// The bytes of the shortest way to push `word`.
pub(super) fn constant_bytes(word: &U256) -> f32 {
    let [plain, inverted, shifted, mask] = constant_forms(word);
    plain.0.min(inverted.0).min(shifted.0).min(mask.0)
}

pub(super) fn operand_bytes(function: &Function, value: Value) -> f32 {
    match &function.values[value] {
        Definition::Constant(word) => constant_bytes(word),
        Definition::Symbol(_) => SYMBOL_BYTES,
        _ => OPERAND_BYTES,
    }
}

/// An instruction without its operands. `is_final` says that it does not return.
pub(super) fn operation_bytes(module: &Module, data: &InstData, is_final: bool) -> f32 {
    match data.operation {
        Operation::Opcode(_) => 1.0,
        Operation::Call(_) if is_final => FINAL_CALL_BYTES,
        Operation::Call(_) => CALL_BYTES + PASSING_BYTES * data.results.len() as f32,
        Operation::SetImmutable(_) => SET_IMMUTABLE_BYTES,
        Operation::Verbatim(id) => module.verbatims[id].code.len() as f32,
    }
}

/// A terminator without its operands and arguments.
pub(super) fn terminator_bytes(terminator: &Terminator) -> f32 {
    match terminator {
        Terminator::Jump(_) => JUMP_BYTES,
        Terminator::Branch(..) => BRANCH_BYTES,
        Terminator::Switch { cases, .. } => {
            let case = |case| constant_bytes(case) + BRANCH_BYTES + JUMP_BYTES;
            cases.iter().map(case).sum()
        }
        Terminator::Return(_) | Terminator::Unreachable => 0.0,
    }
}

/// How often each block runs for one entry into its function.
pub(super) fn block_frequencies(
    module: &Module,
    function: &Function,
    cfg: &Cfg,
) -> Arena<Block, f32> {
    if cfg.order.len() == 1 {
        return Arena::filled(1.0, function.blocks.len());
    }
    Frequencies::new(module, function, cfg, &Loops::new(cfg)).blocks
}

/// What pushing `word` costs in code that runs `frequency` times.
pub(super) fn constant_cost(word: &U256, cost: &CostModel, frequency: f32) -> f32 {
    let forms = constant_forms(word).map(|(bytes, gas)| cost.cost(bytes, gas, frequency));
    forms.into_iter().fold(f32::MAX, f32::min)
}

/// The bytes and the gas of a block. An access to the state counts for less than it costs, so that
/// an error in its frequency does not outweigh all else.
pub(super) fn block_cost(module: &Module, function: &Function, block: Block) -> (f32, f32) {
    const MAX_OPCODE_GAS: u32 = 40;
    let block = &function.blocks[block];
    let mut bytes = terminator_bytes(&block.terminator);
    let mut gas = match block.terminator {
        Terminator::Jump(_) => JUMP_GAS,
        Terminator::Branch(..) | Terminator::Switch { .. } => BRANCH_GAS,
        Terminator::Return(_) | Terminator::Unreachable => 0.0,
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
