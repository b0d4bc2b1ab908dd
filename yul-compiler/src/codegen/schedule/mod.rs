//! The stack scheduler: decides every `DUP`, `SWAP`, `POP` and spill of a function.
//!
//! Instructions are grouped into trees ([`trees`]), and the function is walked along its hottest
//! paths with a small beam of alternative stacks ([`beam`]). Each tree is tried in the few ways that
//! use a dying value where it lies ([`roots`]). The first edge to reach a block gives it its layout,
//! and later edges shuffle to that ([`exits`]). Since the beam runs on through joins and round
//! loops, an early choice is judged by what it costs at the back edge or the return.
//!
//! With EIP-8024 a copy or a swap may go 235 slots deep, for one more byte. An `EXCHANGE` is planned
//! as the three swaps that it equals, at its own price, and `asm` fuses them last of all.
//!
//! Where no alternative reaches an operand, a value is moved off the stack ([`homes`]). The walk
//! goes on, to find the other such places, and is then repeated with those values in their new homes.

use std::collections::BinaryHeap;

mod beam;
mod evaluate;
mod exits;
mod homes;
mod machine;
mod roots;
mod shuffle;
mod transfer;
mod trees;

use super::flow::Flow;
use super::plan::{Convention, Plan, Step};
use super::{Prepared, Settings};
use crate::analysis::CallGraph;
use crate::evm::byte::REACH;
use crate::ir::{Arena, Block, Function, FunctionId, Inst, Module, Operation, Terminator, Value};
use beam::{Beam, State};
use machine::Machine;
use trees::Trees;

/// How many alternatives the beam keeps, with the optimizer off and on.
const WIDTHS: [usize; 2] = [2, 4];
/// The widths that are tried in turn where memory for spills is dear.
const WIDE_SEARCHES: [usize; 2] = [16, 48];
/// With more spills than this, a wider search is not worth its time.
const MOST_AVOIDED_SPILLS: usize = 8;
/// From this walk on, each dead end evicts more values than it must, so that the walks end soon.
const EXACT_WALKS: usize = 4;

pub(super) struct Context<'a> {
    pub module: &'a Module,
    pub calls: &'a CallGraph,
    pub conventions: &'a Arena<FunctionId, Convention>,
    pub id: FunctionId,
    pub function: &'a Function,
    pub flow: &'a Flow,
    pub settings: Settings,
    /// The deepest copy and the deepest swap.
    pub reach: usize,
}

impl Context<'_> {
    /// Whether `operation` may run this function again.
    fn reenters(&self, operation: Operation) -> bool {
        matches!(operation, Operation::Call(callee) if self.calls.in_one_cycle(self.id, callee))
    }
}

/// The convention of a function that is called before it is scheduled: the first parameter and
/// the last result on top.
pub(super) fn plain_convention(function: &Function, flow: &Flow) -> Convention {
    let returns =
        |&block: &Block| matches!(function.blocks[block].terminator, Terminator::Return(_));
    Convention {
        returns: flow.cfg.order.iter().any(returns),
        parameters: (0..function.parameters().len()).rev().collect(),
        results: (0..function.result_count).collect(),
    }
}

struct Scheduler<'s, 'a> {
    context: &'a Context<'a>,
    trees: &'s Trees,
    machine: Machine<'a>,
    beam: Beam,
    /// The beam's usual width.
    width: usize,
    /// The order of the results, once it is fixed.
    results: Option<Vec<usize>>,
    /// How many edges into each block are still to be scheduled.
    open_edges: Arena<Block, u32>,
    is_scheduled: Arena<Block, bool>,
    /// Blocks with a layout, by frequency and then by their order.
    waiting: BinaryHeap<(u32, std::cmp::Reverse<u32>)>,
    /// The slots that put an operand out of reach in the latest attempt that failed.
    crowd: Vec<Value>,
    /// How many values a dead end evicts.
    evictions: usize,
    has_evicted: bool,
}

