//! What a helper may ask of the expander, and how it writes code.

use super::scope::{Declared, Target};
use super::{Expander, helpers};
use crate::source::Sources;
use crate::syntax::tree::{Block, Expression, Literal, Name, Provenance, StatementKind};
use crate::syntax::{self, NameId};
use crate::{Diagnostic, EvmVersion, Span};

/// What takes a helper's place.
pub(super) enum Expansion {
    Expression(Expression),
    /// Only for a helper that stands as a statement.
    Block(Block),
}

pub(super) struct Context<'e, 'a, 's> {
    pub(super) expander: &'e mut Expander<'a, 's>,
}

impl<'a> Context<'_, 'a, '_> {
    pub fn state(&mut self) -> &mut helpers::State {
        &mut self.expander.helpers
    }

    pub fn sources(&self) -> &'a Sources {
        self.expander.sources
    }

    pub fn fork(&self) -> EvmVersion {
        self.expander.settings.fork
    }

    /// The inside of the file's `abi` block or, in a library without one, of the importing object's.
    pub fn abi(&self) -> Option<Span> {
        self.expander.unit.abi
    }

    /// Whether the code is that of a file's outermost object.
    pub fn is_constructor_of_file(&self) -> bool {
        self.expander.unit.is_outermost
    }

    /// The name of the object whose code it is.
    pub fn object_name(&self) -> Vec<u8> {
        let name = self.expander.unit.name.as_deref();
        name.unwrap_or(b"object").to_vec()
    }

    pub fn text(&self, name: Name) -> &str {
        self.expander.text(name)
    }

    pub fn report(&mut self, error: Diagnostic) {
        self.expander.report(error);
    }

    /// The user's function of this name that is in scope. An imported one becomes part of the object.
    pub fn function(&mut self, name: &str) -> Option<Declared> {
        let Target::Function(declared, source) = self.expander.scope.get(name)?.target else {
            return None;
        };
        source
            .into_iter()
            .for_each(|it| self.expander.unit.need(it));
        Some(declared)
    }

    /// Adds the function `name`, whose definition `text` gives, unless the object has it. Later
    /// quotes call it by that name.
    pub fn define(&mut self, name: &str, span: Span, text: impl FnOnce() -> String) {
        if self.expander.unit.generated_names.contains_key(name) {
            return;
        }
        let id = self.expander.parsed.names.fresh(name, true);
        (self.expander.unit.generated_names).insert(name.to_owned(), id);
        let definition = self.quote(&text(), span, &[]).statements;
        self.expander.unit.generated.extend(definition);
    }

    /// Parses statements that a helper has written. Each node gets `span`, and `$0`, `$1` and so on
    /// stand for the `holes`. Its other names never clash with the user's.
    pub fn quote(&mut self, text: &str, span: Span, holes: &[Expression]) -> Block {
        self.expander.findings.first_addition.get_or_insert(span);
        let braced = format!("{{{text}\n}}");
        let parsed = syntax::parse(&braced);
        if let Some(error) = parsed.errors.into_sorted().first() {
            let mut fault = Diagnostic::internal(&format!("in a helper, {}", error.message));
            fault.span = span;
            self.report(fault);
            let statements = Vec::new();
            return Block { statements, span };
        }
        let mut adopt = |id: NameId| {
            let (text, expander) = (parsed.names.text(id), &mut *self.expander);
            let hole = text.strip_prefix('$').and_then(|index| index.parse().ok());
            match (hole, expander.unit.generated_names.get(text)) {
                (Some(index), _) => Adopted::Hole(index),
                (_, Some(&defined)) => Adopted::Name(defined),
                _ => {
                    Adopted::Name((expander.parsed.names).fresh(text, parsed.names.is_declared(id)))
                }
            }
        };
        let names = (0..parsed.names.len() as u32).map(|id| adopt(NameId(id)));
        let quote = Quote {
            names: names.collect(),
            holes,
            span,
        };
        let mut block = parsed.root.code;
        quote.block(&mut block);
        block
    }

    /// Like [`quote`](Self::quote), for one expression.
    pub fn quote_expression(&mut self, text: &str, span: Span, holes: &[Expression]) -> Expression {
        let mut block = self.quote(&format!("let _ := {text}"), span, holes);
        match block.statements.pop().map(|statement| statement.kind) {
            Some(StatementKind::Let(_, Some(value))) => value,
            _ => Expression::Invalid(Vec::new(), span),
        }
    }
}

#[derive(Clone, Copy)]
enum Adopted {
    Name(NameId),
    Hole(usize),
}

/// Moves a tree that was parsed by itself into the program.
struct Quote<'h> {
    /// By the name's number in the quoted text.
    names: Vec<Adopted>,
    holes: &'h [Expression],
    span: Span,
}

impl Quote<'_> {
    fn block(&self, block: &mut Block) {
        block.span = self.span;
        for statement in &mut block.statements {
            statement.span = self.span;
            self.statement(&mut statement.kind);
        }
    }

    fn statement(&self, statement: &mut StatementKind) {
        match statement {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Function(function) => {
                function.provenance = Provenance::Generated;
                self.name(&mut function.name);
                let variables = function.parameters.iter_mut().chain(&mut function.results);
                variables.for_each(|name| self.name(name));
                self.block(&mut function.body);
            }
            StatementKind::Let(names, value) => {
                names.iter_mut().for_each(|name| self.name(name));
                value.iter_mut().for_each(|value| self.expression(value));
            }
            StatementKind::Assign(names, value) => {
                names.iter_mut().for_each(|name| self.name(name));
                self.expression(value);
            }
            StatementKind::Expression(value) => self.expression(value),
            StatementKind::If(condition, body) => {
                self.expression(condition);
                self.block(body);
            }
            StatementKind::Switch(value, cases) => {
                self.expression(value);
                for case in cases {
                    case.span = self.span;
                    case.value.iter_mut().for_each(|it| it.span = self.span);
                    self.block(&mut case.body);
                }
            }
            StatementKind::For(parts) => {
                self.block(&mut parts.init);
                self.expression(&mut parts.condition);
                self.block(&mut parts.post);
                self.block(&mut parts.body);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Leave => {}
            StatementKind::Import(_) | StatementKind::Constant(_) => {
                unreachable!("helpers write plain Yul")
            }
        }
    }

    fn expression(&self, expression: &mut Expression) {
        match expression {
            Expression::Name(name) => match self.names[name.id.0 as usize] {
                Adopted::Hole(index) => *expression = self.holes[index].clone(),
                Adopted::Name(_) => self.name(name),
            },
            Expression::Call(call) => {
                call.span = self.span;
                self.name(&mut call.callee);
                call.arguments.iter_mut().for_each(|it| self.expression(it));
            }
            Expression::Literal(Literal { span, .. }) => *span = self.span,
            _ => unreachable!("helpers write plain Yul"),
        }
    }

    fn name(&self, name: &mut Name) {
        name.span = self.span;
        name.id = match self.names[name.id.0 as usize] {
            Adopted::Name(id) => id,
            Adopted::Hole(index) => match self.holes[index] {
                Expression::Name(hole) => hole.id,
                _ => unreachable!("a hole that is called or assigned to is a name"),
            },
        };
    }
}
