//! What the scheduler decides for a function, in terms of the IR's values, and what became
//! of each `switch`. The checkers read both.

use rustc_hash::FxHashMap;

use crate::ir::{Arena, Block, Definition, Function, Inst, InstData, Operation, Terminator, Value};

/// A slot whose contents nothing needs.
pub(crate) const JUNK: Value = Value(u32::MAX);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Step {
    /// Pushes a constant or a symbol.
    Push(Value),
    /// Pushes any word.
    Filler,
    /// Pushes the address that this call returns to.
    Label(Inst),
    /// Pushes the jump table of the block's `JumpTable`.
    Table,
    Dup(u8),
    Swap(u8),
    Pop,
    /// Pushes the contents of the value's spill slot.
    Load(Value),
    /// Moves the top of the stack to the value's spill slot.
    Store(Value),
    Execute(Inst),
    /// Executes an opcode whose first two operands stand exchanged.
    Mirrored(Inst),
    /// Enters the callee with the caller's own return address, which ends the block.
    TailCall(Inst),
}

/// How a function is called. The return address lies below the arguments.
#[derive(Clone, Debug, Default)]
pub(crate) struct Convention {
    /// Whether it can return, and so takes a return address.
    pub returns: bool,
    /// The parameters' indices, from the bottom of the stack up.
    pub parameters: Vec<usize>,
    /// The results' indices, from the bottom of the stack up.
    pub results: Vec<usize>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct BlockPlan {
    /// The top of the stack on entry, bottom first. Junk may lie below it where the function can
    /// no longer return.
    pub entry: Vec<Value>,
    /// These leave the terminator's operands on top. Those of a `Return` lie below its address.
    pub steps: Vec<Step>,
    /// For each edge the steps that run on it alone.
    pub edges: Vec<Vec<Step>>,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Plan {
    pub blocks: Arena<Block, BlockPlan>,
    /// The values that live in memory.
    pub spilled: Vec<Value>,
    /// The index of each spilled value's word in the spill area. Empty if there are none.
    pub slots: Arena<Value, u32>,
    /// The most crowded place that forced a spill, as the values that were live there.
    pub crowd: Vec<Value>,
}

/// The blocks that lowering one `switch` has touched.
pub(crate) struct LoweredSwitch {
    /// The only one of them that other blocks lead to.
    pub entry: Block,
    pub before: Excerpt,
    pub after: Excerpt,
}

/// A copy of some blocks of a function.
#[derive(Default)]
pub(crate) struct Excerpt {
    /// Each block's instructions that are not pure opcodes, and its terminator.
    pub blocks: FxHashMap<Block, (Vec<Inst>, Terminator)>,
    /// All their instructions, and those elsewhere that give what their terminators test.
    pub insts: FxHashMap<Inst, InstData>,
}

impl Excerpt {
    pub fn add(&mut self, function: &Function, block: Block) {
        let data = &function.blocks[block];
        let tested = data
            .terminator
            .tested()
            .and_then(|value| match function.values[value] {
                Definition::Result(inst) => Some(inst),
                _ => None,
            });
        for &inst in data.insts.iter().chain(&tested) {
            self.insts.insert(inst, function.insts[inst].clone());
        }
        let mut effects = data.insts.clone();
        effects.retain(|&inst| !matches!(function.insts[inst].operation, Operation::Opcode(opcode) if opcode.facts().effects.is_pure()));
        self.blocks
            .insert(block, (effects, data.terminator.clone()));
    }
}
