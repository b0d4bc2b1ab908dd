//! What a copy of a function's body would cost, judged without making one.

use crate::U256;
use crate::cost::estimate;
use crate::cost::prices::{BRANCH_GAS, OPERAND_GAS, SHARED_REVERT_BYTES};
use crate::evm::{Opcode, word};
use crate::ir::{
    Arena, Block, BlockData, Cfg, Definition, Function, InstData, Module, Operation, Terminator,
    Value,
};

/// The copies of a revert of up to so many instructions end up sharing it.
const MAX_SHARED_INSTS: usize = 16;

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct BodyCost {
    pub bytes: f32,
    /// The part of `bytes` in blocks that halt, and that all copies will end up sharing.
    pub shared_bytes: f32,
    /// The gas that folding saves in one call.
    pub saved_gas: f32,
    pub returns: bool,
    /// Whether it reads or writes the free-memory pointer.
    pub allocates: bool,
    /// How many endings it has that use no variable, which is how checks fail.
    pub checks: u32,
}

impl BodyCost {
    /// What each further copy adds.
    pub fn copy_bytes(&self) -> f32 {
        self.bytes - self.shared_bytes
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Known {
    /// No edge has passed anything to the parameter yet.
    Unset,
    Word(U256),
    Unknown,
}

/// The cost of `function` after folding, where `arguments` holds those that are constant.
/// `frequency` gives that of a block in one call.
pub(super) fn body_cost(
    module: &Module,
    function: &Function,
    cfg: &Cfg,
    arguments: &[Option<U256>],
    frequency: &dyn Fn(Block) -> f32,
) -> BodyCost {
    let mut estimator = FoldingEstimator {
        module,
        function,
        known: Arena::default(),
    };
    if arguments.iter().any(Option::is_some) {
        estimator.known = Arena::filled(Known::Unset, function.values.len());
        for (&parameter, argument) in function.parameters().iter().zip(arguments) {
            estimator.known[parameter] = argument.map_or(Known::Unknown, Known::Word);
        }
    }
    let mut cost = BodyCost::default();
    let mut reached = Arena::filled(false, function.blocks.len());
    reached[Function::ENTRY] = true;
    for &block in &cfg.order {
        if !reached[block] {
            continue;
        }
        let data = &function.blocks[block];
        if cfg.is_loop_header(block) {
            data.parameters
                .iter()
                .for_each(|&parameter| estimator.learn(parameter, None));
        }
        let (mut bytes, mut saved_gas) = estimator.insts(data);
        let edges = match estimator.taken_edge(&data.terminator) {
            Some(index) => {
                saved_gas += BRANCH_GAS;
                &data.terminator.edges()[index..=index]
            }
            None => {
                bytes += estimate::terminator_bytes(&data.terminator);
                if !matches!(data.terminator, Terminator::Return(_)) {
                    bytes += estimator.operands_bytes(data.terminator.operands());
                }
                data.terminator.edges()
            }
        };
        for edge in edges {
            reached[edge.target] = true;
            bytes += estimator.operands_bytes(&edge.arguments);
            for (&parameter, &argument) in function.blocks[edge.target]
                .parameters
                .iter()
                .zip(&edge.arguments)
            {
                estimator.learn(parameter, estimator.word(argument));
            }
        }
        cost.bytes += bytes;
        cost.allocates |=
            (data.insts.iter()).any(|&inst| uses_free_pointer(function, &function.insts[inst]));
        cost.checks += u32::from(block != Function::ENTRY && is_closed(function, data));
        cost.saved_gas += saved_gas * frequency(block);
        cost.returns |= matches!(data.terminator, Terminator::Return(_));
        if block != Function::ENTRY && is_closed(function, data) {
            cost.shared_bytes += bytes;
        } else if block != Function::ENTRY && is_short_revert(function, data) {
            cost.shared_bytes +=
                (bytes - SHARED_REVERT_BYTES - estimator.parameter_bytes(data)).max(0.0);
        }
    }
    cost
}

fn uses_free_pointer(function: &Function, data: &InstData) -> bool {
    /// Where solc's code, and most that is written by hand, keeps it.
    const FREE_POINTER: U256 = word::from_u64(64);
    matches!(
        data.operation,
        Operation::Opcode(Opcode::MLoad | Opcode::MStore)
    ) && function.as_constant(data.arguments[0]) == Some(&FREE_POINTER)
}

fn is_short_revert(function: &Function, data: &BlockData) -> bool {
    let reverts = |&last| function.insts[last].operation == Operation::Opcode(Opcode::Revert);
    data.insts.len() <= MAX_SHARED_INSTS && data.insts.last().is_some_and(reverts)
}

/// Whether the block halts and all that it uses is literal or its own.
pub(crate) fn is_closed(function: &Function, data: &BlockData) -> bool {
    /// Longer blocks are rare, and the search for a value's place is quadratic.
    const MAX_INSTS: usize = 32;
    let is_own = |&value: &Value| match function.values[value] {
        Definition::Result(inst) => data.insts.contains(&inst),
        Definition::Parameter(_) => false,
        Definition::Constant(_) | Definition::Symbol(_) => true,
    };
    matches!(data.terminator, Terminator::Unreachable)
        && data.insts.len() <= MAX_INSTS
        && data
            .insts
            .iter()
            .all(|&inst| function.insts[inst].arguments.iter().all(is_own))
}

struct FoldingEstimator<'a> {
    module: &'a Module,
    function: &'a Function,
    /// Empty if no argument is constant.
    known: Arena<Value, Known>,
}

impl FoldingEstimator<'_> {
    fn word(&self, value: Value) -> Option<U256> {
        match self.known.items.get(value.0 as usize)? {
            Known::Word(word) => Some(*word),
            _ => self.function.as_constant(value).copied(),
        }
    }

