//! Gives some values a stack slot ahead of their use, by an [`Operation::Copy`].
//!
//! - An argument that a branch passes straight to a join is pushed before the branch. The edge
//!   then needs no code, and so no block and jump of its own.
//! - A wide constant with several uses, or one in a loop, is pushed once at a common dominator.
//!   The scheduler pushes it afresh wherever the copy is out of reach.

use rustc_hash::FxHashMap;

use crate::Span;
use crate::codegen::flow::Flow;
use crate::cost::constants::literal_price;
use crate::cost::instructions::{BURIED_POP, LEAST_HOISTING_GAIN, SHUFFLE};
use crate::cost::stack::{CROWDED, MOST_HOISTED_CONSTANTS};
use crate::ir::{
    Arena, Block, CostModel, Definition, Dominators, Function, Inst, Operation, SymbolId,
    Terminator, Value,
};
use crate::sema::tree::Symbol;

/// A constant is hoisted out of no more loops than this.
const MOST_LOOPS_LEFT: usize = 6;
/// A longer block that leads to a revert is real work, as in a quoter, and unlike any other.
const LONGEST_SHARED_REVERT: usize = 24;
/// How many constants are tried in one function, best first.
const MOST_TRIED: usize = 64;

pub(super) fn insert(
    function: &mut Function,
    flow: &mut Flow,
    symbols: &Arena<SymbolId, (Symbol, Span)>,
    cost: &CostModel,
    constants: bool,
) {
    let count = function.values.len();
    let dominators = flow.cfg.dominators();
    if constants {
        ConstantHoister {
            function,
            flow,
            dominators,
            symbols,
            cost,
        }
        .hoist();
    }
    copy_arguments(function, flow, dominators);
    if function.values.len() > count {
        flow.find_live_values(function);
    }
}

/// Copies `value` before the instruction at `position` in `block`.
fn copy(function: &mut Function, block: Block, position: usize, value: Value) -> Value {
    let data = &function.blocks[block];
    let origin = data
        .insts
        .get(position)
        .map_or(data.origin, |&next| function.insts[next].origin);
    let inst = function.add_inst(Operation::Copy, [value], 1, origin);
    function.blocks[block].insts.insert(position, inst);
    let result = function.insts[inst].results[0];
    function.names[result] = function.names[value];
    result
}

fn copy_arguments(function: &mut Function, flow: &Flow, dominators: &Dominators) {
    // The latest copy that was made for a parameter and an argument, and its block.
    let mut made = FxHashMap::default();
    for &block in &dominators.preorder {
        let is_branch = matches!(function.blocks[block].terminator, Terminator::Branch(..));
        for index in 0..function.blocks[block].terminator.edges().len() {
            let edge = &function.blocks[block].terminator.edges()[index];
            let target = edge.target;
            if edge.arguments.is_empty() || !flow.is_join(target) || flow.cfg.is_loop_header(target)
            {
                continue;
            }
            let pays = is_branch
                && flow.liveness.live_in[target].len() + edge.arguments.len() < CROWDED
                && flow.cfg.loops().depth(target) >= flow.cfg.loops().depth(block)
                && flow.edge_frequency(function, block, index) * 4.0 >= flow.frequency(block);
            let mut arguments = edge.arguments.clone();
            for position in 0..arguments.len() {
                let value = arguments[position];
                let key = (function.blocks[target].parameters[position], value);
                if let Some(&(hoisted, place)) = made.get(&key)
                    && dominators.dominates(place, block)
                {
                    arguments[position] = hoisted;
                } else if pays
                    && (function.is_literal(value)
                        || flow.liveness.is_live_in(target, value)
                        || arguments[..position].contains(&value))
                {
                    arguments[position] =
                        copy(function, block, function.blocks[block].insts.len(), value);
                    made.insert(key, (arguments[position], block));
                }
            }
            function.blocks[block].terminator.edges_mut()[index].arguments = arguments;
        }
    }
}

/// One push of a constant, which the uses in `users` copy.
struct Hoist {
    gain: f32,
    constant: Value,
    place: Block,
    users: Vec<Block>,
}

/// A block that uses a constant, or where two such blocks' dominators meet.
struct Node {
    block: Block,
    parent: usize,
    is_user: bool,
    /// What hoisting the constant above it saves in the blocks that it dominates.
    saving: f32,
    /// The most that can be gained by hoisting only to blocks below it.
    below: f32,
}

struct ConstantHoister<'a> {
    function: &'a mut Function,
    flow: &'a Flow,
    dominators: &'a Dominators,
    symbols: &'a Arena<SymbolId, (Symbol, Span)>,
    cost: &'a CostModel,
}

