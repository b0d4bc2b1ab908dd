//! Evaluates constants.

use rustc_hash::FxHashMap;

use super::scope::Target;
use super::{Expander, PublicConstant};
use crate::diagnostic::{nearest_name, quoted};
use crate::evm::{Opcode, word};
use crate::syntax::tree::{Call, Constant, Expression, Literal, LiteralKind, Name};
use crate::{Diagnostic, Span, U256};

/// How deep evaluation may recurse, through calls and through constants that are declared later.
const MOST_DEPTH: usize = 10_000;

/// An expression that holds a `const!` is written out at each use, and each further constant could
/// double it.
const MOST_LATE_NODES: usize = 256;

/// What a node of such an expression counts as when copied text is measured.
const NODE_BYTES: usize = 8;

#[derive(Default)]
pub(super) struct Constants {
    table: Vec<Entry>,
    /// The constants that are being evaluated, outermost first.
    open: Vec<usize>,
    depth: usize,
    /// By name, the index of each public constant among the findings.
    published: FxHashMap<String, usize>,
}

struct Entry {
    name: Name,
    is_public: bool,
    state: State,
}

enum State {
    Waiting(Expression),
    Open,
    Done(Value),
}

#[derive(Clone)]
enum Value {
    /// A string stays one, so that it can name an object or an immutable.
    Literal(LiteralKind),
    /// It holds a `const!`, whose value is not known yet. With the number of its nodes.
    Late(Expression, usize),
    /// Its error has been reported.
    Invalid,
}

impl Expander<'_, '_> {
    pub(super) fn add_constant(&mut self, constant: Constant) -> usize {
        self.findings.constants.push(constant.name);
        let spelling = self.text(constant.name).to_owned();
        self.findings.spellings[1].push(spelling);
        self.constants.table.push(Entry {
            name: constant.name,
            is_public: constant.is_public,
            state: State::Waiting(constant.value),
        });
        self.constants.table.len() - 1
    }

    /// Gives a constant its value, unless it has one. The scope must be that of its block.
    pub(super) fn evaluate_constant(&mut self, index: usize) {
        let entry = &mut self.constants.table[index];
        let name = entry.name;
        let written = match std::mem::replace(&mut entry.state, State::Open) {
            State::Waiting(written) => written,
            other => return entry.state = other,
        };
        self.constants.open.push(index);
        let mut value = self.evaluate(written);
        self.constants.open.pop();
        if let Some(defined) = self.defined_constant(name) {
            value = defined.map_or(Value::Invalid, Value::Literal);
        }
        if self.constants.table[index].is_public && matches!(value, Value::Late(..)) {
            let message = "a `pub const` cannot hold a `const!`";
            self.report(
                Diagnostic::error("not_constant", name.span, message)
                    .with_help("remove `pub`: Rust has that value already"),
            );
        }
        self.constants.table[index].state = State::Done(value);
    }

    /// What stands for a use of the constant at `span`.
    pub(super) fn constant_at(&mut self, index: usize, span: Span) -> Expression {
        match self.value_at(index, span) {
            Value::Late(_, nodes) if !self.may_copy(nodes * NODE_BYTES, span) => Value::Invalid,
            value => value,
        }
        .into_expression(span)
    }

    /// Lists the constant for the artifact, if it is public.
    pub(super) fn publish(&mut self, index: usize) {
        let entry = &self.constants.table[index];
        let (true, State::Done(Value::Literal(kind))) = (entry.is_public, &entry.state) else {
            return;
        };
        let constant = PublicConstant {
            name: self.text(entry.name).to_owned(),
            value: kind.word().unwrap_or_default(),
            span: entry.name.span,
        };
        let known = &mut self.findings.public_constants;
        let published = self.constants.published.entry(constant.name.clone());
        match known.get(*published.or_insert(known.len())) {
            None => known.push(constant),
            Some(first) if first.value == constant.value => {}
            Some(first) => {
                let name = quoted(&constant.name);
                let message = format!("two public constants {name} have different values");
                let error = Diagnostic::error("name_clash", constant.span, message)
                    .with_note(first.span, "the other is here")
                    .with_help("rename one, or remove its `pub`");
                self.report(error);
            }
        }
    }

    fn value_at(&mut self, index: usize, span: Span) -> Value {
        self.evaluate_constant(index);
        if let State::Done(value) = &self.constants.table[index].state {
            return value.clone();
        }
        let open = self.constants.open.iter().skip_while(|&&it| it != index);
        let name = |&it: &usize| quoted(self.text(self.constants.table[it].name));
        let names: Vec<String> = open.chain([&index]).map(name).collect();
        let message = format!("these constants form a cycle: {}", names.join(" -> "));
        self.report(
            Diagnostic::error("constant_cycle", span, message)
                .with_help("give one of them a value that does not depend on the others"),
        );
        Value::Invalid
    }

