//! Checks blocks and statements.

use rustc_hash::FxHashMap;

use super::checker::{Checker, Context, LoopPart};
use super::scope::{Binding, Signature};
use super::tree::{Block, Case, Function, FunctionId, Statement, StatementKind, VariableId};
use crate::diagnostic::{counted, quoted};
use crate::syntax::tree::{self as syntax, Type};
use crate::{Diagnostic, Span};

impl Checker<'_> {
    pub(super) fn block(&mut self, block: &syntax::Block) -> Block {
        let scope = self.scopes.open();
        let block = self.block_in_open_scope(block);
        self.scopes.close(scope);
        block
    }

    fn block_in_open_scope(&mut self, block: &syntax::Block) -> Block {
        // The block's functions get consecutive numbers, before those that are nested in them.
        let mut next_function = self.code.functions.len() as u32;
        for statement in &block.statements {
            if let syntax::StatementKind::Function(function) = &statement.kind {
                self.declare_function(function);
            }
        }
        let mut statements = Vec::with_capacity(block.statements.len());
        let mut debugs = Vec::new();
        for statement in &block.statements {
            let span = statement.span;
            let kind = match &statement.kind {
                syntax::StatementKind::Function(function) => {
                    self.define_function(function, FunctionId(next_function), span);
                    next_function += 1;
                    continue;
                }
                syntax::StatementKind::Let(names, value) => {
                    let value = value.as_ref().map(|value| {
                        for (index, name) in names.iter().enumerate() {
                            self.expect_type(value, index, name.annotation.unwrap_or(Type::U256));
                        }
                        self.values(value, names.len(), span)
                    });
                    StatementKind::Let(self.declare_variables(names, false), value)
                }
                syntax::StatementKind::Assign(names, value) => {
                    let checked = self.values(value, names.len(), span);
                    StatementKind::Assign(self.targets(names, value), checked)
                }
                syntax::StatementKind::Expression(syntax::Expression::Helper(helper)) => {
                    debugs.push(self.debug_line(helper, statements.len()));
                    continue;
                }
                syntax::StatementKind::Expression(call) => {
                    StatementKind::Expression(self.effect(call))
                }
                syntax::StatementKind::Block(block) => StatementKind::Block(self.block(block)),
                syntax::StatementKind::If(condition, body) => {
                    self.expect_type(condition, 0, Type::Bool);
                    StatementKind::If(self.value(condition), self.block(body))
                }
                syntax::StatementKind::Switch(value, cases) => self.switch(value, cases),
                syntax::StatementKind::For(parts) => self.for_loop(parts),
                syntax::StatementKind::Break => self.loop_exit(StatementKind::Break, span),
                syntax::StatementKind::Continue => self.loop_exit(StatementKind::Continue, span),
                syntax::StatementKind::Leave => self.leave(span),
                syntax::StatementKind::Import(_) | syntax::StatementKind::Constant(_) => {
                    unreachable!("imports and constants have been expanded")
                }
            };
            statements.push(Statement { kind, span });
        }
        let span = block.span;
        Block {
            statements,
            debugs,
            span,
        }
    }

    fn declare_function(&mut self, function: &syntax::Function) {
        let signature = Signature {
            id: FunctionId(self.code.functions.len() as u32),
            parameters: function.parameters.len() as u32,
            results: function.results.len() as u32,
        };
        self.code.functions.push(Function {
            name: self.names.text(function.name.id).to_owned(),
            name_span: function.name.span,
            provenance: function.provenance,
            parameters: Vec::new(),
            results: Vec::new(),
            body: Block::default(),
        });
        let names = function.parameters.iter().chain(&function.results);
        let types = names.map(|name| name.annotation.unwrap_or(Type::U256));
        self.code.function_types.push(types.collect());
        self.code.usage.callees.push(Vec::new());
        let binding = match function.has_error {
            true => Binding::Invalid,
            false => Binding::Function(signature),
        };
        self.declare(function.name, binding);
    }

    fn define_function(&mut self, function: &syntax::Function, id: FunctionId, span: Span) {
        if self.context.loop_part == Some(LoopPart::Init) {
            let message = "a function cannot be defined in a loop's init block";
            self.report(
                Diagnostic::error(
                    "function_in_loop_init",
                    span.to(function.name.span),
                    message,
                )
                .with_help("move it before the `for`"),
            );
        }
        let inside = Context {
            function: Some(id),
            first_variable: self.code.variables.len() as u32,
            loop_part: None,
        };
        let outside = std::mem::replace(&mut self.context, inside);
        let scope = self.scopes.open();
        let parameters = self.declare_variables(&function.parameters, false);
        let results = self.declare_variables(&function.results, true);
        let body = self.block_in_open_scope(&function.body);
        self.scopes.close(scope);
        self.context = outside;
        if function.provenance == syntax::Provenance::Generated {
            // The user could do nothing about a warning.
            self.code.usage.is_read[inside.first_variable as usize..].fill(true);
        }
        let defined = &mut self.code.functions[id.0 as usize];
        (defined.parameters, defined.results, defined.body) = (parameters, results, body);
    }

    pub(super) fn report_value_count(&mut self, variables: usize, values: usize, span: Span) {
        let (variables, values) = (counted(variables, "variable"), counted(values, "value"));
        let message = format!("the left side has {variables}, but the right side gives {values}");
        self.report(Diagnostic::error("value_count", span, message));
    }

    fn targets(&mut self, names: &[syntax::Name], value: &syntax::Expression) -> Vec<VariableId> {
        if names.len() > 1 {
            let mut seen = FxHashMap::default();
            for name in names {
                if let Some(first) = seen.insert(name.id.0, name.span) {
                    let message = format!("{} is assigned twice at once", self.quote(*name));
                    self.report(
                        Diagnostic::error("duplicate_target", name.span, message)
                            .with_note(first, "it also stands here"),
                    );
                }
            }
        }
        let mut variables = Vec::with_capacity(names.len());
        for (index, &name) in names.iter().enumerate() {
            if let Some(variable) = self.variable(name, true) {
                self.expect_type(value, index, self.code.variable_types[variable.0 as usize]);
                variables.push(variable);
            }
        }
        variables
    }

    fn switch(&mut self, value: &syntax::Expression, written: &[syntax::Case]) -> StatementKind {
        let switched = self.type_of(value, 0);
        let value = self.value(value);
        let mut seen = FxHashMap::default();
        let mut cases = Vec::with_capacity(written.len());
        let mut default = None;
        for case in written {
            let body = self.block(&case.body);
            let Some(literal) = &case.value else {
                default = Some(body);
                continue;
            };
            self.expect_case_type(literal, switched);
            let Some(value) = self.word(literal) else {
                continue;
            };
            let value_span = literal.span;
            if let Some(&first) = seen.get(&value) {
                let text = quoted(value_span.text(self.source));
                let message = format!("this `switch` already has a case for {text}");
                self.report(
                    Diagnostic::error("duplicate_case", value_span, message)
                        .with_note(first, format!("this case has the same value, {value:#x}")),
                );
            }
            seen.entry(value).or_insert(value_span);
            cases.push(Case {
                value,
                value_span,
                body,
            });
        }
        StatementKind::Switch {
            value,
            cases,
            default,
        }
    }

    fn for_loop(&mut self, parts: &syntax::For) -> StatementKind {
        let scope = self.scopes.open();
        let outer = self.context.loop_part.replace(LoopPart::Init);
        let init = self.block_in_open_scope(&parts.init);
        self.expect_type(&parts.condition, 0, Type::Bool);
        let condition = self.value(&parts.condition);
        self.context.loop_part = Some(LoopPart::Post);
        let post = self.block(&parts.post);
        self.context.loop_part = Some(LoopPart::Body);
        let body = self.block(&parts.body);
        self.context.loop_part = outer;
        self.scopes.close(scope);
        StatementKind::For {
            init,
            condition,
            post,
            body,
        }
    }

    fn loop_exit(&mut self, kind: StatementKind, span: Span) -> StatementKind {
        let place = match self.context.loop_part {
            Some(LoopPart::Body) => return kind,
            Some(LoopPart::Init) => "in a loop's init block",
            Some(LoopPart::Post) => "in a loop's post block",
            None => "outside a loop",
        };
        let message = format!("`{}` cannot stand {place}", span.text(self.source));
        self.report(Diagnostic::error("outside_loop", span, message).with_help(
            "it belongs in the body of a `for` loop of the same function; a case needs no `break`",
        ));
        kind
    }

    fn leave(&mut self, span: Span) -> StatementKind {
        if self.context.function.is_none() {
            let message = "`leave` cannot stand outside a function";
            self.report(
                Diagnostic::error("outside_function", span, message)
                    .with_help("`stop()` or `return(offset, size)` ends the call"),
            );
        }
        StatementKind::Leave
    }
}
