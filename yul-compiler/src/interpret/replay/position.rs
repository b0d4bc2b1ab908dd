//! The stack of Yul calls at one moment of a replay, with its variables.

use crate::interpret::frame::Frame;
use crate::sema::tree::{Code, Function};
use crate::{Span, U256};

/// A call of a Yul function that has not returned.
pub(super) struct Call<'a> {
    pub function: &'a Function,
    pub site: Span,
    pub arguments: Vec<U256>,
    /// How many declarations its callers had made.
    pub declarations: usize,
}

/// Where a replay is.
pub struct Position<'a> {
    pub(super) span: Span,
    /// Outermost first.
    pub(super) calls: &'a [Call<'a>],
    pub(super) code: &'a Code,
    pub(super) frame: &'a Frame<'a>,
}

/// One running function, or the top-level code.
#[derive(Clone, Debug)]
pub struct Level {
    /// The function's name.
    pub function: Option<String>,
    /// What it is doing.
    pub span: Span,
    /// Those in scope, in the order of their declarations: parameters, results, and then the rest.
    pub variables: Vec<Variable>,
}

/// A variable that is in scope.
#[derive(Clone, Debug)]
pub struct Variable {
    /// Its name.
    pub name: String,
    /// The place of that name in its declaration, or of the helper that declared it.
    pub span: Span,
    /// What it holds.
    pub value: U256,
    /// What was passed for it, if it is a parameter.
    pub argument: Option<U256>,
}

impl Position<'_> {
    /// The operation at hand, and then each call that led to it.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let sites = self.calls.iter().rev().map(|call| call.site);
        std::iter::once(self.span).chain(sites)
    }

    /// Innermost first.
    pub fn levels(&self) -> Vec<Level> {
        let mut values = self.frame.variables.clone();
        let mut declared = &self.frame.hidden[..];
        let calls = self.calls.iter().rev().map(Some).chain([None]);
        let level = |(call, span): (Option<&Call<'_>>, Span)| {
            let (outer, own) = declared.split_at(call.map_or(0, |call| call.declarations));
            declared = outer;
            let mut own = own.to_vec();
            own.sort_by_key(|(id, _)| id.0);
            let mut variables = Vec::new();
            for (index, (id, hidden)) in own.into_iter().enumerate() {
                let declaration = &self.code.variables[id.0 as usize];
                variables.push(Variable {
                    name: declaration.name.clone(),
                    span: declaration.span,
                    // An outer call of the same function sees the value that this one hides.
                    value: std::mem::replace(&mut values[id.0 as usize], hidden),
                    argument: call.and_then(|call| call.arguments.get(index).copied()),
                });
            }
            let function = call.map(|call| call.function.name.clone());
            Level {
                function,
                span,
                variables,
            }
        };
        calls.zip(self.spans()).map(level).collect()
    }
}
