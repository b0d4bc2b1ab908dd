//! The helpers that need an `abi` block.

use super::context::{Context, Expansion};
use crate::Diagnostic;
use crate::syntax::tree::{Expression, Helper};

/// What the helpers keep during one compilation.
#[derive(Default)]
pub(super) struct State {}

pub(super) fn expand(cx: &mut Context, helper: Helper, _is_statement: bool) -> Expansion {
    let name = cx.text(helper.name);
    let span = helper
        .arguments
        .first()
        .map_or(helper.span, Expression::span);
    let error = Diagnostic::error(
        "extension_argument",
        span,
        format!("`{name}!` takes a string here"),
    );
    cx.report(error.with_help("a bare name needs a `yul!` module whose `abi` block declares it"));
    Expansion::Expression(Expression::Invalid(Vec::new(), helper.span))
}
