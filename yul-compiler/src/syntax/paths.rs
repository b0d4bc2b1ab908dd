//! Finds the files that a text names, without parsing it.

use super::lexer::Lexer;
use super::token::TokenKind;
use super::{Names, literal};
use crate::Span;
use crate::diagnostic::Errors;

/// What a path is wanted for.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum PathUse {
    /// Yul, or declarations for an `abi` block.
    Text,
    Data,
}

/// Each path of an `import` or an `include_bytes!` in the part `file` of `source`, with its place.
pub(crate) fn find_paths(source: &str, file: Span) -> Vec<(PathUse, String, Span)> {
    let mut paths = Vec::new();
    let text = file.text(source);
    if !text.contains("import") && !text.contains("include_bytes") {
        return paths;
    }
    let mut lexer = Lexer::within(source, file, Names::new());
    let mut before = [""; 3];
    loop {
        let token = lexer.next_token();
        // The parser reports these, and declarations need not be valid Yul.
        lexer.errors = Errors::default();
        match token.kind {
            TokenKind::End => return paths,
            TokenKind::String => {
                let kind = match before {
                    [.., "import" | "from"] => Some(PathUse::Text),
                    ["include_bytes", "!", "("] => Some(PathUse::Data),
                    _ => None,
                };
                if let Some(kind) = kind
                    && let Ok(bytes) = literal::path(source, token.span)
                    && let Ok(path) = String::from_utf8(bytes)
                {
                    paths.push((kind, path, token.span));
                }
            }
            _ => {}
        }
        before = [before[1], before[2], token.span.text(source)];
    }
}
