//! Turns a reducible graph into `if`, `switch` and `for`.
//!
//! A forward jump is written as nothing: control falls out of the bodies that it is in, and its
//! target is *pending*. A block is written in the first sequence where all the edges into it have
//! been written. If other blocks are pending there too, it is guarded by a flag that those edges
//! set. A jump out of a loop is a `break`, and is taken up again after the loop, where a flag tells
//! it from the loop's other exits.

use std::collections::{BTreeMap, BTreeSet};

use super::endings::is_failure;
use super::expressions::Code;
use super::nesting::{Nesting, forward_edges};
use super::spelling::number;
use super::tree::{Expression, For, Statement, Variable};
use super::variables::Variables;
use crate::ir::{Arena, Block, Cfg, Function, Terminator};

/// Below this depth, blocks are left to the sequence around, which lists them under their flags.
/// solc's parser refuses blocks that nest a few hundred deep.
const MAX_DEPTH: usize = 64;

/// Where a jump goes: a block's position, and whether it goes back to it.
type Target = (u32, bool);

/// The places that control may be on its way to at the end of a sequence.
#[derive(Default)]
struct Pending {
    /// Blocks with edges still to be written, and how many are written.
    waiting: BTreeMap<u32, usize>,
    ready: BTreeSet<u32>,
}

#[derive(Default)]
struct Sequence {
    statements: Vec<Statement>,
    pending: Pending,
}

struct OpenLoop {
    header: Block,
    /// The targets of its `break`s, each with its number of edges.
    exits: BTreeMap<Target, usize>,
}

struct StatementBuilder<'a, 'v> {
    function: &'a Function,
    cfg: &'a Cfg,
    nesting: Nesting,
    blocks: Arena<Block, Code>,
    variables: &'a mut Variables<'v>,
    loops: Vec<OpenLoop>,
    /// Each target's flag, and whether anything tests it.
    flags: BTreeMap<Target, (Variable, bool)>,
    depth: usize,
}

/// The function's body, and the flags that it sets but never tests.
pub(super) fn build(
    function: &Function,
    cfg: &Cfg,
    blocks: Arena<Block, Code>,
    variables: &mut Variables<'_>,
) -> (Vec<Statement>, Vec<Variable>) {
    let mut builder = StatementBuilder {
        function,
        cfg,
        nesting: Nesting::new(function, cfg),
        blocks,
        variables,
        loops: Vec::new(),
        flags: BTreeMap::new(),
        depth: 0,
    };
    let body = builder.whole(Function::ENTRY);
    let idle = builder.flags.into_values().filter(|flag| !flag.1);
    (body, idle.map(|flag| flag.0).collect())
}

impl Pending {
    fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.ready.is_empty()
    }

    fn add(&mut self, position: u32, edges: usize, cfg: &Cfg) {
        let written = self.waiting.remove(&position).unwrap_or(0) + edges;
        if written == forward_edges(cfg, cfg.order[position as usize]) {
            self.ready.insert(position);
        } else {
            self.waiting.insert(position, written);
        }
    }

    fn absorb(&mut self, other: Self, cfg: &Cfg) {
        self.ready.extend(other.ready);
        for (position, edges) in other.waiting {
            self.add(position, edges, cfg);
        }
    }
}

impl StatementBuilder<'_, '_> {
    /// The body of the function or of a loop: everything that belongs there, from `first` on.
    fn whole(&mut self, first: Block) -> Vec<Statement> {
        let mut sequence = Sequence::default();
        self.contents(first, &mut sequence);
        self.write_ready(&mut sequence);
        assert!(sequence.pending.is_empty(), "a block found no place");
        sequence.statements
    }

    /// A body one level deeper, which `start` begins.
    fn nested(&mut self, start: impl FnOnce(&mut Self, &mut Sequence)) -> Sequence {
        let mut sequence = Sequence::default();
        self.depth += 1;
        start(self, &mut sequence);
        if self.depth < MAX_DEPTH {
            self.write_ready(&mut sequence);
        }
        self.depth -= 1;
        sequence
    }

    fn write_ready(&mut self, sequence: &mut Sequence) {
        while let Some(position) = sequence.pending.ready.pop_first() {
            let block = self.cfg.order[position as usize];
            if sequence.pending.is_empty() {
                self.block(block, sequence);
            } else {
                let body = self.nested(|builder, body| builder.block(block, body));
                self.guard((position, false), body, sequence);
            }
        }
    }

    fn guard(&mut self, target: Target, body: Sequence, sequence: &mut Sequence) {
        let flag = self.flag(target);
        flag.1 = true;
        let flag = Expression::Variable(flag.0);
        (sequence.statements).push(Statement::If(flag, body.statements, Vec::new()));
        sequence.pending.absorb(body.pending, self.cfg);
    }

    fn flag(&mut self, target: Target) -> &mut (Variable, bool) {
        let hint = if target.1 { "again" } else { "reached" };
        (self.flags.entry(target)).or_insert_with(|| (self.variables.add(hint), false))
    }

    /// Writes a block, or the whole loop that it heads.
    fn block(&mut self, block: Block, sequence: &mut Sequence) {
        if !self.cfg.is_loop_header(block) {
            return self.contents(block, sequence);
        }
        self.loops.push(OpenLoop {
            header: block,
            exits: BTreeMap::new(),
        });
        self.depth += 1;
        let body = self.whole(block);
        self.depth -= 1;
        let post = self.nesting.post[block].map_or_else(Vec::new, |post| {
            let mut code = std::mem::take(&mut self.blocks[post]);
            code.statements.append(&mut code.copies[0]);
            code.statements
        });
        sequence.statements.push(Statement::For(Box::new(For {
            init: Vec::new(),
            condition: Expression::one(),
            post,
            body,
        })));

        let exits = self.loops.pop().expect("pushed above").exits.into_iter();
        let onward = exits.filter_map(|(target, edges)| {
            let statement = self.route(target, edges, &mut sequence.pending)?;
            Some((target, statement))
        });
        let mut onward: Vec<(Target, Statement)> = onward.collect();
        let last = onward.pop_if(|_| sequence.pending.is_empty());
        for (target, statement) in onward {
            let mut body = Sequence::default();
            body.statements.push(statement);
            self.guard(target, body, sequence);
        }
        (sequence.statements).extend(last.map(|(_, statement)| statement));
    }

