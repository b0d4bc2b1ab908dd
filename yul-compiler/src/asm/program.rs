//! Blocks of EVM instructions, with labels in place of addresses.

use rustc_hash::FxHashMap;

use crate::U256;
use crate::cost::constants::{push_price, word_price};
use crate::cost::instructions::BARE_JUMP_GAS;
use crate::cost::prices::JUMPDEST_GAS;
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

/// Addresses below this take one byte.
pub(super) const SHORT_RANGE: u32 = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Op {
    Opcode(Opcode),
    Dup(u8),
    Swap(u8),
    /// EIP-8024's, with the lesser depth first. No pass sees it: it is made after the layout.
    Exchange(u8, u8),
    Word(WordId),
    Label(Label),
    /// Pushes one of [`Program::tables`] as a word of addresses, the first lowest.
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
            Self::Swap(_) | Self::Exchange(..) => Some((0, 0)),
            Self::Verbatim(_) => None,
            _ => Some((0, 1)),
        }
    }

    /// Such an instruction is never shared or repeated: its result could tell the copies apart.
    pub(super) fn reads_own_address(self) -> bool {
        matches!(self, Self::Verbatim(_) | Self::Opcode(Opcode::Pc))
    }

    /// A number below 2⁴⁸ that no other instruction has.
    pub(super) fn code(self) -> u64 {
        let (kind, payload): (u64, u64) = match self {
            Self::Opcode(opcode) => (0, opcode as u64),
            Self::Dup(depth) => (1, depth as u64),
            Self::Swap(depth) => (2, depth as u64),
            Self::Word(word) => (3, word.0 as u64),
            Self::Label(label) => (4, label.0 as u64),
            Self::Table(table) => (5, table as u64),
            Self::DataOffset(index) => (6, index as u64),
            Self::OwnSize => (7, 0),
            Self::Placeholder(symbol, width) => (8, (symbol.0 as u64) << 8 | width as u64),
            Self::Verbatim(verbatim) => (9, verbatim.0 as u64),
            Self::Exchange(n, m) => (10, (n as u64) << 8 | m as u64),
        };
        kind << 40 | payload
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

impl Target {
    /// Whether going there changes a stack trace's depth as going to `other` does.
    pub(super) fn calls_like(&self, other: &Self) -> bool {
        self.calls.len() == other.calls.len()
            && (self.calls.iter().zip(&other.calls))
                .all(|(own, other)| own.is_tail == other.is_tail)
    }

    /// Lets its calls stand for those of `other` too.
    pub(super) fn share_calls(&mut self, other: &Self, origins: &mut Origins) {
        for (call, other) in self.calls.iter_mut().zip(&other.calls) {
            call.origin = origins.shared(call.origin, other.origin);
        }
    }
}

/// Where a computed jump has its address from.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Via {
    /// An [`Op::Label`], and it ends a Yul function.
    Return,
    /// An [`Op::Label`], and it ends code that the optimizer cut out of its callers.
    Resume,
    /// An [`Op::Table`].
    Table,
    /// A hash that gives the address of one of [`Program::slots`].
    Slot,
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
    /// Jumps to the address on top of the stack.
    Computed(Via),
    /// The last item halts.
    Halt,
}

impl Exit {
    /// Equal for exits that differ at most in their targets.
    pub(super) fn kind(&self) -> u8 {
        match self {
            Self::Halt => 0,
            Self::Jump(_) => 1,
            Self::Branch(_) => 2,
            Self::Computed(via) => 3 + *via as u8,
        }
    }

    pub fn targets(&self) -> &[Target] {
        match self {
            Self::Jump(target) => std::slice::from_ref(target),
            Self::Branch(targets) => targets,
            Self::Computed(_) | Self::Halt => &[],
        }
    }

