//! Parses blocks and statements.

use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{
    Block, Case, Expression, For, Function, Literal, LiteralKind, Name, Provenance, Statement,
    StatementKind,
};
use crate::{Diagnostic, Span};

pub(crate) fn case_not_literal(span: Span) -> Diagnostic {
    let message = "a case's value must be a literal, or a constant made of literals";
    Diagnostic::error("case_not_literal", span, message)
        .with_help("compare with anything else by `if eq(…, …) { … }`")
}

impl Parser<'_> {
    pub(super) fn block(&mut self) -> Block {
        if !self.at(TokenKind::OpenBrace) && !self.find_block() {
            let span = self.since(self.token.span);
            let statements = Vec::new();
            return Block { statements, span };
        }
        let opening = self.descend();
        let mut statements = Vec::new();
        while !self.at(TokenKind::CloseBrace) && !self.at(TokenKind::End) {
            self.add_statement(&mut statements);
        }
        let span = self.close_brace(opening);
        Block { statements, span }
    }

    pub(super) fn add_statement(&mut self, statements: &mut Vec<Statement>) {
        let first = self.token.span;
        if let Some(kind) = self.statement() {
            let span = self.since(first);
            statements.push(Statement { kind, span });
        }
    }

    /// Reports a missing `{`, and skips to one if the line has one.
    fn find_block(&mut self) -> bool {
        if !self.at(TokenKind::InvalidLiteral) {
            let error = self.unexpected("`{`");
            self.report(error.with_help("a body always stands in braces"));
        }
        while !self.at_boundary() && !self.token.starts_line {
            self.skip();
        }
        self.at(TokenKind::OpenBrace)
    }

    /// Takes the partner of `opening`, and gives the span of both.
    pub(super) fn close_brace(&mut self, opening: Span) -> Span {
        self.ascend();
        if self.at(TokenKind::CloseBrace) {
            if self.token.starts_line {
                self.closed_blocks.push(opening.to(self.token.span));
            }
            self.advance();
        } else if self.is_well_nested && !self.lexer.is_stopped {
            self.is_well_nested = false;
            if !self.lexer.may_have_lost_brace {
                self.report(self.unclosed_block(opening));
            }
        }
        self.since(opening)
    }

    /// Takes at least one token.
    fn statement(&mut self) -> Option<StatementKind> {
        let jump = match self.token.kind {
            TokenKind::Identifier => return self.call_or_assignment(),
            TokenKind::Let => return self.declaration(),
            TokenKind::OpenBrace => return Some(StatementKind::Block(self.block())),
            TokenKind::Function => return self.function(),
            TokenKind::If => {
                self.advance();
                let condition = Box::new(self.expression());
                return Some(StatementKind::If(condition, self.block()));
            }
            TokenKind::Switch => return Some(self.switch()),
            TokenKind::For => return self.for_loop(),
            TokenKind::Break => StatementKind::Break,
            TokenKind::Continue => StatementKind::Continue,
            TokenKind::Leave => StatementKind::Leave,
            _ => return self.not_a_statement(),
        };
        self.advance();
        Some(jump)
    }

    fn call_or_assignment(&mut self) -> Option<StatementKind> {
        match self.next.kind {
            TokenKind::OpenParenthesis => return self.call_statement(),
            TokenKind::Bang => return Some(StatementKind::Expression(self.expression())),
            TokenKind::Assign | TokenKind::Comma | TokenKind::Equals | TokenKind::Colon => {}
            _ if self.at_import() => return Some(StatementKind::Import(Box::new(self.import()))),
            _ if self.at_constant() => return self.constant(),
            _ => return self.lone_name(),
        }
        let mut targets = Vec::with_capacity(1);
        loop {
            if !self.at(TokenKind::Identifier) {
                self.expected("a variable to assign to");
                self.skip_statement();
                return None;
            }
            targets.push(self.name()?);
            if !self.eat(TokenKind::Comma) {
                break;
            }
        }
        if !self.assignment_sign() {
            self.expected("`:=`");
            self.skip_statement();
            return None;
        }
        Some(StatementKind::Assign(targets, self.expression()))
    }

    fn call_statement(&mut self) -> Option<StatementKind> {
        let call = self.expression();
        if self.at(TokenKind::Assign) || self.at(TokenKind::Equals) {
            let message = "only a variable can be assigned to";
            let help = "memory is written by `mstore`, and storage by `sstore`";
            self.report_here("not_a_variable", message, help);
            self.advance();
            let span = call.span();
            let parts = vec![call, self.expression()];
            return Some(StatementKind::Expression(Expression::Invalid(parts, span)));
        }
        Some(StatementKind::Expression(call))
    }

    /// Takes `:=`, or what was typed in its place.
    pub(super) fn assignment_sign(&mut self) -> bool {
        let first = self.token.span;
        let message = match self.token.kind {
            TokenKind::Assign => return self.eat(TokenKind::Assign),
            TokenKind::Equals => "Yul assigns with `:=`, not `=`",
            TokenKind::Colon if self.next.kind == TokenKind::Equals => {
                self.advance();
                "`:=` cannot have a space in it"
            }
            _ => return false,
        };
        self.advance();
        let error = Diagnostic::error("equals_sign", self.since(first), message);
        self.report(error.with_help("write `:=`"));
        true
    }

    /// A declaration, from its `let`.
    pub(super) fn declaration(&mut self) -> Option<StatementKind> {
        self.advance();
        let mut names = Vec::with_capacity(1);
        if !self.typed_names(&mut names) {
            self.skip_statement();
            let value = Expression::Invalid(Vec::new(), self.token.span);
            return Some(StatementKind::Let(names, Some(value)));
        }
        let value = self.assignment_sign().then(|| self.expression());
        Some(StatementKind::Let(names, value))
    }

    /// Takes one or more names with commas between them. Tells whether there was no error.
    fn typed_names(&mut self, names: &mut Vec<Name>) -> bool {
        let is_parenthesized = self.parenthesis_before_names();
        while let Some(name) = self.name() {
            let annotation = self.type_annotation();
            names.push(Name { annotation, ..name });
            if self.next.kind != TokenKind::Equals && self.eat(TokenKind::Colon) {
                self.expected("a type after `:`");
                return false;
            }
            if !self.eat(TokenKind::Comma) {
                return !is_parenthesized || self.eat(TokenKind::CloseParenthesis);
            }
        }
        false
    }

    /// A function definition, from its `function`.
    pub(super) fn function(&mut self) -> Option<StatementKind> {
        self.advance();
        let name = self.name();
        let (mut parameters, mut results) = (Vec::new(), Vec::new());
        let is_valid = name.is_some() && self.parameters(&mut parameters) && {
            if self.eat(TokenKind::Arrow) {
                self.typed_names(&mut results)
            } else if self.at(TokenKind::OpenBrace) {
                true
            } else {
                self.foreign_results();
                false
            }
        };
        if !is_valid {
            while !self.at_boundary() {
                self.skip();
            }
            self.last_error_at = Some(self.token.span.start);
        }
        let body = self.block();
        Some(StatementKind::Function(Box::new(Function {
            name: name?,
            parameters,
            results,
            body,
            has_error: !is_valid,
            provenance: Provenance::Written,
        })))
    }

    fn parameters(&mut self, parameters: &mut Vec<Name>) -> bool {
        if !self.eat(TokenKind::OpenParenthesis) {
            self.expected("`(`");
            return false;
        }
        // solc allows a trailing comma here, and nowhere else.
        while !self.eat(TokenKind::CloseParenthesis) {
            if self.next.kind == TokenKind::Identifier {
                self.type_before_parameter();
            }
            let Some(name) = self.name() else {
                return false;
            };
            let annotation = self.type_annotation();
            parameters.push(Name { annotation, ..name });
            if !self.eat(TokenKind::Comma) && !self.at(TokenKind::CloseParenthesis) {
                self.expected("`,` or `)`");
                return false;
            }
        }
        true
    }

    fn switch(&mut self) -> StatementKind {
        let keyword = self.advance().span;
        let value = self.expression();
        let is_braced = self.at(TokenKind::OpenBrace)
            && matches!(self.next.kind, TokenKind::Case | TokenKind::Default);
        let opening = is_braced.then(|| {
            let message = "the cases of a `switch` do not stand in braces";
            self.report_here("braced_switch", message, "remove this `{` and its `}`");
            self.descend()
        });
        let cases = self.cases();
        if let Some(opening) = opening {
            if !self.at(TokenKind::CloseBrace) {
                self.give_up(self.unexpected("`case`, `default` or `}`"));
            }
            self.close_brace(opening);
        } else if cases.is_empty() {
            let mut error = self.unexpected("`case` or `default`");
            error.code = "empty_switch";
            self.report(error.with_note(keyword, "a `switch` needs at least one case"));
        }
        StatementKind::Switch(value, cases)
    }

    pub(super) fn cases(&mut self) -> Vec<Case> {
        let mut cases = Vec::new();
        let mut default = None;
        while self.at(TokenKind::Case) || self.at(TokenKind::Default) {
            let is_default = self.at(TokenKind::Default);
            let keyword = self.advance().span;
            if let Some(default) = default {
                let error = if is_default {
                    let message = "a `switch` has only one `default`";
                    Diagnostic::error("duplicate_default", keyword, message)
                } else {
                    let message = "a `case` cannot follow `default`";
                    Diagnostic::error("case_after_default", keyword, message)
                        .with_help("move `default` to the end")
                };
                self.report(error.with_note(default, "`default` is here"));
            }
            let value = if is_default {
                default = Some(keyword);
                None
            } else {
                Some(self.case_value())
            };
            if self.at(TokenKind::Colon) {
                let help = "the body follows in braces, as in `case 0 { … }`";
                self.report_here("case_colon", "a case takes no `:`", help);
                self.advance();
                self.last_error_at = Some(self.token.span.start);
            }
            if self.at(TokenKind::Comma) {
                let help = "give each value a case, and move what they share into a function";
                self.report_here("unexpected_token", "a case has only one value", help);
            }
            let body = self.block();
            let span = self.since(keyword);
            cases.push(Case { value, body, span });
            while self.at(TokenKind::Semicolon) {
                self.stray_semicolon();
            }
        }
        cases
    }

    fn case_value(&mut self) -> Literal {
        match self.expression() {
            Expression::Literal(literal) => literal,
            Expression::Invalid(_, span) => Literal::invalid(span),
            Expression::Call(call) if call.has_error => Literal::invalid(call.span),
            other @ (Expression::Name(_) | Expression::Helper(_)) => {
                self.needs_expansion = true;
                let span = other.span();
                Literal::new(LiteralKind::Unexpanded(Box::new(other)), span)
            }
            other => {
                self.report(case_not_literal(other.span()));
                Literal::invalid(other.span())
            }
        }
    }

    fn for_loop(&mut self) -> Option<StatementKind> {
        self.advance();
        if !self.at(TokenKind::OpenBrace) {
            return self.foreign_loop();
        }
        Some(StatementKind::For(Box::new(For {
            init: self.block(),
            condition: self.expression(),
            post: self.block(),
            body: self.block(),
        })))
    }
}