    /// The `break` or `continue` that leads towards `target`; or none, and it is pending.
    fn route(&mut self, target: Target, edges: usize, pending: &mut Pending) -> Option<Statement> {
        let (position, is_back) = target;
        let block = self.cfg.order[position as usize];
        match self.loops.last_mut() {
            Some(open) if is_back && block == open.header => Some(Statement::Continue),
            Some(open) if self.nesting.post[open.header] == Some(block) => {
                Some(Statement::Continue)
            }
            Some(open) if is_back || self.nesting.home[block] != Some(open.header) => {
                *open.exits.entry(target).or_default() += edges;
                Some(Statement::Break)
            }
            _ => {
                pending.add(position, edges, self.cfg);
                None
            }
        }
    }

    fn contents(&mut self, block: Block, sequence: &mut Sequence) {
        let code = &mut self.blocks[block];
        sequence.statements.append(&mut code.statements);
        match (&self.function.blocks[block].terminator, code.tested.take()) {
            (Terminator::Jump(_), _) => self.follow(block, 0, sequence),
            (Terminator::Branch(..), Some(condition)) => self.branch(block, condition, sequence),
            (Terminator::Switch { cases, .. }, Some(value)) => {
                let mut bodies = Vec::with_capacity(cases.len());
                for (way, case) in cases.iter().enumerate() {
                    let body = self.nested(|builder, body| builder.follow(block, way, body));
                    sequence.pending.absorb(body.pending, self.cfg);
                    bodies.push((number(case), body.statements));
                }
                self.default(block, value, bodies, sequence);
            }
            (Terminator::Return(_), _) => {
                sequence.statements.append(&mut code.copies[0]);
                sequence.statements.push(Statement::Leave);
            }
            _ => {}
        }
    }

    /// Writes one edge of `block`.
    fn follow(&mut self, block: Block, way: usize, sequence: &mut Sequence) {
        (sequence.statements).append(&mut self.blocks[block].copies[way]);
        let to = self.function.blocks[block].terminator.edges()[way].target;
        let target = (self.cfg.position[to], self.cfg.is_back_edge(block, to));
        let jump = self.route(target, 1, &mut sequence.pending);
        if !matches!(jump, Some(Statement::Continue)) {
            let flag = self.flag(target).0;
            (sequence.statements).push(Statement::Assign(vec![flag], Expression::one()));
        }
        sequence.statements.extend(jump);
    }

    /// A body that control cannot fall out of needs no `else`, so a run of checks stays flat.
    fn branch(&mut self, block: Block, condition: Expression, sequence: &mut Sequence) {
        let first = usize::from(self.weight(block, 1) < self.weight(block, 0));
        let second = 1 - first;
        let taking = |way, condition: Expression| match way {
            0 => condition,
            _ => condition.negated(),
        };
        let light = self.nested(|builder, body| builder.follow(block, first, body));
        if light.pending.is_empty() {
            let check = Statement::If(taking(first, condition), light.statements, Vec::new());
            sequence.statements.push(check);
            return self.follow(block, second, sequence);
        }
        let heavy = self.nested(|builder, body| builder.follow(block, second, body));
        if heavy.pending.is_empty() {
            let check = Statement::If(taking(second, condition), heavy.statements, Vec::new());
            sequence.statements.push(check);
            sequence.statements.extend(light.statements);
        } else {
            let mut bodies = [light.statements, heavy.statements];
            bodies.rotate_left(first);
            let [then, otherwise] = bodies;
            (sequence.statements).push(Statement::If(condition, then, otherwise));
        }
        sequence.pending.absorb(light.pending, self.cfg);
        sequence.pending.absorb(heavy.pending, self.cfg);
    }

    /// Ends a `switch`. If control falls out of no case, a long default stands after it.
    fn default(
        &mut self,
        block: Block,
        value: Expression,
        cases: Vec<(String, Vec<Statement>)>,
        sequence: &mut Sequence,
    ) {
        /// What [`Self::weight`] gives for a single statement such as `revert(0, 0)`.
        const SHORT: usize = 4;
        let way = cases.len();
        if sequence.pending.is_empty() && self.weight(block, way) > SHORT {
            (sequence.statements).push(Statement::Switch(value, cases, Vec::new()));
            return self.follow(block, way, sequence);
        }
        let body = self.nested(|builder, body| builder.follow(block, way, body));
        (sequence.statements).push(Statement::Switch(value, cases, body.statements));
        sequence.pending.absorb(body.pending, self.cfg);
    }

    /// How much code following an edge writes, with `break` lighter than all else, and a failure
    /// lighter than any other code.
    fn weight(&self, block: Block, way: usize) -> usize {
        let to = self.function.blocks[block].terminator.edges()[way].target;
        if self.cfg.is_back_edge(block, to) {
            1
        } else if self.nesting.home[to] != self.loops.last().map(|open| open.header) {
            0
        } else if forward_edges(self.cfg, to) > 1 {
            1
        } else if is_failure(self.function, to) {
            2
        } else {
            2 + self.nesting.weight[to]
        }
    }
}