/// Schedules a function whose callees have their conventions, and gives it its own.
pub(super) fn schedule(
    prepared: &Prepared,
    conventions: &Arena<FunctionId, Convention>,
    id: FunctionId,
    settings: Settings,
) -> (Plan, Convention) {
    let (module, calls, flow) = (&prepared.module, &prepared.calls, prepared.flow(id));
    let function = &module.functions[id];
    let context = Context {
        module,
        calls,
        conventions,
        id,
        function,
        flow,
        settings,
        reach: match settings.has_short_reach {
            true => REACH,
            false => module.cost.fork.reach(),
        },
    };
    // A recursive function is called before it is scheduled, so it cannot choose its convention.
    let has_fixed_convention =
        calls.is_recursive(id) || !settings.optimize && !settings.searches_widely;
    let mut results = has_fixed_convention.then(|| conventions[id].results.clone());
    let trees = trees::build(&context, tail_calls(&context, &mut results));

    let search = |width: usize| search(&context, &trees, &results, has_fixed_convention, width);
    let plain = search(WIDTHS[usize::from(settings.optimize)]);
    let may_avoid =
        settings.searches_widely && (1..=MOST_AVOIDED_SPILLS).contains(&plain.0.spilled.len());
    let wide = WIDE_SEARCHES
        .into_iter()
        .filter(|_| may_avoid && settings.relocation == 0);
    wide.map(search)
        .find(|(plan, _)| plan.spilled.is_empty())
        .unwrap_or(plain)
}

/// Walks the function with a beam of `width` until no value has to leave the stack.
fn search(
    context: &Context<'_>,
    trees: &Trees,
    results: &Option<Vec<usize>>,
    has_fixed_convention: bool,
    width: usize,
) -> (Plan, Convention) {
    let function = context.function;
    let mut machine = Machine::new(context);
    for walk in 1.. {
        let mut scheduler = Scheduler {
            context,
            trees,
            machine,
            width,
            beam: Beam::new(function, width),
            results: results.clone(),
            open_edges: Arena::default(),
            is_scheduled: Arena::filled(false, function.blocks.len()),
            waiting: BinaryHeap::new(),
            crowd: Vec::new(),
            evictions: 1 + usize::saturating_sub(walk, EXACT_WALKS),
            has_evicted: false,
        };
        scheduler.walk(has_fixed_convention);
        if !scheduler.has_evicted {
            return scheduler.finish();
        }
        machine = scheduler.machine;
    }
    unreachable!("each walk but the last evicts a value")
}

/// Finds the calls whose results are returned as they are. The first fixes the order of the results.
fn tail_calls(
    context: &Context<'_>,
    results: &mut Option<Vec<usize>>,
) -> Arena<Block, Option<Inst>> {
    let function = context.function;
    let mut found = Arena::filled(None, function.blocks.len());
    for &block in context
        .flow
        .cfg
        .order
        .iter()
        .filter(|_| context.settings.optimize)
    {
        let data = &function.blocks[block];
        if let (Terminator::Return(values), Some(&last)) = (&data.terminator, data.insts.last())
            && let Operation::Call(callee) = function.insts[last].operation
            && function.insts[last].results == *values
        {
            let order = &context.conventions[callee].results;
            found[block] = (results.get_or_insert_with(|| order.clone()) == order).then_some(last);
        }
    }
    found
}

impl Scheduler<'_, '_> {
    fn walk(&mut self, has_fixed_convention: bool) {
        let (function, cfg) = (self.context.function, &self.context.flow.cfg);
        self.open_edges.items = function
            .blocks
            .indices()
            .map(|block| cfg.predecessors(block).len() as u32)
            .collect();
        self.enter(has_fixed_convention);
        self.follow(Function::ENTRY);
        while let Some((_, std::cmp::Reverse(position))) = self.waiting.pop() {
            let block = cfg.order[position as usize];
            if !self.is_scheduled[block] {
                let mut stack = self.beam.blocks[block].entry.clone();
                stack.retain(|&slot| self.machine.homes.stays(slot));
                self.beam.restart(stack);
                self.follow(block);
            }
        }
    }

