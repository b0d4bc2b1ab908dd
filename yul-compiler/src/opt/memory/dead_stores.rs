//! Removes writes to memory that nothing reads.
//!
//! ```text
//! mstore(64, 128)
//! mstore(p, 0)          =>   mstore(p, x)
//! mstore(p, x)               return(p, 32)     // p is at least 128
//! return(p, 32)
//! ```
//!
//! A walk backwards keeps the bytes that may yet be read. Callees are summed up first, by what they
//! may read before writing it, and then each is swept with what its callers read afterwards. A
//! call's output range overwrites nothing, for the callee may return less.
//!
//! A write to an offset that may be huge may be meant to run out of gas. Such a write goes only if
//! every path on from it fails, or writes the same place and so runs out of gas just as well.

use super::access::AFFORDABLE;
use super::future::Future;
use super::intervals::Intervals;
use super::{Access, MEMORY_END, buffers, first_store};
use crate::analysis::CallGraph;
use crate::evm::{Effects, Opcode, word};
use crate::ir::{Arena, Block, Function, FunctionId, Inst, Module, Operation, Terminator};
use crate::opt::changes::Changes;
use crate::opt::ranges::{Reached, analyze};

/// After this many sweeps of a function, its loops are taken to read everything.
const MAX_SWEEPS: u32 = 5;

/// By instruction, its ranges of memory, if it has any and can run.
pub(super) type Accesses<'a> = Arena<Inst, Option<&'a [Option<Access>; 2]>>;

struct Sweeper<'a> {
    module: &'a Module,
    /// All that any instruction may read.
    all_reads: Intervals,
    /// By function, what it may read before writing it.
    inputs: Arena<FunctionId, Intervals>,
    /// By function, what may be read after it returns.
    outputs: Arena<FunctionId, Intervals>,
}

/// What one sweep of a function found.
#[derive(Default)]
struct Sweep {
    dead: Vec<Inst>,
    /// Each callee with what may be read after the call.
    calls: Vec<(FunctionId, Intervals)>,
    /// The instructions that get another address.
    moved: Vec<(Inst, u64)>,
    /// What follows the start of each block.
    futures: Arena<Block, Future>,
}

pub(in crate::opt) fn run(module: &mut Module, changes: &mut Changes) {
    if !module.memory().may_change_accesses() {
        return;
    }
    let (functions, calls) = (analyze(module), CallGraph::new(module));
    let mut reads: Vec<(u64, u64)> = Vec::new();
    for (function, reached) in module.functions.items.iter().zip(&functions.items) {
        for (inst, accesses) in reached.iter().flat_map(|it| &it.findings.accesses) {
            if let Operation::Opcode(opcode) = function.insts[*inst].operation
                && let Some(read) = accesses[0].filter(|it| !it.is_empty())
                && !opcode.memory_ranges()[0].written
            {
                reads.push((read.start, read.end));
            }
        }
    }
    let count = module.functions.len();
    let mut sweeper = Sweeper {
        module,
        all_reads: Intervals::union_of(reads),
        inputs: Arena::filled(Intervals::default(), count),
        outputs: Arena::filled(Intervals::default(), count),
    };

    for &id in &calls.bottom_up {
        let Some(reached) = &functions[id] else {
            continue;
        };
        let reads_memory = module.functions[id]
            .effects
            .intersects(Effects::READ_MEMORY);
        if calls.is_recursive(id) {
            sweeper.outputs[id].add(0, MEMORY_END);
            sweeper.inputs[id].add(0, if reads_memory { MEMORY_END } else { 0 });
        } else if reads_memory && id != Module::MAIN {
            let mut futures = sweeper.settle(id, reached, false).futures;
            sweeper.inputs[id] = std::mem::take(&mut futures[Function::ENTRY].reads);
        }
    }
    let mut sweeps: Vec<(FunctionId, &Reached, Sweep)> = Vec::new();
    for &id in calls.bottom_up.iter().rev() {
        if let Some(reached) = &functions[id]
            && module.functions[id]
                .effects
                .intersects(Effects::WRITE_MEMORY)
        {
            let sweep = sweeper.settle(id, reached, true);
            for (callee, reads) in &sweep.calls {
                sweeper.outputs[*callee].add_all(reads);
            }
            sweeps.push((id, reached, sweep));
        }
    }
    for (id, reached, sweep) in sweeps {
        let function = &mut module.functions[id];
        for &(inst, address) in &sweep.moved {
            function.insts[inst].arguments[0] = function.constant(word::from_u64(address));
        }
        let mut changed = remove(function, &sweep.dead) || !sweep.moved.is_empty();
        if id == Module::MAIN {
            changed |= module.edit(id, |function, module| {
                first_store::sink(function, module, &reached.cfg, &sweep.futures)
            });
        }
        if changed {
            changes.mark(id);
        }
    }
}

/// Takes `insts` out of their blocks, and says whether there were any.
pub(super) fn remove(function: &mut Function, insts: &[Inst]) -> bool {
    if insts.is_empty() {
        return false;
    }
    let mut is_dead = Arena::filled(false, function.insts.len());
    for &inst in insts {
        is_dead[inst] = true;
    }
    for block in &mut function.blocks.items {
        block.insts.retain(|&inst| !is_dead[inst]);
    }
    true
}

