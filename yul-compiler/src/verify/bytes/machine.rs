//! Runs code on terms, from one step that can be seen or that decides the way to the next.

use crate::evm::{Effects, Opcode, RangeLength};
use crate::ir::{SLOT_BYTES, VerbatimId};
use crate::verify::terms::{Term, Terms};

/// An instruction of the plan or of the bytes. Places are indices into [`Code::instructions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Instruction {
    Push(Term),
    Dup(u8),
    Swap(u8),
    Opcode(Opcode),
    JumpDest,
    Goto(usize),
    /// A `Goto` that enters a Yul function.
    Call(usize),
    Branch(usize),
    /// In the bytes only: jumps to the address on the stack.
    Jump,
    /// The same in the plan, where that is proved to be a return address. If it is taken to be a
    /// constant, that was learnt from the return of a function which does not return here.
    Return,
    /// With the number of its inputs, which only the plan knows.
    Verbatim(VerbatimId, usize),
    /// In the plan only: a `GAS` that its call must follow directly.
    GasForCall,
    /// In the plan only: jumps through this one of [`Code::tables`].
    Table(usize),
    /// The same for a padded table.
    Slots(usize),
    /// In the bytes only: the place after the last instruction.
    End,
}

#[derive(Default)]
pub(super) struct Code {
    pub instructions: Vec<Instruction>,
    /// In the plan: the places in each jump table.
    pub tables: Vec<Vec<usize>>,
    /// In the plan: the bits of each entry of a table.
    pub entry_bits: u64,
    /// In the bytes: for each offset, the place of the `JUMPDEST` there.
    pub jumpdests: Vec<Option<u32>>,
}

impl Code {
    pub fn jumpdest(&self, address: Term) -> Result<usize, String> {
        let place = match address {
            Term::Small(offset) => usize::try_from(offset)
                .ok()
                .and_then(|at| *self.jumpdests.get(at)?),
            _ => None,
        };
        let fault = || format!("a jump leads to {address:?}, which is no JUMPDEST of the code");
        place.map(|place| place as usize).ok_or_else(fault)
    }
}

/// Why a machine has stopped. It stands after the instruction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// An opcode that writes, halts, measures gas, or reads memory, which grows it and can fail.
    /// Its operands are still on the stack.
    Effect(Opcode),
    Verbatim(VerbatimId, usize),
    Call,
    /// The condition, and the place to go to unless that is zero.
    Branch(Term, usize),
    /// A jump to an address that is not known.
    Jump(Term),
    /// The table's number, the word that holds it, and the bit at which the entry starts.
    Table(usize, Term, Term),
    /// A padded table's number, and the address.
    Slots(usize, Term),
    /// It runs for ever, and does nothing that can be seen.
    Spin,
    /// What is assumed of the stack cannot hold here. See [`Instruction::Return`].
    Infeasible,
}

/// What is known of the call's state.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Facts {
    pub memory_size: Option<u64>,
    pub has_no_return_data: bool,
}

/// What both machines share.
pub(super) struct World {
    pub terms: Terms,
    /// How many effects there have been. A read gives the same only between the same two.
    pub effects: u32,
    /// How many more jumps may be followed. Only code that is wrong uses them up.
    pub fuel: u64,
}

#[derive(Clone)]
pub(super) struct Machine<'a> {
    pub code: &'a Code,
    pub at: usize,
    /// The top of the stack, highest last.
    pub stack: Vec<Term>,
    /// The number of the input that lies next below `stack`.
    pub inputs: u32,
    pub facts: Facts,
    pub has_jumped: bool,
}

