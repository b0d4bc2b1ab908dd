//! The few best ways found so far to schedule the current path.
//!
//! Each state has its own history of decisions, as a linked list that shares its start with the
//! others. Committing keeps the best state, and writes its history into the plan.

use std::hash::BuildHasher;

use crate::codegen::plan::{BlockPlan, Step};
use crate::ir::{Arena, Block, Function, Value};

pub(super) enum Decision {
    /// Steps for a block, or for one of its edges, as a range of the tape.
    Steps(Block, Option<usize>, std::ops::Range<usize>),
    Entry(Block, Vec<Value>),
    Results(Vec<usize>),
}

#[derive(Clone, Default)]
pub(super) struct State {
    pub stack: Vec<Value>,
    pub cost: f32,
    /// The cost with an estimate of what the stack's junk will add, which orders the beam.
    pub rank: f32,
    /// The part of that estimate for junk from before the current loop. It is left out of the rank,
    /// since the loop's turns do not pay for it.
    pub loop_entry_junk_cost: f32,
    pub latest: Option<usize>,
    /// The latest of its layouts for joins.
    pub joins: Option<usize>,
    /// A hash of its layouts for joins that more edges will reach. States with equal stacks are
    /// interchangeable only if this is equal too.
    pub key: u64,
}

struct Join {
    previous: Option<usize>,
    block: Block,
    decision: usize,
    hash: u64,
}

pub(super) struct Beam {
    /// Best first.
    pub states: Vec<State>,
    next: Vec<State>,
    pub width: usize,
    /// How much worse than the best a proposed state may rank.
    pub margin: f32,
    decisions: Vec<(Option<usize>, Decision)>,
    joins: Vec<Join>,
    tape: Vec<Step>,
    /// What is committed.
    pub blocks: Arena<Block, BlockPlan>,
    has_entry: Arena<Block, bool>,
}

impl Beam {
    pub fn new(function: &Function, width: usize) -> Self {
        Self {
            states: Vec::new(),
            next: Vec::new(),
            width,
            margin: f32::INFINITY,
            decisions: Vec::new(),
            joins: Vec::new(),
            tape: Vec::new(),
            blocks: Arena::filled(BlockPlan::default(), function.blocks.len()),
            has_entry: Arena::filled(false, function.blocks.len()),
        }
    }

    pub fn restart(&mut self, stack: Vec<Value>) {
        self.states = vec![State {
            stack,
            ..State::default()
        }];
    }

    pub fn decide(&mut self, state: &mut State, decision: Decision) {
        self.decisions.push((state.latest, decision));
        state.latest = Some(self.decisions.len() - 1);
    }

    pub fn add_steps(
        &mut self,
        state: &mut State,
        block: Block,
        edge: Option<usize>,
        steps: &[Step],
    ) {
        if !steps.is_empty() {
            let start = self.tape.len();
            self.tape.extend_from_slice(steps);
            self.decide(state, Decision::Steps(block, edge, start..self.tape.len()));
        }
    }

    pub fn set_entry(&mut self, state: &mut State, block: Block, layout: &[Value], is_join: bool) {
        self.decide(state, Decision::Entry(block, layout.to_vec()));
        if is_join {
            let hash = rustc_hash::FxBuildHasher.hash_one((block, layout));
            self.joins.push(Join {
                previous: state.joins,
                block,
                decision: self.decisions.len() - 1,
                hash,
            });
            state.joins = Some(self.joins.len() - 1);
        }
    }

    fn joins_of(&self, state: &State) -> impl Iterator<Item = &Join> {
        let first = state.joins.map(|index| &self.joins[index]);
        std::iter::successors(first, |join| join.previous.map(|index| &self.joins[index]))
    }

    /// The layout that `state` has for the join `block`, if any.
    pub fn entry(&self, state: &State, block: Block) -> Option<&[Value]> {
        if self.has_entry[block] {
            return Some(&self.blocks[block].entry);
        }
        match &self.decisions[self
            .joins_of(state)
            .find(|join| join.block == block)?
            .decision]
            .1
        {
            Decision::Entry(_, layout) => Some(layout),
            _ => None,
        }
    }

    pub fn uncommitted_joins(&self) -> usize {
        self.joins_of(&self.states[0]).count()
    }

    pub fn rekey(&self, state: &mut State, open_edges: &Arena<Block, u32>) {
        let open = self
            .joins_of(state)
            .filter(|join| open_edges[join.block] > 0);
        state.key = open.fold(0, |key, join| key ^ join.hash);
    }

    /// Whether a state of this rank could get into the next beam.
    pub fn admits(&self, rank: f32) -> bool {
        match self.next.as_slice() {
            [] => true,
            next => {
                rank <= next[0].rank + self.margin
                    && (next.len() < self.width || rank < next[next.len() - 1].rank)
            }
        }
    }

    pub fn propose(&mut self, state: State) {
        let mut position = self.next.len();
        for index in (0..self.next.len()).rev() {
            let other = &self.next[index];
            let is_better = state.rank < other.rank;
            if other.key == state.key && same_slots(&other.stack, &state.stack) {
                if !is_better {
                    return;
                }
                self.next.remove(index);
            }
            if is_better {
                position = index;
            }
        }
        self.next.insert(position, state);
        self.next.truncate(self.width);
    }

    /// Makes the proposals the beam, and tells whether there were any.
    pub fn accept(&mut self) -> bool {
        let Some(&State { rank, cost, .. }) = self.next.first() else {
            return false;
        };
        self.states = std::mem::take(&mut self.next);
        self.states.retain(|state| state.rank <= rank + self.margin);
        // Only differences matter, and small numbers keep them precise.
        for state in &mut self.states {
            state.cost -= cost;
        }
        true
    }

    /// Keeps the best state alone. Gives the order of the results, if it chose one.
    pub fn commit(&mut self) -> Option<Vec<usize>> {
        self.states.truncate(1);
        let mut history = Vec::new();
        let mut latest = self.states[0].latest.take();
        while let Some(index) = latest {
            self.decisions.truncate(index + 1);
            let (previous, decision) = self
                .decisions
                .pop()
                .expect("a history only refers backwards");
            history.push(decision);
            latest = previous;
        }
        let mut results = None;
        while let Some(decision) = history.pop() {
            match decision {
                Decision::Steps(block, None, range) => self.blocks[block]
                    .steps
                    .extend_from_slice(&self.tape[range]),
                Decision::Steps(block, Some(edge), range) => {
                    let edges = &mut self.blocks[block].edges;
                    edges.resize(edges.len().max(edge + 1), Vec::new());
                    edges[edge].extend_from_slice(&self.tape[range]);
                }
                Decision::Entry(block, layout) => {
                    (self.blocks[block].entry, self.has_entry[block]) = (layout, true)
                }
                Decision::Results(order) => results = Some(order),
            }
        }
        (self.states[0].joins, self.states[0].key) = (None, 0);
        self.decisions.clear();
        self.joins.clear();
        self.tape.clear();
        results
    }
}

fn same_slots(first: &[Value], second: &[Value]) -> bool {
    let mut index = first.len();
    if index != second.len() {
        return false;
    }
    while index > 0 && first[index - 1].0 == second[index - 1].0 {
        index -= 1;
    }
    index == 0
}
