//! The tokens of Yul, and those of other languages that people write by habit.

use super::NameId;
use crate::Span;

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
    /// Meaningful for an identifier only.
    pub name: NameId,
    pub starts_line: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    Identifier,
    Number,
    String,
    HexString,
    /// A literal that the lexer has reported.
    InvalidLiteral,
    True,
    False,
    Function,
    Let,
    If,
    Switch,
    Case,
    Default,
    For,
    Break,
    Continue,
    Leave,
    OpenBrace,
    CloseBrace,
    OpenParenthesis,
    CloseParenthesis,
    Comma,
    Colon,
    Assign,
    Arrow,
    Bang,
    Equals,
    Semicolon,
    /// `+`, `==`, `&&`, `+=` and the like.
    Operator,
    /// Any other punctuation.
    Other,
    End,
}

impl TokenKind {
    pub fn of_word(word: &str) -> Self {
        match word.as_bytes() {
            b"true" => Self::True,
            b"false" => Self::False,
            b"function" => Self::Function,
            b"let" => Self::Let,
            b"if" => Self::If,
            b"switch" => Self::Switch,
            b"case" => Self::Case,
            b"default" => Self::Default,
            b"for" => Self::For,
            b"break" => Self::Break,
            b"continue" => Self::Continue,
            b"leave" => Self::Leave,
            _ => Self::Identifier,
        }
    }

    /// Whether it is a keyword that begins a statement or a case.
    pub fn is_statement_keyword(self) -> bool {
        matches!(
            self,
            Self::Function
                | Self::Let
                | Self::If
                | Self::Switch
                | Self::Case
                | Self::Default
                | Self::For
                | Self::Break
                | Self::Continue
                | Self::Leave
        )
    }

    pub fn is_keyword(self) -> bool {
        self.is_statement_keyword() || matches!(self, Self::True | Self::False)
    }

    pub fn starts_expression(self) -> bool {
        matches!(
            self,
            Self::Identifier
                | Self::Number
                | Self::String
                | Self::HexString
                | Self::InvalidLiteral
                | Self::True
                | Self::False
        )
    }
}
