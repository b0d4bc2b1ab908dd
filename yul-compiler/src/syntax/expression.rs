//! Parses expressions.

use super::literal;
use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{Call, Expression, Literal, LiteralKind, Name, Type};
use crate::{Diagnostic, U256};

impl Parser<'_> {
    pub(super) fn expression(&mut self) -> Expression {
        let operand = self.operand();
        if self.at(TokenKind::Operator) {
            return self.infix_operators(operand);
        }
        operand
    }

    pub(super) fn operand(&mut self) -> Expression {
        match self.token.kind {
            TokenKind::Identifier => {
                let token = self.advance();
                let name = Name {
                    id: token.name,
                    span: token.span,
                    annotation: None,
                };
                match self.token.kind {
                    TokenKind::OpenParenthesis => self.call(name),
                    TokenKind::Bang => self.extension(name),
                    TokenKind::String | TokenKind::InvalidLiteral | TokenKind::Other => {
                        self.foreign_suffix(name)
                    }
                    _ => Expression::Name(name),
                }
            }
            kind if kind.starts_expression() => Expression::Literal(self.typed_literal()),
            _ => self.not_an_operand(),
        }
    }

    fn call(&mut self, callee: Name) -> Expression {
        let (arguments, has_error) = self.arguments(None);
        Expression::Call(Call {
            callee,
            arguments,
            span: self.since(callee.span),
            has_error,
        })
    }

    /// The arguments in parentheses, and whether they had an error. Only a helper has a list for
    /// those that are `named`.
    pub(super) fn arguments(
        &mut self,
        mut named: Option<&mut Vec<(Name, Expression)>>,
    ) -> (Vec<Expression>, bool) {
        let opening = self.descend();
        let mut arguments = Vec::new();
        let mut is_valid = true;
        while !self.at(TokenKind::CloseParenthesis) {
            let label = named.as_ref().and_then(|_| self.argument_label());
            let argument = self.expression();
            // What the error swallowed may have been any number of arguments.
            is_valid &= !matches!(
                argument,
                Expression::Invalid(..)
                    | Expression::Call(Call {
                        has_error: true,
                        ..
                    })
                    | Expression::Literal(Literal {
                        kind: LiteralKind::Invalid,
                        ..
                    })
            );
            match (label, &mut named) {
                (Some(label), Some(named)) => named.push((label, argument)),
                _ => arguments.push(argument),
            }
            if self.at(TokenKind::Comma) {
                self.advance();
                if self.at(TokenKind::CloseParenthesis) {
                    let error = self.unexpected("an argument");
                    self.report(error.with_help("remove the comma before it"));
                }
            } else if !self.at(TokenKind::CloseParenthesis) {
                if is_valid {
                    let error = self.unexpected("`,` or `)`");
                    self.report(error.with_note(opening, "the arguments start here"));
                }
                is_valid = false;
                if !self.find_argument() {
                    break;
                }
            }
        }
        self.eat(TokenKind::CloseParenthesis);
        self.ascend();
        (arguments, !is_valid)
    }

    /// Takes `name =`, `name:` or `name :=`, if one comes next.
    fn argument_label(&mut self) -> Option<Name> {
        use TokenKind::{Assign, Colon, Equals};
        if !self.at(TokenKind::Identifier) || !matches!(self.next.kind, Assign | Colon | Equals) {
            return None;
        }
        let token = self.advance();
        self.advance();
        Some(Name {
            id: token.name,
            span: token.span,
            annotation: None,
        })
    }

    /// Skips to the next argument or the closing parenthesis. Fails if the call seems to have ended.
    fn find_argument(&mut self) -> bool {
        let mut parentheses = 0usize;
        loop {
            let starts_statement = self.at(TokenKind::Identifier)
                && (self.next.kind == TokenKind::Assign
                    || self.token.starts_line && self.next.kind == TokenKind::OpenParenthesis);
            if self.at_boundary() || self.at(TokenKind::Semicolon) || starts_statement {
                return false;
            }
            match self.token.kind {
                TokenKind::Comma if parentheses == 0 => return self.eat(TokenKind::Comma),
                TokenKind::CloseParenthesis if parentheses == 0 => return true,
                TokenKind::CloseParenthesis => parentheses -= 1,
                TokenKind::OpenParenthesis => parentheses += 1,
                _ => {}
            }
            self.advance();
        }
    }

    fn typed_literal(&mut self) -> Literal {
        let mut literal = self.plain_literal();
        literal.annotation = self.type_annotation();
        if matches!(literal.annotation, Some(Type::Bool)) {
            let fits = match literal.kind {
                LiteralKind::Number(value) => value <= U256::ONE,
                LiteralKind::Bool(_) | LiteralKind::Invalid => true,
                _ => false,
            };
            if !fits {
                let message = "this literal does not fit the type `bool`";
                self.report(
                    Diagnostic::error("invalid_bool", literal.span, message)
                        .with_help("a `bool` is `true`, `false`, 0 or 1"),
                );
            }
        }
        literal
    }

    /// Takes the current token as a literal.
    pub(super) fn plain_literal(&mut self) -> Literal {
        let token = self.advance();
        let (source, span) = (self.source, token.span);
        let kind = match token.kind {
            TokenKind::Number => literal::number(source, span).map(LiteralKind::Number),
            TokenKind::String => literal::string(source, span).map(LiteralKind::String),
            TokenKind::HexString => literal::hex_string(source, span).map(LiteralKind::HexString),
            TokenKind::True => Ok(LiteralKind::Bool(true)),
            TokenKind::False => Ok(LiteralKind::Bool(false)),
            _ => Ok(LiteralKind::Invalid),
        };
        match kind {
            Ok(kind) => Literal::new(kind, span),
            Err(error) => {
                self.report(*error);
                Literal::invalid(span)
            }
        }
    }
}
