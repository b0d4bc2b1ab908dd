//! The parser's state, and the operations that every rule of the grammar shares.
//!
//! A syntax error stands on the first token that cannot continue the program, as in solc and rustc.

use super::Names;
use super::lexer::Lexer;
use super::nesting::too_deep;
use super::token::{Token, TokenKind};
use super::tree::{Name, Type};
use crate::diagnostic::quoted;
use crate::source::MAX_NESTING;
use crate::{Diagnostic, Span};

pub(super) struct Parser<'a> {
    pub source: &'a str,
    /// Where the file starts in `source`. It ends where `source` does.
    pub start: u32,
    pub lexer: Lexer<'a>,
    pub token: Token,
    pub next: Token,
    pub previous_end: u32,
    /// Where the last error starts, so that one token gets only one.
    pub last_error_at: Option<u32>,
    pub is_well_nested: bool,
    pub is_too_deep: bool,
    /// Blocks whose `}` starts a line. Their indentation shows where a missing brace belongs.
    pub closed_blocks: Vec<Span>,
    /// For each object, the gap before its first token.
    pub headers: Vec<Span>,
    pub has_annotation: bool,
    pub has_bool_annotation: bool,
    /// Whether it holds an import, a constant, a helper, a `const!` or an `include_bytes!`.
    pub needs_expansion: bool,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a str, file: Span, names: Names<'a>) -> Self {
        let mut lexer = Lexer::within(source, file, names);
        Self {
            source: lexer.source,
            start: file.start,
            token: lexer.next_token(),
            next: lexer.next_token(),
            lexer,
            previous_end: file.start,
            last_error_at: None,
            is_well_nested: true,
            is_too_deep: false,
            closed_blocks: Vec::new(),
            headers: Vec::new(),
            has_annotation: false,
            has_bool_annotation: false,
            needs_expansion: false,
            depth: 0,
        }
    }

    /// Takes the current token.
    pub fn advance(&mut self) -> Token {
        let token = self.token;
        self.previous_end = token.span.end;
        self.token = self.next;
        self.next = self.lexer.next_token();
        token
    }

    /// Drops the current token, which may have been meant as a declaration.
    pub fn skip(&mut self) {
        let token = self.advance();
        if token.kind == TokenKind::Identifier {
            self.lexer.names.mark_may_be_declared(token.name);
        }
    }

    #[inline(always)] // The commonest call, in a build that inlines nothing else.
    pub fn at(&self, kind: TokenKind) -> bool {
        self.token.kind as u8 == kind as u8
    }

    pub fn at_word(&self, word: &str) -> bool {
        self.at(TokenKind::Identifier) && self.text() == word
    }

    pub fn eat(&mut self, kind: TokenKind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    /// The current token's text.
    pub fn text(&self) -> &'a str {
        self.token.span.text(self.source)
    }

    /// From the start of `first` to the end of the last token taken.
    pub fn since(&self, first: Span) -> Span {
        let (start, end) = (first.start, self.previous_end);
        Span {
            start,
            end: if end > start { end } else { start },
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        if self.last_error_at != Some(error.span.start) {
            self.last_error_at = Some(error.span.start);
            self.lexer.report(error);
        }
    }

    /// Reports an error on the current token.
    pub fn report_here(&mut self, code: &'static str, message: &str, help: &str) {
        self.report(Diagnostic::error(code, self.token.span, message).with_help(help));
    }

    /// Reports an error after which nothing more can be read.
    pub fn give_up(&mut self, error: Diagnostic) {
        self.report(error);
        self.lexer.stop();
        self.advance();
        self.advance();
    }

    /// The error for a current token that is not `wanted`.
    pub fn unexpected(&self, wanted: &str) -> Diagnostic {
        let found = match self.token.kind {
            TokenKind::End => "the end of the source".to_owned(),
            kind if kind.is_keyword() => format!("the keyword `{}`", self.text()),
            _ => quoted(self.text()),
        };
        let message = format!("expected {wanted}, found {found}");
        Diagnostic::error("unexpected_token", self.token.span, message)
    }

    pub fn expected(&mut self, wanted: &str) {
        // The lexer has said what is wrong with an invalid literal.
        if !self.at(TokenKind::InvalidLiteral) {
            self.report(self.unexpected(wanted));
        }
    }

    /// Takes an opening bracket. Each call is paired with [`Self::ascend`].
    pub fn descend(&mut self) -> Span {
        let opening = self.token.span;
        self.depth += 1;
        if self.depth > MAX_NESTING {
            self.is_too_deep = true;
            self.give_up(too_deep(opening));
        }
        self.advance();
        opening
    }

    pub fn ascend(&mut self) {
        self.depth -= 1;
    }

    /// Takes the name that a declaration introduces, or that is assigned to.
    pub fn name(&mut self) -> Option<Name> {
        use TokenKind::{Assign, CloseParenthesis, Comma, OpenParenthesis};
        if !self.at(TokenKind::Identifier) {
            let follows_name = matches!(
                self.next.kind,
                Assign | Comma | OpenParenthesis | CloseParenthesis
            );
            if !self.token.kind.is_keyword() || !follows_name {
                self.expected("a name");
                return None;
            }
            let message = format!("`{}` is a keyword, and cannot be a name", self.text());
            self.report_here("reserved_name", &message, "choose another name");
        }
        let token = self.advance();
        self.lexer.names.mark_declared(token.name);
        Some(Name {
            id: token.name,
            span: token.span,
            annotation: None,
        })
    }

    /// Takes `:u256` or `:bool`, if a colon comes next.
    pub fn type_annotation(&mut self) -> Option<Type> {
        // In `case 0: stop()` no type is meant.
        if !self.at(TokenKind::Colon)
            || self.next.kind != TokenKind::Identifier
            || self.lexer.byte(self.next.span.end as usize) == b'('
        {
            return None;
        }
        self.advance();
        let name = self.text();
        let annotation = [Type::U256, Type::Bool]
            .into_iter()
            .find(|known| known.name() == name);
        if annotation.is_none() {
            let message = format!("Yul has no type {}", quoted(name));
            let help = "remove the annotation: the only types are `u256` and `bool`";
            self.report_here("unknown_type", &message, help);
        }
        self.advance();
        self.has_annotation = true;
        self.has_bool_annotation |= annotation == Some(Type::Bool);
        annotation
    }

    /// Whether the current token is one that no expression or header can hold.
    pub fn at_boundary(&self) -> bool {
        use TokenKind::{CloseBrace, End, OpenBrace};
        self.token.kind.is_statement_keyword()
            || matches!(self.token.kind, OpenBrace | CloseBrace | End)
    }

    /// Skips what is left of a statement that had an error.
    pub fn skip_statement(&mut self) {
        let mut parentheses = 0usize;
        while !self.at_boundary() {
            match self.token.kind {
                TokenKind::Identifier if parentheses == 0 && self.token.starts_line => return,
                TokenKind::Identifier if self.next.kind == TokenKind::Assign => return,
                TokenKind::Semicolon if parentheses == 0 => return self.skip(),
                TokenKind::OpenParenthesis => parentheses += 1,
                TokenKind::CloseParenthesis => parentheses = parentheses.saturating_sub(1),
                _ => {}
            }
            self.skip();
        }
    }
}
