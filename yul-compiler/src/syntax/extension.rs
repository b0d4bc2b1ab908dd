//! The forms `name!(…)`: hashes, `const!`, `include_bytes!` and the helpers.

use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{Expression, Helper, Literal, LiteralKind, Name};
use super::{name_from_bytes, signature};
use crate::diagnostic::quoted;
use crate::evm::word::keccak256;
use crate::{Diagnostic, U256};

/// The extensions whose arguments are Yul expressions.
const HELPERS: [&str; 6] = ["arguments", "call", "debug", "dispatch", "emit", "revert"];

impl Parser<'_> {
    /// An extension, from the `!` after its name.
    pub(super) fn extension(&mut self, name: Name) -> Expression {
        self.advance();
        let extension = name.span.text(self.source);
        let has_bare_name =
            matches!(extension, "selector" | "topic") && self.next.kind == TokenKind::Identifier;
        if self.at(TokenKind::OpenParenthesis) && (HELPERS.contains(&extension) || has_bare_name) {
            return self.helper(name);
        }
        let is_known = matches!(extension, "selector" | "topic" | "keccak" | "const")
            || HELPERS.contains(&extension);
        if extension == "include_bytes" {
            let message = "`include_bytes!` cannot stand in code";
            let error = Diagnostic::error("misplaced_data", self.since(name.span), message);
            self.report(error.with_help(
                "write `data \"name\" include_bytes!(\"file\")` after the code, and `datacopy` it",
            ));
        } else if !is_known {
            let message = format!("there is no extension {}", quoted(&format!("{extension}!")));
            self.report(
                Diagnostic::error("unknown_extension", self.since(name.span), message).with_help(
                    format!(
                        "the extensions are `selector!`, `topic!`, `keccak!`, `const!`, `{}!`",
                        HELPERS.join("!`, `")
                    ),
                ),
            );
        }
        if !self.eat(TokenKind::OpenParenthesis) {
            if is_known {
                self.expected("`(`");
            }
            return Expression::Invalid(Vec::new(), self.since(name.span));
        }
        if extension == "const" {
            self.needs_expansion = true;
            let argument = self.late_name();
            self.skip_arguments();
            return match argument {
                Some((late, width)) => Expression::Constant(late, width, self.since(name.span)),
                None => Expression::Invalid(Vec::new(), self.since(name.span)),
            };
        }
        let argument = is_known.then(|| self.extension_argument(extension));
        self.skip_arguments();
        let span = self.since(name.span);
        let argument = argument.flatten();
        let Some((argument, bytes)) = argument.as_ref().and_then(|a| Some((a.span, a.bytes()?)))
        else {
            return Expression::Invalid(Vec::new(), span);
        };
        if extension != "keccak"
            && let Err(fault) = signature::check(&String::from_utf8_lossy(bytes))
        {
            let error = Diagnostic::error("invalid_signature", argument, fault.message);
            self.report(error.with_help(fault.help));
            return Expression::Invalid(Vec::new(), span);
        }
        let hash = keccak256(bytes);
        let length = if extension == "selector" { 4 } else { 32 };
        let kind = LiteralKind::Hash(U256::from_be_slice(&hash[..length]));
        let annotation = self.type_annotation();
        Expression::Literal(Literal {
            kind,
            span,
            annotation,
        })
    }

    /// Takes what is left of an extension's parentheses.
    fn skip_arguments(&mut self) {
        let mut depth = 1;
        while depth > 0 && !self.at_boundary() {
            match self.advance().kind {
                TokenKind::OpenParenthesis => depth += 1,
                TokenKind::CloseParenthesis => depth -= 1,
                _ => {}
            }
        }
    }

    fn helper(&mut self, name: Name) -> Expression {
        self.needs_expansion = true;
        let mut named = Vec::new();
        let (arguments, has_error) = self.arguments(Some(&mut named));
        Expression::Helper(Box::new(Helper {
            name,
            arguments,
            named,
            span: self.since(name.span),
            has_error,
        }))
    }

    /// The argument of `const!`: a string or a Rust path, and the width in bytes that a cast gives.
    fn late_name(&mut self) -> Option<(String, u8)> {
        let first = self.token.span;
        let mut name = String::new();
        if self.at(TokenKind::String) || self.at(TokenKind::InvalidLiteral) {
            name = name_from_bytes(self.plain_literal().bytes()?);
        } else {
            while self.at(TokenKind::Colon)
                || self.at(TokenKind::Identifier) && (name.is_empty() || name.ends_with(':'))
            {
                name += self.advance().span.text(self.source);
            }
        }
        let mut width = Some(32);
        if self.at_word("as") {
            self.advance();
            width = match self.advance().span.text(self.source) {
                "u8" => Some(1),
                "u16" => Some(2),
                "u32" => Some(4),
                "u64" | "usize" => Some(8),
                "u128" => Some(16),
                "i8" | "i16" | "i32" | "i64" | "i128" | "isize" => Some(32),
                _ => None,
            };
        }
        if self.at(TokenKind::CloseParenthesis) && self.token.span != first && width.is_some() {
            return Some(name).zip(width);
        }
        let message = "`const!` takes a name here, which may be cast to an integer type";
        let help = "any other Rust expression can stand only in Yul that is compiled inside `yul!`";
        self.report(Diagnostic::error("extension_argument", first, message).with_help(help));
        None
    }

    /// The value of a `data` section that is `include_bytes!(…)` or `const!(…)`.
    pub(super) fn data_extension(&mut self) -> Literal {
        self.needs_expansion = true;
        let (extension, first) = (self.text(), self.token.span);
        if !matches!(extension, "const" | "include_bytes") {
            self.expected("a string, a hex string, `include_bytes!` or `const!`");
        }
        self.advance();
        self.advance();
        if !self.eat(TokenKind::OpenParenthesis) {
            self.expected("`(`");
            return Literal::invalid(self.since(first));
        }
        let kind = match extension {
            "const" => (self.late_name()).map(|(name, _)| LiteralKind::LateData(name, Vec::new())),
            "include_bytes" => (self.extension_argument(extension))
                .and_then(|path| Some(LiteralKind::File(path.bytes()?.to_vec()))),
            _ => None,
        };
        self.skip_arguments();
        Literal::new(kind.unwrap_or(LiteralKind::Invalid), self.since(first))
    }

    fn extension_argument(&mut self, extension: &str) -> Option<Literal> {
        let is_string = matches!(
            self.token.kind,
            TokenKind::String | TokenKind::InvalidLiteral
        );
        if is_string || extension == "keccak" && self.at(TokenKind::HexString) {
            let literal = match extension {
                "include_bytes" => self.path(),
                _ => self.plain_literal(),
            };
            if self.at(TokenKind::CloseParenthesis) {
                return Some(literal);
            } else if literal.bytes().is_some() {
                self.expected("`)`");
            }
            return None;
        }
        let help = match extension {
            "selector" => "write the signature, as in `selector!(\"f(uint256)\")`",
            "topic" => "write the signature, as in `topic!(\"E(uint256)\")`",
            "keccak" => "write the text in quotes, as in `keccak!(\"text\")`",
            _ => "write the path in quotes, as in `include_bytes!(\"table.bin\")`",
        };
        let message = format!("`{extension}!` takes a string here");
        self.report_here("extension_argument", &message, help);
        None
    }
}
