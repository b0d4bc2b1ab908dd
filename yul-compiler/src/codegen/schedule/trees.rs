//! Groups each block's instructions into expression trees.
//!
//! An instruction whose result has one use moves down to that use, where it leaves the result just
//! where it is wanted. What remains is a row of roots, whose results are the stack's variables.

use super::Context;
use crate::analysis::count_uses;
use crate::codegen::prepare::copied;
use crate::cost::stack::TALLEST_TREE;
use crate::evm::Effects;
use crate::ir::{Arena, Block, Inst, Operation, TableKind, Terminator, Value};

/// How many roots a tree may move past.
const LONGEST_MOVE: usize = 24;
/// Only trees of up to this many instructions move past other roots.
const LARGEST_MOVED: u32 = 24;
/// A tree of this many instructions stays a root. Walks over trees recurse, and a row of
/// assignments such as `x := sload(x)` would make one tree of any depth.
const LARGEST: u32 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Operand {
    Value(Value),
    /// An index into [`Trees::nodes`].
    Node(usize),
    /// The address that the call returns to.
    Label(Inst),
    Table,
}

#[derive(Debug)]
pub(super) struct Node {
    /// `None` for the operands of a `Branch` or a `JumpTable`.
    pub inst: Option<Inst>,
    /// From the bottom of the stack up.
    pub operands: Vec<Operand>,
    /// Whether its operands may be evaluated in any order.
    pub is_reorderable: bool,
    /// Whether its top two operands may stand exchanged.
    pub mirrors: bool,
    /// A bit for each of the root's `dying` values that it uses, at any depth.
    pub dying: u32,
    /// The most slots that evaluating it adds to the stack.
    pub height: u32,
    effects: Effects,
    size: u32,
}

#[derive(Debug)]
pub(super) struct Root {
    pub node: usize,
    /// The values that it uses for the last time.
    pub dying: Vec<Value>,
    /// Its results that nothing uses.
    pub unused: Vec<Value>,
    /// For a call that can re-enter this function, the values that are live across it.
    pub across: Option<Vec<Value>>,
}

pub(super) struct Trees {
    pub nodes: Vec<Node>,
    pub roots: Arena<Block, Vec<Root>>,
    pub uses: Arena<Value, u32>,
    /// Whether the value exists only inside a tree.
    pub is_inner: Arena<Value, bool>,
    /// The call that ends each block in place of its `Return`.
    pub tail_calls: Arena<Block, Option<Inst>>,
}

/// Whether the order of two pieces of code can be seen.
fn conflict(first: Effects, second: Effects) -> bool {
    const FENCE: Effects = Effects::EXITS.with(Effects::VOLATILE);
    const ORDERED: Effects = FENCE.with(Effects::WRITES);
    let disturbs = |one: Effects, other: Effects| {
        other.intersects(one.clobbered_by())
            || one.intersects(Effects::READS) && other.intersects(FENCE)
    };
    first.intersects(ORDERED) && second.intersects(ORDERED)
        || disturbs(first, second)
        || disturbs(second, first)
}

/// Whether the instruction is cheaper to repeat than to keep: `caller()` takes 2 gas, a `DUP` 3.
pub(super) fn is_always_recomputed(context: &Context<'_>, inst: Inst) -> bool {
    matches!(context.function.insts[inst].operation, Operation::Opcode(opcode)
        if opcode.facts().inputs == 0 && opcode.facts().effects.is_pure())
        && !context.module.keeps_builtins
}

struct TreeBuilder<'a> {
    context: &'a Context<'a>,
    trees: Trees,
    /// The position in the current block of each value's last use; `u32::MAX` if it lives on.
    last_use: Arena<Value, u32>,
    /// The nodes of the current block that are roots so far.
    row: Vec<usize>,
    /// The root of the current block that computes the value, if it may move to its use.
    movable: Arena<Value, Option<(Block, usize)>>,
    /// The latest block in whose backward sweep the value was found live.
    live: Arena<Value, Option<Block>>,
}

pub(super) fn build(context: &Context<'_>, tail_calls: Arena<Block, Option<Inst>>) -> Trees {
    let function = context.function;
    let count = function.values.len();
    let mut builder = TreeBuilder {
        context,
        trees: Trees {
            nodes: Vec::new(),
            roots: Arena::default(),
            uses: count_uses(function),
            is_inner: Arena::filled(false, count),
            tail_calls,
        },
        last_use: Arena::filled(0, count),
        row: Vec::new(),
        movable: Arena::filled(None, count),
        live: Arena::filled(None, count),
    };
    builder
        .trees
        .roots
        .items
        .resize_with(function.blocks.len(), Vec::new);
    for &block in &context.flow.cfg.order {
        builder.block(block);
    }
    builder.trees
}

