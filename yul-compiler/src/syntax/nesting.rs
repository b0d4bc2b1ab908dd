//! The limit on nesting, and a stack that is deep enough for it.

use super::lexer::Lexer;
use super::token::TokenKind;
use crate::source::MAX_NESTING;
use crate::{Diagnostic, Span};

/// Stages recurse on the tree, whose depth the parser limits. This holds the deepest tree in an
/// unoptimized build; only the pages that are used cost memory.
const STACK_BYTES: usize = 128 << 20;

/// A shorter source is parsed quickly enough, even in the unoptimized build that a macro gets.
const SHORTEST_TO_SKIM: usize = 1 << 20;

/// The error for the bracket at `opening`.
pub(crate) fn too_deep(opening: Span) -> Diagnostic {
    let message = format!("this is nested more than {MAX_NESTING} levels deep");
    Diagnostic::error("nesting_too_deep", opening, message)
        .with_help("move the inner part into a function or a variable")
}

/// The first bracket past the limit in a long source, found without building the tree before it.
/// Where a string or a comment is faulty, the answer is left to the parser.
pub(super) fn skim(source: &str, file: Span) -> Option<Span> {
    if file.range().len() < SHORTEST_TO_SKIM {
        return None;
    }
    let source = &source[..file.end as usize];
    let mut lexer = Lexer::new(source);
    let (bytes, length) = (source.as_bytes(), source.len());
    let (mut position, mut depth) = (file.start as usize, 0);
    // As in the parser, an extension's parentheses do not count as nesting. A parameter list does
    // count here, which is harmless: the function's body is just as deep.
    let mut in_extension = false;
    while position < length {
        match bytes[position] {
            b'{' | b'(' if depth >= MAX_NESTING && !in_extension => {
                return Some(Span::new(position, position + 1));
            }
            b'{' | b'(' => depth += 1,
            b'}' | b')' if depth > 0 => (depth, in_extension) = (depth - 1, false),
            b'!' => in_extension = true,
            b'"' | b'\'' => match lexer.string(position, position, TokenKind::String) {
                (TokenKind::String, end) => position = end - 1,
                _ => return None,
            },
            b'/' if matches!(lexer.byte(position + 1), b'/' | b'*') => {
                lexer.comment(position);
                if !lexer.errors.is_empty() {
                    return None;
                }
                position = lexer.position - 1;
            }
            _ => {}
        }
        position += 1;
    }
    None
}

/// Runs `work` on a stack that holds the deepest tree, and turns a panic into an error.
pub(crate) fn with_deep_stack<T: Send>(
    work: impl FnOnce() -> Result<T, Vec<Diagnostic>> + Send,
) -> Result<T, Vec<Diagnostic>> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work);
        let thread = thread.map_err(|error| {
            vec![Diagnostic::internal(&format!(
                "cannot start a thread: {error}"
            ))]
        })?;
        thread.join().unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let detail = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(vec![Diagnostic::internal(detail.unwrap_or("a panic"))])
        })
    })
}
