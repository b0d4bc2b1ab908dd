//! Turns text into a syntax tree.
//!
//! The parser never gives up at the first error: it reports it, guesses what was meant or skips to
//! the next statement, and leaves a tree that `sema` can still check.

mod expression;
mod extension;
mod lexer;
mod literal;
mod mistake;
mod names;
mod nesting;
mod object;
mod origins;
mod parser;
mod signature;
mod statement;
mod stray;
mod token;
pub(crate) mod tree;

pub(crate) use literal::name_from_bytes;
pub(crate) use names::{NameId, Names};
pub(crate) use nesting::with_deep_stack;
pub(crate) use origins::SourceOrigins;

use crate::diagnostic::Errors;
use crate::source::{MAX_SOURCE_BYTES, too_large};

/// All that the parser learned of a source.
pub(crate) struct Parsed<'a> {
    pub root: tree::Object,
    pub origins: SourceOrigins,
    pub names: Names<'a>,
    pub errors: Errors,
    /// Whether all braces matched. If not, checking scopes would only report
    /// follow-on errors.
    pub is_well_nested: bool,
    /// Whether it nests past the limit, which is reported without further delay.
    pub is_too_deep: bool,
    /// Whether it has a `:u256` or a `:bool`.
    pub has_annotation: bool,
    pub has_bool_annotation: bool,
}

/// Parses an object or a bare block. Recurses, so it needs the stack of [`with_deep_stack`].
pub(crate) fn parse(source: &str) -> Parsed<'_> {
    let past_a_limit = match source.len() {
        0..=MAX_SOURCE_BYTES => nesting::skim(source).map(nesting::too_deep),
        length => Some(too_large(length)),
    };
    let Some(error) = past_a_limit else {
        return parser::Parser::new(source).source_unit();
    };
    let mut parsed = parser::Parser::new("{}").source_unit();
    parsed.errors.push(error);
    parsed
}
