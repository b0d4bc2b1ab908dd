//! Whether a dispatcher's case writes state: does what would fail under `staticcall`.
//!
//! Every branch counts as possible, so the paths found include all real ones. "Never" and "always"
//! are therefore proofs, and "may" is what remains.

use crate::Span;
use crate::evm::{Effects, Opcode};
use crate::sema::tree::{
    Block, Callee, Code, Expression, ExpressionKind, Statement, StatementKind,
};

/// A builtin that writes state, or may.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Write {
    pub builtin: &'static str,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Writes {
    Never,
    May(Write),
    /// No call succeeds without a write.
    Always(Write),
}

/// The paths that reach a point of the code, told apart only by whether they have written.
#[derive(Clone, Copy, Default, PartialEq)]
struct Paths {
    /// Whether some path has written nothing.
    clean: bool,
    /// A write on some path, if any path has one.
    written: Option<Write>,
}

impl Paths {
    const CLEAN: Self = Self {
        clean: true,
        written: None,
    };

    fn add(&mut self, other: Self) {
        self.clean |= other.clean;
        self.written = self.written.or(other.written);
    }

    fn exist(self) -> bool {
        self.clean || self.written.is_some()
    }

    /// These paths, each continued by each of `next`.
    fn then(self, next: Self) -> Self {
        if !self.exist() || !next.exist() {
            return Self::default();
        }
        Self {
            clean: self.clean && next.clean,
            written: self.written.or(next.written),
        }
    }
}

/// The ways out of a function that is entered with nothing written.
#[derive(Clone, Copy, Default, PartialEq)]
struct Summary {
    returns: Paths,
    stops: Paths,
    reverts: Paths,
}

/// Summarizes functions as the cases need them.
pub(super) struct WriteAnalysis<'a> {
    code: &'a Code,
    /// Summaries start empty and only grow, so recursion reaches a fixed point.
    summaries: Vec<Summary>,
    callers: Vec<Vec<usize>>,
    is_scheduled: Vec<bool>,
}

impl<'a> WriteAnalysis<'a> {
    pub fn new(code: &'a Code) -> Self {
        let count = code.functions.len();
        Self {
            code,
            summaries: vec![Summary::default(); count],
            callers: vec![Vec::new(); count],
            is_scheduled: vec![false; count],
        }
    }

    pub fn of_case(&mut self, body: &Block) -> Writes {
        let callees = self.walk(body).1;
        self.summarize(callees);
        let Summary {
            returns: mut succeeds,
            stops,
            reverts,
        } = self.walk(body).0;
        succeeds.add(stops);
        match (succeeds.written, reverts.written) {
            (Some(write), _) if !succeeds.clean => Writes::Always(write),
            (None, Some(write)) if !succeeds.clean && !reverts.clean => Writes::Always(write),
            (Some(write), _) | (None, Some(write)) => Writes::May(write),
            (None, None) => Writes::Never,
        }
    }

    /// A worklist, since a chain of calls may be deeper than any stack.
    fn summarize(&mut self, mut unseen: Vec<usize>) {
        let mut order = Vec::new();
        let mut is_queued = vec![false; self.summaries.len()];
        while let Some(function) = unseen.pop() {
            if std::mem::replace(&mut self.is_scheduled[function], true) {
                continue;
            }
            order.push(function);
            is_queued[function] = true;
            for callee in self.walk(&self.code.functions[function].body).1 {
                self.callers[callee].push(function);
                unseen.push(callee);
            }
        }
        // Callees were found after their first caller, so they come off first.
        while let Some(function) = order.pop() {
            is_queued[function] = false;
            let found = self.walk(&self.code.functions[function].body).0;
            let summary = &mut self.summaries[function];
            let before = *summary;
            summary.returns.add(found.returns);
            summary.stops.add(found.stops);
            summary.reverts.add(found.reverts);
            if *summary != before {
                for &caller in &self.callers[function] {
                    if !std::mem::replace(&mut is_queued[caller], true) {
                        order.push(caller);
                    }
                }
            }
        }
    }

    /// The block's summary by what is known so far, and the functions that it calls.
    fn walk(&self, body: &Block) -> (Summary, Vec<usize>) {
        let mut tracker = PathTracker {
            summaries: &self.summaries,
            callees: Vec::new(),
            here: Paths::CLEAN,
            breaks: Paths::default(),
            continues: Paths::default(),
            exits: Summary::default(),
        };
        tracker.block(body);
        tracker.exits.returns.add(tracker.here);
        (tracker.exits, tracker.callees)
    }
}

