//! The checked tree: a valid program with every name resolved and every literal evaluated.

use crate::evm::Opcode;
use crate::{Span, U256};

/// An index into [`Code::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct FunctionId(pub u32);

/// An index into [`Code::variables`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct VariableId(pub u32);

#[derive(Debug)]
pub(crate) struct Object {
    /// `object` for a bare block.
    pub name: String,
    /// The name's literal, or a bare block's opening brace.
    pub name_span: Span,
    pub code: Code,
    pub children: Vec<Child>,
}

#[derive(Debug)]
pub(crate) enum Child {
    Object(Object),
    Data { name: String, bytes: Vec<u8> },
}

#[derive(Debug)]
pub(crate) struct Code {
    pub body: Block,
    /// All functions, however deep their definitions are nested.
    pub functions: Vec<Function>,
    /// All variables, of the body and of every function.
    pub variables: Vec<Variable>,
}

#[derive(Debug)]
pub(crate) struct Variable {
    pub name: String,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub name: String,
    pub name_span: Span,
    pub parameters: Vec<VariableId>,
    pub results: Vec<VariableId>,
    pub body: Block,
}

/// Function definitions are not among the statements.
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
    Let(Vec<VariableId>, Option<Expression>),
    Assign(Vec<VariableId>, Expression),
    Expression(Expression),
    If(Expression, Block),
    Switch {
        value: Expression,
        cases: Vec<Case>,
        default: Option<Block>,
    },
    For {
        init: Block,
        condition: Expression,
        post: Block,
        body: Block,
    },
    Break,
    Continue,
    Leave,
}

#[derive(Debug)]
pub(crate) struct Case {
    pub value: U256,
    /// The literal, or the whole `selector!(…)`.
    pub value_span: Span,
    pub body: Block,
}

#[derive(Debug)]
pub(crate) struct Expression {
    pub kind: ExpressionKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum ExpressionKind {
    /// Also `selector!`, `topic!` and `keccak!`.
    Literal(U256),
    Variable(VariableId),
    Symbol(Symbol),
    MemoryGuard(U256),
    /// Arguments stand in source order, without those that must be literals.
    Call(Callee, Vec<Expression>),
}

#[derive(Debug)]
pub(crate) enum Callee {
    Function(FunctionId),
    /// `datacopy` is `codecopy`.
    Opcode(Opcode),
    /// The arguments are the offset and the value.
    SetImmutable(String),
    Verbatim {
        code: Vec<u8>,
        outputs: usize,
    },
}

/// A word that is fixed before the code runs, but not known to the optimizer.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Symbol {
    /// The path holds an index into `children` for each level; it is empty for the object itself.
    DataSize(Vec<usize>),
    DataOffset(Vec<usize>),
    Immutable(String),
    Library(String),
    /// `const!("name")`
    Constant(String),
}
