//! Replaces the push of a constant that the machine already holds.
//!
//! ```text
//! PUSH1 64; …; PUSH1 64                       =>  PUSH1 64; …; DUP3
//! PUSH0; MSTORE; PUSH1 32; PUSH0; RETURN      =>  PUSH0; MSTORE; MSIZE; PUSH0; RETURN
//! PUSH1 64; …; POP; PUSH1 64                  =>  PUSH1 64; …
//! PUSH1 0, on a fork without PUSH0            =>  RETURNDATASIZE
//! ```
//!
//! A forward analysis over the whole program finds the constants near the top of the stack, the
//! exact size of memory, and whether return data is still empty. It runs on the final
//! instructions, so it sees spills too, and it takes a computed jump to reach every label that is
//! pushed. No pass may move or share code after it.

use super::program::WordId;
use super::{Exit, Item, Label, Op, Program, Via};
use crate::evm::byte::REACH;
use crate::evm::{Effects, Opcode, RangeLength, word};
use crate::ir::Arena;

/// How many slots are carried from block to block.
const CARRIED_SLOTS: usize = 20;

#[derive(Clone)]
struct State {
    /// The top of the stack, highest last.
    slots: Vec<Option<WordId>>,
    memory_bytes: Option<u64>,
    has_no_return_data: bool,
}

impl State {
    fn slot(&self, depth: usize) -> Option<WordId> {
        let slots = &self.slots;
        if depth < slots.len() {
            slots[slots.len() - 1 - depth]
        } else {
            None
        }
    }

    fn step(&mut self, program: &Program, op: Op) {
        let height = self.slots.len();
        match op {
            Op::Word(word) => self.slots.push(Some(word)),
            Op::Dup(depth) => self.slots.push(self.slot(depth as usize - 1)),
            Op::Swap(depth) if height > depth as usize => {
                self.slots.swap(height - 1, height - 1 - depth as usize)
            }
            Op::Swap(_) if height > 0 => self.slots[height - 1] = None,
            Op::Swap(_) => {}
            Op::Opcode(opcode) => {
                let facts = opcode.facts();
                if self.memory_bytes.is_some() {
                    self.memory_bytes = self.memory_after(program, opcode);
                }
                self.has_no_return_data &= !facts.effects.intersects(Effects::WRITE_RETURN_DATA);
                self.slots.truncate(height.saturating_sub(facts.inputs));
                if facts.outputs > 0 {
                    self.slots.push(None);
                }
            }
            // Raw code may do anything to the stack, to memory and to return data.
            Op::Verbatim(_) => {
                *self = Self {
                    slots: Vec::new(),
                    memory_bytes: None,
                    has_no_return_data: false,
                }
            }
            _ => self.slots.push(None),
        }
    }

    fn memory_after(&self, program: &Program, opcode: Opcode) -> Option<u64> {
        let operand = |depth: usize| word::small(&program.words[self.slot(depth)?].value);
        let mut bytes = self.memory_bytes?;
        for range in opcode.memory_ranges() {
            let length = match range.length {
                RangeLength::Bytes(length) => length.into(),
                RangeLength::Operand(depth) => operand(depth)?,
            };
            // An empty range does not grow memory, wherever it lies.
            if length > 0 {
                bytes = bytes.max(
                    operand(range.offset)?
                        .checked_add(length)?
                        .checked_next_multiple_of(32)?,
                );
            }
        }
        Some(bytes)
    }

    /// Keeps what holds in `other` too, and tells whether anything went.
    fn meet(&mut self, other: &Self) -> bool {
        let mut changed = false;
        for (depth, slot) in self.slots.iter_mut().rev().enumerate() {
            if slot.is_some() && *slot != other.slot(depth) {
                (*slot, changed) = (None, true);
            }
        }
        if self.memory_bytes.is_some() && self.memory_bytes != other.memory_bytes {
            (self.memory_bytes, changed) = (None, true);
        }
        if self.has_no_return_data && !other.has_no_return_data {
            (self.has_no_return_data, changed) = (false, true);
        }
        changed
    }

