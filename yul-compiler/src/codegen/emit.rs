//! Writes the functions' plans as blocks of instructions.

use rustc_hash::FxHashMap;

use super::Scheduled;
use super::names::Names;
use super::plan::{Convention, Plan, Step};
use crate::asm::{CallSite, Exit, Item, Label, Op, Program, Target, Via};
use crate::cost::constants::placeholder_width;
use crate::evm::{Opcode, word};
use crate::ir::{
    Arena, Block, Definition, Function, FunctionId, Inst, Module, Operation, SymbolId, TableKind,
    Terminator, Value,
};
use crate::sema::tree::Symbol;
use crate::source_map::Origin;

struct Emitter<'a> {
    program: &'a mut Program,
    module: &'a Module,
    function: &'a Function,
    plan: &'a Plan,
    conventions: &'a Arena<FunctionId, Convention>,
    entries: &'a Arena<FunctionId, Label>,
    data: &'a FxHashMap<SymbolId, u32>,
    spill_base: usize,
    /// Where instructions go.
    label: Label,
    /// The block that each unfinished call returns to.
    continuations: FxHashMap<Inst, Label>,
    /// The instruction that pushes each literal, once it has been needed.
    pushes: Arena<Value, Option<Op>>,
    names: Option<Names<'a>>,
}

/// `data` has for each `dataoffset` symbol the index of its piece among those after the code. With
/// `names_stacks`, each instruction gets a note of the stack after it.
pub(crate) fn emit(
    scheduled: &Scheduled,
    data: &FxHashMap<SymbolId, u32>,
    spill_base: usize,
    names_stacks: bool,
) -> Program {
    let Scheduled {
        prepared,
        plans,
        conventions,
        ..
    } = scheduled;
    let module = &prepared.module;
    let mut program = Program::new(
        module.cost,
        module.origins.clone(),
        module.verbatims.clone(),
    );
    program.entry_bytes = prepared.table_entry_bytes;
    let mut entries = Arena::filled(Program::ENTRY, module.functions.len());
    let order = || prepared.calls.bottom_up.iter().rev().copied();
    for id in order() {
        let origin = module.functions[id].blocks[Function::ENTRY].origin;
        entries[id] = program.add_block(origin, prepared.flow(id).frequency(Function::ENTRY));
    }
    for id in order() {
        let (function, flow) = (&module.functions[id], prepared.flow(id));
        let mut labels = Arena::filled(entries[id], function.blocks.len());
        for &block in &flow.cfg.order[1..] {
            labels[block] = program.add_block(function.blocks[block].origin, flow.frequency(block));
        }
        let mut emitter = Emitter {
            program: &mut program,
            module,
            function,
            plan: &plans[id],
            conventions,
            entries: &entries,
            data,
            spill_base,
            label: entries[id],
            continuations: FxHashMap::default(),
            pushes: Arena::filled(None, function.values.len()),
            names: names_stacks
                .then(|| Names::new(module, function, conventions, flow.return_address)),
        };
        for &block in &flow.cfg.order {
            let count = function.blocks[block].terminator.edges().len();
            let frequencies: Vec<f32> = (0..count)
                .map(|index| flow.edge_frequency(function, block, index))
                .collect();
            emitter.block(block, &labels, &frequencies);
        }
    }
    program
}

