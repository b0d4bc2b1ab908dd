//! The extensions `selector!`, `topic!`, `keccak!` and `const!`.

use super::parser::Parser;
use super::token::TokenKind;
use super::tree::{Expression, Literal, LiteralKind, Name};
use super::{name_from_bytes, signature};
use crate::diagnostic::quoted;
use crate::evm::word::keccak256;
use crate::{Diagnostic, U256};

impl Parser<'_> {
    /// An extension, from the `!` after its name.
    pub(super) fn extension(&mut self, name: Name) -> Expression {
        self.advance();
        let extension = name.span.text(self.source);
        let is_known = matches!(extension, "selector" | "topic" | "keccak" | "const");
        if !is_known {
            let message = format!("there is no extension {}", quoted(&format!("{extension}!")));
            self.report(
                Diagnostic::error("unknown_extension", self.since(name.span), message)
                    .with_help("the extensions are `selector!`, `topic!`, `keccak!` and `const!`"),
            );
        }
        if !self.eat(TokenKind::OpenParenthesis) {
            if is_known {
                self.expected("`(`");
            }
            return Expression::Invalid(Vec::new(), self.since(name.span));
        }
        let argument = is_known.then(|| self.extension_argument(extension));
        let mut depth = 1;
        while depth > 0 && !self.at_boundary() {
            match self.advance().kind {
                TokenKind::OpenParenthesis => depth += 1,
                TokenKind::CloseParenthesis => depth -= 1,
                _ => {}
            }
        }
        let span = self.since(name.span);
        let argument = argument.flatten();
        let Some((argument, bytes)) = argument.as_ref().and_then(|a| Some((a.span, a.bytes()?)))
        else {
            return Expression::Invalid(Vec::new(), span);
        };
        if extension == "const" {
            return Expression::Constant(name_from_bytes(bytes), span);
        }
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

    fn extension_argument(&mut self, extension: &str) -> Option<Literal> {
        let is_string = matches!(
            self.token.kind,
            TokenKind::String | TokenKind::InvalidLiteral
        );
        if is_string || extension == "keccak" && self.at(TokenKind::HexString) {
            let literal = self.plain_literal();
            if self.at(TokenKind::CloseParenthesis) {
                return Some(literal);
            } else if literal.bytes().is_some() {
                self.expected("`)`");
            }
            return None;
        }
        let help = match extension {
            "selector" => {
                "write the signature, as in `selector!(\"f(uint256)\")`; \
                 a bare name needs a `yul!` module whose `abi` block declares it"
            }
            "topic" => {
                "write the signature, as in `topic!(\"E(uint256)\")`; \
                 a bare name needs a `yul!` module whose `abi` block declares it"
            }
            "keccak" => "write the text in quotes, as in `keccak!(\"text\")`",
            _ => "a Rust expression can stand only in Yul that is written inside `yul! { … }`",
        };
        let message = format!("`{extension}!` takes a string here");
        self.report_here("extension_argument", &message, help);
        None
    }
}
