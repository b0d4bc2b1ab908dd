//! Keeps the memory that helpers borrow away from spilled variables.
//!
//! An object that calls `memoryguard(size)` promises not to touch the memory from `size` up to that
//! call's result, since [spills](crate::codegen) go there. Whether it does is known only once all
//! its libraries are expanded. So helpers write `scratch(bytes)` for the start of that many bytes,
//! and this pass replaces it: by 0 if they fit below the guard, and else by the guard's own call.
//! In an object with no guard the back end finds a safe place for its spills by itself.

use crate::U256;
use crate::expand::context::Context;
use crate::syntax::tree::{
    Call, Expression, Literal, LiteralKind, Provenance, Statement, StatementKind,
};

/// `code` holds all of an object's statements. With `breaks_promise`, a helper borrows the memory
/// around the program's own data, which may border on the spills; the guard must then go.
pub(super) fn place(cx: &Context, code: &mut [Statement], breaks_promise: bool) {
    let mut guard = None;
    for_each_expression(code, &mut |expression| {
        if let Some((call, size)) = call_with_literal(cx, expression, "memoryguard") {
            match breaks_promise {
                true => *expression = call.arguments[0].clone(),
                false => guard = Some((size, expression.clone())),
            }
        }
    });
    for statement in code {
        // A function of the user's may have the name `scratch` too.
        let StatementKind::Function(function) = &mut statement.kind else {
            continue;
        };
        if function.provenance != Provenance::Generated {
            continue;
        }
        for_each_expression(&mut function.body.statements, &mut |expression| {
            let Some((call, bytes)) = call_with_literal(cx, expression, "scratch") else {
                return;
            };
            *expression = match &guard {
                Some((size, guard)) if bytes > *size => guard.clone(),
                _ => Expression::Literal(Literal::new(LiteralKind::Number(U256::ZERO), call.span)),
            };
        });
    }
}

/// The call and its argument's value, if `expression` is `name(literal)`.
fn call_with_literal<'a>(
    cx: &Context,
    expression: &'a Expression,
    name: &str,
) -> Option<(&'a Call, U256)> {
    let Expression::Call(call) = expression else {
        return None;
    };
    let [Expression::Literal(literal)] = &call.arguments[..] else {
        return None;
    };
    let value = match literal.kind {
        LiteralKind::Number(value) | LiteralKind::Hash(value) => value,
        // Any other literal counts as the least size, which leaves no room below the guard.
        _ => U256::ZERO,
    };
    (cx.text(call.callee) == name).then_some((call, value))
}

fn for_each_expression(statements: &mut [Statement], visit: &mut impl FnMut(&mut Expression)) {
    for statement in statements {
        let (value, blocks) = match &mut statement.kind {
            StatementKind::Block(block) => (None, vec![block]),
            StatementKind::Function(function) => (None, vec![&mut function.body]),
            StatementKind::Let(_, value) => (value.as_mut(), Vec::new()),
            StatementKind::Assign(_, value) | StatementKind::Expression(value) => {
                (Some(value), Vec::new())
            }
            StatementKind::If(condition, body) => (Some(&mut **condition), vec![body]),
            StatementKind::Switch(value, cases) => (
                Some(value),
                cases.iter_mut().map(|it| &mut it.body).collect(),
            ),
            StatementKind::For(parts) => {
                let parts = &mut **parts;
                (
                    Some(&mut parts.condition),
                    vec![&mut parts.init, &mut parts.post, &mut parts.body],
                )
            }
            _ => continue,
        };
        value
            .into_iter()
            .for_each(|value| visit_nested(value, visit));
        for block in blocks {
            for_each_expression(&mut block.statements, visit);
        }
    }
}

fn visit_nested(expression: &mut Expression, visit: &mut impl FnMut(&mut Expression)) {
    if let Expression::Call(call) = expression {
        call.arguments
            .iter_mut()
            .for_each(|it| visit_nested(it, visit));
    }
    visit(expression);
}
