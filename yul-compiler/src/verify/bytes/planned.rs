//! Reads the plans that the stack checker has proved as code, without the back end's emitter.

use rustc_hash::FxHashMap;

use super::Output;
use super::machine::{Code, Instruction};
use crate::codegen::Scheduled;
use crate::codegen::plan::Step;
use crate::evm::Opcode;
use crate::ir::{
    Arena, Block, Definition, Function, FunctionId, Inst, Operation, TableKind, Terminator, Value,
};
use crate::sema::tree::Symbol;
use crate::verify::terms::{Term, Terms};

struct Reader<'a> {
    scheduled: &'a Scheduled,
    output: &'a Output<'a>,
    terms: &'a mut Terms,
    code: Code,
    heights: Vec<u32>,
    /// How many slots the stack is known to have now.
    height: usize,
    /// The place of each label. Until the end, jumps name labels.
    places: Vec<usize>,
    /// The label of each function's first block. Its other blocks have the next ones.
    entries: Arena<FunctionId, usize>,
    /// The label that each unfinished call returns to.
    continuations: FxHashMap<Inst, usize>,
}

/// The code, and before each instruction how many slots the stack has at least.
pub(super) fn read(
    scheduled: &Scheduled,
    output: &Output<'_>,
    terms: &mut Terms,
) -> (Code, Vec<u32>) {
    let (module, calls) = (&scheduled.prepared.module, &scheduled.prepared.calls);
    let mut reader = Reader {
        scheduled,
        output,
        terms,
        code: Code::default(),
        heights: Vec::new(),
        height: 0,
        places: Vec::new(),
        entries: Arena::default(),
        continuations: FxHashMap::default(),
    };
    for function in &module.functions.items {
        reader.entries.push(reader.places.len());
        reader
            .places
            .resize(reader.places.len() + function.blocks.len(), 0);
    }
    // The top-level code comes first, and callers before their callees.
    for &id in calls.bottom_up.iter().rev() {
        for &block in &module.functions[id].cfg().order {
            reader.block(id, block);
        }
    }
    let Reader {
        mut code,
        mut heights,
        places,
        ..
    } = reader;
    for instruction in &mut code.instructions {
        match instruction {
            Instruction::Goto(label) | Instruction::Call(label) | Instruction::Branch(label) => {
                *label = places[*label]
            }
            Instruction::Push(Term::Label(label)) => *label = places[*label as usize] as u32,
            _ => {}
        }
    }
    for label in code.tables.iter_mut().flatten() {
        *label = places[*label];
    }
    code.entry_bits = 8 * scheduled.prepared.table_entry_bytes as u64;
    heights.push(0);
    (code, heights)
}

