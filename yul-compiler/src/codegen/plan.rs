//! What the scheduler decides for a function, in terms of the IR's values.

use crate::ir::{Arena, Block, Inst, Value};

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
