//! Blocks of EVM instructions, with labels in place of addresses.

use rustc_hash::FxHashMap;

use super::word_price;
use crate::U256;
use crate::evm::Opcode;
use crate::ir::{Arena, CostModel, SymbolId, Verbatim, VerbatimId, index_type};
use crate::source_map::{Origin, Origins};

index_type!(
    /// An index into [`Program::blocks`].
    Label
);
index_type!(
    /// An index into [`Program::words`].
    WordId
);

/// The opcodes that are not Yul builtins.
pub(crate) mod byte {
    pub const JUMP: u8 = 0x56;
    pub const JUMPI: u8 = 0x57;
    pub const JUMPDEST: u8 = 0x5b;
    /// `PUSHn` is this plus `n`.
    pub const PUSH0: u8 = 0x5f;
    /// `DUPn` is this plus `n`.
    pub const DUP0: u8 = 0x7f;
    /// `SWAPn` is this plus `n`.
    pub const SWAP0: u8 = 0x8f;
}

/// The bytes of `PUSH2 label; JUMP`.
pub(super) const JUMP_BYTES: f32 = 4.0;
/// The gas of `PUSH2 label; JUMP`, and of the `JUMPDEST` that it lands on.
pub(super) const JUMP_GAS: f32 = 12.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Opcode(Opcode),
    Dup(u8),
    Swap(u8),
    Word(WordId),
    Label(Label),
    /// Pushes one of [`Program::tables`] as a word of 16-bit addresses, the first lowest.
    Table(u32),
    /// Pushes the offset of a sub-object or of data, by its index among those after the code.
    DataOffset(u32),
    /// Pushes the size of the whole object.
    OwnSize,
    /// Pushes this many zero bytes, which are filled in later.
    Placeholder(SymbolId, u8),
    Verbatim(VerbatimId),
}

