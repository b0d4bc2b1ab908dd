//! The stack checker: replays a function's plan on symbols, and proves that it computes the IR.
//!
//! It shares no logic with the scheduler, and trusts nothing that it wrote. A block's entry layout
//! is a claim, which every edge into the block must make true. What the spill slots hold is found
//! by iterating to a fixed point. It proves that:
//!
//! - each instruction, branch and return gets the operands that the IR names;
//! - each instruction with an effect runs exactly once, and no effect passes one that it could
//!   notice;
//! - no `DUP` or `SWAP` reaches too deep, and nothing reaches below what is claimed;
//! - a loop does not grow the stack, and a return leaves exactly its results;
//! - no spill slot is read after another value, or a callee, may have overwritten it.

use super::{Proof, ensure};
use crate::codegen::plan::{Convention, JUNK, Plan, Step};
use crate::codegen::{Scheduled, title};
use crate::evm::Effects;
use crate::ir::{
    Arena, Block, Cfg, Edge, Function, FunctionId, Inst, Module, Operation, TableKind, Terminator,
    Value,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Symbol {
    Unknown,
    Value(Value),
    /// An address for a call to return to, by how many were pushed before it.
    Label(u32),
    Table,
}

/// What the checker learns of a function.
#[derive(Clone, Debug, Default)]
pub(crate) struct StackUse {
    /// The most slots that it has on the stack itself, from its return address up.
    pub height: usize,
    /// Each call, with the most slots that lie below the callee's.
    pub calls: Vec<(Inst, usize)>,
    /// It and its callees write no spill slot from this one on.
    pub slots_end: u32,
}

#[derive(Clone)]
struct State {
    stack: Vec<Symbol>,
    /// The most slots that may lie below `stack`.
    hidden: usize,
    memory: Vec<Symbol>,
}

struct Checker<'a> {
    module: &'a Module,
    function: &'a Function,
    plan: &'a Plan,
    conventions: &'a Arena<FunctionId, Convention>,
    usages: &'a Arena<FunctionId, StackUse>,
    id: FunctionId,
    return_address: Symbol,
    usage: StackUse,
    /// For each loop header and each waiting block that an edge has reached, its hidden slots and its memory.
    entries: Arena<Block, Option<(usize, Vec<Symbol>)>>,
    /// For each parameter, its block and its index there.
    places: Arena<Value, Option<(Block, usize)>>,
    is_spilled: Arena<Value, bool>,
    /// For each instruction of the current block that must still run, when it must.
    due: Arena<Inst, Option<u32>>,
    /// For each call, the latest address that was pushed for it, until it runs.
    labels: Arena<Inst, Option<Symbol>>,
    label_count: u32,
    /// Whether a back edge has taken something from what its loop may assume.
    is_unsettled: bool,
}

/// Checks every function, and tells how much stack each takes.
pub(crate) fn check(scheduled: &Scheduled) -> Result<Arena<FunctionId, StackUse>, String> {
    let Scheduled {
        prepared,
        plans,
        conventions,
        ..
    } = scheduled;
    let (module, calls) = (&prepared.module, &prepared.calls);
    let mut usages = Arena::filled(StackUse::default(), module.functions.len());
    for members in calls.components() {
        let mut slots_end = 0;
        for &id in members {
            let own = plans[id].slots.items.iter().map(|slot| slot + 1);
            let callees = calls.sites[id]
                .iter()
                .map(|&(_, inst)| usages[module.functions[id].callee(inst)].slots_end);
            slots_end = own.chain(callees).fold(slots_end, u32::max);
        }
        members
            .iter()
            .for_each(|&id| usages[id].slots_end = slots_end);
        for &id in members {
            let function = &module.functions[id];
            let mut checker = Checker {
                module,
                function,
                plan: &plans[id],
                conventions,
                usages: &usages,
                id,
                return_address: Symbol::Value(prepared.flow(id).return_address),
                usage: usages[id].clone(),
                entries: Arena::filled(None, function.blocks.len()),
                due: Arena::filled(None, function.insts.len()),
                labels: Arena::filled(None, function.insts.len()),
                label_count: 0,
                is_unsettled: true,
                places: Arena::filled(None, function.values.len()),
                is_spilled: Arena::filled(false, function.values.len()),
            };
            checker
                .function()
                .map_err(|fault| format!("stack check of {}: {fault}", title(function)))?;
            usages[id] = checker.usage;
        }
    }
    Ok(usages)
}

