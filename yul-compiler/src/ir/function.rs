//! Functions, blocks, instructions and values.

use std::cell::RefCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::{Arena, Cell, Cfg, FunctionId, SymbolId, Values, VerbatimId, index_type};
use crate::evm::{Effects, MemoryRange, Opcode, RangeLength};
use crate::source_map::Origin;
use crate::{Span, U256};

index_type!(
    /// An index into [`Function::blocks`].
    Block
);
index_type!(
    /// An index into [`Function::insts`].
    Inst
);
index_type!(
    /// An index into [`Function::values`].
    Value
);

/// Where a value comes from. Constants and symbols belong to no block, and each exists once in a
/// function, so equal constants are equal [`Value`]s.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Definition {
    Constant(U256),
    Symbol(SymbolId),
    Parameter(Block),
    Result(Inst),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Operation {
    /// Never `pop`.
    Opcode(Opcode),
    Call(FunctionId),
    /// Takes the offset and the value. The symbol is an `Immutable`.
    SetImmutable(SymbolId),
    Verbatim(VerbatimId),
    LoadCell(Cell),
    StoreCell(Cell),
    /// Gives its operand a second name, and so a stack slot of its own. It takes no instruction, and
    /// only the back end makes it.
    Copy,
}

#[derive(Clone, Debug)]
pub(crate) struct InstData {
    pub operation: Operation,
    /// In source order: the first is on top of the stack.
    pub arguments: Values,
    pub results: Values,
    pub origin: Origin,
}

/// A transfer of control, with a value for each of the target's parameters.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Edge {
    pub target: Block,
    pub arguments: Values,
}

impl Edge {
    /// An edge with no arguments.
    pub fn to(target: Block) -> Self {
        Self {
            target,
            arguments: Values::new(),
        }
    }
}

/// How a [`Terminator::JumpTable`] finds its edge.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TableKind {
    /// The edge's address starts at the given bit of a word that holds them all, the first lowest.
    Packed,
    /// The value is the address itself: the last byte of the code's first, second, … [`SLOT_BYTES`].
    /// So an object has at most one such table.
    Padded,
}

/// The distance between the entries of a padded table. It holds the usual checks of a few arguments.
pub(crate) const SLOT_BYTES: u64 = 64;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Terminator {
    Jump(Edge),
    /// Takes the first edge if the condition is not zero, and the second if it is.
    Branch(Value, [Edge; 2]),
    /// Takes the edge of the case that equals the value. The last edge, one more than there are
    /// cases, is the default.
    Switch {
        value: Value,
        cases: Vec<U256>,
        edges: Vec<Edge>,
    },
    /// Takes the edge that the value selects. Only the back end makes it, in place of a `Switch`.
    JumpTable(Value, Vec<Edge>, TableKind),
    Return(Values),
    /// The block's last instruction halts, or calls a function that never returns. An opcode that
    /// halts stands nowhere else.
    Unreachable,
}

