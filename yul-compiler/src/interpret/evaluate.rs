//! The specification's evaluation function, with its recursion kept in a list of tasks.

use std::sync::Arc;

use super::frame::{Frame, Interrupt, load_padded};
use super::state::to_word;
use super::{Host, Interpreter, Status, Stopped};
use crate::sema::tree::{
    Block, Callee, Case, DebugLine, Expression, ExpressionKind, Statement, StatementKind, Symbol,
    VariableId,
};
use crate::{Span, U256};

#[derive(Clone, Copy)]
pub(super) struct Loop<'a> {
    pub statement: &'a Statement,
    condition: &'a Expression,
    post: &'a Block,
    body: &'a Block,
}

pub(super) enum Task<'a> {
    Statements(&'a [Statement]),
    /// Ends a scope, and keeps this many declarations.
    EndScope(usize),
    Evaluate(&'a Expression),
    /// A call whose arguments are evaluated, with its place.
    Apply(&'a Callee, Span),
    Declare(&'a [VariableId]),
    Assign(&'a [VariableId]),
    If(&'a Statement, &'a Block),
    Switch(&'a Statement, &'a [Case], Option<&'a Block>),
    StartIteration(Loop<'a>),
    TestCondition(Loop<'a>),
    /// Where `break` and `continue` go.
    EndBody(Loop<'a>),
    /// Where `leave` goes.
    EndFunction(&'a [VariableId]),
    /// Only a replay evaluates it.
    Debug(&'a DebugLine),
    /// Bytecode, and the offset of its next instruction.
    Bytecode(Arc<[u8]>, usize),
}

impl<'a> Frame<'a> {
    fn open_scope(&mut self) {
        self.tasks.push(Task::EndScope(self.hidden.len()));
    }

    pub fn end_scope(&mut self, declarations: usize) {
        for (variable, value) in self.hidden.drain(declarations..).rev() {
            self.variables[variable.0 as usize] = value;
        }
    }

    fn enter(&mut self, block: &'a Block) {
        self.open_scope();
        self.push_statements(block);
    }

    pub fn push_statements(&mut self, block: &'a Block) {
        let mut statements = &block.statements[..];
        for debug in block.debugs.iter().rev() {
            let (before, after) = statements.split_at(debug.position);
            self.tasks
                .extend([Task::Statements(after), Task::Debug(debug)]);
            statements = before;
        }
        self.tasks.push(Task::Statements(statements));
    }

    fn declare(&mut self, variable: VariableId, value: U256) {
        let old = std::mem::replace(&mut self.variables[variable.0 as usize], value);
        self.hidden.push((variable, old));
    }

    /// Drops tasks until the next is one that `is_target` accepts.
    fn unwind(&mut self, is_target: fn(&Task<'_>) -> bool) {
        while let Some(task) = self.tasks.pop_if(|task| !is_target(task)) {
            if let Task::EndScope(declarations) = task {
                self.end_scope(declarations);
            }
        }
    }

    fn after(&mut self, expression: &'a Expression, task: Task<'a>) {
        self.tasks.push(task);
        self.tasks.push(Task::Evaluate(expression));
    }

    fn start_statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Block(block) => self.enter(block),
            StatementKind::Let(variables, Some(value)) => {
                self.after(value, Task::Declare(variables));
            }
            StatementKind::Let(variables, None) => {
                for &variable in variables {
                    self.declare(variable, U256::ZERO);
                }
            }
            StatementKind::Assign(variables, value) => self.after(value, Task::Assign(variables)),
            StatementKind::Expression(call) => self.tasks.push(Task::Evaluate(call)),
            StatementKind::If(condition, body) => self.after(condition, Task::If(statement, body)),
            StatementKind::Switch {
                value,
                cases,
                default,
            } => self.after(value, Task::Switch(statement, cases, default.as_ref())),
            StatementKind::For {
                init,
                condition,
                post,
                body,
            } => {
                self.open_scope();
                self.tasks.push(Task::StartIteration(Loop {
                    statement,
                    condition,
                    post,
                    body,
                }));
                self.push_statements(init);
            }
            StatementKind::Break => {
                self.unwind(|task| matches!(task, Task::EndBody(_)));
                self.tasks.pop();
            }
            StatementKind::Continue => self.unwind(|task| matches!(task, Task::EndBody(_))),
            StatementKind::Leave => self.unwind(|task| matches!(task, Task::EndFunction(_))),
        }
    }

    fn running_object(&self) -> (usize, &'a crate::sema::tree::Code) {
        self.object.expect("only an object has expressions")
    }
}

impl<'a, H: Host> Interpreter<'a, H> {
    /// Runs `frame` until it ends, calls out or must stop.
    pub(super) fn resume(&mut self, frame: &mut Frame<'a>) -> Interrupt {
        while let Some(task) = frame.tasks.pop() {
            if let Err(interrupt) = self.perform(frame, task) {
                return interrupt;
            }
        }
        Interrupt::End(Status::Success, Vec::new())
    }

    pub(super) fn perform(
        &mut self,
        frame: &mut Frame<'a>,
        task: Task<'a>,
    ) -> Result<(), Interrupt> {
        match task {
            Task::Statements([]) | Task::Debug(_) => {}
            Task::Statements([statement, rest @ ..]) => {
                self.spend(1)?;
                self.host.statement(statement.span);
                frame.tasks.push(Task::Statements(rest));
                frame.start_statement(statement);
            }
            Task::EndScope(declarations) => frame.end_scope(declarations),
            Task::Evaluate(expression) => self.evaluate(frame, expression)?,
            Task::Apply(callee, _) => self.apply(frame, callee)?,
            Task::Declare(variables) => {
                for &variable in variables.iter().rev() {
                    let value = frame.pop()?;
                    frame.declare(variable, value);
                }
            }
            Task::Assign(variables) => {
                for variable in variables.iter().rev() {
                    frame.variables[variable.0 as usize] = frame.pop()?;
                }
            }
            Task::If(_, body) => {
                if !frame.pop()?.is_zero() {
                    frame.enter(body);
                }
            }
            Task::Switch(_, cases, default) => {
                let value = frame.pop()?;
                let case = cases.iter().find(|case| case.value == value);
                if let Some(body) = case.map(|case| &case.body).or(default) {
                    frame.enter(body);
                }
            }
            Task::StartIteration(parts) => frame.after(parts.condition, Task::TestCondition(parts)),
            Task::TestCondition(parts) => {
                if !frame.pop()?.is_zero() {
                    frame.tasks.push(Task::EndBody(parts));
                    frame.enter(parts.body);
                }
            }
            Task::EndBody(parts) => {
                frame.tasks.push(Task::StartIteration(parts));
                frame.enter(parts.post);
            }
            Task::EndFunction(results) => {
                for result in results {
                    frame.operands.push(frame.variables[result.0 as usize]);
                }
            }
            Task::Bytecode(code, offset) => self.instruction(frame, code, offset)?,
        }
        Ok(())
    }

    fn evaluate(
        &mut self,
        frame: &mut Frame<'a>,
        expression: &'a Expression,
    ) -> Result<(), Stopped> {
        self.spend(1)?;
        let value = match &expression.kind {
            ExpressionKind::Literal(value) => *value,
            ExpressionKind::Variable(variable) => frame.variables[variable.0 as usize],
            ExpressionKind::Symbol(symbol) => self.symbol(frame, symbol)?,
            ExpressionKind::MemoryGuard(size) => {
                let pointer = size.saturating_add(U256::from(self.host.reserved_memory()));
                frame.reserved = size.saturating_to()..pointer.saturating_to();
                pointer
            }
            ExpressionKind::Call(callee, arguments) => {
                frame.tasks.push(Task::Apply(callee, expression.span));
                // The task that is added last runs first, so this goes from right to left.
                frame.tasks.extend(arguments.iter().map(Task::Evaluate));
                return Ok(());
            }
        };
        frame.operands.push(value);
        Ok(())
    }

    fn symbol(&mut self, frame: &Frame<'a>, symbol: &Symbol) -> Result<U256, Stopped> {
        let (number, _) = frame.running_object();
        let unlinked = |name: &String| Stopped::Unlinked(name.clone());
        Ok(match symbol {
            Symbol::DataSize(path) => U256::from(self.program.locate(number, path).len()),
            Symbol::DataOffset(path) => U256::from(self.program.locate(number, path).start),
            Symbol::Immutable(name) => {
                let offset = self.program.layouts[number].immutable_offset(name);
                let offset = offset.expect("each immutable that is loaded has a place");
                load_padded(&frame.bytes, U256::from(offset))
            }
            Symbol::Library(name) => {
                to_word(self.host.library(name).ok_or_else(|| unlinked(name))?)
            }
            Symbol::Constant(name, width) => {
                let defined = self.program.constants.get(name).copied();
                let value = defined
                    .or_else(|| self.host.constant(name))
                    .ok_or_else(|| unlinked(name))?;
                value & U256::MAX >> (256 - 8 * usize::from(*width))
            }
        })
    }

    fn apply(&mut self, frame: &mut Frame<'a>, callee: &'a Callee) -> Result<(), Interrupt> {
        let (number, code) = frame.running_object();
        match callee {
            Callee::Opcode(opcode) => self.builtin(frame, *opcode)?,
            Callee::U256ToBool => {
                let value = frame.pop()?;
                frame.operands.push(value);
                if value > U256::ONE {
                    self.builtin(frame, crate::evm::Opcode::Invalid)?;
                }
            }
            Callee::Function(function) => {
                let function = &code.functions[function.0 as usize];
                frame.open_scope();
                for &parameter in &function.parameters {
                    let value = frame.pop()?;
                    frame.declare(parameter, value);
                }
                for &result in &function.results {
                    frame.declare(result, U256::ZERO);
                }
                frame.tasks.push(Task::EndFunction(&function.results));
                frame.enter(&function.body);
            }
            Callee::SetImmutable(name) => {
                let (start, value) = (frame.pop()?, frame.pop()?);
                let layouts = &self.program.layouts;
                for child in layouts[number].sub_objects() {
                    if let Some(offset) = layouts[child].immutable_offset(name) {
                        frame.store_word(start.wrapping_add(U256::from(offset)), value)?;
                    }
                }
            }
            Callee::Verbatim { code, .. } => frame.tasks.push(Task::Bytecode(code[..].into(), 0)),
        }
        Ok(())
    }
}
