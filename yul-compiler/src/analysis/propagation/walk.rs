//! One walk down a function's dominator tree, which learns what holds at each instruction.
//!
//! A block is visited after all its forward predecessors, and not at all if no edge to it can be
//! taken. What a branch teaches holds until the walk leaves the blocks that the edge dominates.

use super::effects::Hash;
use super::program::{Context, Exit, Program};
use super::rounds::Guess;
use super::{Observer, Redundancy, Step};
use crate::U256;
use crate::analysis::memory::model::{MEMORY_END, is_lasting};
use crate::analysis::memory::{Access, Contents, Extent, FREE_POINTER_WORD, Space};
use crate::analysis::values::{Bits, Fact, Knowledge, Mark, Term, transfer};
use crate::evm::{Effects, Opcode, word};
use crate::ir::{
    Block, Cfg, Function, FunctionId, Inst, InstData, Module, Operation, Terminator, Value,
};

/// What the edges into a block give one of its parameters.
#[derive(Clone, Copy)]
pub(super) struct Incoming {
    pub fact: Fact,
    /// The term that all the arguments have.
    pub term: Option<Term>,
    /// A sum that they are all at least.
    pub floor: Option<Term>,
}

/// What holds on all the edges into a block that have been followed so far.
#[derive(Clone)]
pub(super) struct Arrival {
    pub parameters: Vec<Incoming>,
    pub contents: Contents,
    /// The block and index of the edge, while there is only one.
    pub sole_edge: Option<(Block, usize)>,
}

/// The state of the walk: what holds at one place of a function.
pub(crate) struct Propagator<'p, 'm> {
    pub module: &'m Module,
    pub known: Knowledge<'m>,
    pub contents: Contents,
    /// The [`Access::words`] that may have been written before the function began.
    dirty_at_entry: u64,
    /// The hashes computed in the blocks that dominate this one.
    pub(super) hashes: Vec<Hash>,
    extent: Extent,
    /// By [`Space`], the slots that the function may write.
    pub(super) written_slots: [Option<Fact>; 2],
    program: &'p mut Program<'m>,
    pub cfg: &'p Cfg,
    pub(super) arrivals: Vec<Option<Arrival>>,
    /// By loop header.
    pub(super) guesses: Vec<Option<Box<Guess>>>,
    /// Whether this is a round of guessing at a loop, which the observer does not see.
    pub(super) is_guessing: bool,
    pub block: Block,
    /// Missing only while it is being shown something.
    pub(super) observer: Option<Box<dyn Observer>>,
    exit: Option<Exit>,
}

impl<'p, 'm> Propagator<'p, 'm> {
    /// Walks a function that is entered in `context`.
    pub(super) fn run(
        program: &'p mut Program<'m>,
        function: &'m Function,
        cfg: &'p Cfg,
        context: &Context,
        observer: Box<dyn Observer>,
    ) -> (Option<Box<dyn Observer>>, Exit) {
        let module = program.module;
        let blocks = function.blocks.len();
        let mut walk = Self {
            module,
            known: Knowledge::new(module, function),
            contents: Contents::new(Fact::ANY),
            dirty_at_entry: context.dirty,
            hashes: Vec::new(),
            extent: Extent::default(),
            written_slots: [None; 2],
            program,
            cfg,
            arrivals: vec![None; blocks],
            guesses: vec![
                None;
                if cfg.loops().headers.is_empty() {
                    0
                } else {
                    blocks
                }
            ],
            is_guessing: false,
            block: Function::ENTRY,
            observer: Some(observer),
            exit: None,
        };
        walk.known
            .define(walk.known.call_data_size(), context.call_data_size);
        let incoming = |&fact: &Fact| Incoming {
            fact,
            term: None,
            floor: None,
        };
        walk.arrivals[0] = Some(Arrival {
            parameters: context.parameters.iter().map(incoming).collect(),
            contents: Contents::new(context.free_pointer),
            sole_edge: None,
        });
        walk.visit(&cfg.dominators().preorder);
        let exit = match walk.exit {
            Some(exit) => Exit {
                written_slots: walk.written_slots,
                ..exit
            },
            None => Exit::never(function.result_count),
        };
        (walk.observer, exit)
    }

    /// Visits `blocks`, which stand in the dominator tree's preorder.
    pub(super) fn visit(&mut self, blocks: &[Block]) {
        let outermost = self.mark();
        let mut scopes = Vec::new();
        for &block in blocks {
            let Some(arrival) = self.arrivals.as_mut_slice()[block.0 as usize].take() else {
                continue;
            };
            while let &[.., (above, scope)] = scopes.as_slice()
                && !self.cfg.dominators().dominates(above, block)
            {
                self.leave(scope);
                scopes.pop();
            }
            scopes.push((block, self.mark()));
            self.enter(block, arrival);
            self.block = block;
            self.show(|observer, at| observer.block(at));
            let data = &self.known.function.blocks[block];
            for &inst in &data.insts {
                self.show(|observer, at| observer.before(at, inst));
                let step = self.step(inst);
                self.show(|observer, at| observer.after(at, inst, &step));
            }
            self.terminate(block, &data.terminator);
        }
        self.leave(outermost);
    }

