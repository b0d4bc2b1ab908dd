//! Checks a syntax tree against the language's rules, and resolves its names.

mod bitwise_not;
mod builtin;
mod call;
mod checker;
mod debug;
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

use crate::expand::{self, Findings, Settings};
use crate::source::Sources;
use crate::{Diagnostic, Span, syntax};
use builtin::{Builtin, Meaning};
use checker::Checker;

/// A program without errors.
pub(crate) struct Checked {
    pub object: tree::Object,
    /// In source order.
    pub warnings: Vec<Diagnostic>,
    /// The program as it was written, with imports, constants and helpers expanded.
    pub syntax: syntax::tree::Object,
    /// If expansion has rewritten it, the text of each of its names, and whether it is declared.
    pub names: Vec<(String, bool)>,
    pub findings: Findings,
    pub origins: syntax::SourceOrigins,
    /// The calls that plain Yul writes otherwise, by the span of their name.
    pub typed_calls: FxHashMap<Span, TypedBuiltin>,
}

/// Parses and checks a source that imports no files. On failure gives all errors, in source order.
#[cfg(test)]
pub(crate) fn check(source: &str, fork: crate::EvmVersion) -> Result<Checked, Vec<Diagnostic>> {
    check_sources(&Sources::new("", source), &Settings::new(fork))
}

/// Parses, expands and checks a program.
pub(crate) fn check_sources(
    sources: &Sources,
    settings: &Settings<'_>,
) -> Result<Checked, Vec<Diagnostic>> {
    let (parsed, mut findings) = expand::expand(sources, settings);
    if parsed.is_too_deep {
        return Err(parsed.errors.into_sorted());
    }
    let new_checker = || Checker::new(sources.text(), &parsed, &findings, settings.fork);
    let mut checker = new_checker();
    let is_typed_builtin =
        |meaning: &Meaning| matches!(meaning, Meaning::Builtin(Builtin::Typed(_)));
    let looks_typed = parsed.has_bool_annotation || checker.meanings.iter().any(is_typed_builtin);
    match findings.first_addition {
        // One dialect holds for the whole program, and `not` differs between them. So a file that
        // is read as typed would change the meaning of the others.
        Some(span) if looks_typed => checker.report(types::typed_and_composed(span)),
        Some(_) => {}
        None => checker.typing.is_typed = settings.prefer_typed || looks_typed,
    }
    let mut object = checker.program(&parsed.root, &findings);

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
        checker = new_checker();
        checker.warnings.type_error = Some(error);
        object = checker.program(&parsed.root, &findings);
    }
    if !checker.errors.is_empty() {
        return Err(checker.errors.into_sorted());
    }
    let (mut warnings, typed_calls) = (checker.warnings.into_sorted(), checker.typing.calls);
    warnings.splice(..0, findings.warnings.drain(..));
    Ok(Checked {
        object,
        warnings,
        typed_calls,
        names: match findings.is_rewritten {
            true => parsed.names.into_texts(),
            false => Vec::new(),
        },
        syntax: parsed.root,
        origins: parsed.origins,
        findings,
    })
}
