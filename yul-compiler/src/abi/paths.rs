//! Follows the paths that one call can take through an object's code, and notes how they end and
//! what they log.
//!
//! It runs the code on values that are a constant or an unknown word plus a constant, enters each
//! call, and takes both ways of a branch that no constant decides. So it finds every real path, and
//! a constant that it notes is that on all paths through the same calls.

use rustc_hash::FxHashSet;

use super::dispatcher::Dispatches;
use crate::evm::{Opcode, RangeLength, word};
use crate::sema::tree::{
    Block, Callee, Case, Code, Expression, ExpressionKind, FunctionId, Statement, StatementKind,
    VariableId,
};
use crate::{Span, U256};

/// Hand-written code takes a few hundred steps for each function. Past these the paths are dropped.
const MAX_STEPS: usize = 20_000;
const MAX_STEPS_IN_ALL: usize = 400_000;

/// How deep blocks and expressions may nest, through all open calls.
const MAX_DEPTH: usize = 400;

/// What the paths of one call do.
#[derive(Default)]
pub(super) struct Paths {
    /// The ways to succeed, of those paths that have entered the function's case.
    pub exits: Vec<Exit>,
    /// Each log whose first topic is a constant: its place, that topic and the number of topics.
    pub logs: Vec<(Span, U256, usize)>,
    pub reverts: Vec<Revert>,
    /// Whether `callvalue` is read, here or by code that we cannot see.
    pub sees_value: bool,
    /// Whether some paths were not followed to their end.
    pub is_cut_short: bool,
}

pub(super) struct Exit {
    /// `None` for the end of the code.
    pub span: Option<Span>,
    pub size: Option<usize>,
}

/// A `revert` whose data starts in a word that was stored with an error's selector in it.
pub(super) struct Revert {
    pub span: Span,
    pub selector: u32,
    /// From the start of the data to the selector.
    pub distance: isize,
    pub size: usize,
}

/// `offset` more than the unknown word `base`. Base 0 is the number zero.
#[derive(Clone, Copy, Default, PartialEq)]
struct Value {
    base: usize,
    offset: U256,
}

impl Value {
    fn of(offset: U256) -> Self {
        Self { base: 0, offset }
    }

    fn constant(self) -> Option<U256> {
        (self.base == 0).then_some(self.offset)
    }

    fn size(self) -> Option<usize> {
        self.constant()?.try_into().ok()
    }

    /// How far it lies above `other`, if that is known and it does not lie far or below.
    fn above(self, other: Self) -> Option<usize> {
        let distance = self.offset.wrapping_sub(other.offset).try_into().ok();
        distance.filter(|_| self.base == other.base)
    }
}

/// The latest word that was stored with an error's selector in it.
#[derive(Clone, Copy, PartialEq)]
struct StoredSelector {
    selector: u32,
    address: Value,
    /// Where in the word it stands.
    position: usize,
    /// How many of the word's first bytes are not overwritten.
    intact: usize,
}

/// What holds where control stands. Unreachable code has none.
#[derive(Clone, Copy, Default)]
struct State {
    has_entered_case: bool,
    stored: Option<StoredSelector>,
}

fn join(a: Option<State>, b: Option<State>) -> Option<State> {
    let both = a.zip(b).map(|(a, b)| State {
        has_entered_case: a.has_entered_case || b.has_entered_case,
        stored: a.stored.filter(|_| a.stored == b.stored),
    });
    both.or(a).or(b)
}

pub(super) struct PathFinder<'a> {
    code: &'a Code,
    dispatches: &'a Dispatches<'a>,
    errors: &'a FxHashSet<u32>,
    values: Vec<Value>,
    /// For each variable, `conditions` where it was declared.
    declared_under: Vec<usize>,
    /// How many undecided branches and loops enclose the current statement.
    conditions: usize,
    is_running: Vec<bool>,
    /// Counts every step so far, and so names each new unknown word.
    steps: usize,
    last_step: usize,
    depth: usize,
    selector: Option<u32>,
    here: Option<State>,
    leaves: Option<State>,
    /// The states at each `break` and `continue` of the innermost loop.
    jumps: Option<State>,
    paths: Paths,
}

impl<'a> PathFinder<'a> {
    /// `errors` holds the selectors to look for in memory.
    pub fn new(code: &'a Code, dispatches: &'a Dispatches<'a>, errors: &'a FxHashSet<u32>) -> Self {
        Self {
            code,
            dispatches,
            errors,
            values: vec![Value::default(); code.variables.len()],
            declared_under: vec![0; code.variables.len()],
            conditions: 0,
            is_running: vec![false; code.functions.len()],
            steps: 0,
            last_step: 0,
            depth: 0,
            selector: None,
            here: None,
            leaves: None,
            jumps: None,
            paths: Paths::default(),
        }
    }

    /// The paths of a call with this selector, or else with one that no case has.
    pub fn find(&mut self, selector: Option<u32>) -> Paths {
        self.last_step = MAX_STEPS_IN_ALL.min(self.steps + MAX_STEPS);
        (self.selector, self.here) = (selector, Some(State::default()));
        self.block(&self.code.body);
        self.exit(None, Some(0));
        std::mem::take(&mut self.paths)
    }