    fn mark(&self) -> (Mark, usize, usize) {
        (self.known.mark(), self.hashes.len(), self.extent.mark())
    }

    fn leave(&mut self, (mark, hashes, extent): (Mark, usize, usize)) {
        self.extent.forget(extent);
        self.known.forget(mark);
        self.hashes.truncate(hashes);
    }

    fn enter(&mut self, block: Block, mut arrival: Arrival) {
        let function = self.known.function;
        if let Some((from, edge)) = arrival.sole_edge.take() {
            self.known
                .assume_edge(&function.blocks[from].terminator, edge);
        }
        if self.cfg.loops().innermost(block) == Some(block) {
            self.enter_loop(block, &mut arrival);
        }
        let parameters = &function.blocks[block].parameters;
        for (&parameter, incoming) in parameters.iter().zip(&arrival.parameters) {
            let term = incoming.term.unwrap_or(Term::of(parameter));
            self.known.define_as(parameter, incoming.fact, term);
            self.known.entry_mut(parameter).floors[0] = incoming.floor;
        }
        self.contents = arrival.contents;
    }

    /// Shows the current place to the observer, unless what holds here is only a guess.
    fn show(&mut self, event: impl FnOnce(&mut dyn Observer, &Self)) {
        if !self.is_guessing
            && let Some(mut observer) = self.observer.take()
        {
            event(&mut *observer, self);
            self.observer = Some(observer);
        }
    }

    fn step(&mut self, inst: Inst) -> Step {
        let data = &self.known.function.insts[inst];
        let mut step = Step {
            accesses: [None; 2],
            is_paid_for: false,
            redundancy: None,
        };
        match data.operation {
            Operation::Opcode(Opcode::CallDataSize) => {
                self.known
                    .define_equal(data.results[0], self.known.call_data_size());
            }
            Operation::Opcode(opcode) if opcode.facts().effects.is_pure() => {
                let same = self.known.compute(opcode, &data.arguments, data.results[0]);
                step.redundancy = same.map(Redundancy::Equals);
            }
            Operation::Opcode(opcode) => {
                if let [result] = *data.results.as_slice() {
                    self.known.define(result, transfer::result(opcode, &[]));
                }
                for (index, range) in opcode.memory_ranges().iter().enumerate() {
                    step.accesses[index] = Some(Access::of(&self.known, range, &data.arguments));
                }
                let ranges = opcode.memory_ranges();
                step.is_paid_for = (ranges.first())
                    .is_some_and(|it| self.extent.reaches(&self.known, data.arguments[it.offset]));
                step.redundancy = self.effectful(inst, opcode, &step);
                // What is redundant may be about to go.
                if is_lasting(opcode) && step.redundancy.is_none() {
                    for (range, access) in ranges.iter().zip(step.accesses.iter().flatten()) {
                        if !access.is_affordable() {
                            self.extent.record(&self.known, range, &data.arguments);
                        }
                    }
                }
            }
            Operation::Call(callee) => self.call(callee, data),
            Operation::SetImmutable(_) => {
                // The place of each load is added to the offset, and that sum may wrap.
                let access = match self.known.fact(data.arguments[0]).max().width() {
                    256 => Access::EVERYTHING,
                    _ => Access::at(&self.known, data.arguments[0], 0, MEMORY_END),
                };
                step.accesses[0] = Some(access);
                self.contents.overwrite(&self.known, &access);
            }
            Operation::Verbatim(_) => {
                step.accesses[0] = Some(Access::EVERYTHING);
                self.unknown_code(Effects::ALL, &data.results);
            }
            Operation::LoadCell(_) | Operation::StoreCell(_) => {
                self.unknown_code(Effects::NONE, &data.results)
            }
            Operation::Copy => unreachable!("only the back end makes it"),
        }
        step
    }

    fn unknown_code(&mut self, effects: Effects, results: &[Value]) {
        if effects.intersects(Effects::WRITE_MEMORY) {
            self.contents.overwrite_words(u64::MAX);
        }
        self.overwrite_world(effects);
        for &result in results {
            self.known.define(result, Fact::ANY);
        }
    }

    fn facts(&self, values: &[Value]) -> Vec<Fact> {
        values.iter().map(|&value| self.known.fact(value)).collect()
    }

    fn call(&mut self, callee: FunctionId, data: &InstData) {
        self.contents.refresh(&self.known);
        let effects = self.module.functions[callee].effects;
        let mut context = Context {
            parameters: self.facts(&data.arguments),
            free_pointer: self.contents.free_pointer(),
            call_data_size: self.known.fact(self.known.call_data_size()),
            dirty: self.dirty(),
        };
        // What the callee cannot see is no reason to walk it again.
        if !effects.intersects(Effects::READ_MEMORY | Effects::WRITE_MEMORY) {
            (context.free_pointer, context.dirty) = (Fact::ANY, u64::MAX);
        }
        let Some(exit) = self.program.enter(callee, context) else {
            return self.unknown_code(effects, &data.results);
        };
        for (&argument, fact) in data.arguments.iter().zip(&exit.parameters) {
            self.known.assume(argument, fact);
        }
        for (&result, &fact) in data.results.iter().zip(&exit.results) {
            self.known.define(result, fact);
        }
        self.overwrite_return_data(effects);
        self.contents.overwrite_words(exit.written);
        if exit.written & FREE_POINTER_WORD != 0 {
            self.contents.set_free_pointer(exit.free_pointer);
        }
        for (space, keys) in [Space::Storage, Space::Transient]
            .into_iter()
            .zip(exit.written_slots)
        {
            if let Some(keys) = keys {
                self.overwrite_slots(space, &keys);
            }
        }
    }

