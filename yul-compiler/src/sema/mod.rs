//! Checks a syntax tree against the language's rules, and resolves its names.

mod bitwise_not;
mod builtin;
mod call;
mod checker;
mod deployment;
mod flow;
mod object;
mod scope;
mod statement;
pub(crate) mod tree;
mod types;
mod warnings;

pub(crate) use object::{ambiguous_immutable, outermost_immutable};
pub(crate) use types::TypedBuiltin;

use rustc_hash::FxHashMap;

use crate::{Diagnostic, EvmVersion, Span, syntax};
use builtin::{Builtin, Meaning};
use checker::Checker;

/// A program without errors.
pub(crate) struct Checked {
    pub object: tree::Object,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// The program as it was written.
    pub syntax: syntax::tree::Object,
    pub origins: syntax::SourceOrigins,
    /// The calls that plain Yul writes otherwise, by the span of their name.
    pub typed_calls: FxHashMap<Span, TypedBuiltin>,
}

/// Parses and checks `source`. On failure gives all errors, in source order.
pub(crate) fn check(source: &str, fork: EvmVersion) -> Result<Checked, Vec<Diagnostic>> {
    check_in_dialect(source, fork, false)
}

/// With `prefer_typed`, a source whose types check is typed Yul even if nothing in it says so.
pub(crate) fn check_in_dialect(
    source: &str,
    fork: EvmVersion,
    prefer_typed: bool,
) -> Result<Checked, Vec<Diagnostic>> {
    let parsed = syntax::parse(source);
    if parsed.is_too_deep {
        return Err(parsed.errors.into_sorted());
    }
    let mut checker = Checker::new(source, &parsed, fork);
    let is_typed_builtin =
        |meaning: &Meaning| matches!(meaning, Meaning::Builtin(Builtin::Typed(_)));
    checker.typing.is_typed =
        prefer_typed || parsed.has_bool_annotation || checker.meanings.iter().any(is_typed_builtin);
    let mut object = checker.root(&parsed.root);

    let mut type_errors = std::mem::take(&mut checker.typing.errors)
        .into_sorted()
        .into_iter();
    if let Some(builtin) = checker.typing.first_builtin {
        for error in type_errors {
            checker
                .errors
                .push(error.with_note(builtin, "this builtin makes the source typed Yul"));
        }
    } else if let Some(error) = type_errors.next() {
        checker = Checker::new(source, &parsed, fork);
        checker.warnings.type_error = Some(error);
        object = checker.root(&parsed.root);
    }
    if !checker.errors.is_empty() {
        return Err(checker.errors.into_sorted());
    }
    Ok(Checked {
        object,
        warnings: checker.warnings.into_sorted(),
        typed_calls: checker.typing.calls,
        syntax: parsed.root,
        origins: parsed.origins,
    })
}
