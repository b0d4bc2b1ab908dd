//! Checks a syntax tree against the language's rules, and resolves its names.

pub(crate) mod tree;

use crate::{Diagnostic, EvmVersion};

/// A program without errors.
pub(crate) struct Checked {
    pub object: tree::Object,
    pub warnings: Vec<Diagnostic>,
}

/// Parses and checks `source`. On failure gives all errors, in source order.
pub(crate) fn check(source: &str, fork: EvmVersion) -> Result<Checked, Vec<Diagnostic>> {
    todo!("{source}{fork}")
}
