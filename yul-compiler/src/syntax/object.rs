//! Parses the outer layer of a source: objects, their code and their data.

use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{Block, Child, Literal, Object};
use super::{Parsed, origins};
use crate::{Diagnostic, Span};

impl<'a> Parser<'a> {
    pub(super) fn source_unit(mut self) -> Parsed<'a> {
        let mut abi = self.abi_block();
        let first = self.token.span;
        let lacks_braces = !self.at_word("object") && !self.at(TokenKind::OpenBrace);
        let root = if self.at_word("object") {
            self.object()
        } else {
            self.note_header();
            Object::bare(match lacks_braces {
                true => self.library(),
                false => self.block(),
            })
        };
        abi = abi.or_else(|| self.abi_block());
        if !self.at(TokenKind::End) {
            let error = self.trailing_text(first);
            self.lexer.report(error);
        }
        let mut lexer = self.lexer;
        let origins = origins::read(
            self.source,
            &lexer.comments,
            &self.headers,
            &mut lexer.errors,
        );
        Parsed {
            origins,
            root,
            abi,
            lacks_braces,
            needs_expansion: self.needs_expansion,
            is_well_nested: self.is_well_nested && !lexer.is_stopped && !lexer.may_have_lost_brace,
            is_too_deep: self.is_too_deep,
            has_annotation: self.has_annotation,
            has_bool_annotation: self.has_bool_annotation,
            names: lexer.names,
            errors: lexer.errors,
        }
    }

    /// Definitions without braces around them. An imported file may be empty, and a statement in
    /// it is left for `expand`, which knows that it is meant as a library.
    fn library(&mut self) -> Block {
        let (first, is_imported) = (self.token.span, self.start > 0);
        let at_definition = self.at(TokenKind::Function) || self.at_import() || self.at_constant();
        if self.solidity_source().is_some() || !at_definition && !is_imported {
            self.give_up(self.not_a_source());
        }
        let mut statements = Vec::new();
        while !self.at(TokenKind::End) && !self.at(TokenKind::CloseBrace) {
            if self.at_word("abi") && self.next.kind == TokenKind::OpenBrace {
                break;
            } else if self.at_word("object") && self.next.kind == TokenKind::String {
                let message = "nothing but an `abi` block can stand before an object";
                let error = Diagnostic::error("misplaced_definition", first, message);
                self.give_up(error.with_help(
                    "a library's `import`, a constant or a function goes inside `code { … }`, \
                     and an object's `import` after it",
                ));
                statements.clear();
                break;
            }
            self.add_statement(&mut statements);
        }
        let span = self.since(first);
        Block { statements, span }
    }

    fn note_header(&mut self) {
        let (start, end) = (self.previous_end, self.token.span.start);
        self.headers.push(Span { start, end });
    }

    fn object(&mut self) -> Object {
        self.note_header();
        self.advance();
        let mut object = Object {
            name: Some(self.item_name()),
            code: Block::default(),
            children: Vec::new(),
            imported_at: None,
        };
        if !self.at(TokenKind::OpenBrace) {
            self.give_up(self.unexpected("`{`"));
            return object;
        }
        let opening = self.descend();
        let has_code = self.at_word("code");
        if has_code {
            self.advance();
            object.code = self.block();
        } else {
            let message = "an object must start with its `code` block";
            self.report_here("missing_code", message, "write `code { … }` first");
        }
        self.object_items(&mut object, has_code);
        self.close_brace(opening);
        object
    }

    fn object_items(&mut self, object: &mut Object, mut has_code: bool) {
        while !self.at(TokenKind::CloseBrace) && !self.at(TokenKind::End) {
            if self.at_word("object") {
                let child = self.object();
                object.children.push(Child::Object(child));
            } else if self.at_word("data") {
                object.children.push(self.data());
            } else if self.at_import() {
                object.children.push(Child::Import(self.import()));
            } else if self.at_word("code") {
                if has_code {
                    let message = "an object has only one `code` block";
                    self.report(
                        Diagnostic::error("duplicate_code", self.token.span, message)
                            .with_note(object.code.span, "the first is here")
                            .with_help("merge them, or put this one in an object of its own"),
                    );
                }
                self.advance();
                let code = self.block();
                if !std::mem::replace(&mut has_code, true) {
                    object.code = code;
                }
            } else if self.at(TokenKind::Semicolon) {
                self.stray_semicolon();
            } else {
                self.give_up(self.unexpected("`object`, `data` or `}`").with_help(
                    "statements belong inside `code { … }`; a `}` too many may have closed it",
                ));
            }
        }
    }

    fn data(&mut self) -> Child {
        self.advance();
        let name = self.item_name();
        let value = match self.token.kind {
            TokenKind::String | TokenKind::HexString | TokenKind::InvalidLiteral => {
                self.plain_literal()
            }
            TokenKind::Identifier if self.next.kind == TokenKind::Bang => self.data_extension(),
            _ => self.missing_string("a string or a hex string"),
        };
        Child::Data { name, value }
    }

    fn item_name(&mut self) -> Literal {
        match self.token.kind {
            TokenKind::String | TokenKind::InvalidLiteral => self.plain_literal(),
            _ => self.missing_string("a name in quotes"),
        }
    }

    fn missing_string(&mut self, wanted: &str) -> Literal {
        let span = self.token.span;
        self.expected(wanted);
        if self.token.kind.starts_expression() && !self.at_word("object") && !self.at_word("data") {
            self.advance();
        }
        Literal::invalid(span)
    }
}
