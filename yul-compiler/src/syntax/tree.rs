//! The syntax tree: the program as it was written.
//!
//! The `Invalid` variants stand where the parser reported an error, so a tree that parsed without
//! errors has none. `expand` takes out imports, constants and helpers before `sema` sees it.

use super::NameId;
use crate::diagnostic::counted;
use crate::{Diagnostic, Span, U256};

#[derive(Clone, Debug)]
pub(crate) struct Object {
    /// `None` for a bare block.
    pub name: Option<Literal>,
    pub code: Block,
    pub children: Vec<Child>,
    /// The path of the import that it stands for.
    pub imported_at: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) enum Child {
    Object(Object),
    Data { name: Literal, value: Literal },
    Import(Import),
}

/// `import "path" as alias`
#[derive(Clone, Debug)]
pub(crate) struct Import {
    pub path: Literal,
    pub alias: Option<Name>,
}

/// `pub const NAME := value`
#[derive(Clone, Debug)]
pub(crate) struct Constant {
    pub name: Name,
    pub value: Expression,
    pub is_public: bool,
}

/// `name!(arguments, named = value)`, for a name that `expand` knows.
#[derive(Clone, Debug)]
pub(crate) struct Helper {
    pub name: Name,
    pub arguments: Vec<Expression>,
    pub named: Vec<(Name, Expression)>,
    pub span: Span,
    /// Whether the arguments had an error, so that their number may be wrong.
    pub has_error: bool,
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

#[derive(Clone, Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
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
    Import(Box<Import>),
    Constant(Box<Constant>),
}

#[derive(Clone, Debug)]
pub(crate) struct Function {
    pub name: Name,
    pub parameters: Vec<Name>,
    pub results: Vec<Name>,
    pub body: Block,
    /// Whether the header had an error, so that the counts of parameters and results may be wrong.
    pub has_error: bool,
    pub provenance: Provenance,
}

/// Who wrote a function into the object that holds it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Provenance {
    Written,
    Imported,
    /// By a helper.
    Generated,
}

#[derive(Clone, Debug)]
pub(crate) struct For {
    pub init: Block,
    pub condition: Expression,
    pub post: Block,
    pub body: Block,
}

#[derive(Clone, Debug)]
pub(crate) struct Case {
    /// `None` for `default`.
    pub value: Option<Literal>,
    pub body: Block,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Expression {
    Literal(Literal),
    Name(Name),
    Call(Call),
    /// `const!("name")`, with the width of its push in bytes.
    Constant(String, u8, Span),
    Helper(Box<Helper>),
    /// Holds the parts that did parse, whose own errors are still worth reporting.
    Invalid(Vec<Expression>, Span),
}

#[derive(Clone, Debug)]
pub(crate) struct Call {
    pub callee: Name,
    pub arguments: Vec<Expression>,
    pub span: Span,
    /// Whether the arguments had an error, so that their number may be wrong.
    pub has_error: bool,
}

/// A literal. Its span leaves out a type annotation.
#[derive(Clone, Debug)]
pub(crate) struct Literal {
    pub kind: LiteralKind,
    pub span: Span,
    pub annotation: Option<Type>,
}

#[derive(Clone, Debug)]
pub(crate) enum LiteralKind {
    Number(U256),
    Bool(bool),
    /// With escapes resolved.
    String(Vec<u8>),
    HexString(Vec<u8>),
    /// The value of a `selector!`, `topic!` or `keccak!`.
    Hash(U256),
    /// A constant's name or a helper after `case`, which `expand` replaces by its value.
    Unexpanded(Box<Expression>),
    /// The path of `include_bytes!("path")`, which `expand` replaces by the file's bytes.
    File(Vec<u8>),
    /// `const!("name")` as data, with its bytes if a `define` gives them.
    LateData(String, Vec<u8>),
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

impl Object {
    /// The object of a bare block.
    pub fn bare(code: Block) -> Self {
        Self {
            name: None,
            code,
            children: Vec::new(),
            imported_at: None,
        }
    }
}

impl StatementKind {
    /// Whether a library may hold it.
    pub fn is_definition(&self) -> bool {
        matches!(
            self,
            Self::Function(_) | Self::Import(_) | Self::Constant(_)
        )
    }
}

impl Expression {
    pub fn span(&self) -> Span {
        match self {
            Self::Literal(Literal { span, .. })
            | Self::Name(Name { span, .. })
            | Self::Call(Call { span, .. })
            | Self::Constant(_, _, span)
            | Self::Invalid(_, span) => *span,
            Self::Helper(helper) => helper.span,
        }
    }
}

impl Call {
    /// The error for not having `wanted` arguments. `name` is the callee's, in backticks.
    pub fn wrong_count(&self, name: &str, wanted: usize) -> Diagnostic {
        let (wanted, given) = (counted(wanted, "argument"), self.arguments.len());
        let verb = if given == 1 { "was" } else { "were" };
        let message = format!("{name} takes {wanted}, but {given} {verb} given");
        Diagnostic::error("argument_count", self.callee.span, message)
    }
}

impl LiteralKind {
    /// The word that it stands for; `None` for a string of more than 32 bytes, or after an error.
    pub fn word(&self) -> Option<U256> {
        match self {
            Self::Number(value) | Self::Hash(value) => Some(*value),
            Self::Bool(value) => Some(if *value { U256::ONE } else { U256::ZERO }),
            Self::String(bytes) | Self::HexString(bytes) => {
                let mut word = [0; 32];
                word.get_mut(..bytes.len())?.copy_from_slice(bytes);
                Some(U256::from_be_bytes(word))
            }
            Self::Unexpanded(_) | Self::File(_) | Self::LateData(..) | Self::Invalid => None,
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

    /// The error for a string that is used as a word, and does not fit in one.
    pub fn too_long(&self) -> Diagnostic {
        let length = self.bytes().map_or(0, <[u8]>::len);
        let message = format!("this string has {length} bytes; a word holds 32");
        Diagnostic::error("string_too_long", self.span, message)
            .with_help("split it into words, or put it in a `data` section")
    }

    /// The bytes of a string or a hex string.
    pub fn bytes(&self) -> Option<&[u8]> {
        match &self.kind {
            LiteralKind::String(bytes) | LiteralKind::HexString(bytes) => Some(bytes),
            _ => None,
        }
    }
}