impl TreeBuilder<'_> {
    fn live_out(&self, block: Block) -> Vec<Value> {
        let (function, flow) = (self.context.function, self.context.flow);
        let mut values = Vec::new();
        match (
            &function.blocks[block].terminator,
            self.trees.tail_calls[block],
        ) {
            (Terminator::Return(results), tail_call) => {
                values.push(flow.return_address);
                values.extend_from_slice(
                    tail_call.map_or(results, |call| &function.insts[call].arguments),
                );
            }
            (other, _) => {
                for edge in other.edges() {
                    values.extend_from_slice(&edge.arguments);
                    values.extend_from_slice(&flow.liveness.live_in[edge.target]);
                }
            }
        }
        values
    }

    fn block(&mut self, block: Block) {
        let function = self.context.function;
        let data = &function.blocks[block];
        let insts =
            &data.insts[..data.insts.len() - usize::from(self.trees.tail_calls[block].is_some())];
        for (position, &inst) in insts.iter().enumerate() {
            for &argument in &function.insts[inst].arguments {
                self.last_use[argument] = position as u32;
            }
        }
        let live_out = self.live_out(block);
        for &value in live_out.iter().chain(data.terminator.operands()) {
            self.last_use[value] = u32::MAX;
        }

        for (position, &inst) in insts.iter().enumerate() {
            if is_always_recomputed(self.context, inst) {
                continue;
            }
            let node = self.add_node(block, Some(inst), self.operands(inst), position as u32);
            let data = &function.insts[inst];
            // A call that can re-enter stays a root: spilled values are saved around roots only.
            if let [result] = data.results[..]
                && self.trees.uses[result] == 1
                && !self.context.reenters(data.operation)
            {
                self.movable[result] = Some((block, node));
            }
        }
        let operands = match data.terminator {
            Terminator::Branch(value, _) | Terminator::JumpTable(value, _, TableKind::Padded) => {
                vec![Operand::Value(value)]
            }
            Terminator::JumpTable(value, _, TableKind::Packed) => {
                vec![Operand::Table, Operand::Value(value)]
            }
            _ => Vec::new(),
        };
        if !operands.is_empty() {
            self.add_node(block, None, operands, insts.len() as u32);
        }
        self.sweep(block, live_out);
    }

    fn operands(&self, inst: Inst) -> Vec<Operand> {
        let data = &self.context.function.insts[inst];
        let mut operands = Vec::with_capacity(data.arguments.len() + 1);
        if let Operation::Call(callee) = data.operation {
            let convention = &self.context.conventions[callee];
            if convention.returns {
                operands.push(Operand::Label(inst));
            }
            operands.extend(
                convention
                    .parameters
                    .iter()
                    .map(|&index| Operand::Value(data.arguments[index])),
            );
        } else {
            for &argument in data.arguments.iter().rev() {
                operands.push(Operand::Value(argument));
            }
        }
        operands
    }

    /// Makes a root, and moves into it the roots of its operands that can come.
    fn add_node(
        &mut self,
        block: Block,
        inst: Option<Inst>,
        mut operands: Vec<Operand>,
        position: u32,
    ) -> usize {
        let operation = inst.map(|inst| self.context.function.insts[inst].operation);
        let mirrors =
            matches!(operation, Some(Operation::Opcode(opcode)) if opcode.mirrored().is_some());
        let (mut effects, mut is_reorderable) = (Effects::NONE, true);
        let (mut height, mut size) = (operands.len().max(1) as u32, 1);
        for index in (0..operands.len()).rev() {
            let Operand::Value(value) = operands[index] else {
                continue;
            };
            let Some((_, child)) = self.movable[value].filter(|&(home, _)| home == block) else {
                continue;
            };
            let (child_effects, own) = (
                self.trees.nodes[child].effects,
                self.trees.nodes[child].height,
            );
            let stays_reorderable = is_reorderable
                && !conflict(effects, child_effects)
                && !child_effects.intersects(Effects::VOLATILE);
            let needs = match operands[..] {
                [_, Operand::Node(top)] => {
                    let top = self.trees.nodes[top].height;
                    // Of two subtrees that may go in either order, the taller goes first.
                    if mirrors && stays_reorderable && top > own {
                        top
                    } else {
                        own.max(top + 1)
                    }
                }
                [_, _] if mirrors => own,
                _ => own + index.min(3) as u32,
            };
            let fits = needs <= TALLEST_TREE && self.trees.nodes[child].size < LARGEST;
            if fits && self.take_root(child, &operands[..index], position) {
                is_reorderable = stays_reorderable;
                effects |= child_effects;
                (height, size) = (height.max(needs), size + self.trees.nodes[child].size);
                operands[index] = Operand::Node(child);
                self.trees.is_inner[value] = true;
            }
        }
        if let Some(operation) = operation {
            effects |= self.context.module.effects(operation);
            if self.context.module.keeps_builtins {
                effects |= Effects::VOLATILE;
            }
        }
        self.trees.nodes.push(Node {
            inst,
            operands,
            is_reorderable,
            mirrors,
            dying: 0,
            height,
            effects,
            size,
        });
        self.row.push(self.trees.nodes.len() - 1);
        self.trees.nodes.len() - 1
    }

    /// Takes `node` out of the row if it can move to `position`, past every later root.
    fn take_root(&mut self, node: usize, siblings: &[Operand], position: u32) -> bool {
        let function = self.context.function;
        let effects = self.trees.nodes[node].effects;
        let mut passes_others = false;
        for index in (self.row.len().saturating_sub(LONGEST_MOVE)..self.row.len()).rev() {
            if self.row[index] == node {
                // Moving the tree frees one slot meanwhile, and keeps its dying operands longer.
                if passes_others
                    && (self.trees.nodes[node].size > LARGEST_MOVED
                        || self.lengthened_lives(node, position) > 1)
                {
                    return false;
                }
                self.row.remove(index);
                return true;
            }
            let other = &self.trees.nodes[self.row[index]];
            if conflict(effects, other.effects) {
                return false;
            }
            passes_others |= other.inst.is_none_or(|inst| {
                let data = &function.insts[inst];
                let is_sibling = |&result: &Value| {
                    self.trees.uses[result] == 1 && siblings.contains(&Operand::Value(result))
                };
                data.operation != Operation::Copy && !data.results.first().is_some_and(is_sibling)
            });
        }
        false
    }

    /// How many of a tree's variables would be dead at `position` if it stayed where it is.
    fn lengthened_lives(&self, node: usize, position: u32) -> usize {
        let function = self.context.function;
        let (mut open, mut dead) = (vec![node], Vec::new());
        while let Some(node) = open.pop() {
            for &operand in &self.trees.nodes[node].operands {
                match operand {
                    Operand::Node(child) => open.push(child),
                    Operand::Value(value)
                        if self.last_use[value] < position
                            && !function.is_literal(value)
                            && copied(function, value).is_none()
                            && !matches!(function.as_opcode(value), Some((_, [])))
                            && !dead.contains(&value) =>
                    {
                        dead.push(value);
                    }
                    _ => {}
                }
            }
        }
        dead.len()
    }

    /// Goes backwards over the finished row, to find where each value dies.
    fn sweep(&mut self, block: Block, mut live: Vec<Value>) {
        let function = self.context.function;
        live.retain(|&value| self.live[value].replace(block) != Some(block));
        let mut roots = Vec::with_capacity(self.row.len());
        while let Some(node) = self.row.pop() {
            let mut root = Root {
                node,
                dying: Vec::new(),
                unused: Vec::new(),
                across: None,
            };
            if let Some(inst) = self.trees.nodes[node].inst {
                for &result in &function.insts[inst].results {
                    if self.live[result].take() != Some(block) {
                        root.unused.push(result);
                    }
                }
                if self.context.reenters(function.insts[inst].operation) {
                    live.retain(|&value| self.live[value] == Some(block));
                    root.across = Some(live.clone());
                }
            }
            self.mark_dying(block, node, &mut root.dying);
            live.extend_from_slice(&root.dying);
            roots.push(root);
        }
        roots.reverse();
        self.trees.roots[block] = roots;
    }

    fn mark_dying(&mut self, block: Block, root: usize, dying: &mut Vec<Value>) {
        let mut nodes = vec![root];
        let mut next = 0;
        while next < nodes.len() {
            for &operand in &self.trees.nodes[nodes[next]].operands {
                match operand {
                    Operand::Node(child) => nodes.push(child),
                    Operand::Value(value)
                        if !self.context.function.is_literal(value)
                            && self.live[value].replace(block) != Some(block) =>
                    {
                        dying.push(value)
                    }
                    _ => {}
                }
            }
            next += 1;
        }
        if dying.is_empty() {
            return;
        }
        for &node in nodes.iter().rev() {
            let mut mask = 0;
            for &operand in &self.trees.nodes[node].operands {
                match operand {
                    Operand::Node(child) => mask |= self.trees.nodes[child].dying,
                    Operand::Value(value) => mask |= dying_bit(dying, value),
                    _ => {}
                }
            }
            self.trees.nodes[node].dying = mask;
        }
    }
}

/// The bit of `value` in [`Node::dying`]; zero if it lives on, or is beyond the first 32.
pub(super) fn dying_bit(dying: &[Value], value: Value) -> u32 {
    let mut index = 0;
    while index < dying.len() && index < 32 {
        if dying[index].0 == value.0 {
            return 1 << index;
        }
        index += 1;
    }
    0
}
