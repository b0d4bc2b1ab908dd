//! What the code after each instruction does with memory.
//!
//! A sweep backwards keeps the bytes that may yet be read. Callees are summed up first, by what they
//! may read before writing it, and then each is swept with what its callers read afterwards. A
//! call's output range overwrites nothing, for the callee may return less.

mod future;
mod intervals;

pub(crate) use future::Future;
pub(crate) use intervals::Intervals;

use super::memory::Accesses;
use super::memory::model::MEMORY_END;
use super::propagation::propagate;
use super::{AccessTable, CallGraph};
use crate::evm::Effects;
use crate::ir::{Arena, Block, Function, FunctionId, Inst, Module, Operation, Terminator};

/// After this many sweeps of a function, its loops are taken to read everything.
const MAX_SWEEPS: u32 = 5;

/// An instruction that touches memory, with what follows it.
pub(crate) struct Place<'a> {
    pub function: &'a Function,
    pub is_in_loop: bool,
    /// The block's instructions up to this one, which is the last.
    pub insts: &'a [Inst],
    pub table: &'a AccessTable,
    pub future: &'a Future,
}

/// The last sweep of a function.
pub(crate) struct Sweep<T> {
    pub id: FunctionId,
    /// What the visitor gathered.
    pub found: T,
    /// What follows the start of each block.
    pub futures: Arena<Block, Future>,
    /// Each callee with what may be read after the call.
    calls: Vec<(FunctionId, Intervals)>,
}

pub(crate) struct LaterReads<'a> {
    module: &'a Module,
    calls: CallGraph,
    tables: Arena<FunctionId, Option<AccessTable>>,
    /// By function, what it may read before writing it.
    inputs: Arena<FunctionId, Intervals>,
}

impl<'a> LaterReads<'a> {
    pub fn new(module: &'a Module) -> Self {
        let mut this = Self {
            module,
            calls: CallGraph::new(module),
            tables: propagate(module, AccessTable::default()),
            inputs: Arena::filled(Intervals::default(), module.functions.len()),
        };
        for &id in &this.calls.bottom_up {
            if id == Module::MAIN
                || !module.functions[id]
                    .effects
                    .intersects(Effects::READ_MEMORY)
            {
                continue;
            }
            if this.calls.is_recursive(id) {
                this.inputs[id].add(0, MEMORY_END);
            } else if let Some(mut sweep) = this.settle(id, &Intervals::default(), &|(), _| true) {
                this.inputs[id] = std::mem::take(&mut sweep.futures[Function::ENTRY].reads);
            }
        }
        this
    }

    /// All that any instruction may read.
    pub fn all_reads(&self) -> Intervals {
        let mut reads = Vec::new();
        for (function, table) in self.module.functions.items.iter().zip(&self.tables.items) {
            for (inst, accesses) in table.iter().flat_map(|table| &table.rows) {
                if let Operation::Opcode(opcode) = function.insts[*inst].operation
                    && let Some(read) = accesses[0].filter(|it| !it.is_empty())
                    && !opcode.memory_ranges()[0].written
                {
                    reads.push((read.start, read.end));
                }
            }
        }
        Intervals::union_of(reads)
    }

    /// Sweeps each function that writes memory, callers first. `visit` says whether the instruction
    /// stays; if not, the sweep goes on as if it were gone.
    pub fn sweep<T: Default>(&self, visit: &dyn Fn(&mut T, &Place) -> bool) -> Vec<Sweep<T>> {
        let mut outputs = Arena::filled(Intervals::default(), self.module.functions.len());
        let mut sweeps = Vec::new();
        for &id in self.calls.bottom_up.iter().rev() {
            // Not all its calls have been seen yet.
            if self.calls.is_recursive(id) {
                outputs[id].add(0, MEMORY_END);
            }
            if self.module.functions[id]
                .effects
                .intersects(Effects::WRITE_MEMORY)
                && let Some(sweep) = self.settle(id, &outputs[id], visit)
            {
                for (callee, reads) in &sweep.calls {
                    outputs[*callee].add_all(reads);
                }
                sweeps.push(sweep);
            }
        }
        sweeps
    }

    /// Sweeps a function until its loops read no more than they were taken to. `output` is what may
    /// be read after it returns.
    fn settle<T: Default>(
        &self,
        id: FunctionId,
        output: &Intervals,
        visit: &dyn Fn(&mut T, &Place) -> bool,
    ) -> Option<Sweep<T>> {
        let (function, table) = (&self.module.functions[id], self.tables[id].as_ref()?);
        let cfg = function.cfg();
        let mut futures = Arena::filled(Future::default(), function.blocks.len());
        // What a back edge leads to. A pointer is another in each turn, so no write is matched.
        let mut turns = Arena::filled(Intervals::default(), function.blocks.len());
        let mut round = 0;
        loop {
            round += 1;
            let (mut found, mut calls) = (T::default(), Vec::new());
            for &block in cfg.order.iter().rev() {
                let data = &function.blocks[block];
                let mut future: Option<Future> = None;
                for edge in data.terminator.edges() {
                    let next = if cfg.is_back_edge(block, edge.target) {
                        &Future::reading(&turns[edge.target])
                    } else {
                        &futures[edge.target]
                    };
                    match &mut future {
                        Some(future) => future.join(next),
                        None => future = Some(next.clone()),
                    }
                }
                let mut future = match data.terminator {
                    Terminator::Return(_) => Future::reading(output),
                    _ => future.unwrap_or_default(),
                };
                for (index, &inst) in data.insts.iter().enumerate().rev() {
                    let operation = function.insts[inst].operation;
                    if let Some(accesses) = table.of(inst) {
                        let place = Place {
                            function,
                            is_in_loop: cfg.loops().innermost(block).is_some(),
                            insts: &data.insts[..=index],
                            table,
                            future: &future,
                        };
                        if !visit(&mut found, &place) {
                            continue;
                        }
                        step(operation, accesses, &mut future);
                    }
                    if let Operation::Call(callee) = operation {
                        calls.push((callee, future.reads.clone()));
                        future.read_all(&self.inputs[callee]);
                    }
                    if self.module.effects(operation).intersects(Effects::STOP) {
                        future.succeed();
                    }
                }
                futures[block] = future;
            }
            let mut is_settled = true;
            for &header in &cfg.loops().headers {
                let turn = &mut turns[header];
                is_settled &= turn.covers(&futures[header].reads);
                turn.add_all(&futures[header].reads);
                if round >= MAX_SWEEPS {
                    turn.add(0, u64::MAX);
                }
            }
            if is_settled {
                return Some(Sweep {
                    id,
                    found,
                    futures,
                    calls,
                });
            }
        }
    }
}

/// Steps backwards over an instruction that stays.
fn step(operation: Operation, accesses: &Accesses, future: &mut Future) {
    let Operation::Opcode(opcode) = operation else {
        return;
    };
    let is_message = opcode
        .facts()
        .effects
        .intersects(Effects::WRITE_RETURN_DATA);
    for (range, access) in opcode.memory_ranges().iter().zip(accesses).rev() {
        match access {
            Some(access) if !range.written => future.read(access),
            // A callee may return less than its output range holds.
            Some(access) if !is_message => future.write(access),
            _ => {}
        }
    }
}