    /// An instruction that gives what `op` gives for fewer bytes or less gas.
    fn cheaper(&self, program: &Program, op: Op) -> Option<Op> {
        let id = match op {
            Op::Word(word) => word,
            Op::Dup(depth) => self.slot(depth as usize - 1)?,
            _ => return None,
        };
        let fork = program.cost.fork;
        match word::small(&program.words[id].value) {
            Some(0) if fork.has_push0() => Some(Op::Word(id)),
            Some(0) if self.has_no_return_data && Opcode::ReturnDataSize.exists_in(fork) => {
                Some(Op::Opcode(Opcode::ReturnDataSize))
            }
            small @ Some(_) if small == self.memory_bytes => Some(Op::Opcode(Opcode::MSize)),
            _ if matches!(op, Op::Dup(_)) => None,
            _ => {
                let slots = &self.slots;
                let mut depth = 1;
                while depth <= slots.len() && depth <= REACH {
                    if matches!(slots[slots.len() - depth], Some(WordId(other)) if other == id.0) {
                        return Some(Op::Dup(depth as u8));
                    }
                    depth += 1;
                }
                None
            }
        }
    }
}

/// Meets `state` into `known`, and tells whether that changed.
fn flow(known: &mut Option<State>, state: &State) -> bool {
    match known {
        Some(known) => known.meet(state),
        None => {
            *known = Some(state.clone());
            true
        }
    }
}

/// What holds at the start of each block that can run.
fn analyse(program: &Program, reachable: &[Label]) -> Arena<Label, Option<State>> {
    // The labels that computed jumps reach, by push and by table, and what holds at those jumps.
    let mut computed: [(Vec<Label>, Option<State>); 2] = Default::default();
    computed[1].0.extend(&program.slots);
    for &label in reachable {
        for item in &program.blocks[label].items {
            match item.op {
                Op::Label(pushed) => computed[0].0.push(pushed),
                Op::Table(table) => computed[1].0.extend(&program.tables[table as usize]),
                _ => {}
            }
        }
    }
    let mut states = Arena::filled(None, program.blocks.len());
    states[Program::ENTRY] = Some(State {
        slots: Vec::new(),
        memory_bytes: Some(0),
        has_no_return_data: true,
    });
    let mut is_open = Arena::filled(false, program.blocks.len());
    let mut open = std::collections::VecDeque::from([Program::ENTRY]);
    while let Some(label) = open.pop_front() {
        is_open[label] = false;
        let block = &program.blocks[label];
        if let Exit::Halt = block.exit {
            continue;
        }
        let mut state = states[label].clone().expect("an open block has a state");
        for item in &block.items {
            state.step(program, item.op);
        }
        if !matches!(block.exit, Exit::Jump(_)) {
            state.slots.pop();
        }
        state
            .slots
            .drain(..state.slots.len().saturating_sub(CARRIED_SLOTS));
        let mut reach = |target: Label, state: &State| {
            if flow(&mut states[target], state) && !std::mem::replace(&mut is_open[target], true) {
                open.push_back(target);
            }
        };
        for target in block.exit.targets() {
            reach(target.label, &state);
        }
        if let Exit::Computed(via) = block.exit {
            let (targets, known) =
                &mut computed[usize::from(matches!(via, Via::Table | Via::Slot))];
            if flow(known, &state) {
                targets.iter().for_each(|&target| reach(target, &state));
            }
        }
    }
    states
}

pub(super) fn run(program: &mut Program) {
    let reachable = program.references().reachable;
    let mut states = analyse(program, &reachable);
    for label in reachable {
        let Some(mut state) = states[label].take() else {
            continue;
        };
        let mut items = Vec::with_capacity(program.blocks[label].items.len());
        // The constant that the last item popped.
        let mut popped = None;
        for &item in &program.blocks[label].items {
            match item.op {
                Op::Word(word) if popped == Some(word) => drop(items.pop()),
                op => items.push(Item {
                    op: state.cheaper(program, op).unwrap_or(op),
                    ..item
                }),
            }
            popped = if let Op::Opcode(Opcode::Pop) = item.op {
                state.slot(0)
            } else {
                None
            };
            state.step(program, item.op);
        }
        program.blocks[label].items = items;
    }
}
