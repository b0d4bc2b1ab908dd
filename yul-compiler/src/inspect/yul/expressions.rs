//! Nests each instruction into its only use, where that keeps the order of effects.
//!
//! ```text
//! v1 = sload(0)   v2 = add(v1, 1)   sstore(0, v2)        sstore(0, add(sload(0), 1))
//! ```
//!
//! Nesting moves an instruction down its block. A pure one may pass anything, one that reads may
//! pass other reads, and any other passes only pure ones. Yul evaluates arguments from right to
//! left, so they are taken from left to right: the latest first.

use std::collections::BTreeSet;

use super::spelling::Spelling;
use super::tree::{Expression, Statement, Variable};
use crate::analysis::count_uses;
use crate::evm::Effects;
use crate::ir::{Arena, Block, Cfg, Function, InstData, Module, Terminator, Value};

/// Larger expressions are hard to read, and hold more operands than solc can reach.
const MAX_CALLS: usize = 7;

/// One block as statements.
#[derive(Default)]
pub(super) struct Code {
    /// Each is an `Assign`.
    pub statements: Vec<Statement>,
    /// The value that a branch or a switch tests.
    pub tested: Option<Expression>,
    /// For each edge, or for the one way out of a block that returns, the assignments on the way.
    pub copies: Vec<Vec<Statement>>,
}

/// What an expression may not be moved past.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Kind {
    Pure,
    Reads,
    Acts,
}

struct Tree<'a> {
    expression: Expression,
    results: &'a [Value],
    kind: Kind,
    calls: usize,
}

/// The expressions of one block that nothing has taken yet.
struct Roots<'a> {
    function: &'a Function,
    spelling: &'a Spelling<'a>,
    trees: Vec<Option<Tree<'a>>>,
    /// For each value that may be nested, its block and its index in `trees`.
    places: Arena<Value, Option<(Block, usize)>>,
    reading: BTreeSet<usize>,
    acting: BTreeSet<usize>,
}

pub(super) fn build(
    function: &Function,
    cfg: &Cfg,
    module: &Module,
    spelling: &Spelling<'_>,
) -> Arena<Block, Code> {
    let uses = count_uses(function);
    let mut blocks = Arena::default();
    (blocks.items).resize_with(function.blocks.len(), Code::default);
    let mut roots = Roots {
        function,
        spelling,
        trees: Vec::new(),
        places: Arena::filled(None, function.values.len()),
        reading: BTreeSet::new(),
        acting: BTreeSet::new(),
    };
    for &block in &cfg.order {
        let data = &function.blocks[block];
        for &inst in &data.insts {
            let inst = &function.insts[inst];
            if let [result] = inst.results[..]
                && uses[result] == 1
                && !spelling.keeps_name(function, result, inst.origin)
            {
                roots.places[result] = Some((block, roots.trees.len()));
            }
            roots.add(block, inst, module.effects(inst.operation));
        }
        if let Terminator::Branch(value, _) | Terminator::Switch { value, .. } = data.terminator {
            let tree = roots.take(block, value, MAX_CALLS);
            let leaf = || spelling.value(function, value);
            blocks[block].tested = Some(tree.map_or_else(leaf, |tree| tree.expression));
        }
        let statement = |tree: Tree<'_>| match tree.results {
            [result] if uses[*result] == 0 => Statement::discarding(tree.expression),
            results => {
                let targets: Vec<Variable> = results.iter().map(|value| value.0 as usize).collect();
                Statement::Assign(targets, tree.expression)
            }
        };
        blocks[block].statements = roots.trees.drain(..).flatten().map(statement).collect();
        roots.reading.clear();
        roots.acting.clear();
    }
    blocks
}

impl<'a> Roots<'a> {
    fn add(&mut self, block: Block, inst: &'a InstData, effects: Effects) {
        let mut kind = match effects.without(Effects::READS).is_pure() {
            true if effects.is_pure() => Kind::Pure,
            true => Kind::Reads,
            false => Kind::Acts,
        };
        let mut calls = 1;
        let mut arguments = Vec::with_capacity(inst.arguments.len());
        for &value in &inst.arguments {
            arguments.push(match self.take(block, value, MAX_CALLS - calls) {
                Some(tree) => {
                    (kind, calls) = (kind.max(tree.kind), calls + tree.calls);
                    tree.expression
                }
                None => self.spelling.value(self.function, value),
            });
        }
        match kind {
            Kind::Pure => false,
            Kind::Reads => self.reading.insert(self.trees.len()),
            Kind::Acts => self.acting.insert(self.trees.len()),
        };
        self.trees.push(Some(Tree {
            expression: self.spelling.call(inst.operation, arguments),
            results: &inst.results,
            kind,
            calls,
        }));
    }

    /// The expression for `value`, if it has at most `room` calls and may move past the later roots.
    fn take(&mut self, block: Block, value: Value, room: usize) -> Option<Tree<'a>> {
        let (_, index) = self.places[value].filter(|place| place.0 == block)?;
        let passes = |others: &BTreeSet<usize>| others.last().is_some_and(|&last| last > index);
        let tree = self.trees[index].take_if(|tree| {
            tree.calls <= room
                && (tree.kind == Kind::Pure || !passes(&self.acting))
                && (tree.kind != Kind::Acts || !passes(&self.reading))
        })?;
        self.reading.remove(&index);
        self.acting.remove(&index);
        Some(tree)
    }
}
