//! Turns text into a syntax tree.
//!
//! The parser never gives up at the first error: it reports it, guesses what was meant or skips to
//! the next statement, and leaves a tree that `sema` can still check.

mod composition;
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
mod paths;
mod signature;
mod statement;
mod stray;
mod token;
pub(crate) mod tree;

pub(crate) use literal::name_from_bytes;
pub(crate) use names::{NameId, Names};
pub(crate) use nesting::{too_deep, with_deep_stack};
pub(crate) use origins::SourceOrigins;
pub(crate) use paths::{PathUse, find_paths};
pub(crate) use statement::case_not_literal;

use crate::Span;
use crate::diagnostic::{Errors, quoted};
use crate::source::{MAX_SOURCE_BYTES, too_large};

/// All that the parser learned of a source.
pub(crate) struct Parsed<'a> {
    pub root: tree::Object,
    /// The inside of its `abi` block.
    pub abi: Option<Span>,
    /// Whether its statements stand without braces, as only a library's may.
    pub lacks_braces: bool,
    /// Whether it holds anything that `expand` must replace.
    pub needs_expansion: bool,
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

/// Parses an object, a bare block or a library. Recurses, so it needs the stack of
/// [`with_deep_stack`].
pub(crate) fn parse(source: &str) -> Parsed<'_> {
    parse_file(source, Span::new(0, source.len()), Names::new())
}

/// Whether `text` starts with an object, after any `abi` block.
pub(crate) fn starts_object(text: &str) -> bool {
    let mut parser = parser::Parser::new(text, Span::new(0, text.len()), Names::new());
    parser.abi_block();
    parser.at_word("object")
}

/// Reads a text that holds one literal and nothing else, or says why it does not.
pub(crate) fn parse_literal(text: &str) -> Result<tree::LiteralKind, String> {
    let mut parser = parser::Parser::new(text, Span::new(0, text.len()), Names::new());
    let literal = parser.plain_literal();
    if let Some(error) = parser.lexer.errors.into_sorted().into_iter().next() {
        return Err(error.message);
    }
    match literal.kind {
        tree::LiteralKind::Invalid => {}
        kind if literal.span.range() == (0..text.len()) => return Ok(kind),
        _ => {}
    }
    Err(format!("{} is not a literal", quoted(text)))
}

/// Parses the part `file` of `source`, and adds its identifiers to `names`.
pub(crate) fn parse_file<'a>(source: &'a str, file: Span, names: Names<'a>) -> Parsed<'a> {
    let past_a_limit = match source.len() {
        0..=MAX_SOURCE_BYTES => nesting::skim(source, file).map(too_deep),
        length => Some(too_large(length)),
    };
    let Some(error) = past_a_limit else {
        return parser::Parser::new(source, file, names).source_unit();
    };
    let mut parsed = parser::Parser::new("{}", Span::new(0, 2), names).source_unit();
    parsed.errors.push(error);
    parsed
}
