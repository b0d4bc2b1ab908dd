//! Parses imports, constants, and the `abi` block beside an object.
//!
//! Each form starts with two tokens that plain Yul never has side by side at the start of a
//! statement, so `import`, `const`, `pub`, `as` and `abi` stay free names.

use super::literal;
use super::parser::Parser;
use super::token::{Token, TokenKind};
use super::tree::{Constant, Expression, Import, Literal, LiteralKind, StatementKind};
use crate::{Diagnostic, Span};

impl Parser<'_> {
    pub(super) fn at_import(&self) -> bool {
        self.at_word("import")
            && matches!(
                self.next.kind,
                TokenKind::String | TokenKind::InvalidLiteral
            )
    }

    pub(super) fn at_constant(&self) -> bool {
        self.next.kind == TokenKind::Identifier
            && (self.at_word("const")
                || self.at_word("pub") && self.next.span.text(self.source) == "const")
    }

    /// An import, from its `import`.
    pub(super) fn import(&mut self) -> Import {
        self.needs_expansion = true;
        self.advance();
        let path = self.path();
        let has_alias = self.at_word("as") && self.next.kind == TokenKind::Identifier;
        let alias = has_alias.then(|| {
            self.advance();
            self.name()
        });
        Import {
            path,
            alias: alias.flatten(),
        }
    }

    /// Takes the current token, a string, as a file's path.
    pub(super) fn path(&mut self) -> Literal {
        let Token { kind, span, .. } = self.advance();
        let bytes = (kind == TokenKind::String).then(|| literal::path(self.source, span));
        match bytes.and_then(|bytes| bytes.map_err(|error| self.report(*error)).ok()) {
            Some(bytes) => Literal::new(LiteralKind::String(bytes), span),
            None => Literal::invalid(span),
        }
    }

    /// A constant, from its `pub` or `const`.
    pub(super) fn constant(&mut self) -> Option<StatementKind> {
        self.needs_expansion = true;
        let is_public = self.at_word("pub");
        if is_public {
            self.advance();
        }
        self.advance();
        let Some(name) = self.name() else {
            self.skip_statement();
            return None;
        };
        let value = if self.assignment_sign() {
            self.expression()
        } else {
            let help = "a constant is written `const NAME := value`";
            self.report(self.unexpected("`:=`").with_help(help));
            self.skip_statement();
            Expression::Invalid(Vec::new(), name.span)
        };
        Some(StatementKind::Constant(Box::new(Constant {
            name,
            value,
            is_public,
        })))
    }

    /// Takes `abi { … }` if it comes next, and gives the span inside its braces. The declarations
    /// are not Yul, so they are skipped without being split into tokens.
    pub(super) fn abi_block(&mut self) -> Option<Span> {
        if !self.at_word("abi") || self.next.kind != TokenKind::OpenBrace {
            return None;
        }
        let opening = self.next.span;
        let Some(closing) = closing_brace(self.lexer.bytes, opening.end as usize) else {
            let error = Diagnostic::error("unclosed_block", opening, "this `{` is never closed");
            self.give_up(error.with_help("end the `abi` block with `}`"));
            return None;
        };
        self.lexer.resume_at(closing);
        self.next = self.lexer.next_token();
        self.advance();
        self.advance();
        Some(Span::new(opening.end as usize, closing))
    }
}

/// The offset of the `}` that closes a block whose inside starts at `position`.
fn closing_brace(bytes: &[u8], mut position: usize) -> Option<usize> {
    let find = |start: usize, end: &dyn Fn(&[u8]) -> bool| {
        (start..bytes.len()).find(|&index| end(&bytes[index..]))
    };
    let mut depth = 0usize;
    loop {
        match &bytes[position..] {
            [] => return None,
            [b'}', ..] if depth == 0 => return Some(position),
            [b'}', ..] => depth -= 1,
            [b'{', ..] => depth += 1,
            [b'/', b'/', ..] => position = find(position, &|rest| b"\r\n".contains(&rest[0]))?,
            [b'/', b'*', ..] => position = find(position + 2, &|rest| rest.starts_with(b"*/"))? + 1,
            &[quote @ (b'"' | b'\''), ..] => {
                position = find(position + 1, &|rest| [quote, b'\n'].contains(&rest[0]))?;
            }
            _ => {}
        }
        position += 1;
    }
}
