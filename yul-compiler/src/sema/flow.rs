//! Finds the code that can never run, by its structure alone.
//!
//! Callees are walked before their callers, so that a call of a function that never returns ends
//! the flow. A function in a cycle is taken to return, which can only hide a warning.

use super::checker::Usage;
use super::tree::{
    Block, Callee, Code, Expression, ExpressionKind, FunctionId, Statement, StatementKind, Symbol,
};
use crate::Span;
use crate::evm::Effects;

#[derive(Default)]
pub(super) struct FlowFacts {
    /// By function: whether a chain of calls leads to it from the object's top-level code.
    pub is_called: Vec<bool>,
    pub unreachable: Vec<Unreachable>,
    /// The `loadimmutable` calls that may run and whose value is kept.
    pub loads: Vec<Load>,
}

pub(super) struct Unreachable {
    pub statement: Span,
    /// The statement before it, which never completes.
    pub cause: Span,
}

pub(super) struct Load {
    pub name: String,
    pub span: Span,
}

struct Reachability<'a> {
    usage: &'a Usage,
    flow: FlowFacts,
    /// By function.
    returns: Box<[bool]>,
    /// Whether the function being walked has a `leave` that may run.
    leaves: bool,
    /// Whether the innermost loop has a `break` that may run.
    breaks: bool,
}

pub(super) fn analyze(code: &Code, usage: &Usage) -> FlowFacts {
    let mut is_seen = vec![false; code.functions.len()];
    let called = callees_first(usage, usage.roots.iter().copied(), &mut is_seen);
    let mut reachability = Reachability {
        usage,
        flow: FlowFacts::default(),
        returns: vec![true; code.functions.len()].into(),
        leaves: false,
        breaks: false,
    };
    reachability.flow.is_called = is_seen.clone();
    reachability.functions(code, &called);
    reachability.block(&code.body);
    // The other functions are walked for their warnings only: their loads never run.
    let live_loads = reachability.flow.loads.len();
    let all = (0..code.functions.len() as u32).map(FunctionId);
    reachability.functions(code, &callees_first(usage, all, &mut is_seen));
    reachability.flow.loads.truncate(live_loads);
    reachability.flow
}

/// The unseen functions that `roots` lead to, in post-order. Chains of calls have no depth limit,
/// so the search keeps its own stack.
fn callees_first(
    usage: &Usage,
    roots: impl Iterator<Item = FunctionId>,
    is_seen: &mut [bool],
) -> Vec<usize> {
    let mut order = Vec::new();
    let mut stack: Vec<(usize, bool)> = roots.map(|root| (root.0 as usize, false)).collect();
    while let Some((function, is_expanded)) = stack.pop() {
        if is_expanded {
            order.push(function);
        } else if !is_seen[function] {
            is_seen[function] = true;
            stack.push((function, true));
            for callee in &usage.callees[function] {
                if !is_seen[callee.0 as usize] {
                    stack.push((callee.0 as usize, false));
                }
            }
        }
    }
    order
}

/// Whether `expression` has no effect, as with `pop(add(x, 1))`. An immutable that is loaded only
/// there does not reach the bytecode, and need not be set.
fn is_removable(expression: &Expression, usage: &Usage) -> bool {
    match &expression.kind {
        ExpressionKind::Call(Callee::Opcode(opcode), arguments) => {
            let effects = opcode.facts().effects;
            let grows_memory =
                usage.observes_memory_size && effects.intersects(Effects::READ_MEMORY);
            effects.is_removable()
                && !grows_memory
                && arguments
                    .iter()
                    .all(|argument| is_removable(argument, usage))
        }
        ExpressionKind::Call(..) => false,
        _ => true,
    }
}

/// Each of `block`, `statement` and `expression` tells whether control may pass its end.
impl Reachability<'_> {
    fn functions(&mut self, code: &Code, order: &[usize]) {
        for &function in order {
            self.leaves = false;
            self.returns[function] = self.block(&code.functions[function].body) || self.leaves;
        }
    }

    fn block(&mut self, block: &Block) -> bool {
        let mut rest = block.statements.as_slice();
        while let [statement, tail @ ..] = rest {
            if !self.statement(statement) {
                // All that one helper writes has one place, and is no mistake of the user's.
                if let [next, ..] = tail
                    && next.span != statement.span
                {
                    self.flow.unreachable.push(Unreachable {
                        statement: next.span,
                        cause: statement.span,
                    });
                }
                return false;
            }
            rest = tail;
        }
        true
    }

    fn statement(&mut self, statement: &Statement) -> bool {
        match &statement.kind {
            StatementKind::Let(_, None) => true,
            StatementKind::Let(variables, Some(value)) => {
                let is_dropped =
                    !self.usage.is_read[variables[0].0 as usize] && is_removable(value, self.usage);
                is_dropped || self.expression(value)
            }
            StatementKind::Assign(_, value) => self.expression(value),
            StatementKind::Expression(call) => {
                is_removable(call, self.usage) || self.expression(call)
            }
            StatementKind::Block(block) => self.block(block),
            StatementKind::If(condition, body) => {
                let completes = self.expression(condition);
                if completes {
                    self.block(body);
                }
                completes
            }
            StatementKind::Switch {
                value,
                cases,
                default,
            } => {
                if !self.expression(value) {
                    return false;
                }
                let mut completes = false;
                for case in cases {
                    completes |= self.block(&case.body);
                }
                default.as_ref().is_none_or(|body| self.block(body)) || completes
            }
            StatementKind::For {
                init,
                condition,
                post,
                body,
            } => {
                if !self.block(init) || !self.expression(condition) {
                    return false;
                }
                let outer = std::mem::replace(&mut self.breaks, false);
                self.block(body);
                self.block(post);
                let is_endless =
                    matches!(condition.kind, ExpressionKind::Literal(word) if !word.is_zero());
                std::mem::replace(&mut self.breaks, outer) || !is_endless
            }
            StatementKind::Break => {
                self.breaks = true;
                false
            }
            StatementKind::Continue => false,
            StatementKind::Leave => {
                self.leaves = true;
                false
            }
        }
    }

    fn expression(&mut self, expression: &Expression) -> bool {
        let (callee, mut rest) = match &expression.kind {
            ExpressionKind::Call(callee, arguments) => (callee, arguments.as_slice()),
            ExpressionKind::Symbol(Symbol::Immutable(name)) => {
                let (name, span) = (name.clone(), expression.span);
                self.flow.loads.push(Load { name, span });
                return true;
            }
            _ => return true,
        };
        while let [head @ .., argument] = rest {
            if !self.expression(argument) {
                return false;
            }
            rest = head;
        }
        match callee {
            Callee::Function(function) => self.returns[function.0 as usize],
            Callee::Opcode(opcode) => !opcode.halts(),
            Callee::U256ToBool | Callee::SetImmutable(_) | Callee::Verbatim { .. } => true,
        }
    }
}