    /// Schedules a path from `block` on, until it ends or meets what is scheduled.
    fn follow(&mut self, block: Block) {
        let mut next = Some(block);
        while let Some(block) = next {
            self.is_scheduled[block] = true;
            self.run_roots(block);
            next = self.leave(block);
        }
        self.commit();
    }

    fn commit(&mut self) {
        if let Some(order) = self.beam.commit() {
            self.results = Some(order);
        }
    }

    /// Moves the beam one step on, by what `propose` offers for each of its states.
    fn advance(&mut self, mut propose: impl FnMut(&mut Self, &State)) {
        loop {
            let states = std::mem::take(&mut self.beam.states);
            for state in &states {
                propose(self, state);
            }
            if self.beam.accept() {
                return;
            }
            let was_alone = states.len() == 1;
            self.beam.states = states;
            self.commit();
            if was_alone {
                let crowd = std::mem::take(&mut self.crowd);
                let stack = self.beam.states[0].stack.clone();
                let evicted = self.evict(&crowd) || self.evict(&stack);
                assert!(evicted, "the scheduler is stuck with nothing left to spill");
                for _ in 1..self.evictions {
                    self.evict(&crowd);
                }
            }
        }
    }

    /// Moves one of `crowd` off the stack. The beam must be committed.
    fn evict(&mut self, crowd: &[Value]) -> bool {
        let evicted = self.machine.homes.evict(self.context, self.trees, crowd);
        self.beam.states[0]
            .stack
            .retain(|&slot| self.machine.homes.stays(slot));
        self.has_evicted |= evicted;
        evicted
    }

    fn finish(mut self) -> (Plan, Convention) {
        let mut convention = self.context.conventions[self.context.id].clone();
        let entry = &self.beam.blocks[Function::ENTRY].entry[usize::from(convention.returns)..];
        let mut indices: Vec<(Value, usize)> = self
            .context
            .function
            .parameters()
            .iter()
            .copied()
            .zip(0..)
            .collect();
        indices.sort_unstable();
        convention.parameters = entry
            .iter()
            .map(|slot| indices[indices.partition_point(|(other, _)| other < slot)].1)
            .collect();
        convention.results = self.results.unwrap_or(convention.results);
        for block in &mut self.beam.blocks.items {
            keep_stored_values(&mut block.steps);
        }
        let homes = self.machine.homes;
        let plan = Plan {
            blocks: self.beam.blocks,
            spilled: homes.spilled,
            slots: Arena::default(),
            crowd: homes.crowd,
        };
        (plan, convention)
    }
}

/// Copies a value before it is spilled, where it would be loaded again at once.
fn keep_stored_values(steps: &mut [Step]) {
    for index in 1..steps.len() {
        if let [Step::Store(stored), Step::Load(loaded)] = steps[index - 1..=index]
            && stored == loaded
        {
            (steps[index - 1], steps[index]) = (Step::Dup(1), Step::Store(stored));
        }
    }
}

/// The orders of up to three things, or else `fallback`. The unchanged order is first.
fn orders(count: usize, fallback: impl FnOnce() -> Vec<Vec<usize>>) -> Vec<Vec<usize>> {
    const OF_THREE: [[usize; 3]; 6] = [
        [0, 1, 2],
        [2, 1, 0],
        [1, 0, 2],
        [0, 2, 1],
        [1, 2, 0],
        [2, 0, 1],
    ];
    match count {
        0 | 1 => vec![(0..count).collect()],
        2 => vec![vec![0, 1], vec![1, 0]],
        3 => OF_THREE.iter().map(|order| order.to_vec()).collect(),
        _ => std::iter::once((0..count).collect())
            .chain(fallback())
            .collect(),
    }
}