    fn learn(&mut self, value: Value, word: Option<U256>) {
        if let Some(known) = self.known.items.get_mut(value.0 as usize) {
            *known = match (*known, word) {
                (Known::Unset, Some(word)) => Known::Word(word),
                (Known::Word(old), Some(word)) if old == word => Known::Word(word),
                _ => Known::Unknown,
            };
        }
    }

    fn operands_bytes(&self, values: &[Value]) -> f32 {
        let mut bytes = 0.0;
        for &value in values {
            bytes += match self.word(value) {
                Some(word) => estimate::constant_bytes(&word),
                None => estimate::operand_bytes(self.function, value),
            };
        }
        bytes
    }

    /// The bytes of pushing the function's parameters where `block` uses them.
    fn parameter_bytes(&self, block: &BlockData) -> f32 {
        let arguments = (block.insts.iter()).flat_map(|&inst| &self.function.insts[inst].arguments);
        arguments
            .filter(|&&value| self.function.values[value] == Definition::Parameter(Function::ENTRY))
            .map(|&value| self.operands_bytes(&[value]))
            .sum()
    }

    /// The bytes of the instructions that stay, and the gas of those that fold.
    fn insts(&mut self, block: &BlockData) -> (f32, f32) {
        let (mut bytes, mut saved_gas) = (0.0, 0.0);
        let halts = matches!(block.terminator, Terminator::Unreachable);
        for (index, &inst) in block.insts.iter().enumerate() {
            let data = &self.function.insts[inst];
            if let Operation::Opcode(opcode) = data.operation
                && self.known.len() > 0
                && self.folds(opcode, data)
            {
                saved_gas += opcode.facts().gas as f32 + OPERAND_GAS * data.arguments.len() as f32;
            } else {
                let is_final = halts && index + 1 == block.insts.len();
                bytes += estimate::operation_bytes(self.module, data, is_final)
                    + self.operands_bytes(&data.arguments);
            }
        }
        (bytes, saved_gas)
    }

    /// Whether the instruction becomes a constant, or one of its operands.
    fn folds(&mut self, opcode: Opcode, data: &InstData) -> bool {
        let words: Vec<U256> = data
            .arguments
            .iter()
            .filter_map(|&value| self.word(value))
            .collect();
        let folded = match (opcode, words.as_slice()) {
            _ if words.len() == data.arguments.len() => word::fold(opcode, &words),
            (Opcode::And | Opcode::Mul | Opcode::Div, [word]) if word.is_zero() => Some(*word),
            (Opcode::Add | Opcode::Or | Opcode::Xor | Opcode::Shl | Opcode::Shr, [word]) => {
                return word.is_zero();
            }
            _ => None,
        };
        if folded.is_some() {
            self.learn(data.results[0], folded);
        }
        folded.is_some()
    }

    fn taken_edge(&self, terminator: &Terminator) -> Option<usize> {
        Some(terminator.edge_for(&self.word(terminator.tested()?)?))
    }
}
