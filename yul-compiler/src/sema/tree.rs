//! The checked tree: a valid program with every name resolved and every literal evaluated.

use crate::evm::Opcode;
pub(crate) use crate::syntax::tree::Provenance;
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
    /// Each `data "…" const!("name")`: its index among the children, that name and its place. The
    /// child holds the bytes if a define gives them, but the code must not depend on that.
    pub late_data: Vec<(usize, String, Span)>,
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
    pub provenance: Provenance,
    pub parameters: Vec<VariableId>,
    pub results: Vec<VariableId>,
    pub body: Block,
}

/// Function definitions are not among the statements.
#[derive(Debug, Default)]
pub(crate) struct Block {
    pub statements: Vec<Statement>,
    /// They stand apart from the statements, so that no stage but a replay can depend on them.
    pub debugs: Vec<DebugLine>,
    pub span: Span,
}

/// `debug!("label", arguments…)`
#[derive(Debug)]
pub(crate) struct DebugLine {
    /// How many of the block's statements come before it.
    pub position: usize,
    pub label: String,
    pub arguments: Vec<Expression>,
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
    /// `datacopy` is `codecopy`, and the logical `not` of typed Yul is `iszero`.
    Opcode(Opcode),
    /// Gives its argument if that is 0 or 1, and else halts as `invalid()` does.
    U256ToBool,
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
    /// `const!("name")`, with the width of its push in bytes.
    Constant(String, u8),
}

impl Code {
    /// Visits every statement, of the body and then of each function.
    pub fn for_each_statement<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        self.body.for_each_statement(visit);
        for function in &self.functions {
            function.body.for_each_statement(visit);
        }
    }

    /// Every `debug!`, in no order.
    pub fn debugs(&self) -> Vec<&DebugLine> {
        let mut blocks = vec![&self.body];
        blocks.extend(self.functions.iter().map(|function| &function.body));
        self.for_each_statement(&mut |statement| match &statement.kind {
            StatementKind::Block(body) | StatementKind::If(_, body) => blocks.push(body),
            StatementKind::Switch { cases, default, .. } => {
                blocks.extend(cases.iter().map(|case| &case.body).chain(default));
            }
            StatementKind::For {
                init, post, body, ..
            } => blocks.extend([init, post, body]),
            _ => {}
        });
        blocks.iter().flat_map(|block| &block.debugs).collect()
    }

    /// Visits every expression, arguments included.
    pub fn for_each_expression<'a>(&'a self, visit: &mut impl FnMut(&'a Expression)) {
        self.for_each_statement(&mut |statement| {
            if let Some(expression) = statement.expression() {
                expression.for_each(visit);
            }
        });
    }

    /// By variable: the expressions that are assigned or passed to it. A call with several results
    /// stands for each of them.
    pub fn definitions(&self) -> Vec<Vec<&Expression>> {
        let mut definitions = vec![Vec::new(); self.variables.len()];
        self.for_each_statement(&mut |statement| {
            if let StatementKind::Let(targets, Some(value))
            | StatementKind::Assign(targets, value) = &statement.kind
            {
                for target in targets {
                    definitions[target.0 as usize].push(value);
                }
            }
        });
        self.for_each_expression(&mut |expression| {
            if let ExpressionKind::Call(Callee::Function(id), arguments) = &expression.kind {
                let parameters = &self.functions[id.0 as usize].parameters;
                for (parameter, argument) in parameters.iter().zip(arguments) {
                    definitions[parameter.0 as usize].push(argument);
                }
            }
        });
        definitions
    }
}

impl Block {
    /// Visits every statement, each before those nested in it.
    pub fn for_each_statement<'a>(&'a self, visit: &mut impl FnMut(&'a Statement)) {
        for statement in &self.statements {
            visit(statement);
            match &statement.kind {
                StatementKind::Block(body) | StatementKind::If(_, body) => {
                    body.for_each_statement(visit)
                }
                StatementKind::Switch { cases, default, .. } => {
                    for body in cases.iter().map(|case| &case.body).chain(default) {
                        body.for_each_statement(visit);
                    }
                }
                StatementKind::For {
                    init, post, body, ..
                } => {
                    for part in [init, post, body] {
                        part.for_each_statement(visit);
                    }
                }
                _ => {}
            }
        }
    }
}

impl Statement {
    /// Its own value or condition, not those of the statements in it.
    pub fn expression(&self) -> Option<&Expression> {
        match &self.kind {
            StatementKind::Let(_, value) => value.as_ref(),
            StatementKind::Assign(_, value)
            | StatementKind::Expression(value)
            | StatementKind::If(value, _)
            | StatementKind::Switch { value, .. }
            | StatementKind::For {
                condition: value, ..
            } => Some(value),
            StatementKind::Block(_)
            | StatementKind::Break
            | StatementKind::Continue
            | StatementKind::Leave => None,
        }
    }
}

impl Expression {
    /// The opcode and its arguments, if it is a call of one.
    pub fn as_opcode(&self) -> Option<(Opcode, &[Self])> {
        match &self.kind {
            ExpressionKind::Call(Callee::Opcode(opcode), arguments) => Some((*opcode, arguments)),
            _ => None,
        }
    }

    /// Visits it, and then all that is nested in it.
    pub fn for_each<'a>(&'a self, visit: &mut impl FnMut(&'a Self)) {
        visit(self);
        if let ExpressionKind::Call(_, arguments) = &self.kind {
            for argument in arguments {
                argument.for_each(visit);
            }
        }
    }
}
