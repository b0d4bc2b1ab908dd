//! The table of value numbering: which instruction first computed each expression.

use crate::ir::{Block, Function, Inst, Operation, Value};
use crate::opt::rules::is_commutative;

/// A hash table with open addressing, which is several times quicker than the standard one in a
/// build without optimization.
pub(super) struct Numbering {
    slots: Vec<Option<(Inst, Block)>>,
    filled: usize,
}

impl Numbering {
    pub fn with_room_for(insts: usize) -> Self {
        Self {
            slots: vec![None; (2 * insts + 8).next_power_of_two()],
            filled: 0,
        }
    }

    /// The last instruction that was recorded for this expression, and its block.
    pub fn get(
        &self,
        function: &Function,
        operation: Operation,
        arguments: &[Value],
    ) -> Option<(Inst, Block)> {
        self.slots[self.slot(function, operation, arguments)]
    }

    pub fn record(&mut self, function: &Function, inst: Inst, block: Block) {
        if 2 * self.filled > self.slots.len() {
            let old = std::mem::replace(self, Self::with_room_for(self.slots.len()));
            for (inst, block) in old.slots.into_iter().flatten() {
                self.record(function, inst, block);
            }
        }
        let data = &function.insts[inst];
        let slot = self.slot(function, data.operation, &data.arguments);
        self.filled += usize::from(self.slots[slot].is_none());
        self.slots[slot] = Some((inst, block));
    }

    fn slot(&self, function: &Function, operation: Operation, arguments: &[Value]) -> usize {
        let (mut hash, commutes) = match operation {
            Operation::Opcode(opcode) => (opcode as u64, is_commutative(opcode)),
            Operation::Call(callee) => (256 + callee.0 as u64, false),
            _ => (0, false),
        };
        let flip = usize::from(commutes && arguments[0].0 > arguments[1].0);
        let mut index = 0;
        while index < arguments.len() {
            let argument = arguments[if index < 2 { index ^ flip } else { index }];
            hash = (hash.rotate_left(29) ^ argument.0 as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
            index += 1;
        }
        let slots = self.slots.as_slice();
        let mut slot = (hash >> 32 ^ hash) as usize & (slots.len() - 1);
        while let Some((inst, _)) = slots[slot] {
            let data = &function.insts[inst];
            let found = data.arguments.as_slice();
            if data.operation == operation
                && (found == arguments
                    || commutes
                        && found[0] == arguments[1]
                        && found[1] == arguments[0]
                        && found[2..] == arguments[2..])
            {
                break;
            }
            slot = (slot + 1) & (slots.len() - 1);
        }
        slot
    }
}