/// Counts the effects that have happened, so that an instruction's turn can be put as one number.
#[derive(Default)]
struct Clock {
    /// Instructions that write, may not go on, or measure.
    ordered: u32,
    /// Those that may not go on, or measure.
    fences: u32,
    writes: [u32; PLACES.len()],
}

const PLACES: [(Effects, Effects); 6] = [
    (Effects::READ_MEMORY, Effects::WRITE_MEMORY),
    (Effects::READ_STORAGE, Effects::WRITE_STORAGE),
    (Effects::READ_TRANSIENT, Effects::WRITE_TRANSIENT),
    (Effects::READ_RETURN_DATA, Effects::WRITE_RETURN_DATA),
    (Effects::READ_ACCOUNTS, Effects::WRITE_ACCOUNTS),
    (Effects::READ_CELL, Effects::WRITE_CELL),
];

impl Clock {
    /// Counts an instruction, and gives how many came before it of those that it must not pass.
    fn tick(&mut self, effects: Effects) -> u32 {
        let is_fence = effects.intersects(const { Effects::EXITS.with(Effects::VOLATILE) });
        let mut seen = self.fences;
        let mut place = 0;
        while place < PLACES.len() {
            let (read, write) = PLACES[place];
            if effects.intersects(read) {
                seen += self.writes[place];
            }
            self.writes[place] += effects.intersects(write) as u32;
            place += 1;
        }
        if is_fence || effects.intersects(Effects::WRITES) {
            seen = self.ordered;
            self.ordered += 1;
            self.fences += u32::from(is_fence);
        }
        seen
    }
}

impl State {
    fn take(&mut self, expected: Symbol) -> Proof {
        let found = self.stack.pop();
        ensure(found == Some(expected), || {
            format!("expected {expected:?}, found {found:?}")
        })
    }

    fn index(&self, depth: usize) -> Result<usize, String> {
        self.stack
            .len()
            .checked_sub(depth + 1)
            .ok_or_else(|| "the stack underflows".to_owned())
    }
}