struct PathTracker<'a> {
    summaries: &'a [Summary],
    callees: Vec<usize>,
    here: Paths,
    breaks: Paths,
    continues: Paths,
    exits: Summary,
}

impl PathTracker<'_> {
    fn block(&mut self, block: &Block) {
        for statement in &block.statements {
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &Statement) {
        use std::mem::take;
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Let(_, None) => {}
            StatementKind::Let(_, Some(value))
            | StatementKind::Assign(_, value)
            | StatementKind::Expression(value) => self.expression(value),
            StatementKind::If(condition, body) => {
                self.expression(condition);
                let skipped = self.here;
                self.block(body);
                self.here.add(skipped);
            }
            StatementKind::Switch {
                value,
                cases,
                default,
            } => {
                self.expression(value);
                let before = self.here;
                default.iter().for_each(|body| self.block(body));
                for case in cases {
                    let others = std::mem::replace(&mut self.here, before);
                    self.block(&case.body);
                    self.here.add(others);
                }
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
            StatementKind::Break => self.breaks.add(take(&mut self.here)),
            StatementKind::Continue => self.continues.add(take(&mut self.here)),
            StatementKind::Leave => self.exits.returns.add(take(&mut self.here)),
        }
    }

    /// Walks one round of a loop. Any way out of it can also be taken after earlier rounds.
    fn repeat(&mut self, condition: &Expression, body: &Block, post: &Block) {
        use std::mem::{replace, take};
        let mut entered = replace(&mut self.here, Paths::CLEAN);
        let outer = (take(&mut self.breaks), take(&mut self.continues));
        let outer_exits = take(&mut self.exits);

        self.expression(condition);
        if !matches!(&condition.kind, ExpressionKind::Literal(word) if !word.is_zero()) {
            self.breaks = self.here;
        }
        self.block(body);
        self.here.add(self.continues);
        self.block(post);

        entered.add(entered.then(self.here));
        self.here = entered.then(self.breaks);
        (self.breaks, self.continues) = outer;
        let exits = replace(&mut self.exits, outer_exits);
        self.exits.returns.add(entered.then(exits.returns));
        self.exits.stops.add(entered.then(exits.stops));
        self.exits.reverts.add(entered.then(exits.reverts));
    }

    fn expression(&mut self, expression: &Expression) {
        let ExpressionKind::Call(callee, arguments) = &expression.kind else {
            return;
        };
        for argument in arguments.iter().rev() {
            self.expression(argument);
        }
        let summary = match callee {
            Callee::Function(id) => {
                self.callees.push(id.0 as usize);
                self.summaries[id.0 as usize]
            }
            Callee::Opcode(opcode) => of_builtin(*opcode, arguments, expression.span),
            Callee::U256ToBool => return self.exits.reverts.add(self.here),
            Callee::SetImmutable(_) => return,
            Callee::Verbatim { .. } => {
                let anything = Paths {
                    clean: true,
                    written: Some(Write {
                        builtin: "verbatim",
                        span: expression.span,
                    }),
                };
                Summary {
                    returns: anything,
                    stops: anything,
                    reverts: anything,
                }
            }
        };
        self.exits.stops.add(self.here.then(summary.stops));
        self.exits.reverts.add(self.here.then(summary.reverts));
        self.here = self.here.then(summary.returns);
    }
}

fn of_builtin(opcode: Opcode, arguments: &[Expression], span: Span) -> Summary {
    let facts = opcode.facts();
    let writes = facts.effects.intersects(Effects::WRITE_WORLD);
    // Under `staticcall` a message fails by itself only if it is a `call` that sends ether.
    let depends_on_callee = match (opcode, arguments.get(2).map(|value| &value.kind)) {
        (Opcode::Call, Some(ExpressionKind::Literal(value))) => value.is_zero(),
        (Opcode::Call | Opcode::CallCode | Opcode::DelegateCall, _) => true,
        _ => false,
    };
    let builtin = facts.name;
    let paths = Paths {
        clean: !writes || depends_on_callee,
        written: writes.then_some(Write { builtin, span }),
    };
    let mut summary = Summary::default();
    match opcode {
        Opcode::Revert | Opcode::Invalid => summary.reverts = paths,
        _ if opcode.halts() => summary.stops = paths,
        _ => summary.returns = paths,
    }
    summary
}
