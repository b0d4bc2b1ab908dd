//! Turns text into a syntax tree.
//!
//! The parser never gives up at the first error: it reports it, guesses what was meant or skips to
//! the next statement, and leaves a tree that analysis can still check.

mod expression;
mod extension;
mod lexer;
mod literal;
mod mistake;
mod names;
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
pub(crate) use origins::SourceOrigins;

use crate::diagnostic::Errors;
use crate::source::{MAX_SOURCE_BYTES, too_large};

/// All that the parser learned of a source.
pub(crate) struct Parsed<'a> {
    pub root: tree::Object,
    pub origins: SourceOrigins,
    pub names: Names<'a>,
    pub errors: Errors,
    /// Whether the nesting of blocks is the author's. If not, checking scopes would only report
    /// follow-on errors.
    pub is_well_nested: bool,
    /// Whether it nests past the limit, which is reported without further delay.
    pub is_too_deep: bool,
}

/// Parses an object or a bare block. Recurses, so it needs the stack of `driver::guarded`.
pub(crate) fn parse(source: &str) -> Parsed<'_> {
    if source.len() > MAX_SOURCE_BYTES {
        let mut parsed: Parsed<'_> = parser::Parser::new("{}").source_unit();
        parsed.errors.push(too_large(source.len()));
        return parsed;
    }
    parser::Parser::new(source).source_unit()
}