    pub fn targets_mut(&mut self) -> &mut [Target] {
        match self {
            Self::Jump(target) => std::slice::from_mut(target),
            Self::Branch(targets) => targets,
            Self::Computed(_) | Self::Halt => &mut [],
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

impl Block {
    /// The share of its runs that go to the target at `index`.
    pub(super) fn share(&self, index: usize) -> f32 {
        match (&self.exit, index) {
            (Exit::Branch(_), 0) => self.chance,
            (Exit::Branch(_), _) => 1.0 - self.chance,
            _ => 1.0,
        }
    }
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
    /// The entries of the padded table, if there is one.
    pub slots: Vec<Label>,
    /// The bytes of each address in a table.
    pub entry_bytes: usize,
    pub verbatims: Arena<VerbatimId, Verbatim>,
    pub origins: Origins,
    /// The names of the stack's slots, bottom first. Empty unless assembly was asked for.
    pub stacks: Vec<Vec<String>>,
    pub cost: CostModel,
    /// The bytes that the push of a label is expected to take.
    pub(super) label_bytes: f32,
    /// Whether a call that returns is a jump even to the next block, so that a debugger sees it.
    pub(super) jumps_into_functions: bool,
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
            slots: Vec::new(),
            entry_bytes: 2,
            verbatims,
            origins,
            stacks: Vec::new(),
            cost,
            label_bytes: 2.0,
            jumps_into_functions: false,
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

    /// An empty block that jumps to `target`.
    pub(super) fn add_jump_to(&mut self, target: Label) -> Label {
        let label = self.add_block(self.blocks[target].origin, 0.0);
        self.blocks[label].exit = Exit::Jump(target.into());
        label
    }

    /// The instruction that pushes `value`.
    pub fn word(&mut self, value: U256) -> Op {
        Op::Word(*self.word_ids.entry(value.into_limbs()).or_insert_with(|| {
            let (bytes, _) = word_price(&value, &self.cost, 0.0);
            self.words.push(Word { value, bytes })
        }))
    }

    /// An estimate of an instruction's size, before constants have forms and labels addresses.
    pub(super) fn bytes(&self, op: Op) -> f32 {
        match op {
            Op::Dup(..=16) | Op::Swap(..=16) => 1.0,
            Op::Word(word) => self.words[word].bytes as f32,
            Op::Label(_) | Op::DataOffset(_) | Op::OwnSize => self.label_bytes,
            _ => self.least_bytes(op) as f32,
        }
    }

    /// The size of an instruction as it stands, if its addresses take one byte.
    pub(super) fn least_bytes(&self, op: Op) -> u32 {
        match op {
            Op::Opcode(opcode) => 1 + u32::from(opcode.call_after_gas().is_some()),
            Op::Dup(..=16) | Op::Swap(..=16) => 1,
            Op::Dup(_) | Op::Swap(_) | Op::Exchange(..) => 2,
            Op::Word(word) => push_price(&self.words[word].value, self.cost.fork).0,
            Op::Label(_) | Op::DataOffset(_) | Op::OwnSize => 2,
            Op::Table(table) => {
                2 + (self.entry_bytes * (self.tables[table as usize].len() - 1)) as u32
            }
            Op::Placeholder(_, width) => 1 + u32::from(width),
            Op::Verbatim(verbatim) => self.verbatims[verbatim].code.len() as u32,
        }
    }

    pub(super) fn bytes_of(&self, items: &[Item]) -> f32 {
        let mut total = 0.0;
        for item in items {
            total += self.bytes(item.op);
        }
        total
    }

    /// The bytes of `PUSH label; JUMP`.
    pub(super) fn jump_bytes(&self) -> f32 {
        self.label_bytes + 1.0
    }

    /// The bytes that an exit takes even if it falls through.
    pub(super) fn exit_bytes(&self, exit: &Exit) -> f32 {
        match exit {
            Exit::Halt | Exit::Jump(_) => 0.0,
            Exit::Computed(_) => 1.0,
            Exit::Branch(_) => self.jump_bytes(),
        }
    }

    /// The cost of a jump that is taken `frequency` times.
    pub(super) fn jump_cost(&self, frequency: f32) -> f32 {
        self.cost.cost(self.jump_bytes(), BARE_JUMP_GAS, frequency)
    }

    /// The cost of a `JUMPDEST` that is passed `frequency` times.
    pub(super) fn jumpdest_cost(&self, frequency: f32) -> f32 {
        self.cost.cost(1.0, JUMPDEST_GAS, frequency)
    }

    /// Sets `label_bytes` by the share of the code that short addresses reach.
    pub(super) fn estimate_labels(&mut self) {
        let mut total = 0.0;
        for label in self.references().reachable {
            let block = &self.blocks[label];
            total += self.bytes_of(&block.items) + self.exit_bytes(&block.exit) + 1.0;
        }
        let beyond = |range: f32| (1.0 - range / total).max(0.0);
        self.label_bytes = 2.0 + beyond(SHORT_RANGE as f32) + beyond(65536.0);
    }

    pub(super) fn references(&self) -> References {
        let mut count = Arena::filled(0, self.blocks.len());
        let mut reachable = vec![Self::ENTRY];
        count[Self::ENTRY] = 1;
        let mut next = 0;
        while next < reachable.len() {
            let block = &self.blocks[reachable[next]];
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
            if let Exit::Computed(Via::Slot) = block.exit {
                self.slots.iter().for_each(|&slot| refer(slot));
            }
        }
        References { reachable, count }
    }

    /// Moves the items from `position` on, and the exit, to a new block that `label` jumps to.
    pub(super) fn split(&mut self, label: Label, position: usize) -> Label {
        let tail = Label(self.blocks.len() as u32);
        let head = &mut self.blocks[label];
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

    /// Empties `merged` into a jump to `kept`, which has the same shape and then stands for both in
    /// the source map.
    pub(super) fn absorb(&mut self, kept: Label, merged: Label) {
        debug_assert!(
            kept != merged && self.blocks[kept].items.len() == self.blocks[merged].items.len()
        );
        let old = &mut self.blocks[merged];
        let items = std::mem::take(&mut old.items);
        let exit = std::mem::replace(&mut old.exit, Exit::Jump(kept.into()));
        let (origin, frequency, chance) = (old.origin, old.frequency, old.chance);

        let (block, origins) = (&mut self.blocks[kept], &mut self.origins);
        // Neighbours mostly come from one place, and then need only one entry in the table.
        let mut last: Option<[Origin; 3]> = None;
        for (item, other) in block.items.iter_mut().zip(&items) {
            let shared = match last {
                Some([own, theirs, shared]) if (own, theirs) == (item.origin, other.origin) => {
                    shared
                }
                _ => origins.shared(item.origin, other.origin),
            };
            last = Some([item.origin, other.origin, shared]);
            (item.origin, item.stack) = (shared, None);
        }
        block.origin = origins.shared(block.origin, origin);
        for (target, other) in block.exit.targets_mut().iter_mut().zip(exit.targets()) {
            target.share_calls(other, origins);
        }
        block.frequency += frequency;
        if block.frequency > 0.0 {
            block.chance += (chance - block.chance) * frequency / block.frequency;
        }
    }
}
