//! Small questions about a function, and small edits to it, that several passes share.

use super::{Arena, Block, Function, Inst, Operation, Terminator, Value};
use crate::U256;
use crate::evm::Opcode;
use crate::source_map::{Origin, Origins};

impl Terminator {
    /// The index of the edge that a branch or a `switch` takes when its operand is `word`.
    pub fn edge_for(&self, word: &U256) -> usize {
        match self {
            Self::Switch { cases, .. } => cases
                .iter()
                .position(|case| case == word)
                .unwrap_or(cases.len()),
            _ => usize::from(word.is_zero()),
        }
    }

    /// The value that a branch or a `switch` decides by.
    pub fn tested(&self) -> Option<Value> {
        match self {
            Self::Branch(value, _) | Self::Switch { value, .. } => Some(*value),
            _ => None,
        }
    }
}

impl Function {
    pub fn may_return(&self) -> bool {
        let mut blocks = self.blocks.items.iter();
        blocks.any(|block| matches!(block.terminator, Terminator::Return(_)))
    }

    /// Whether `block` is just `revert(0, 0)`.
    pub fn is_bare_revert(&self, block: Block) -> bool {
        let data = &self.blocks[block];
        let [inst] = *data.insts.as_slice() else {
            return false;
        };
        let inst = &self.insts[inst];
        let is_zero = |&value: &Value| self.as_constant(value).is_some_and(|word| word.is_zero());
        data.parameters.is_empty()
            && inst.operation == Operation::Opcode(Opcode::Revert)
            && inst.arguments.iter().all(is_zero)
    }

    /// Takes `insts` out of their blocks, and says whether there were any.
    pub fn remove_insts(&mut self, insts: &[Inst]) -> bool {
        if insts.is_empty() {
            return false;
        }
        let mut is_gone = Arena::filled(false, self.insts.len());
        for &inst in insts {
            is_gone[inst] = true;
        }
        for block in &mut self.blocks.items {
            block.insts.retain(|&inst| !is_gone[inst]);
        }
        true
    }

    /// Puts each instruction before the one that now has its position in `block`, and says whether
    /// there were any. Those for one position keep their order.
    pub fn insert_insts(&mut self, block: Block, mut added: Vec<(usize, Inst)>) -> bool {
        if added.is_empty() {
            return false;
        }
        let insts = &mut self.blocks[block].insts;
        added.extend(insts.drain(..).enumerate());
        added.sort_by_key(|&(position, _)| position);
        insts.extend(added.into_iter().map(|(_, inst)| inst));
        true
    }

    /// An opcode with one result, which is in no block yet.
    pub fn add_opcode(&mut self, opcode: Opcode, operands: &[Value], origin: Origin) -> Inst {
        debug_assert_eq!(operands.len(), opcode.facts().inputs);
        self.add_inst(Operation::Opcode(opcode), operands, 1, origin)
    }

    /// Appends an opcode with one result to `block`, with the origin of its terminator.
    pub fn append(&mut self, block: Block, opcode: Opcode, operands: &[Value]) -> Value {
        let inst = self.add_opcode(opcode, operands, self.blocks[block].origin);
        self.blocks[block].insts.push(inst);
        self.insts[inst].results[0]
    }

    /// Lets `kept` stand for `twin` too, which has its shape.
    pub fn share_origins(&mut self, origins: &mut Origins, kept: Block, twin: Block) {
        self.blocks[kept].origin =
            origins.shared(self.blocks[twin].origin, self.blocks[kept].origin);
        for (&inst, &twin) in self.blocks[kept].insts.iter().zip(&self.blocks[twin].insts) {
            self.insts[inst].origin =
                origins.shared(self.insts[twin].origin, self.insts[inst].origin);
        }
    }

    /// Visits each use in `block`: its instructions' first, then its terminator's.
    pub fn for_each_use_in(&self, block: Block, mut visit: impl FnMut(Value)) {
        let data = &self.blocks[block];
        for &inst in &data.insts {
            let mut arguments = self.insts[inst].arguments.as_slice();
            while let [argument, rest @ ..] = arguments {
                visit(*argument);
                arguments = rest;
            }
        }
        data.terminator.for_each_use(visit);
    }

    /// Replaces each use in `block`, in the order of [`for_each_use_in`](Self::for_each_use_in).
    pub fn map_uses_in(&mut self, block: Block, mut map: impl FnMut(Value) -> Value) {
        let data = &mut self.blocks[block];
        for &inst in &data.insts {
            for argument in &mut self.insts[inst].arguments {
                *argument = map(*argument);
            }
        }
        data.terminator.map_uses(map);
    }
}