impl Op {
    /// How many slots it takes from the stack and how many it leaves; `None` for `verbatim`. What
    /// `DUP` and `SWAP` only reach is not counted.
    pub fn arity(self) -> Option<(usize, usize)> {
        match self {
            Self::Opcode(opcode) => Some((opcode.facts().inputs, opcode.facts().outputs)),
            Self::Swap(_) => Some((0, 0)),
            Self::Verbatim(_) => None,
            _ => Some((0, 1)),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Item {
    pub op: Op,
    pub origin: Origin,
    /// The stack after it, as an index into [`Program::stacks`].
    pub stack: Option<u32>,
}

impl Item {
    pub fn new(op: Op, origin: Origin) -> Self {
        Self {
            op,
            origin,
            stack: None,
        }
    }
}

/// A call of a Yul function, kept for the source map.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct CallSite {
    pub origin: Origin,
    pub is_tail: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub label: Label,
    /// The calls that going there makes, outermost first.
    pub calls: Vec<CallSite>,
}

impl From<Label> for Target {
    fn from(label: Label) -> Self {
        Self {
            label,
            calls: Vec::new(),
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Exit {
    Jump(Target),
    /// Takes a condition, and goes to the first target unless it is zero.
    Branch([Target; 2]),
    /// Jumps to the address on top of the stack. `returns` is set where that ends a Yul function.
    Computed {
        returns: bool,
    },
    /// The last item halts.
    Halt,
}

impl Exit {
    pub fn targets(&self) -> &[Target] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(targets) => targets,
            Self::Computed { .. } | Self::Halt => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Target] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(targets) => targets,
            Self::Computed { .. } | Self::Halt => &mut [],
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Block {
    pub items: Vec<Item>,
    pub exit: Exit,
    /// The exit's origin.
    pub origin: Origin,
    /// How often it runs in one run of the object.
    pub frequency: f32,
    /// The share of those runs in which a branch goes to its first target.
    pub chance: f32,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub value: U256,
    /// The bytes of its shortest form.
    pub bytes: u32,
}

/// The code of one object.
#[derive(Debug)]
pub(crate) struct Program {
    pub blocks: Arena<Label, Block>,
    pub tables: Vec<Vec<Label>>,
    pub verbatims: Arena<VerbatimId, Verbatim>,
    pub origins: Origins,
    /// The names of the stack's slots, bottom first. Empty unless assembly was asked for.
    pub stacks: Vec<Vec<String>>,
    pub cost: CostModel,
    pub(super) words: Arena<WordId, Word>,
    word_ids: FxHashMap<[u64; 4], WordId>,
}

/// Which blocks can run, and how each is reached.
pub(super) struct References {
    /// Every block that can run, each after one that refers to it.
    pub reachable: Vec<Label>,
    /// How many exits, pushes and tables name each block. The start of the code counts as one.
    pub count: Arena<Label, u32>,
}

impl Program {
    /// Where execution starts.
    pub const ENTRY: Label = Label(0);

    pub fn new(cost: CostModel, origins: Origins, verbatims: Arena<VerbatimId, Verbatim>) -> Self {
        Self {
            blocks: Arena::default(),
            tables: Vec::new(),
            verbatims,
            origins,
            stacks: Vec::new(),
            cost,
            words: Arena::default(),
            word_ids: FxHashMap::default(),
        }
    }

    /// An empty block whose exit is still to be set.
    pub fn add_block(&mut self, origin: Origin, frequency: f32) -> Label {
        self.blocks.push(Block {
            items: Vec::new(),
            exit: Exit::Halt,
            origin,
            frequency,
            chance: 0.5,
        })
    }

    /// The instruction that pushes `value`.
    pub fn word(&mut self, value: U256) -> Op {
        Op::Word(*self.word_ids.entry(value.into_limbs()).or_insert_with(|| {
            let (bytes, _) = word_price(&value, &self.cost, 0.0);
            self.words.push(Word { value, bytes })
        }))
    }

    /// An estimate of an instruction's size, before labels have addresses.
    pub(super) fn bytes(&self, op: Op) -> u32 {
        match op {
            Op::Opcode(_) | Op::Dup(_) | Op::Swap(_) => 1,
            Op::Word(word) => self.words[word].bytes,
            Op::Label(_) | Op::DataOffset(_) | Op::OwnSize => 3,
            Op::Table(table) => 1 + 2 * self.tables[table as usize].len() as u32,
            Op::Placeholder(_, width) => 1 + u32::from(width),
            Op::Verbatim(verbatim) => self.verbatims[verbatim].code.len() as u32,
        }
    }

    pub(super) fn bytes_of(&self, items: &[Item]) -> u32 {
        let mut total: u32 = 0;
        for item in items {
            total += self.bytes(item.op);
        }
        total
    }

    pub(super) fn references(&self) -> References {
        let mut count: Arena<Label, u32> = Arena::filled(0, self.blocks.len());
        let mut reachable: Vec<Label> = vec![Self::ENTRY];
        count[Self::ENTRY] = 1;
        let mut next: usize = 0;
        while next < reachable.len() {
            let block: &Block = &self.blocks[reachable[next]];
            next += 1;
            let mut refer = |label: Label| {
                count[label] += 1;
                if count[label] == 1 {
                    reachable.push(label);
                }
            };
            for item in &block.items {
                match item.op {
                    Op::Label(label) => refer(label),
                    Op::Table(table) => self.tables[table as usize].iter().for_each(|&l| refer(l)),
                    _ => {}
                }
            }
            for target in block.exit.targets() {
                refer(target.label);
            }
        }
        References { reachable, count }
    }

    /// Moves the items from `position` on, and the exit, to a new block that `label` jumps to.
    pub(super) fn split(&mut self, label: Label, position: usize) -> Label {
        let tail = Label(self.blocks.len() as u32);
        let head: &mut Block = &mut self.blocks[label];
        let moved = Block {
            items: head.items.split_off(position),
            exit: std::mem::replace(&mut head.exit, Exit::Jump(tail.into())),
            ..*head
        };
        if let Some(item) = head.items.last().or(moved.items.first()) {
            head.origin = item.origin;
        }
        self.blocks.push(moved)
    }
}
