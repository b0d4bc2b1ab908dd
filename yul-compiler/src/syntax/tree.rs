//! The syntax tree: the program as it was written.
//!
//! The `Invalid` variants stand where the parser reported an error, so a tree that parsed without
//! errors has none.

use super::NameId;
use crate::{Span, U256};

#[derive(Debug)]
pub(crate) struct Object {
    /// `None` for a bare block.
    pub name: Option<Literal>,
    pub code: Block,
    pub children: Vec<Child>,
}

#[derive(Debug)]
pub(crate) enum Child {
    Object(Object),
    Data { name: Literal, value: Literal },
}

/// The types of typed Yul.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Type {
    U256,
    Bool,
}

/// An identifier. Its span leaves out a type annotation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Name {
    pub id: NameId,
    pub span: Span,
    /// Only a declaration has one.
    pub annotation: Option<Type>,
}

#[derive(Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Block(Block),
    Function(Box<Function>),
    Let(Vec<Name>, Option<Expression>),
    Assign(Vec<Name>, Expression),
    Expression(Expression),
    If(Box<Expression>, Block),
    /// The default case, if any, is the last.
    Switch(Expression, Vec<Case>),
    For(Box<For>),
    Break,
    Continue,
    Leave,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub results: Vec<Name>,
    pub body: Block,
    /// Whether the header had an error, so that the counts of parameters and results may be wrong.
    pub has_error: bool,
}

#[derive(Debug)]
pub(crate) struct For {
    pub init: Block,
    pub condition: Expression,
    pub post: Block,
    pub body: Block,
}

#[derive(Debug)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub value: Option<Literal>,
    pub body: Block,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Expression {
    Literal(Literal),
    Name(Name),
    Call(Call),
    /// `const!("name")`
    Constant(String, Span),
    /// Holds the parts that did parse, whose own errors are still worth reporting.
    Invalid(Vec<Expression>, Span),
}

#[derive(Debug)]
pub(crate) struct Call {
    pub callee: Name,
    pub arguments: Vec<Expression>,
    pub span: Span,
    /// Whether the arguments had an error, so that their number may be wrong.
    pub has_error: bool,
}

/// A literal. Its span leaves out a type annotation.
#[derive(Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
    pub annotation: Option<Type>,
}

#[derive(Debug)]
pub(crate) enum LiteralKind {
    Number(U256),
    Bool(bool),
    /// With escapes resolved.
    String(Vec<u8>),
    HexString(Vec<u8>),
    /// The value of a `selector!`, `topic!` or `keccak!`.
    Hash(U256),
    Invalid,
}

impl Type {
    pub fn name(self) -> &'static str {
        match self {
            Self::U256 => "u256",
            Self::Bool => "bool",
        }
    }
}

impl Expression {
    pub fn span(&self) -> Span {
        match self {
            Self::Literal(Literal { span, .. })
            | Self::Name(Name { span, .. })
            | Self::Call(Call { span, .. })
            | Self::Constant(_, span)
            | Self::Invalid(_, span) => *span,
        }
    }
}

impl Literal {
    pub fn new(kind: LiteralKind, span: Span) -> Self {
        Self {
            kind,
            span,
            annotation: None,
        }
    }

    pub fn invalid(span: Span) -> Self {
        Self::new(LiteralKind::Invalid, span)
    }

    /// The bytes of a string or a hex string.
    pub fn bytes(&self) -> Option<&[u8]> {
        match &self.kind {
            LiteralKind::String(bytes) | LiteralKind::HexString(bytes) => Some(bytes),
            _ => None,
        }
    }
}
