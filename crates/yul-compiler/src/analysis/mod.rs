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

use crate::{Diagnostic, EvmVersion, Span, syntax};

/// A program without errors.
pub(crate) struct Checked {
    pub object: tree::Object,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// In source order, with their delimiters.
    pub comments: Vec<Span>,
    pub origins: syntax::SourceOrigins,
}

/// Parses and checks `source`. On failure gives all errors, in source order.
pub(crate) fn check(source: &str, fork: EvmVersion) -> Result<Checked, Vec<Diagnostic>> {
    let parsed = syntax::parse(source);
    if !parsed.is_well_nested {
        return Err(parsed.errors.into_sorted());
    }
    let mut checker = checker::Checker::new(source, &parsed.names, fork, parsed.errors);
    checker.warnings.is_generated = parsed.origins.at(parsed.root.code.span.start).is_some();
    let object = checker.root(parsed.root);
    if !checker.errors.is_empty() {
        return Err(checker.errors.into_sorted());
    }
    Ok(Checked {
        object,
        warnings: checker.warnings.into_sorted(),
        comments: parsed.comments,
        origins: parsed.origins,
    })
}