impl Checker<'_> {
    fn function(&mut self) -> Proof {
        let convention = &self.conventions[self.id];
        let parameters = convention
            .parameters
            .iter()
            .map(|&index| Symbol::Value(self.function.parameters()[index]));
        let passed: Vec<Symbol> = convention
            .returns
            .then_some(self.return_address)
            .into_iter()
            .chain(parameters)
            .collect();
        ensure(self.claimed(Function::ENTRY) == passed, || {
            "the entry is not what callers pass".to_owned()
        })?;
        let words = if self.plan.slots.len() == 0 {
            0
        } else {
            self.usage.slots_end as usize
        };

        let cfg = self.function.cfg();
        for &block in &cfg.order {
            for (index, &parameter) in self.function.blocks[block].parameters.iter().enumerate() {
                self.places[parameter] = Some((block, index));
            }
        }
        for &value in &self.plan.spilled {
            self.is_spilled[value] = true;
            ensure(self.plan.slots[value] >= self.module.cells, || {
                format!("{value:?} is spilled to a cell")
            })?;
        }
        while std::mem::take(&mut self.is_unsettled) {
            self.usage.calls.clear();
            self.entries[Function::ENTRY] = Some((0, vec![Symbol::Unknown; words]));
            for &block in &cfg.order {
                self.block(block, &cfg)
                    .map_err(|fault| format!("in {block:?}, {fault}"))?;
            }
        }
        Ok(())
    }

    fn claimed(&self, block: Block) -> Vec<Symbol> {
        let symbol = |&slot: &Value| {
            if slot == JUNK {
                Symbol::Unknown
            } else {
                Symbol::Value(slot)
            }
        };
        self.plan.blocks[block].entry.iter().map(symbol).collect()
    }

    fn block(&mut self, block: Block, cfg: &Cfg) -> Proof {
        let (data, plan) = (&self.function.blocks[block], &self.plan.blocks[block]);
        let (hidden, memory) = self.entries[block].take().ok_or("no edge has reached it")?;
        if cfg.is_loop_header(block) {
            self.entries[block] = Some((hidden, memory.clone()));
        }
        let mut state = State {
            stack: self.claimed(block),
            hidden,
            memory,
        };
        let mut clock = Clock::default();
        for &inst in &data.insts {
            let effects = self.module.effects(self.function.insts[inst].operation);
            self.due[inst] = (!effects.is_pure()).then(|| clock.tick(effects));
        }
        self.steps(&mut state, &plan.steps, &mut Clock::default())?;
        let skipped = data.insts.iter().find(|&&inst| self.due[inst].is_some());
        ensure(skipped.is_none(), || format!("{skipped:?} never runs"))?;

        match (&data.terminator, plan.steps.last()) {
            (Terminator::Return(values), Some(&Step::TailCall(call))) => {
                let (own, callee) = (
                    &self.conventions[self.id],
                    &self.conventions[self.function.callee(call)],
                );
                let is_same =
                    *values == self.function.insts[call].results && own.results == callee.results;
                ensure(is_same && callee.returns, || {
                    "a tail call gives other results".to_owned()
                })?;
            }
            (Terminator::Return(values), _) => {
                state.take(self.return_address)?;
                for &index in self.conventions[self.id].results.iter().rev() {
                    state.take(Symbol::Value(values[index]))?;
                }
                ensure(state.stack.is_empty() && state.hidden == 0, || {
                    "a return leaves junk".to_owned()
                })?;
            }
            (_, Some(Step::TailCall(_))) => return Err("a tail call is no return".to_owned()),
            (Terminator::Branch(condition, _), _) => state.take(Symbol::Value(*condition))?,
            (Terminator::Switch { .. }, _) => return Err("a `switch` was not lowered".to_owned()),
            (Terminator::JumpTable(value, _, kind), _) => {
                state.take(Symbol::Value(*value))?;
                if *kind == TableKind::Packed {
                    state.take(Symbol::Table)?;
                }
            }
            (Terminator::Jump(_) | Terminator::Unreachable, _) => {}
        }
        for (index, edge) in data.terminator.edges().iter().enumerate() {
            let mut state = state.clone();
            self.steps(
                &mut state,
                plan.edges.get(index).map_or(&[], Vec::as_slice),
                &mut Clock::default(),
            )?;
            self.arrive(state, edge, cfg.is_back_edge(block, edge.target))?;
        }
        Ok(())
    }

    fn steps(&mut self, state: &mut State, steps: &[Step], clock: &mut Clock) -> Proof {
        let reach = self.module.cost.fork.reach();
        for (index, &step) in steps.iter().enumerate() {
            match step {
                Step::Push(value) => {
                    ensure(self.function.is_literal(value), || {
                        format!("{value:?} is no literal")
                    })?;
                    state.stack.push(Symbol::Value(value));
                }
                Step::Filler => state.stack.push(Symbol::Unknown),
                Step::Label(call) => {
                    let label = Symbol::Label(self.label_count);
                    (self.labels[call], self.label_count) = (Some(label), self.label_count + 1);
                    state.stack.push(label);
                }
                Step::Table => state.stack.push(Symbol::Table),
                Step::Dup(depth @ 1..) if usize::from(depth) <= reach => state
                    .stack
                    .push(state.stack[state.index(usize::from(depth) - 1)?]),
                Step::Swap(depth @ 1..) if usize::from(depth) <= reach => {
                    let (deep, top) = (state.index(depth.into())?, state.index(0)?);
                    state.stack.swap(deep, top);
                }
                Step::Dup(_) | Step::Swap(_) => return Err(format!("there is no {step:?}")),
                Step::Pop => state.stack.truncate(state.index(0)?),
                Step::Load(value) => state
                    .stack
                    .push(state.memory[self.plan.slots[value] as usize]),
                Step::Store(value) => {
                    let top = state.index(0)?;
                    state.memory[self.plan.slots[value] as usize] = state.stack.remove(top);
                }
                Step::Execute(inst) => {
                    let label = self.labels[inst].take();
                    self.execute(state, inst, label, clock)?;
                }
                Step::Mirrored(inst) => {
                    let operation = self.function.insts[inst].operation;
                    let has_mirror = matches!(operation, Operation::Opcode(opcode) if opcode.mirrored().is_some());
                    ensure(has_mirror, || format!("{operation:?} has no mirror"))?;
                    let (second, top) = (state.index(1)?, state.index(0)?);
                    state.stack.swap(second, top);
                    self.execute(state, inst, None, clock)?;
                }
                Step::TailCall(call) => {
                    self.execute(state, call, Some(self.return_address), clock)?;
                    let is_alone =
                        state.stack.len() == self.function.result_count && state.hidden == 0;
                    ensure(is_alone && index + 1 == steps.len(), || {
                        "a tail call leaves junk".to_owned()
                    })?;
                }
            }
            // A jump or a store pushes an address first.
            self.usage.height = self.usage.height.max(state.hidden + state.stack.len() + 1);
        }
        Ok(())
    }

    fn execute(
        &mut self,
        state: &mut State,
        inst: Inst,
        return_address: Option<Symbol>,
        clock: &mut Clock,
    ) -> Proof {
        let data = &self.function.insts[inst];
        let effects = self.module.effects(data.operation);
        if !effects.is_pure() {
            let turn = Some(clock.tick(effects));
            ensure(self.due[inst].take() == turn, || {
                format!("{inst:?} runs out of turn")
            })?;
        }
        let Operation::Call(callee) = data.operation else {
            for &argument in &data.arguments {
                state.take(Symbol::Value(argument))?;
            }
            for &result in &data.results {
                state.stack.push(Symbol::Value(result));
            }
            return Ok(());
        };
        let convention = &self.conventions[callee];
        for &index in convention.parameters.iter().rev() {
            state.take(Symbol::Value(data.arguments[index]))?;
        }
        if convention.returns {
            state.take(return_address.ok_or("a call has no address to return to")?)?;
        }
        self.usage
            .calls
            .push((inst, state.hidden + state.stack.len()));
        let overwritten = state
            .memory
            .len()
            .min(self.usages[callee].slots_end as usize);
        state.memory[..overwritten].fill(Symbol::Unknown);
        state.stack.extend(
            convention
                .results
                .iter()
                .map(|&index| Symbol::Value(data.results[index])),
        );
        Ok(())
    }

    /// Holds the state at the end of `edge` against its target's claim.
    fn arrive(&mut self, mut state: State, edge: &Edge, is_back_edge: bool) -> Proof {
        let parameters = &self.function.blocks[edge.target].parameters;
        let position = |value: Value| {
            self.places[value]
                .filter(|&(owner, _)| owner == edge.target)
                .map(|(_, index)| index)
        };
        let argument = |value: Value| position(value).map(|index| edge.arguments[index]);
        for &slot in self.plan.blocks[edge.target].entry.iter().rev() {
            if slot == JUNK {
                state.stack.truncate(state.index(0)?);
            } else {
                state.take(Symbol::Value(argument(slot).unwrap_or(slot)))?;
            }
        }
        let hidden = state.hidden + state.stack.len();

        // The parameters get new values here, so a slot that holds an old one holds nothing known.
        let mut memory = state.memory.clone();
        for slot in &mut memory {
            if matches!(*slot, Symbol::Value(value) if position(value).is_some()) {
                *slot = Symbol::Unknown;
            }
        }
        for (&parameter, &argument) in parameters.iter().zip(&edge.arguments) {
            if self.is_spilled[parameter] {
                let slot = self.plan.slots[parameter] as usize;
                if state.memory[slot] == Symbol::Value(argument) {
                    memory[slot] = Symbol::Value(parameter);
                }
            }
        }

        let Some((most_hidden, known)) = &mut self.entries[edge.target] else {
            self.entries[edge.target] = Some((hidden, memory));
            return Ok(());
        };
        ensure(!is_back_edge || hidden <= *most_hidden, || {
            "a loop grows the stack".to_owned()
        })?;
        *most_hidden = hidden.max(*most_hidden);
        for (known, arriving) in known.iter_mut().zip(memory) {
            if *known != arriving && *known != Symbol::Unknown {
                *known = Symbol::Unknown;
                self.is_unsettled |= is_back_edge;
            }
        }
        Ok(())
    }
}