impl Sweeper<'_> {
    /// Sweeps a function until its loops read no more than they were taken to.
    fn settle(&self, id: FunctionId, reached: &Reached, is_removing: bool) -> Sweep {
        let (function, cfg) = (&self.module.functions[id], &reached.cfg);
        let mut accesses: Accesses = Arena::filled(None, function.insts.len());
        for (inst, found) in &reached.findings.accesses {
            accesses[*inst] = Some(found);
        }
        let mut futures = Arena::filled(Future::default(), function.blocks.len());
        // What a back edge leads to. A pointer is another in each turn, so no write is matched.
        let mut turns = vec![Intervals::default(); function.blocks.len()];
        for round in 1.. {
            let mut sweep = Sweep::default();
            for &block in cfg.order.iter().rev() {
                let data = &function.blocks[block];
                let mut future: Option<Future> = None;
                for edge in data.terminator.edges() {
                    let turn;
                    let next = if cfg.is_back_edge(block, edge.target) {
                        turn = Future::reading(&turns[edge.target.0 as usize]);
                        &turn
                    } else {
                        &futures[edge.target]
                    };
                    match &mut future {
                        Some(future) => future.join(next),
                        None => future = Some(next.clone()),
                    }
                }
                let mut future = match data.terminator {
                    Terminator::Return(_) => Future::reading(&self.outputs[id]),
                    _ => future.unwrap_or_default(),
                };
                let is_in_loop = reached.cfg.loops().outermost(block).is_some();
                let mut insts = data.insts.as_slice();
                while let [before @ .., inst] = insts {
                    let (inst, so_far) = (*inst, std::mem::replace(&mut insts, before));
                    let operation = function.insts[inst].operation;
                    if let Some(own) = accesses[inst] {
                        if is_removing {
                            let has_moved: bool = !sweep.moved.is_empty();
                            if self.is_dead(operation, own, &future, is_in_loop, has_moved) {
                                sweep.dead.push(inst);
                                continue;
                            }
                            let moves = buffers::moves(
                                self.module,
                                function,
                                so_far,
                                &accesses,
                                &future.reads,
                            );
                            sweep.moved.extend(moves.unwrap_or_default());
                        }
                        step(operation, own, &mut future);
                    }
                    if let Operation::Call(callee) = operation {
                        sweep.calls.push((callee, future.reads.clone()));
                        future.read_all(&self.inputs[callee]);
                    }
                    if self.module.effects(operation).intersects(Effects::STOP) {
                        future.succeed();
                    }
                }
                futures[block] = future;
            }
            let mut is_settled = true;
            for &header in &reached.cfg.loops().headers {
                let turn = &mut turns[header.0 as usize];
                is_settled &= turn.covers(&futures[header].reads);
                turn.add_all(&futures[header].reads);
                if round >= MAX_SWEEPS {
                    turn.add(0, u64::MAX);
                }
            }
            if is_settled {
                sweep.futures = futures;
                return sweep;
            }
        }
        unreachable!("loops that read everything are settled")
    }

    fn is_dead(
        &self,
        operation: Operation,
        accesses: &[Option<Access>; 2],
        future: &Future,
        is_in_loop: bool,
        has_moved: bool,
    ) -> bool {
        use Opcode::{CallDataCopy, CodeCopy, MCopy, MStore, MStore8};
        let (opcode, write) = match (operation, accesses) {
            (Operation::Opcode(opcode @ MCopy), [_, Some(write)])
            | (
                Operation::Opcode(opcode @ (MStore | MStore8 | CallDataCopy | CodeCopy)),
                [Some(write), _],
            ) => (opcode, write),
            _ => return false,
        };
        let is_read = future.reads.overlaps(write.start, write.end)
            && self.all_reads.overlaps(write.start, write.end);
        let may_be_huge = future.may_succeed && !write.is_bounded() && opcode != CallDataCopy;
        // Filling an array that is too large should still run out of gas.
        let may_fill_memory =
            (is_in_loop && write.end >= AFFORDABLE) || write.longest == MEMORY_END;
        // A later write that gets another address no longer runs out of gas in this one's place.
        let is_hidden: bool = !(may_be_huge && has_moved) && future.overwrites(write);
        // A write that is sure to be that far out may be meant to fail.
        let is_unaffordable: bool = future.may_succeed && write.start >= AFFORDABLE;
        !(is_read || may_be_huge || may_fill_memory || is_unaffordable) || is_hidden
    }
}

/// Steps backwards over an instruction that stays.
fn step(operation: Operation, accesses: &[Option<Access>; 2], future: &mut Future) {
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
            Some(access) if !is_message => future.write(access),
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_store_stays_if_any_of_its_bytes_may_be_read,
        "{simplify}{dead-stores}",
        "{
            function show() { log0(31, 2) }
            mstore(0, caller())
            mstore(32, caller())
            mstore(96, caller())
            show()
            mstore(0, 1)
            mstore(0, 2)
            return(0, 32)
        }"
    );

    snapshot!(
        the_output_range_of_a_call_hides_nothing,
        "{simplify}{dead-stores}",
        "{
            mstore(0, 1)
            pop(staticcall(gas(), caller(), 0, 0, 0, 32))
            sstore(0, mload(0))
        }"
    );

    snapshot!(
        filling_a_huge_array_still_runs_out_of_gas,
        "{simplify}{ranges}{dead-stores}",
        "{
            let n := calldataload(0)
            calldatacopy(128, calldatasize(), n)
            for { let p } lt(p, n) { p := add(p, 32) } { mstore(p, 1) }
            revert(0, 0)
        }"
    );

    snapshot!(
        msize_keeps_every_store,
        "{simplify}{dead-stores}",
        "{
            mstore(96, 1)
            sstore(0, msize())
        }"
    );

    snapshot!(
        a_copy_hides_all_that_lies_under_its_output,
        "{simplify}{dead-stores}",
        "{
            mstore(64, 128)
            codecopy(0, 0, codesize())
            return(0, codesize())
        }"
    );
}
