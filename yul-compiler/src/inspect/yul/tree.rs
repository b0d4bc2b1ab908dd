//! The Yul that is being written, with numbers in place of the variables' names.

/// An index into [`Variables::hints`](super::Variables). The first ones are the function's values.
pub(super) type Variable = usize;

pub(super) enum Expression {
    /// A literal, or a builtin whose arguments are all literals.
    Fixed(String),
    Variable(Variable),
    Call(String, Vec<Expression>),
}

pub(super) enum Statement {
    Let(Vec<Variable>, Option<Expression>),
    /// With no variables, the expression alone.
    Assign(Vec<Variable>, Expression),
    /// With a second body it is written as a `switch`.
    If(Expression, Vec<Statement>, Vec<Statement>),
    /// The value, the cases and the default.
    Switch(Expression, Vec<(String, Vec<Statement>)>, Vec<Statement>),
    For(Box<For>),
    Break,
    Continue,
    Leave,
}

pub(super) struct For {
    pub init: Vec<Statement>,
    pub condition: Expression,
    pub post: Vec<Statement>,
    pub body: Vec<Statement>,
}

impl Expression {
    pub fn one() -> Self {
        Self::Fixed("1".to_owned())
    }

    /// A condition that holds when this one does not.
    pub fn negated(self) -> Self {
        match self {
            Self::Call(name, mut arguments) if name == "iszero" => arguments.remove(0),
            other => Self::Call("iszero".to_owned(), vec![other]),
        }
    }

    pub fn for_each_variable(&mut self, visit: &mut dyn FnMut(&mut Variable)) {
        match self {
            Self::Fixed(_) => {}
            Self::Variable(variable) => visit(variable),
            Self::Call(_, arguments) => {
                for argument in arguments {
                    argument.for_each_variable(visit);
                }
            }
        }
    }
}

impl Statement {
    /// Evaluates an expression that has a result, for its effects.
    pub fn discarding(value: Expression) -> Self {
        Self::Assign(Vec::new(), Expression::Call("pop".to_owned(), vec![value]))
    }

    /// Visits the variables that it reads or writes itself, without those in its bodies.
    pub fn for_each_variable(&mut self, visit: &mut dyn FnMut(&mut Variable)) {
        match self {
            Self::Let(targets, None) => targets.iter_mut().for_each(visit),
            Self::Let(targets, Some(value)) | Self::Assign(targets, value) => {
                value.for_each_variable(visit);
                targets.iter_mut().for_each(visit);
            }
            Self::If(value, ..) | Self::Switch(value, ..) => value.for_each_variable(visit),
            Self::For(repeat) => repeat.condition.for_each_variable(visit),
            Self::Break | Self::Continue | Self::Leave => {}
        }
    }

    pub fn bodies(&mut self) -> Vec<&mut Vec<Self>> {
        match self {
            Self::If(_, then, otherwise) => vec![then, otherwise],
            Self::Switch(_, cases, default) => {
                let cases = cases.iter_mut().map(|(_, body)| body);
                cases.chain([default]).collect()
            }
            Self::For(repeat) => vec![&mut repeat.body, &mut repeat.post],
            _ => Vec::new(),
        }
    }
}
