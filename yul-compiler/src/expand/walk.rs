//! Walks code, and replaces each use of a constant, an imported function or a helper.

use super::Expander;
use super::context::Expansion;
use super::helpers;
use super::scope::{Target, ambiguous};
use crate::Diagnostic;
use crate::diagnostic::quoted;
use crate::syntax::case_not_literal;
use crate::syntax::tree::{Block, Expression, Helper, Literal, LiteralKind, Name};
use crate::syntax::tree::{Statement, StatementKind};

impl Expander<'_, '_> {
    fn block(&mut self, block: &mut Block) {
        let mark = self.scope.open();
        self.block_in_open_scope(block);
        self.scope.close(mark);
    }

    fn block_in_open_scope(&mut self, block: &mut Block) {
        self.declare_definitions(&mut block.statements, None);
        self.statements(&mut block.statements);
    }

    pub(super) fn statements(&mut self, statements: &mut [Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    pub(super) fn statement(&mut self, statement: &mut Statement) {
        let mark = self.scope.open();
        match &mut statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Function(function) => {
                for &name in function.parameters.iter().chain(&function.results) {
                    self.declare(name, Target::Variable);
                }
                self.block_in_open_scope(&mut function.body);
                self.scope.close(mark);
            }
            StatementKind::Let(names, value) => {
                value
                    .iter_mut()
                    .for_each(|value| self.values(value, names.len()));
                for &name in names.iter() {
                    self.declare(name, Target::Variable);
                }
            }
            StatementKind::Assign(names, value) => {
                self.values(value, names.len());
                for name in names {
                    if let Some(Target::Constant(_)) = self.resolve(name) {
                        let help = "copy it into a variable of another name with `let`";
                        self.misused_constant(*name, "not_a_variable", "assigned to", help);
                    }
                }
            }
            StatementKind::Expression(Expression::Helper(helper)) => {
                statement.kind = match self.helper(helper, 0) {
                    Expansion::Block(block) => StatementKind::Block(block),
                    Expansion::Expression(value) => StatementKind::Expression(value),
                };
            }
            StatementKind::Expression(value) => self.expression(value),
            StatementKind::If(condition, body) => {
                self.expression(condition);
                self.block(body);
            }
            StatementKind::Switch(value, cases) => {
                self.expression(value);
                for case in cases {
                    case.value.iter_mut().for_each(|it| self.case_value(it));
                    self.block(&mut case.body);
                }
            }
            StatementKind::For(parts) => {
                self.block_in_open_scope(&mut parts.init);
                self.expression(&mut parts.condition);
                self.block(&mut parts.post);
                self.block(&mut parts.body);
                self.scope.close(mark);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Leave => {}
            StatementKind::Import(_) | StatementKind::Constant(_) => {
                unreachable!("they were taken out when their block was entered")
            }
        }
    }

    fn case_value(&mut self, literal: &mut Literal) {
        let LiteralKind::Unexpanded(value) = &mut literal.kind else {
            return;
        };
        self.expression(value);
        literal.kind = match &**value {
            Expression::Literal(value) => value.kind.clone(),
            Expression::Invalid(..) => LiteralKind::Invalid,
            Expression::Name(name) if self.parsed.names.may_be_declared(name.id) => {
                LiteralKind::Invalid
            }
            _ => {
                self.report(case_not_literal(literal.span));
                LiteralKind::Invalid
            }
        };
    }

    pub(super) fn expression(&mut self, expression: &mut Expression) {
        self.values(expression, 1);
    }

    /// An expression whose place takes `wanted` values.
    fn values(&mut self, expression: &mut Expression, wanted: usize) {
        match expression {
            Expression::Literal(_) => {}
            Expression::Name(name) => {
                if let Some(Target::Constant(index)) = self.resolve(name) {
                    *expression = self.constant_at(index, name.span);
                }
            }
            Expression::Call(call) => {
                if let Some(Target::Constant(_)) = self.resolve(&mut call.callee) {
                    let help = "remove the parentheses";
                    self.misused_constant(call.callee, "not_a_function", "called", help);
                }
                call.arguments.iter_mut().for_each(|it| self.expression(it));
                if let (Some(written), Some(name)) = (&self.unit.written_name, &self.unit.name)
                    && matches!(self.text(call.callee), "datasize" | "dataoffset")
                    && let [Expression::Literal(path)] = &mut call.arguments[..]
                    && path.bytes() == Some(written)
                {
                    path.kind = LiteralKind::String(name.clone());
                }
            }
            Expression::Constant(name, width, span) => self.late_word(name, *width, *span),
            Expression::Helper(helper) => {
                *expression = match self.helper(helper, wanted) {
                    Expansion::Expression(value) => value,
                    Expansion::Block(_) => unreachable!("only a statement expands to a block"),
                };
            }
            Expression::Invalid(parts, _) => parts.iter_mut().for_each(|it| self.expression(it)),
        }
    }

    /// What `name` stands for. A library's function becomes part of the object, and `name` becomes
    /// that function's own.
    pub(super) fn resolve(&mut self, name: &mut Name) -> Option<Target> {
        let Some(binding) = self.scope.get(self.text(*name)).copied() else {
            if self.scope.is_incomplete {
                self.parsed.names.mark_may_be_declared(name.id);
            }
            return None;
        };
        match binding.target {
            Target::Function(declared, Some(function)) => {
                self.unit.need(function);
                // Else the name `bitand` would still make the program typed Yul.
                self.parsed.names.mark_declared(name.id);
                name.id = declared.name.id;
            }
            Target::Constant(_) => self.parsed.names.mark_declared(name.id),
            Target::Ambiguous(other) => {
                let declarations = [other, binding.declared_at];
                self.report(ambiguous(self.text(*name), name.span, declarations));
                self.parsed.names.mark_may_be_declared(name.id);
            }
            _ => {}
        }
        Some(binding.target)
    }

    fn misused_constant(&mut self, name: Name, code: &'static str, verb: &str, help: &str) {
        let message = format!("the constant {} cannot be {verb}", quoted(self.text(name)));
        self.report(Diagnostic::error(code, name.span, message).with_help(help));
        self.parsed.names.mark_may_be_declared(name.id);
    }

    fn helper(&mut self, written: &mut Helper, wanted: usize) -> Expansion {
        let mut helper = Helper {
            arguments: std::mem::take(&mut written.arguments),
            named: std::mem::take(&mut written.named),
            ..*written
        };
        // The argument of these is the name of a declaration, even if a constant has it too.
        let takes_name = matches!(self.text(helper.name), "selector" | "topic");
        let is_debug = self.text(helper.name) == "debug";
        let (mut variables, needed_before) = (Vec::new(), self.unit.needed.len());
        let named = helper.named.iter_mut().map(|(_, value)| value);
        for argument in helper.arguments.iter_mut().chain(named) {
            if !takes_name {
                self.expression(argument);
                self.find_variables(argument, &mut variables);
            }
        }
        if is_debug {
            self.unit.postpone_needed(needed_before);
            return Expansion::Expression(Expression::Helper(Box::new(helper)));
        } else if self.unit.is_only_checked && self.unit.abi.is_none() {
            // What it means depends on the object that imports the library.
            return Expansion::Expression(Expression::Invalid(variables, helper.span));
        }
        helpers::expand(&mut self.context(), helper, wanted)
    }

    fn find_variables(&self, expression: &Expression, variables: &mut Vec<Expression>) {
        match expression {
            Expression::Name(name) => {
                let target = self.scope.get(self.text(*name)).map(|it| it.target);
                if let Some(Target::Variable) = target {
                    variables.push(Expression::Name(*name));
                }
            }
            Expression::Call(call) => {
                for argument in &call.arguments {
                    self.find_variables(argument, variables);
                }
            }
            Expression::Invalid(parts, _) => variables.extend_from_slice(parts),
            _ => {}
        }
    }
}