impl ConstantHoister<'_> {
    fn hoist(&mut self) {
        let mut hoists = Vec::new();
        for uses in self.uses().chunk_by(|first, second| first.0 == second.0) {
            if uses.len() > 1 || self.flow.cfg.loops().innermost(uses[0].1).is_some() {
                self.place(uses, &mut hoists);
            }
        }
        hoists.sort_by(|first, second| second.gain.total_cmp(&first.gain));
        let mut hoisted = Arena::filled(0, self.function.blocks.len());
        let mut visited = Arena::filled(usize::MAX, hoisted.len());
        for (index, hoist) in hoists.iter().enumerate().take(MOST_TRIED) {
            let mut region = vec![hoist.place];
            visited[hoist.place] = index;
            for &user in &hoist.users {
                let mut block = user;
                while std::mem::replace(&mut visited[block], index) != index {
                    region.push(block);
                    block = self.dominators.parent(block);
                }
            }
            let has_room = |&block: &Block| {
                let live = self.flow.liveness.live_in[block].len()
                    + self.function.blocks[block].parameters.len();
                hoisted[block] < MOST_HOISTED_CONSTANTS
                    && live + usize::from(hoisted[block]) < CROWDED
            };
            if region.iter().all(has_room) {
                region.iter().for_each(|&block| hoisted[block] += 1);
                self.apply(hoist);
            }
        }
    }

    /// Each use of a literal by an instruction, by literal and then in dominator order. Short
    /// reverts are left out: with their own constants they can be shared.
    fn uses(&self) -> Vec<(Value, Block)> {
        let mut uses = Vec::new();
        for &block in &self.dominators.preorder {
            let is_short = self.function.blocks[block].insts.len() <= LONGEST_SHARED_REVERT;
            if self.flow.frequencies.cold[block] && is_short {
                continue;
            }
            for &inst in &self.function.blocks[block].insts {
                for &argument in &self.function.insts[inst].arguments {
                    match &self.function.values[argument] {
                        Definition::Constant(word)
                            if matches!(word.as_limbs(), [0..256, 0, 0, 0]) => {}
                        Definition::Constant(_) | Definition::Symbol(_) => {
                            uses.push((argument, block))
                        }
                        _ => {}
                    }
                }
            }
        }
        uses.sort_by_key(|&(constant, _)| constant.0);
        uses
    }

    fn push_cost(&self, constant: Value, block: Block) -> f32 {
        let frequency = self.flow.frequency(block);
        let (bytes, gas) = literal_price(
            &self.function.values[constant],
            self.symbols,
            self.cost,
            frequency,
        );
        self.cost.cost(bytes as f32, gas as f32, frequency)
    }

    /// The cheapest place at or above `block` to push `constant`, and what keeping it costs there.
    fn cheapest_place(&self, constant: Value, block: Block) -> (f32, Block) {
        let price = |place: Block| -> f32 {
            let (bytes, gas) = if self.flow.needs_exact_height[place] {
                BURIED_POP
            } else {
                (0.0, 0.0)
            };
            LEAST_HOISTING_GAIN
                + self.push_cost(constant, place)
                + self.cost.cost(bytes, gas, self.flow.frequency(place))
        };
        let (mut best, mut place) = ((price(block), block), block);
        for _ in 0..MOST_LOOPS_LEFT {
            let Some(header) = self.flow.cfg.loops().innermost(place) else {
                break;
            };
            place = self.dominators.parent(header);
            if price(place) < best.0 {
                best = (price(place), place);
            }
        }
        best
    }

    /// Chooses the hoists of one constant, over the tree of its users and their common dominators.
    fn place(&self, uses: &[(Value, Block)], hoists: &mut Vec<Hoist>) {
        let constant = uses[0].0;
        let mut blocks = Vec::new();
        for same in uses.chunk_by(|first, second| first.1 == second.1) {
            if let Some(&(previous, _)) = blocks.last() {
                blocks.push((self.dominators.common(previous, same[0].1), 0));
            }
            blocks.push((same[0].1, same.len()));
        }
        blocks.sort_by_key(|&(block, count)| (self.dominators.index(block), usize::MAX - count));
        blocks.dedup_by_key(|&mut (block, _)| block);
        let mut nodes: Vec<Node> = Vec::new();
        for &(block, count) in &blocks {
            let mut parent = nodes.len().saturating_sub(1);
            while parent > 0 && !self.dominators.dominates(nodes[parent].block, block) {
                parent = nodes[parent].parent;
            }
            let duplicate = self.cost.of(SHUFFLE, self.flow.frequency(block));
            let saving = count as f32 * (self.push_cost(constant, block) - duplicate);
            nodes.push(Node {
                block,
                parent,
                is_user: count > 0,
                saving,
                below: 0.0,
            });
        }
        let mut chosen = vec![None; nodes.len()];
        for index in (0..nodes.len()).rev() {
            let Node {
                block,
                parent,
                saving,
                below,
                ..
            } = nodes[index];
            let (price, place) = self.cheapest_place(constant, block);
            chosen[index] = (saving - price > below).then_some((saving - price, place));
            nodes[parent].saving += saving;
            nodes[parent].below += below.max(saving - price);
        }
        let mut index = 0;
        while index < nodes.len() {
            let Some((gain, place)) = chosen[index] else {
                index += 1;
                continue;
            };
            let top = nodes[index].block;
            let covered = nodes[index..]
                .iter()
                .take_while(|node| self.dominators.dominates(top, node.block));
            index += covered.clone().count();
            let users: Vec<Block> = covered
                .filter(|node| node.is_user)
                .map(|node| node.block)
                .collect();
            hoists.push(Hoist {
                gain,
                constant,
                place,
                users,
            });
        }
    }

    fn apply(&mut self, hoist: &Hoist) {
        let function: &mut Function = self.function;
        let insts = &function.blocks[hoist.place].insts;
        let is_user = |&inst: &Inst| function.insts[inst].arguments.contains(&hoist.constant);
        let first = insts.iter().position(is_user).unwrap_or(insts.len());
        let hoisted = copy(function, hoist.place, first, hoist.constant);
        for &block in &hoist.users {
            for &inst in &function.blocks[block].insts {
                let data = &mut function.insts[inst];
                for argument in data
                    .arguments
                    .iter_mut()
                    .filter(|_| data.operation != Operation::Copy)
                {
                    if *argument == hoist.constant {
                        *argument = hoisted;
                    }
                }
            }
        }
    }
}

/// The value that `value` is a copy of.
pub(in crate::codegen) fn copied(function: &Function, value: Value) -> Option<Value> {
    let Definition::Result(inst) = function.values[value] else {
        return None;
    };
    let data = &function.insts[inst];
    (data.operation == Operation::Copy).then(|| data.arguments[0])
}