    fn evaluate(&mut self, mut expression: Expression) -> Value {
        let span = expression.span();
        if self.constants.depth == MOST_DEPTH {
            let message = "this constant depends on too long a chain of later ones";
            self.report(
                Diagnostic::error("nesting_too_deep", span, message)
                    .with_help("declare each constant before those that use it"),
            );
            return Value::Invalid;
        }
        self.constants.depth += 1;
        if let Expression::Helper(_) | Expression::Constant(..) = expression {
            self.expression(&mut expression);
        }
        let value = match expression {
            Expression::Literal(literal) => self.literal_value(literal),
            Expression::Name(name) => self.name_value(name),
            Expression::Call(call) if !call.has_error => self.call_value(call),
            Expression::Constant(..) => Value::Late(expression, 1),
            Expression::Helper(_) => self.not_constant(span, "this helper has no constant value"),
            Expression::Call(_) | Expression::Invalid(..) => Value::Invalid,
        };
        self.constants.depth -= 1;
        value
    }

    fn literal_value(&mut self, literal: Literal) -> Value {
        match (literal.kind.word(), literal.bytes()) {
            (Some(value), None) if !matches!(literal.kind, LiteralKind::Bool(_)) => {
                Value::Literal(LiteralKind::Number(value))
            }
            (Some(_), _) => Value::Literal(literal.kind),
            (None, Some(_)) => {
                self.report(literal.too_long());
                Value::Invalid
            }
            (None, None) => Value::Invalid,
        }
    }

    fn name_value(&mut self, mut name: Name) -> Value {
        let text = quoted(self.text(name));
        match self.resolve(&mut name) {
            Some(Target::Constant(index)) => self.value_at(index, name.span),
            _ if self.parsed.names.may_be_declared(name.id) => Value::Invalid,
            Some(_) => self.not_constant(name.span, &format!("{text} is not a constant")),
            None => {
                let message = format!("cannot find the constant {text}");
                let known = self.findings.spellings[1].iter().map(String::as_str);
                let similar = match self.parsed.errors.is_full() {
                    true => None,
                    false => nearest_name(self.text(name), known),
                };
                let mut error = Diagnostic::error("unknown_constant", name.span, message);
                error.help = similar.map(|similar| format!("did you mean `{similar}`?"));
                self.report(error);
                Value::Invalid
            }
        }
    }

    fn call_value(&mut self, mut call: Call) -> Value {
        let (text, fork) = (self.text(call.callee), self.settings.fork);
        let is_arithmetic = |opcode: &Opcode| {
            // A fork that lacks an opcode may have a function of its name.
            let is_builtin = opcode.exists_in(fork) || self.scope.get(text).is_none();
            is_builtin && word::fold(*opcode, &vec![U256::ZERO; opcode.facts().inputs]).is_some()
        };
        let Some(opcode) = Opcode::from_name(text).filter(is_arithmetic) else {
            let message = format!("{} cannot be called in a constant", quoted(text));
            return self.not_constant(call.callee.span, &message);
        };
        let (wanted, given) = (opcode.facts().inputs, call.arguments.len());
        if wanted != given {
            self.report(call.wrong_count(&quoted(text), wanted));
            return Value::Invalid;
        }
        let (mut words, mut nodes) = (Vec::new(), 1);
        for argument in std::mem::take(&mut call.arguments) {
            let span = argument.span();
            let value = self.evaluate(argument);
            match &value {
                Value::Literal(kind) => words.extend(kind.word()),
                Value::Late(_, count) => nodes += count,
                Value::Invalid => return Value::Invalid,
            }
            call.arguments.push(value.into_expression(span));
        }
        match word::fold(opcode, &words).filter(|_| words.len() == wanted) {
            Some(result) => Value::Literal(LiteralKind::Number(result)),
            None if nodes <= MOST_LATE_NODES => Value::Late(Expression::Call(call), nodes),
            None => {
                let message = "this constant does too much arithmetic on `const!` values";
                self.report(
                    Diagnostic::error("not_constant", call.span, message)
                        .with_help("compute it in Rust, and take the result with one `const!`"),
                );
                Value::Invalid
            }
        }
    }

    fn not_constant(&mut self, span: Span, message: &str) -> Value {
        self.report(Diagnostic::error("not_constant", span, message).with_help(
            "a constant is made of literals, other constants and arithmetic builtins; \
             compute anything else in a function",
        ));
        Value::Invalid
    }
}

impl Value {
    fn into_expression(self, span: Span) -> Expression {
        match self {
            Self::Literal(kind) => Expression::Literal(Literal::new(kind, span)),
            Self::Late(Expression::Call(call), _) => Expression::Call(Call { span, ..call }),
            Self::Late(Expression::Constant(name, width, _), _) => {
                Expression::Constant(name, width, span)
            }
            Self::Late(..) | Self::Invalid => Expression::Invalid(Vec::new(), span),
        }
    }
}
