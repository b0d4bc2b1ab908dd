//! Checks `debug!`, the one helper that expansion leaves in the tree.

use super::checker::Checker;
use super::tree::ExpressionKind;
use crate::syntax::tree::Helper;
use crate::{Diagnostic, U256};

impl Checker<'_> {
    /// The expression, and the number of its values unless it had an error.
    pub(super) fn debug(&mut self, helper: &Helper) -> (ExpressionKind, Option<usize>) {
        let message = "there is no extension `debug!`";
        self.report(Diagnostic::error(
            "unknown_extension",
            helper.name.span,
            message,
        ));
        (ExpressionKind::Literal(U256::ZERO), None)
    }
}