    /// Takes a step, and tells whether control goes on.
    fn step(&mut self) -> bool {
        self.steps += 1;
        if self.here.is_some() && (self.steps > self.last_step || self.depth > MAX_DEPTH) {
            self.cut_short();
        }
        self.here.is_some()
    }

    /// What the other paths hold no longer counts for all, but is still true of those.
    fn cut_short(&mut self) {
        (self.paths.is_cut_short, self.here) = (true, None);
    }

    fn unknown(&mut self) -> Value {
        self.steps += 1;
        Value {
            base: self.steps,
            offset: U256::ZERO,
        }
    }

    fn block(&mut self, block: &Block) {
        self.depth += 1;
        for statement in &block.statements {
            if !self.step() {
                break;
            }
            self.statement(statement);
        }
        self.depth -= 1;
    }

    /// Runs each of `bodies` from the current state. `None` stands for running none.
    fn one_of<'b>(&mut self, bodies: impl IntoIterator<Item = Option<&'b Block>>) {
        let (before, mut after) = (self.here, None);
        self.conditions += 1;
        for body in bodies {
            self.here = before;
            body.into_iter().for_each(|body| self.block(body));
            after = join(after, self.here);
        }
        self.conditions -= 1;
        self.here = after;
    }

    fn statement(&mut self, statement: &Statement) {
        let value = match &statement.kind {
            StatementKind::For { .. } => None,
            _ => statement.expression().map(|it| self.evaluate(it)),
        };
        let value = value.unwrap_or_default();
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Let(variables, written) => {
                for &variable in variables {
                    let is_known = variables.len() == 1 || written.is_none();
                    let value = if is_known { value } else { self.unknown() };
                    self.declare(variable, value);
                }
            }
            StatementKind::Assign(variables, _) => {
                for index in variables.iter().map(|variable| variable.0 as usize) {
                    // Another way of the branch would leave another value.
                    let is_known =
                        variables.len() == 1 && self.declared_under[index] == self.conditions;
                    self.values[index] = if is_known { value } else { self.unknown() };
                }
            }
            StatementKind::Expression(_) => {}
            StatementKind::If(_, body) => match value.constant() {
                Some(condition) if condition.is_zero() => {}
                Some(_) => self.block(body),
                None => self.one_of([Some(body), None]),
            },
            StatementKind::Switch {
                value: written,
                cases,
                default,
            } => {
                self.switch(written, value, cases, default.as_ref());
            }
            StatementKind::For {
                init,
                condition,
                post,
                body,
            } => {
                self.block(init);
                self.repeat(condition, body, post);
            }
            StatementKind::Break | StatementKind::Continue => {
                self.jumps = join(self.jumps, self.here.take())
            }
            StatementKind::Leave => self.leaves = join(self.leaves, self.here.take()),
        }
    }

    fn declare(&mut self, variable: VariableId, value: Value) {
        self.values[variable.0 as usize] = value;
        self.declared_under[variable.0 as usize] = self.conditions;
    }

    fn switch(
        &mut self,
        written: &Expression,
        value: Value,
        cases: &[Case],
        default: Option<&Block>,
    ) {
        let Dispatches {
            switches, entries, ..
        } = self.dispatches;
        let taken = if switches.iter().any(|it| std::ptr::eq(*it, written)) {
            let mut wanted = entries
                .iter()
                .filter(|it| Some(it.selector) == self.selector);
            let entry =
                wanted.find(|it| cases.as_ptr_range().contains(&std::ptr::from_ref(it.case)));
            if let Some(state) = &mut self.here {
                state.has_entered_case |= entry.is_some();
            }
            entry.map(|entry| entry.case)
        } else if let Some(value) = value.constant() {
            cases.iter().find(|case| case.value == value)
        } else {
            return self.one_of(cases.iter().map(|case| Some(&case.body)).chain([default]));
        };
        if let Some(body) = taken.map(|case| &case.body).or(default) {
            self.block(body);
        }
    }

    /// Runs one turn that stands for all, after forgetting what a turn can change.
    fn repeat(&mut self, condition: &Expression, body: &Block, post: &Block) {
        for part in [body, post] {
            part.for_each_statement(&mut |statement| {
                if let StatementKind::Assign(variables, _) = &statement.kind {
                    for variable in variables {
                        self.values[variable.0 as usize] = self.unknown();
                    }
                }
            });
        }
        self.forget_memory();
        let outer = self.jumps.take();
        self.conditions += 1;
        let decided = self.evaluate(condition).constant();
        let skipped = self.here.filter(|_| decided.is_none_or(|it| it.is_zero()));
        if decided != Some(U256::ZERO) {
            self.block(body);
            self.here = join(self.here, self.jumps);
            self.block(post);
        }
        self.conditions -= 1;
        let finished = self.here.filter(|_| skipped.is_some());
        self.here = join(
            join(skipped, finished),
            std::mem::replace(&mut self.jumps, outer),
        );
    }

    fn forget_memory(&mut self) {
        self.here.iter_mut().for_each(|state| state.stored = None);
    }

    fn evaluate(&mut self, expression: &Expression) -> Value {
        let (callee, arguments) = match &expression.kind {
            ExpressionKind::Literal(word) => return Value::of(*word),
            ExpressionKind::Variable(variable) => return self.values[variable.0 as usize],
            ExpressionKind::Call(callee, arguments) if self.step() => (callee, arguments),
            _ => return self.unknown(),
        };
        self.depth += 1;
        let mut operands = Vec::from_iter(arguments.iter().rev().map(|it| self.evaluate(it)));
        operands.reverse();
        self.depth -= 1;
        let result = match callee {
            _ if self.here.is_none() => None,
            Callee::Opcode(opcode) => self.builtin(*opcode, &operands, expression.span),
            Callee::Function(function) => self.call(*function, &operands),
            Callee::U256ToBool => Some(operands[0]),
            Callee::SetImmutable(_) => {
                self.forget_memory();
                None
            }
            Callee::Verbatim { .. } => {
                self.cut_short();
                None
            }
        };
        result.unwrap_or_else(|| self.unknown())
    }

    /// Gives the first result, if it is known.
    fn call(&mut self, id: FunctionId, operands: &[Value]) -> Option<Value> {
        let (index, function) = (id.0 as usize, &self.code.functions[id.0 as usize]);
        if std::mem::replace(&mut self.is_running[index], true) {
            self.cut_short();
            return None;
        }
        for (&parameter, &operand) in function.parameters.iter().zip(operands) {
            self.declare(parameter, operand);
        }
        for &result in &function.results {
            self.declare(result, Value::default());
        }
        let outer = self.leaves.take();
        self.block(&function.body);
        let leaves = std::mem::replace(&mut self.leaves, outer);
        self.here = join(self.here, leaves);
        self.is_running[index] = false;
        // The result may have had another value at a `leave`.
        let result = function.results.first().filter(|_| leaves.is_none())?;
        Some(self.values[result.0 as usize])
    }

    fn builtin(&mut self, opcode: Opcode, operands: &[Value], span: Span) -> Option<Value> {
        self.write_memory(opcode, operands);
        match (opcode, operands) {
            (Opcode::Add, &[a, b]) if a.base == 0 || b.base == 0 => {
                return Some(Value {
                    base: a.base + b.base,
                    offset: a.offset.wrapping_add(b.offset),
                });
            }
            (Opcode::CallValue | Opcode::DelegateCall, _) => self.paths.sees_value = true,
            (Opcode::Log1 | Opcode::Log2 | Opcode::Log3 | Opcode::Log4, [_, _, topics @ ..]) => {
                let log = topics[0]
                    .constant()
                    .map(|first| (span, first, topics.len()));
                self.paths.logs.extend(log);
            }
            (Opcode::Return, [_, size]) => self.exit(Some(span), size.size()),
            (Opcode::Stop | Opcode::SelfDestruct, _) => self.exit(Some(span), Some(0)),
            (Opcode::Revert, &[start, size]) => {
                let revert = self.revert(span, start, size);
                self.paths.reverts.extend(revert);
            }
            _ => {}
        }
        self.here = self.here.filter(|_| !opcode.halts());
        let constants: Option<Vec<U256>> = operands.iter().map(|it| it.constant()).collect();
        word::fold(opcode, &constants?).map(Value::of)
    }

    fn exit(&mut self, span: Option<Span>, size: Option<usize>) {
        if self.here.is_some_and(|state| state.has_entered_case) {
            self.paths.exits.push(Exit { span, size });
        }
    }

    fn revert(&self, span: Span, start: Value, size: Value) -> Option<Revert> {
        let stored = self.here?.stored?;
        let start = start.above(stored.address).filter(|start| *start < 32)?;
        let size = size.size().filter(|size| *size > 0)?;
        // Bytes that were overwritten may hold another selector.
        (stored.intact >= 32.min(start + 4)).then_some(Revert {
            span,
            selector: stored.selector,
            distance: stored.position as isize - start as isize,
            size,
        })
    }

    fn write_memory(&mut self, opcode: Opcode, operands: &[Value]) {
        let Some(State { stored, .. }) = &mut self.here else {
            return;
        };
        for range in opcode.memory_ranges().iter().filter(|range| range.written) {
            let (start, length) = match range.length {
                RangeLength::Bytes(bytes) => (operands[range.offset], Some(bytes as usize)),
                RangeLength::Operand(index) => (operands[range.offset], operands[index].size()),
            };
            *stored = stored.and_then(|word| match start.above(word.address) {
                Some(distance) => Some(StoredSelector {
                    intact: word.intact.min(distance),
                    ..word
                }),
                None => (word.address.above(start)? >= length?).then_some(word),
            });
        }
        if let (Opcode::MStore, &[address, value]) = (opcode, operands)
            && let Some(value) = value.constant()
        {
            for position in [0, 28] {
                let selector = super::dispatcher::selector_in(value, 8 * (28 - position));
                if let Some(selector) = selector.filter(|it| self.errors.contains(it)) {
                    *stored = Some(StoredSelector {
                        selector,
                        address,
                        position,
                        intact: 32,
                    });
                }
            }
        }
    }
}