impl Reader<'_> {
    fn add(&mut self, instruction: Instruction, inputs: usize, outputs: usize) {
        self.code.instructions.push(instruction);
        self.heights.push(self.height as u32);
        self.height = self.height - inputs + outputs;
    }

    fn push(&mut self, term: Term) {
        self.add(Instruction::Push(term), 0, 1);
    }

    fn opcode(&mut self, opcode: Opcode) {
        self.add(
            Instruction::Opcode(opcode),
            opcode.facts().inputs,
            opcode.facts().outputs,
        );
    }

    fn new_label(&mut self) -> usize {
        self.places.push(0);
        self.places.len() - 1
    }

    fn place(&mut self, label: usize) {
        self.places[label] = self.code.instructions.len();
    }

    fn block(&mut self, id: FunctionId, block: Block) {
        let terminator = &self.scheduled.prepared.module.functions[id].blocks[block].terminator;
        let (plan, entry) = (&self.scheduled.plans[id].blocks[block], self.entries[id]);
        self.place(entry + block.0 as usize);
        self.height = plan.entry.len();
        let table = self.code.tables.len();
        plan.steps.iter().for_each(|&step| self.step(id, step));
        let edges = terminator.edges();
        let labels: Vec<usize> = edges.iter().map(|_| self.new_label()).collect();
        match terminator {
            Terminator::Return(_) if matches!(plan.steps.last(), Some(Step::TailCall(_))) => {}
            Terminator::Return(_) => self.add(Instruction::Return, 1, 0),
            Terminator::Unreachable | Terminator::Switch { .. } => self.opcode(Opcode::Invalid),
            Terminator::Jump(_) => {}
            Terminator::Branch(..) => self.add(Instruction::Branch(labels[0]), 1, 0),
            Terminator::JumpTable(.., kind) => {
                match kind {
                    TableKind::Packed => self.add(Instruction::Table(table), 2, 0),
                    TableKind::Padded => self.add(Instruction::Slots(table), 1, 0),
                }
                self.code.tables.push(labels.clone());
            }
        }
        // The last edge comes first: a jump falls into it, and so does a branch that is not taken.
        let height = self.height;
        for (index, edge) in edges.iter().enumerate().rev() {
            self.place(labels[index]);
            self.height = height;
            for &step in plan.edges.get(index).into_iter().flatten() {
                self.step(id, step);
            }
            self.add(Instruction::Goto(entry + edge.target.0 as usize), 0, 0);
        }
    }

    fn step(&mut self, id: FunctionId, step: Step) {
        let module = &self.scheduled.prepared.module;
        let function = &module.functions[id];
        match step {
            Step::Push(value) => {
                let literal = self.literal(function, value);
                self.push(literal);
            }
            // Any word would do, but junk is compared like every other slot.
            Step::Filler if module.cost.fork.has_push0() => self.push(Term::ZERO),
            Step::Filler => self.opcode(Opcode::CallValue),
            Step::Label(call) => {
                let label = self.new_label();
                self.continuations.insert(call, label);
                self.push(Term::Label(label as u32));
            }
            Step::Table => self.push(Term::Table(self.code.tables.len() as u32)),
            Step::Dup(depth) => self.add(Instruction::Dup(depth), 0, 1),
            Step::Swap(depth) => self.add(Instruction::Swap(depth), 0, 0),
            Step::Pop => self.opcode(Opcode::Pop),
            Step::Load(value) => self.access(self.scheduled.plans[id].slots[value], Opcode::MLoad),
            Step::Store(value) => {
                self.access(self.scheduled.plans[id].slots[value], Opcode::MStore)
            }
            Step::Mirrored(inst) => {
                self.add(Instruction::Swap(1), 0, 0);
                self.execute(function, inst);
            }
            Step::Execute(inst) | Step::TailCall(inst) => self.execute(function, inst),
        }
    }

    /// Loads or stores a word of the spill area.
    fn access(&mut self, slot: u32, opcode: Opcode) {
        self.push(Term::Small(
            self.output.spill_base as u64 + 32 * u64::from(slot),
        ));
        self.opcode(opcode);
    }

    fn execute(&mut self, function: &Function, inst: Inst) {
        let data = &function.insts[inst];
        let (inputs, outputs) = (data.arguments.len(), data.results.len());
        match data.operation {
            Operation::Copy => {}
            Operation::LoadCell(cell) => self.access(cell.0, Opcode::MLoad),
            Operation::StoreCell(cell) => self.access(cell.0, Opcode::MStore),
            Operation::Opcode(opcode) => {
                let call = opcode.call_after_gas();
                if call.is_some() {
                    self.add(Instruction::GasForCall, 0, 1);
                }
                self.opcode(call.unwrap_or(opcode));
            }
            Operation::Verbatim(id) => self.add(Instruction::Verbatim(id, inputs), inputs, outputs),
            Operation::Call(callee) => {
                let entry = self.entries[callee];
                // The source map lists no calls of fragments.
                let jump = match self.scheduled.prepared.module.functions[callee].is_fragment {
                    true => Instruction::Goto(entry),
                    false => Instruction::Call(entry),
                };
                self.add(
                    jump,
                    inputs + usize::from(self.scheduled.conventions[callee].returns),
                    outputs,
                );
                if let Some(label) = self.continuations.remove(&inst) {
                    self.place(label);
                }
            }
            Operation::SetImmutable(_) => unreachable!("`setimmutable` has become stores"),
        }
    }

    fn literal(&mut self, function: &Function, value: Value) -> Term {
        match function.values[value] {
            Definition::Constant(word) => self.terms.constant(word),
            Definition::Symbol(id) => match &self.scheduled.prepared.module.symbols[id].0 {
                Symbol::DataOffset(_) => Term::Small(self.output.pieces[&id].0 as u64),
                // Every other size is a constant by now.
                Symbol::DataSize(_) => Term::Small(self.output.bytecode.bytes.len() as u64),
                _ => Term::Symbol(id),
            },
            Definition::Parameter(_) | Definition::Result(_) => {
                unreachable!("the stack checker allows only literals")
            }
        }
    }
}
