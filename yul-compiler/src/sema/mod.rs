//! Checks a syntax tree against the language's rules, and resolves its names.

mod builtin;
mod call;
mod checker;
mod flow;
mod object;
mod scope;
mod statement;
pub(crate) mod tree;
mod warnings;

pub(crate) use object::{ambiguous_immutable, outermost_immutable};

use crate::{Diagnostic, EvmVersion, syntax};

/// A program without errors.
pub(crate) struct Checked {
    pub object: tree::Object,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
}

/// Parses and checks `source`. On failure gives all errors, in source order.
pub(crate) fn check(source: &str, fork: EvmVersion) -> Result<Checked, Vec<Diagnostic>> {
    let parsed = syntax::parse(source);
    if parsed.is_too_deep {
        return Err(parsed.errors.into_sorted());
    }
    let mut checker = checker::Checker::new(source, &parsed.names, fork, parsed.errors);
    checker.is_well_nested = parsed.is_well_nested;
    checker.warnings.is_generated = parsed.origins.at(parsed.root.code.span.start).is_some();
    let object = checker.root(parsed.root);
    if !checker.errors.is_empty() {
        return Err(checker.errors.into_sorted());
    }
    Ok(Checked {
        object,
        warnings: checker.warnings.into_sorted(),
    })
}