impl Machine<'_> {
    /// Names inputs until `stack` has `height` slots.
    #[inline(always)]
    pub fn reach(&mut self, height: usize) {
        while self.stack.len() < height {
            self.stack.insert(0, Term::Input(self.inputs));
            self.inputs += 1;
        }
    }

    #[inline(always)]
    pub fn pop(&mut self) -> Term {
        match self.stack.pop() {
            Some(term) => term,
            None => {
                self.inputs += 1;
                Term::Input(self.inputs - 1)
            }
        }
    }

    pub fn run(&mut self, world: &mut World) -> Result<Stop, String> {
        let mut jumps = 0u32;
        loop {
            if let Some(stop) = self.run_to_jump(world)? {
                return Ok(stop);
            }
            jumps += 1;
            if self.stack.len() > 1024 + 4 * self.code.instructions.len() {
                return Err("the stack grows without end".to_owned());
            }
            if jumps >= 64 && jumps.is_power_of_two() && self.clone().spins(jumps, world)? {
                return Ok(Stop::Spin);
            }
        }
    }

    /// Whether it comes to the same place with the same stack again, by Brent's method. Whatever
    /// cannot be an address is forgotten on the way, so that the stacks are finitely many.
    /// It gives up after `limit` jumps.
    fn spins(mut self, limit: u32, world: &mut World) -> Result<bool, String> {
        let mut seen = (usize::MAX, Vec::new());
        for jumps in 1..limit {
            if self.run_to_jump(world)?.is_some() {
                break;
            }
            for slot in &mut self.stack {
                if !matches!(slot, Term::Label(_)) && self.code.jumpdest(*slot).is_err() {
                    *slot = Term::Result(0, 0);
                }
            }
            if (self.at, &self.stack) == (seen.0, &seen.1) {
                return Ok(true);
            }
            if jumps.is_power_of_two() {
                seen = (self.at, self.stack.clone());
            }
        }
        Ok(false)
    }

    /// `None` after a jump to a known place.
    fn run_to_jump(&mut self, world: &mut World) -> Result<Option<Stop>, String> {
        world.fuel = world
            .fuel
            .checked_sub(1)
            .ok_or("the comparison does not end")?;
        let instructions = self.code.instructions.as_slice();
        self.at = loop {
            self.at += 1;
            let stop = match instructions[self.at - 1] {
                Instruction::Push(term) => {
                    self.stack.push(term);
                    continue;
                }
                Instruction::Dup(depth) => {
                    self.reach(depth as usize);
                    let stack = self.stack.as_slice();
                    self.stack.push(stack[stack.len() - depth as usize]);
                    continue;
                }
                Instruction::Swap(depth) => {
                    self.reach(depth as usize + 1);
                    let (top, stack) = (self.stack.len() - 1, self.stack.as_mut_slice());
                    (stack[top], stack[top - depth as usize]) =
                        (stack[top - depth as usize], stack[top]);
                    continue;
                }
                Instruction::Opcode(Opcode::Pop) => {
                    self.pop();
                    continue;
                }
                Instruction::Opcode(opcode) if self.compute(opcode, world) => continue,
                Instruction::JumpDest => continue,
                Instruction::Opcode(opcode) => Stop::Effect(opcode),
                Instruction::GasForCall => Stop::Effect(Opcode::Gas),
                Instruction::Verbatim(id, inputs) => Stop::Verbatim(id, inputs),
                Instruction::Goto(place) => break place,
                Instruction::Call(place) => {
                    self.at = place;
                    Stop::Call
                }
                Instruction::Branch(place) => Stop::Branch(self.pop(), place),
                Instruction::Return => match self.pop() {
                    Term::Label(place) => break place as usize,
                    address if address.is_constant() => Stop::Infeasible,
                    address => Stop::Jump(address),
                },
                Instruction::Jump => match self.pop() {
                    address if address.is_constant() => break self.code.jumpdest(address)?,
                    address => Stop::Jump(address),
                },
                Instruction::Table(table) => {
                    let (bit, word, bits) = (self.pop(), self.pop(), self.code.entry_bits);
                    // The check of the `switch` has shown that `bit` starts an entry.
                    let entry = match bit {
                        Term::Small(bit) if bit.is_multiple_of(bits) => {
                            self.code.tables[table].get((bit / bits) as usize)
                        }
                        _ => None,
                    };
                    match (entry, word) {
                        (Some(&place), Term::Table(_)) => break place,
                        _ if word.is_constant() || bit.is_constant() && entry.is_none() => {
                            Stop::Infeasible
                        }
                        _ => Stop::Table(table, word, bit),
                    }
                }
                // The check of the `switch` has shown that the address is a slot's.
                Instruction::Slots(table) => match self.pop() {
                    Term::Small(at) if at % SLOT_BYTES == SLOT_BYTES - 1 => {
                        match self.code.tables[table].get((at / SLOT_BYTES) as usize) {
                            Some(&place) => break place,
                            None => Stop::Infeasible,
                        }
                    }
                    address if address.is_constant() => Stop::Infeasible,
                    address => Stop::Slots(table, address),
                },
                Instruction::End => return Err("it runs past the end of the code".to_owned()),
            };
            return Ok(Some(stop));
        };
        self.has_jumped = true;
        Ok(None)
    }

    /// Runs an opcode that is no [`Stop::Effect`], and tells whether it did.
    fn compute(&mut self, opcode: Opcode, world: &mut World) -> bool {
        let facts = opcode.facts();
        const UNSEEN: Effects = Effects::READS.without(Effects::READ_MEMORY);
        if !facts.effects.without(UNSEEN).is_pure() && !matches!(opcode, Opcode::MSize) {
            return false;
        }
        let (mut operands, mut index) = ([Term::ZERO; 3], 0);
        while index < facts.inputs {
            operands[index] = self.pop();
            index += 1;
        }
        let result = match (opcode, self.facts.memory_size) {
            (Opcode::MSize, Some(size)) => Term::Small(size),
            (Opcode::ReturnDataSize, _) if self.facts.has_no_return_data => Term::ZERO,
            _ if facts.effects.is_pure() => world.terms.apply(opcode, operands),
            _ => {
                // No read has a third operand.
                operands[2] = Term::Small(world.effects.into());
                world.terms.node(opcode, operands)
            }
        };
        self.stack.push(result);
        true
    }
}

impl Facts {
    /// Takes in that `opcode` has run.
    pub fn note(&mut self, opcode: Opcode, operands: &[Term]) {
        if opcode
            .facts()
            .effects
            .intersects(Effects::WRITE_RETURN_DATA)
        {
            self.has_no_return_data = false;
        }
        if self.memory_size.is_none() {
            return;
        }
        for range in opcode.memory_ranges() {
            let length = match range.length {
                RangeLength::Bytes(bytes) => Term::Small(bytes.into()),
                RangeLength::Operand(index) => operands[index],
            };
            self.memory_size = match (self.memory_size, operands[range.offset], length) {
                (size, _, Term::ZERO) => size,
                (Some(size), Term::Small(offset), Term::Small(length)) => {
                    let end = offset
                        .checked_add(length)
                        .and_then(|end| end.checked_next_multiple_of(32));
                    end.map(|end| end.max(size))
                }
                _ => None,
            };
        }
    }
}