    fn terminate(&mut self, block: Block, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(_) => self.branch(block, terminator, &[0]),
            Terminator::Branch(condition, _) => {
                let fact = self.known.fact(*condition);
                let taken: &[usize] = match (fact.is_zero(), fact.contains(Bits::ZERO)) {
                    (true, _) => &[1],
                    (_, false) => &[0],
                    _ => &[0, 1],
                };
                self.branch(block, terminator, taken);
            }
            Terminator::Switch { value, cases, .. } => {
                let fact = self.known.fact(*value);
                let mut taken: Vec<usize> = (0..cases.len()).collect();
                taken.retain(|&edge| fact.contains(Bits::from_word(&cases[edge])));
                // The cases are distinct, so the default is out only if they fill the interval.
                if Bits::new(taken.len() as u128) <= fact.end - fact.start {
                    taken.push(cases.len());
                }
                self.branch(block, terminator, &taken);
            }
            Terminator::Return(values) => {
                self.contents.refresh(&self.known);
                let exit = Exit {
                    parameters: self.facts(self.known.function.parameters()),
                    results: self.facts(values),
                    free_pointer: self.contents.free_pointer(),
                    written: self.contents.written,
                    written_slots: [None; 2],
                };
                match &mut self.exit {
                    Some(earlier) => earlier.join(&exit),
                    none => *none = Some(exit),
                }
            }
            Terminator::Unreachable => {}
            Terminator::JumpTable(..) => unreachable!("only the back end makes it"),
        }
    }

    fn branch(&mut self, block: Block, terminator: &Terminator, taken: &[usize]) {
        self.show(|observer, at| observer.terminator(at, taken));
        for &index in taken {
            self.follow(block, terminator, index);
        }
    }

    /// Takes what holds here along an edge.
    fn follow(&mut self, block: Block, terminator: &Terminator, index: usize) {
        let edge = &terminator.edges()[index];
        let cfg = self.cfg;
        let is_back_edge = cfg.is_back_edge(block, edge.target);
        let matters = match self.is_guessing {
            true => cfg.loops().outermost(edge.target) == cfg.loops().outermost(block),
            false => !is_back_edge,
        };
        if !matters {
            return;
        }
        debug_assert_eq!(
            edge.arguments.len(),
            self.known.function.blocks[edge.target].parameters.len()
        );
        let mut arrival = Arrival {
            parameters: Vec::new(),
            contents: self.contents.clone(),
            sole_edge: Some((block, index)),
        };
        if !edge.arguments.is_empty() || cfg.predecessors(edge.target).len() > 1 {
            let mark = self.known.mark();
            self.known.assume_edge(terminator, index);
            arrival.contents.refresh(&self.known);
            for &argument in &edge.arguments {
                let floor = self.known.exact_term(argument);
                arrival.parameters.push(Incoming {
                    fact: self.known.fact(argument),
                    term: Some(self.known.term(argument)),
                    floor: if floor.is_constant() {
                        None
                    } else {
                        Some(floor)
                    },
                });
            }
            if is_back_edge {
                self.measure_steps(edge);
            } else {
                self.show(|observer, at| observer.edge(at, index));
            }
            self.known.forget(mark);
        }
        let target = edge.target.0 as usize;
        let waiting = match self.guesses.get_mut(target) {
            Some(Some(guess)) if is_back_edge => &mut guess.returned,
            _ => &mut self.arrivals[target],
        };
        let Some(earlier) = waiting else {
            return *waiting = Some(arrival);
        };
        earlier.sole_edge = None;
        earlier.contents.join(&arrival.contents);
        for (old, new) in earlier.parameters.iter_mut().zip(&arrival.parameters) {
            old.fact = old.fact.join(&new.fact);
            old.term = old.term.filter(|&term| Some(term) == new.term);
            old.floor = old
                .floor
                .zip(new.floor)
                .and_then(|(a, b)| self.known.common_floor(a, b));
        }
    }

    /// The [`Access::words`] that may have been written since the call began.
    pub fn dirty(&self) -> u64 {
        self.dirty_at_entry | self.contents.written
    }

    /// Hashing is slow without optimization, and each walk meets the same inputs again.
    pub(super) fn keccak(&mut self, bytes: Vec<u8>) -> Bits {
        *self
            .program
            .hashes
            .entry(bytes)
            .or_insert_with_key(|bytes| {
                Bits::from_word(&U256::from_be_bytes(word::keccak256(bytes)))
            })
    }

    pub fn is_in_loop(&self) -> bool {
        self.cfg.loops().innermost(self.block).is_some()
    }
}
