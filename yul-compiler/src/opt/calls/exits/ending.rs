//! The last instructions of the blocks that halt.

use crate::U256;
use crate::analysis::CallGraph;
use crate::cost::ObjectFrequencies;
use crate::evm::RangeLength;
use crate::ir::{
    Block, Definition, FunctionId, Inst, InstData, Module, Operation, Terminator, Value,
};

/// The longest ending that is looked at.
pub(super) const MAX_INSTS: usize = 24;
/// In [`Ending::wiring`], an operand that none of the ending's instructions defines.
pub(super) const OUTSIDE: u8 = u8::MAX;

pub(super) struct Ending {
    pub function: FunctionId,
    pub block: Block,
    pub frequency: f32,
    /// Last first.
    pub insts: Vec<Inst>,
    /// For each of `insts`, a number for its opcode or its callee.
    pub operations: Vec<u32>,
    /// For each of their operands, the index in `insts` of what defines it, or [`OUTSIDE`].
    wiring: Vec<u8>,
}

/// Which constants must be equal for two endings to be in one group.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Likeness {
    /// Offsets and lengths in memory.
    Layout,
    Constants,
}

fn operation_number(data: &InstData) -> Option<u32> {
    match data.operation {
        Operation::Opcode(opcode) => Some(opcode as u32),
        Operation::Call(callee) if data.results.len() <= 1 => Some(256 + callee.0),
        _ => None,
    }
}

fn is_layout(operation: Operation, operand: usize) -> bool {
    let Operation::Opcode(opcode) = operation else {
        return false;
    };
    opcode.memory_ranges().iter().any(|range| {
        range.offset == operand || matches!(range.length, RangeLength::Operand(at) if at == operand)
    })
}

impl Ending {
    /// Those of the whole object that have more than one instruction.
    pub fn all(module: &Module, calls: &CallGraph) -> Vec<Self> {
        let frequencies = ObjectFrequencies::new(module, calls, |_| true);
        let mut endings = Vec::new();
        for &id in &calls.bottom_up {
            let function = &module.functions[id];
            for block in function.blocks.indices() {
                let data = &function.blocks[block];
                if matches!(data.terminator, Terminator::Unreachable)
                    && data.insts.len() > 1
                    && let Some(frequency) = frequencies.of(id, block)
                {
                    endings.push(Self::new(module, id, block, frequency));
                }
            }
        }
        endings
    }

    fn new(module: &Module, id: FunctionId, block: Block, frequency: f32) -> Self {
        let function = &module.functions[id];
        let last_first = function.blocks[block].insts.iter().rev().take(MAX_INSTS);
        let (insts, operations): (Vec<Inst>, Vec<u32>) = last_first
            .map_while(|&inst| Some((inst, operation_number(&function.insts[inst])?)))
            .unzip();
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
            operations,
            wiring,
        }
    }

    /// The instruction at `position`, counted from the end.
    pub fn inst<'m>(&self, module: &'m Module, position: usize) -> &'m InstData {
        &module.functions[self.function].insts[self.insts[position]]
    }

    /// The wiring within the last `length` instructions.
    pub fn wiring(&self, module: &Module, length: usize) -> Vec<u8> {
        let count: usize = (0..length)
            .map(|position| self.inst(module, position).arguments.len())
            .sum();
        let within = |&source: &u8| match usize::from(source) < length {
            true => source,
            false => OUTSIDE,
        };
        self.wiring[..count].iter().map(within).collect()
    }

    /// The constants of the last `length` instructions that `likeness` asks about.
    pub fn constants(
        &self,
        module: &Module,
        length: usize,
        likeness: Likeness,
    ) -> Vec<Option<U256>> {
        let function = &module.functions[self.function];
        let mut constants = Vec::new();
        for data in (0..length).map(|position| self.inst(module, position)) {
            for (operand, &value) in data.arguments.iter().enumerate() {
                if likeness == Likeness::Constants || is_layout(data.operation, operand) {
                    constants.push(function.as_constant(value).copied());
                }
            }
        }
        constants
    }
}
