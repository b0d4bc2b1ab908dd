//! Checks expressions: literals, variables, and calls of functions and builtins.

use super::builtin::{Builtin, Meaning};
use super::checker::Checker;
use super::scope::{Binding, Signature};
use super::tree::{Callee, Expression, ExpressionKind, Symbol};
use super::types::TypedBuiltin;
use crate::diagnostic::counted;
use crate::evm::Opcode;
use crate::syntax::name_from_bytes;
use crate::syntax::tree::{self as syntax, Call, Literal, LiteralKind};
use crate::{Diagnostic, EvmVersion, Span, U256};

/// Stands for an expression that had an error.
const PLACEHOLDER: ExpressionKind = ExpressionKind::Literal(U256::ZERO);

/// An expression and the number of its values, which an error may have left unknown.
type Counted = (ExpressionKind, Option<usize>);

impl Checker<'_> {
    /// Checks an expression that must give one value.
    pub(super) fn value(&mut self, expression: &syntax::Expression) -> Expression {
        let (kind, count) = self.expression(expression);
        let span = expression.span();
        if let (Some(count @ (0 | 2..)), syntax::Expression::Call(call)) = (count, expression) {
            let (name, values) = (self.quote(call.callee), counted(count, "value"));
            let message = format!("one value is needed here, but {name} returns {values}");
            let mut error = Diagnostic::error("value_count", span, message);
            if count > 1 {
                error = error.with_help("take them apart first, as in `let a, b := f()`");
            }
            self.report(self.with_declaration(error, call.callee));
        }
        Expression { kind, span }
    }

    /// Checks the right side of `statement`, which has `wanted` variables on its left.
    pub(super) fn values(
        &mut self,
        expression: &syntax::Expression,
        wanted: usize,
        statement: Span,
    ) -> Expression {
        let (kind, count) = self.expression(expression);
        if let Some(count) = count
            && count != wanted
        {
            self.report_value_count(wanted, count, statement);
        }
        let span = expression.span();
        Expression { kind, span }
    }

    /// Checks an expression that stands as a statement.
    pub(super) fn effect(&mut self, expression: &syntax::Expression) -> Expression {
        let (kind, count) = self.expression(expression);
        let span = expression.span();
        if let Some(count @ 1..) = count {
            let name = match expression {
                syntax::Expression::Call(call) => self.quote(call.callee),
                _ => "this".to_owned(),
            };
            let message = format!(
                "{name} returns {} that nothing takes",
                counted(count, "value")
            );
            let help = match count {
                1 => "wrap it in `pop()` to discard the value",
                _ => "give each a variable, as in `let a, b := f()`",
            };
            self.report(Diagnostic::error("unused_value", span, message).with_help(help));
        }
        Expression { kind, span }
    }

    fn expression(&mut self, expression: &syntax::Expression) -> Counted {
        match expression {
            syntax::Expression::Name(name) => match self.variable(*name, false) {
                Some(variable) => {
                    self.code.usage.is_read.as_mut_slice()[variable.0 as usize] = true;
                    (ExpressionKind::Variable(variable), Some(1))
                }
                None => (PLACEHOLDER, None),
            },
            syntax::Expression::Literal(literal) => match self.word(literal) {
                Some(word) => (ExpressionKind::Literal(word), Some(1)),
                None => (PLACEHOLDER, None),
            },
            syntax::Expression::Call(call) => self.call(call),
            syntax::Expression::Constant(name, width, _) => {
                let symbol = Symbol::Constant(name.clone(), *width);
                (ExpressionKind::Symbol(symbol), Some(1))
            }
            syntax::Expression::Helper(helper) => self.debug_as_value(helper),
            syntax::Expression::Invalid(parts, _) => self.check_parts(parts),
        }
    }

    /// Reports the errors within the parts of a malformed expression.
    fn check_parts(&mut self, parts: &[syntax::Expression]) -> Counted {
        for part in parts {
            if !matches!(part, syntax::Expression::Literal(_)) {
                self.expression(part);
            }
        }
        (PLACEHOLDER, None)
    }

    /// The word that a literal stands for, or `None` after an error.
    pub(super) fn word(&mut self, literal: &Literal) -> Option<U256> {
        self.check_annotation(literal);
        let word = literal.kind.word();
        if word.is_none() && literal.bytes().is_some() {
            self.report(literal.too_long());
        }
        word
    }

    fn call(&mut self, call: &Call) -> Counted {
        let name = call.callee;
        let index = name.id.0 as usize;
        match (self.scopes.bindings[index], self.meanings[index]) {
            (Binding::Function(_), _) | (Binding::None, Meaning::Builtin(_)) if call.has_error => {}
            (Binding::Function(signature), _) => return self.function_call(call, signature),
            (Binding::None, Meaning::Builtin(builtin)) => return self.builtin_call(call, builtin),
            (Binding::Invalid | Binding::Assumed, _) => {}
            (Binding::Variable(_), _) => {
                let message = format!("{} is a variable, not a function", self.quote(name));
                let error = Diagnostic::error("not_a_function", name.span, message);
                self.report(self.with_declaration(error, name));
            }
            (Binding::None, Meaning::Free) => self.report_unknown_function(name),
            (Binding::None, Meaning::OtherFork { opcode, .. }) => {
                self.report(self.other_fork(opcode, name));
            }
            (Binding::None, Meaning::Instruction) => {
                let message = format!(
                    "the instruction {} is not available in Yul",
                    self.quote(name)
                );
                self.report(Diagnostic::error("hidden_instruction", name.span, message).with_help(
                    "the compiler manages the stack and jumps: use variables, `if`, `switch` and `for`",
                ));
            }
            (Binding::None, Meaning::MalformedVerbatim) => {
                let message = format!("{} is not a `verbatim` builtin", self.quote(name));
                self.report(
                    Diagnostic::error("invalid_verbatim", name.span, message).with_help(
                        "write `verbatim_<n>i_<m>o`, with counts from 0 to 99 and no leading zeros",
                    ),
                );
            }
        }
        self.check_parts(&call.arguments)
    }

    fn other_fork(&self, opcode: Opcode, written: syntax::Name) -> Diagnostic {
        let (name, span, fork) = (self.names.text(written.id), written.span, self.fork);
        let (message, help) = match name {
            "difficulty" => (
                format!("`difficulty` was replaced in paris; the target is {fork}"),
                "write `prevrandao`".to_owned(),
            ),
            "prevrandao" => (
                format!(
                    "`prevrandao` needs {}; the target is {fork}",
                    EvmVersion::Paris
                ),
                "write `difficulty`, or set the EVM version to paris or later".to_owned(),
            ),
            _ => {
                let since = opcode.facts().since;
                (
                    format!("`{name}` needs {since}; the target is {fork}"),
                    format!("set the EVM version to {since} or later"),
                )
            }
        };
        Diagnostic::error("wrong_evm_version", span, message).with_help(help)
    }

    /// Tells whether the call has `wanted` arguments, and reports it if not.
    fn has_arguments(&mut self, call: &Call, wanted: usize) -> bool {
        let given = call.arguments.len();
        if given != wanted {
            let mut error = call.wrong_count(&self.quote(call.callee), wanted);
            if let Meaning::Builtin(builtin) = self.meanings[call.callee.id.0 as usize] {
                let name = self.names.text(call.callee.id);
                error.help = (builtin.parameters()).map(|list| format!("write `{name}({list})`"));
            }
            self.report(self.with_declaration(error, call.callee));
            self.check_parts(&call.arguments);
        }
        given == wanted
    }

    fn arguments(&mut self, written: &[syntax::Expression]) -> Vec<Expression> {
        let mut arguments = Vec::with_capacity(written.len());
        let mut rest = written;
        while let [argument, tail @ ..] = rest {
            arguments.push(self.value(argument));
            rest = tail;
        }
        arguments
    }

    fn function_call(&mut self, call: &Call, signature: Signature) -> Counted {
        match self.context.function {
            Some(caller) => self.code.usage.callees[caller.0 as usize].push(signature.id),
            None => self.code.usage.roots.push(signature.id),
        }
        let kind = if self.has_arguments(call, signature.parameters as usize) {
            for (index, argument) in call.arguments.iter().enumerate() {
                let wanted = self.code.function_types[signature.id.0 as usize][index];
                self.expect_type(argument, 0, wanted);
            }
            ExpressionKind::Call(
                Callee::Function(signature.id),
                self.arguments(&call.arguments),
            )
        } else {
            PLACEHOLDER
        };
        (kind, Some(signature.results as usize))
    }

    fn builtin_call(&mut self, call: &Call, builtin: Builtin) -> Counted {
        let (inputs, outputs) = builtin.arity();
        if !self.has_arguments(call, inputs) {
            return (PLACEHOLDER, Some(outputs));
        }
        let kind = match self.resolve_types(call, builtin) {
            Builtin::Opcode(opcode) | Builtin::Typed(TypedBuiltin::Opcode(opcode)) => {
                if matches!(opcode, Opcode::SelfDestruct | Opcode::Pc) {
                    self.warnings.discouraged(opcode, call.callee.span);
                }
                self.code.usage.observes_memory_size |= matches!(opcode, Opcode::MSize);
                ExpressionKind::Call(Callee::Opcode(opcode), self.arguments(&call.arguments))
            }
            Builtin::Typed(TypedBuiltin::BoolToU256) => self.value(&call.arguments[0]).kind,
            Builtin::Typed(TypedBuiltin::U256ToBool) => {
                ExpressionKind::Call(Callee::U256ToBool, self.arguments(&call.arguments))
            }
            _ => self.literal_call(call, builtin).unwrap_or(PLACEHOLDER),
        };
        (kind, Some(outputs))
    }

    /// Checks a call of a builtin that takes a literal.
    fn literal_call(&mut self, call: &Call, builtin: Builtin) -> Option<ExpressionKind> {
        let first = &call.arguments[0];
        let symbol = match builtin {
            Builtin::MemoryGuard => return self.memory_guard(call),
            Builtin::SetImmutable => {
                let arguments = vec![self.value(first), self.value(&call.arguments[2])];
                let name = name_from_bytes(self.string_argument(call, 1)?);
                self.code
                    .immutables_set
                    .push((name.clone(), self.context.function));
                return Some(ExpressionKind::Call(Callee::SetImmutable(name), arguments));
            }
            Builtin::Verbatim { outputs, .. } => {
                let arguments = self.arguments(&call.arguments[1..]);
                let code = self.string_argument(call, 0)?.to_vec();
                if code.is_empty() {
                    let message = "`verbatim` needs at least one byte of code";
                    self.report(Diagnostic::error("invalid_verbatim", first.span(), message));
                }
                self.code.usage.observes_memory_size = true;
                let outputs = outputs.into();
                let callee = Callee::Verbatim { code, outputs };
                return Some(ExpressionKind::Call(callee, arguments));
            }
            _ => self.string_argument(call, 0)?,
        };
        Some(ExpressionKind::Symbol(match builtin {
            Builtin::DataSize => Symbol::DataSize(self.data_path(symbol, first.span())?),
            Builtin::DataOffset => Symbol::DataOffset(self.data_path(symbol, first.span())?),
            Builtin::LoadImmutable => Symbol::Immutable(name_from_bytes(symbol)),
            _ => Symbol::Library(name_from_bytes(symbol)),
        }))
    }

    fn string_argument<'c>(&mut self, call: &'c Call, index: usize) -> Option<&'c [u8]> {
        let argument = &call.arguments[index];
        if let syntax::Expression::Literal(literal) = argument
            && let Some(bytes) = literal.bytes()
        {
            return Some(bytes);
        }
        self.report_not_literal(call, argument, "string");
        None
    }

    fn memory_guard(&mut self, call: &Call) -> Option<ExpressionKind> {
        let argument = &call.arguments[0];
        let &syntax::Expression::Literal(Literal {
            kind: LiteralKind::Number(size),
            span,
            ..
        }) = argument
        else {
            self.report_not_literal(call, argument, "number");
            return None;
        };
        let (first_size, first) = *self.code.memory_guard.get_or_insert((size, span));
        if size != first_size {
            self.warnings.memory_guard_mismatch(span, first);
        }
        Some(ExpressionKind::MemoryGuard(size))
    }

    fn report_not_literal(&mut self, call: &Call, argument: &syntax::Expression, kind: &str) {
        // A constant whose value had an error.
        if matches!(argument, syntax::Expression::Invalid(..)) {
            return;
        }
        let message = format!("{} needs a {kind} literal here", self.quote(call.callee));
        self.report(
            Diagnostic::error("literal_required", argument.span(), message).with_help(format!(
                "write the {kind} itself: it is read while compiling"
            )),
        );
    }
}