impl Emitter<'_> {
    fn add(&mut self, op: Op, origin: Origin) {
        self.program.blocks[self.label]
            .items
            .push(Item::new(op, origin));
    }

    fn end(&mut self, exit: Exit, origin: Origin) {
        let block = &mut self.program.blocks[self.label];
        (block.exit, block.origin) = (exit, origin);
    }

    /// A new block that runs as often as the current one.
    fn add_block(&mut self, origin: Origin) -> Label {
        self.program
            .add_block(origin, self.program.blocks[self.label].frequency)
    }

    fn block(&mut self, block: Block, labels: &Arena<Block, Label>, frequencies: &[f32]) {
        let (data, plan) = (&self.function.blocks[block], &self.plan.blocks[block]);
        let (edges, origin) = (data.terminator.edges(), data.origin);
        let steps_on =
            |index: usize| -> &[Step] { plan.edges.get(index).map_or(&[], Vec::as_slice) };
        let mut targets = Vec::with_capacity(edges.len());
        for (index, edge) in edges.iter().enumerate() {
            targets.push(match steps_on(index) {
                [] => labels[edge.target],
                _ => self.program.add_block(origin, frequencies[index]),
            });
        }
        match data.terminator {
            Terminator::JumpTable(.., TableKind::Packed) => {
                self.program.tables.push(targets.clone())
            }
            Terminator::JumpTable(.., TableKind::Padded) => self.program.slots = targets.clone(),
            _ => {}
        }

        self.label = labels[block];
        if let Some(names) = &mut self.names {
            names.enter(&plan.entry);
        }
        // What the scheduler does after the call has ended is never reached.
        let halts = plan.steps.iter().position(|&step| self.halts(step));
        self.steps(
            &plan.steps[..halts.map_or(plan.steps.len(), |index| index + 1)],
            origin,
        );
        match &data.terminator {
            _ if halts.is_some() => {}
            Terminator::Unreachable => self.add(Op::Opcode(Opcode::Invalid), origin),
            Terminator::Return(_) => self.end(
                Exit::Computed(if self.function.is_fragment {
                    Via::Resume
                } else {
                    Via::Return
                }),
                origin,
            ),
            Terminator::Switch { .. } => unreachable!("each `switch` has been lowered"),
            Terminator::Jump(_) => self.end(Exit::Jump(targets[0].into()), origin),
            Terminator::Branch(..) => {
                self.end(Exit::Branch([targets[0].into(), targets[1].into()]), origin);
                let total = (frequencies[0] + frequencies[1]).max(f32::MIN_POSITIVE);
                self.program.blocks[self.label].chance = frequencies[0] / total;
            }
            Terminator::JumpTable(.., TableKind::Padded) => {
                self.end(Exit::Computed(Via::Slot), origin)
            }
            Terminator::JumpTable(.., TableKind::Packed) => {
                let mask = self
                    .program
                    .word(word::from_u64((1 << (8 * self.program.entry_bytes)) - 1));
                for op in [Op::Opcode(Opcode::Shr), mask, Op::Opcode(Opcode::And)] {
                    self.add(op, origin);
                }
                self.end(Exit::Computed(Via::Table), origin);
            }
        }

        let mut names = self.names.clone();
        names
            .iter_mut()
            .for_each(|names| names.leave(&data.terminator));
        for (index, edge) in edges
            .iter()
            .enumerate()
            .filter(|&(index, _)| !steps_on(index).is_empty())
        {
            (self.label, self.names) = (targets[index], names.clone());
            self.steps(steps_on(index), origin);
            self.end(Exit::Jump(labels[edge.target].into()), origin);
        }
    }

    /// Whether control never comes back from `step`.
    fn halts(&self, step: Step) -> bool {
        match step {
            Step::Execute(inst) => match self.function.insts[inst].operation {
                Operation::Opcode(opcode) => opcode.halts(),
                Operation::Call(callee) => !self.conventions[callee].returns,
                _ => false,
            },
            Step::TailCall(_) => true,
            _ => false,
        }
    }

    /// A step that only moves values is put down to the instruction that it prepares.
    fn steps(&mut self, steps: &[Step], last_origin: Origin) {
        let inst_of = |step: &Step| match *step {
            Step::Execute(inst) | Step::Mirrored(inst) | Step::TailCall(inst) => Some(inst),
            _ => None,
        };
        for run in steps.split_inclusive(|step| inst_of(step).is_some()) {
            let origin = run
                .last()
                .and_then(inst_of)
                .map_or(last_origin, |inst| self.function.insts[inst].origin);
            for &step in run {
                self.step(step, origin);
                if let Some(names) = &mut self.names {
                    self.program.stacks.push(names.after(step));
                    if let Some(item) = self.program.blocks[self.label].items.last_mut() {
                        item.stack = Some(self.program.stacks.len() as u32 - 1);
                    }
                }
            }
        }
    }

    fn step(&mut self, step: Step, origin: Origin) {
        let op = match step {
            Step::Push(value) => self.push(value),
            Step::Filler if self.module.cost.fork.has_push0() => {
                self.program.word(crate::U256::ZERO)
            }
            Step::Filler => Op::Opcode(Opcode::CallValue),
            Step::Label(call) => {
                let continuation = self.add_block(self.function.insts[call].origin);
                self.continuations.insert(call, continuation);
                Op::Label(continuation)
            }
            Step::Table => Op::Table(self.program.tables.len() as u32 - 1),
            Step::Dup(depth) => Op::Dup(depth),
            Step::Swap(depth) => Op::Swap(depth),
            Step::Pop => Op::Opcode(Opcode::Pop),
            Step::Load(value) => self.access(self.plan.slots[value], Opcode::MLoad, origin),
            Step::Store(value) => self.access(self.plan.slots[value], Opcode::MStore, origin),
            Step::Execute(inst) | Step::Mirrored(inst) | Step::TailCall(inst) => {
                match self.function.insts[inst].operation {
                    Operation::Copy => return,
                    Operation::LoadCell(cell) => self.access(cell.0, Opcode::MLoad, origin),
                    Operation::StoreCell(cell) => self.access(cell.0, Opcode::MStore, origin),
                    Operation::Opcode(opcode) => match (step, opcode.mirrored()) {
                        (Step::Mirrored(_), Some(mirrored)) => Op::Opcode(mirrored),
                        _ => Op::Opcode(opcode),
                    },
                    Operation::Verbatim(verbatim) => Op::Verbatim(verbatim),
                    Operation::SetImmutable(_) => unreachable!("`setimmutable` has become stores"),
                    Operation::Call(callee) => {
                        let site = CallSite {
                            origin,
                            is_tail: matches!(step, Step::TailCall(_))
                                && !self.function.is_fragment,
                        };
                        let calls = Vec::from_iter(
                            (!self.module.functions[callee].is_fragment).then_some(site),
                        );
                        self.end(
                            Exit::Jump(Target {
                                label: self.entries[callee],
                                calls,
                            }),
                            origin,
                        );
                        self.label = self.continuations.remove(&inst).unwrap_or(self.label);
                        return;
                    }
                }
            }
        };
        self.add(op, origin);
    }

    /// Pushes the address of a word of the spill area, and gives the `opcode` that is to follow.
    fn access(&mut self, slot: u32, opcode: Opcode, origin: Origin) -> Op {
        let address = self.spill_base + 32 * slot as usize;
        let address = self.program.word(word::from_u64(address as u64));
        self.add(address, origin);
        Op::Opcode(opcode)
    }

    fn push(&mut self, literal: Value) -> Op {
        *self.pushes[literal].get_or_insert_with(|| match self.function.values[literal] {
            Definition::Constant(word) => self.program.word(word),
            Definition::Symbol(id) => match &self.module.symbols[id].0 {
                Symbol::DataOffset(_) => Op::DataOffset(self.data[&id]),
                Symbol::DataSize(_) => Op::OwnSize,
                other => Op::Placeholder(id, placeholder_width(other)),
            },
            Definition::Parameter(_) | Definition::Result(_) => {
                unreachable!("the checker allows only literals")
            }
        })
    }
}
