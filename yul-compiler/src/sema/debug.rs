//! Checks `debug!`, the one helper that expansion leaves in the tree.
//!
//! It is never compiled, and only a replay evaluates its arguments. The program must do the same
//! either way, so they may have no effect.

use super::builtin::{Builtin, Meaning};
use super::checker::Checker;
use super::tree::{Callee, Code, DebugLine, Expression, ExpressionKind};
use crate::diagnostic::quoted;
use crate::syntax::tree::{self as syntax, Helper, Literal, LiteralKind};
use crate::{Diagnostic, Span, U256};

const FORM: &str = "write `debug!(\"label\", value, …)` as a statement";

impl Checker<'_> {
    /// Checks a `debug!` that comes after `position` statements of its block.
    pub(super) fn debug_line(&mut self, helper: &Helper, position: usize) -> DebugLine {
        let (label, values) = match &helper.arguments[..] {
            [
                syntax::Expression::Literal(Literal {
                    kind: LiteralKind::String(label),
                    ..
                }),
                values @ ..,
            ] => (String::from_utf8_lossy(label).into_owned(), values),
            values => (String::new(), values),
        };
        for (name, _) in &helper.named {
            let message = "`debug!` takes no named argument";
            self.report(
                Diagnostic::error("extension_argument", name.span, message).with_help(FORM),
            );
        }
        let observes_memory_size = self.code.usage.observes_memory_size;
        let arguments = values
            .iter()
            .map(|value| self.debug_argument(value))
            .collect();
        self.code.usage.observes_memory_size = observes_memory_size;
        self.code.has_debug = true;
        DebugLine {
            position,
            label,
            arguments,
            span: helper.span,
        }
    }

    fn debug_argument(&mut self, value: &syntax::Expression) -> Expression {
        // That `sstore(…)` has an effect is the mistake, and that it gives no value would be a second error.
        if let syntax::Expression::Call(call) = value
            && let Meaning::Builtin(Builtin::Opcode(opcode)) =
                self.meanings[call.callee.id.0 as usize]
            && opcode.facts().outputs == 0
            && !opcode.facts().effects.is_removable()
        {
            return self.effect(value);
        }
        self.value(value)
    }

    /// Reports a `debug!` that stands where a value is needed.
    pub(super) fn debug_as_value(&mut self, helper: &Helper) -> (ExpressionKind, Option<usize>) {
        self.debug_line(helper, 0);
        let message = "`debug!` gives no value";
        self.report(Diagnostic::error("value_count", helper.span, message).with_help(FORM));
        (ExpressionKind::Literal(U256::ZERO), None)
    }

    pub(super) fn check_debug_arguments(&mut self, code: &Code) {
        let effects = function_effects(code);
        for argument in code.debugs().iter().flat_map(|line| &line.arguments) {
            argument.for_each(&mut |call| {
                let (name, cause) = match (&call.kind, own_effect(call)) {
                    (_, Some(name)) => (name, None),
                    (ExpressionKind::Call(Callee::Function(id), _), _) => {
                        let Some(cause) = effects[id.0 as usize] else {
                            return;
                        };
                        (&*code.functions[id.0 as usize].name, Some(cause))
                    }
                    _ => return,
                };
                let message = format!("an argument of `debug!` may have no side effect, but {} has one", quoted(name));
                let mut error = Diagnostic::error("debug_side_effect", call.span, message).with_help(
                    "`debug!` is not compiled; if the program is to do this, keep the result in a variable and show that",
                );
                if let Some((builtin, span)) = cause {
                    error = error.with_note(span, format!("it comes to this {}", quoted(builtin)));
                }
                self.report(error);
            });
        }
    }
}

/// The builtin's name, if `expression` calls one that writes or may end the call.
fn own_effect(expression: &Expression) -> Option<&'static str> {
    match &expression.kind {
        ExpressionKind::Call(Callee::Opcode(opcode), _)
            if !opcode.facts().effects.is_removable() =>
        {
            Some(opcode.facts().name)
        }
        ExpressionKind::Call(Callee::SetImmutable(_), _) => Some("setimmutable"),
        ExpressionKind::Call(Callee::Verbatim { .. }, _) => Some("verbatim"),
        ExpressionKind::Call(Callee::U256ToBool, _) => Some("u256tobool"),
        _ => None,
    }
}

/// By function, a builtin with an effect that it or its callees hold.
fn function_effects(code: &Code) -> Vec<Option<(&'static str, Span)>> {
    let mut effects = vec![None; code.functions.len()];
    let mut callers = vec![Vec::new(); code.functions.len()];
    for (index, function) in code.functions.iter().enumerate() {
        function.body.for_each_statement(&mut |statement| {
            let Some(expression) = statement.expression() else {
                return;
            };
            expression.for_each(&mut |call| {
                effects[index] = effects[index].or(own_effect(call).map(|name| (name, call.span)));
                if let ExpressionKind::Call(Callee::Function(callee), _) = &call.kind {
                    callers[callee.0 as usize].push(index);
                }
            });
        });
    }
    let mut open: Vec<usize> = (0..effects.len())
        .filter(|&it| effects[it].is_some())
        .collect();
    while let Some(callee) = open.pop() {
        for &caller in &callers[callee] {
            if effects[caller].is_none() {
                effects[caller] = effects[callee];
                open.push(caller);
            }
        }
    }
    effects
}