impl Terminator {
    pub fn edges(&self) -> &[Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_ref(edge),
            Self::Branch(_, edges) => edges,
            Self::Switch { edges, .. } | Self::JumpTable(_, edges, _) => edges,
            Self::Return(_) | Self::Unreachable => &[],
        }
    }

    pub fn edges_mut(&mut self) -> &mut [Edge] {
        match self {
            Self::Jump(edge) => std::slice::from_mut(edge),
            Self::Branch(_, edges) => edges,
            Self::Switch { edges, .. } | Self::JumpTable(_, edges, _) => edges,
            Self::Return(_) | Self::Unreachable => &mut [],
        }
    }

    /// The values that it uses itself, without its edges' arguments.
    pub fn operands(&self) -> &[Value] {
        match self {
            Self::Branch(value, _) | Self::Switch { value, .. } | Self::JumpTable(value, ..) => {
                std::slice::from_ref(value)
            }
            Self::Return(values) => values,
            Self::Jump(_) | Self::Unreachable => &[],
        }
    }

    pub fn operands_mut(&mut self) -> &mut [Value] {
        match self {
            Self::Branch(value, _) | Self::Switch { value, .. } | Self::JumpTable(value, ..) => {
                std::slice::from_mut(value)
            }
            Self::Return(values) => values,
            Self::Jump(_) | Self::Unreachable => &mut [],
        }
    }

    /// Visits its operands and its edges' arguments.
    pub fn for_each_use(&self, mut visit: impl FnMut(Value)) {
        for &value in self.operands() {
            visit(value);
        }
        for edge in self.edges() {
            for &value in &edge.arguments {
                visit(value);
            }
        }
    }

    /// Replaces its operands and its edges' arguments.
    pub fn map_uses(&mut self, mut map: impl FnMut(Value) -> Value) {
        for value in self.operands_mut() {
            *value = map(*value);
        }
        for edge in self.edges_mut() {
            for value in &mut edge.arguments {
                *value = map(*value);
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct BlockData {
    pub parameters: Values,
    pub insts: Vec<Inst>,
    pub terminator: Terminator,
    /// The terminator's origin.
    pub origin: Origin,
}

/// How far the optimizer holds back in a function whose values have proved too many for the stack.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Restraint {
    #[default]
    None,
    /// Only small functions are inlined into it, it is inlined nowhere, and its loops keep their form.
    Apart,
    /// Nothing in it is made to live longer than the source has it.
    AsWritten,
}

/// A function. Blocks that the entry cannot reach, and instructions in no block, are garbage that
/// every stage ignores. The graph of the blocks is reducible.
#[derive(Clone, Debug)]
pub(crate) struct Function {
    /// Empty for the top-level code.
    pub name: String,
    pub name_span: Span,
    pub result_count: usize,
    /// All that a call to it may do; more does no harm.
    pub effects: Effects,
    /// Whether the optimizer cut it out of its callers. It is then no frame of a stack trace: its
    /// instructions' origins already name the functions that they came from.
    pub is_fragment: bool,
    pub restraint: Restraint,
    pub blocks: Arena<Block, BlockData>,
    pub insts: Arena<Inst, InstData>,
    pub values: Arena<Value, Definition>,
    /// For each value a source variable that holds it, as an index into the module's
    /// `variable_names`. It serves messages and views only.
    pub names: Arena<Value, Option<u32>>,
    pub(super) constants: FxHashMap<[u64; 4], Value>,
    pub(super) symbols: FxHashMap<SymbolId, Value>,
    /// What [`cfg`](Self::cfg) last gave.
    pub(super) last_cfg: RefCell<Option<Rc<Cfg>>>,
}

impl Function {
    /// Its parameters are the function's. No edge leads to it.
    pub const ENTRY: Block = Block(0);

    /// A function with no blocks yet.
    pub fn new(name: String, name_span: Span, result_count: usize) -> Self {
        Self {
            name,
            name_span,
            result_count,
            effects: Effects::ALL,
            is_fragment: false,
            restraint: Restraint::None,
            blocks: Arena::default(),
            insts: Arena::default(),
            values: Arena::default(),
            names: Arena::default(),
            constants: FxHashMap::default(),
            symbols: FxHashMap::default(),
            last_cfg: RefCell::default(),
        }
    }

    pub fn parameters(&self) -> &[Value] {
        &self.blocks[Self::ENTRY].parameters
    }

    pub fn add_value(&mut self, definition: Definition) -> Value {
        self.names.push(None);
        self.values.push(definition)
    }

    pub fn constant(&mut self, word: U256) -> Value {
        *self.constants.entry(word.into_limbs()).or_insert_with(|| {
            self.names.push(None);
            self.values.push(Definition::Constant(word))
        })
    }

    pub fn symbol(&mut self, symbol: SymbolId) -> Value {
        *self.symbols.entry(symbol).or_insert_with(|| {
            self.names.push(None);
            self.values.push(Definition::Symbol(symbol))
        })
    }

    pub fn as_constant(&self, value: Value) -> Option<&U256> {
        match &self.values[value] {
            Definition::Constant(word) => Some(word),
            _ => None,
        }
    }

    /// The length of an opcode's `range` of memory, if its `arguments` make that a constant.
    pub fn constant_length(&self, range: &MemoryRange, arguments: &[Value]) -> Option<U256> {
        match range.length {
            RangeLength::Bytes(bytes) => Some(U256::from(bytes)),
            RangeLength::Operand(index) => self.as_constant(arguments[index]).copied(),
        }
    }

    /// Whether the value is a constant or a symbol, which any block may use.
    pub fn is_literal(&self, value: Value) -> bool {
        matches!(
            self.values[value],
            Definition::Constant(_) | Definition::Symbol(_)
        )
    }

    /// The opcode that computes `value`, with its arguments.
    pub fn as_opcode(&self, value: Value) -> Option<(Opcode, &[Value])> {
        let Definition::Result(inst) = self.values[value] else {
            return None;
        };
        let data = &self.insts[inst];
        match data.operation {
            Operation::Opcode(opcode) => Some((opcode, &data.arguments)),
            _ => None,
        }
    }

    /// The function that the call `inst` names.
    pub fn callee(&self, inst: Inst) -> FunctionId {
        match self.insts[inst].operation {
            Operation::Call(callee) => callee,
            other => unreachable!("{other:?} is not a call"),
        }
    }

    /// An empty block whose terminator is still to be set.
    pub fn add_block(&mut self, origin: Origin) -> Block {
        self.blocks.push(BlockData {
            parameters: Values::new(),
            insts: Vec::new(),
            terminator: Terminator::Unreachable,
            origin,
        })
    }

    pub fn add_parameter(&mut self, block: Block) -> Value {
        let value = self.add_value(Definition::Parameter(block));
        self.blocks[block].parameters.push(value);
        value
    }

    /// An instruction with fresh results, which is in no block yet.
    pub fn add_inst(
        &mut self,
        operation: Operation,
        arguments: impl Into<Values>,
        result_count: usize,
        origin: Origin,
    ) -> Inst {
        let inst = Inst(self.insts.len() as u32);
        let mut results = Values::new();
        for _ in 0..result_count {
            results.push(self.add_value(Definition::Result(inst)));
        }
        self.insts.push(InstData {
            operation,
            arguments: arguments.into(),
            results,
            origin,
        })
    }
}
