//! Lowers the statements and expressions of one function.

use super::ModuleLowering;
use super::join::Join;
use crate::evm::{Opcode, word};
use crate::ir::{Block, Edge, Function, FunctionId, Operation, Terminator, Value, Values};
use crate::sema::tree::{
    self, Callee, Expression, ExpressionKind, Statement, StatementKind, Symbol, VariableId,
};
use crate::source_map::Origin;
use crate::{Span, U256};

pub(super) struct FunctionLowering<'s, 'a> {
    pub shared: &'s mut ModuleLowering<'a>,
    pub function: Function,
    /// Where code goes; `None` where nothing can reach it.
    pub block: Option<Block>,
    source: Option<tree::FunctionId>,
    /// For each enclosing loop, where `break` and `continue` lead.
    loops: Vec<[Join; 2]>,
}

impl<'s, 'a> FunctionLowering<'s, 'a> {
    pub fn new(shared: &'s mut ModuleLowering<'a>, source: Option<tree::FunctionId>) -> Self {
        let function = shared.module.functions[Self::id(source)].clone();
        let span = function.name_span;
        let mut body = Self {
            shared,
            function,
            block: None,
            source,
            loops: Vec::new(),
        };
        let origin = body.origin(span);
        body.block = Some(body.function.add_block(origin));
        body
    }

    fn id(source: Option<tree::FunctionId>) -> FunctionId {
        FunctionId(source.map_or(0, |function| function.0 + 1))
    }

    fn finish(self) {
        self.shared.module.functions[Self::id(self.source)] = self.function;
    }

    pub fn lower_top_level(mut self) {
        let body = &self.shared.code.body;
        self.statements(body);
        if self.block.is_some() {
            let origin = self.origin(closing_brace(body));
            self.opcode(Opcode::Stop, Values::new(), origin);
        }
        self.finish();
    }

    /// Calls `entry` with the words of the call data, and returns its results as words.
    pub fn lower_harness(mut self, entry: tree::FunctionId) {
        let callee = &self.shared.code.functions[entry.0 as usize];
        let origin = self.origin(callee.name_span);
        let mut arguments = Values::new();
        for index in 0..callee.parameters.len() {
            let offset = self.number(32 * index);
            arguments.extend(self.opcode(Opcode::CallDataLoad, [offset].into(), origin));
        }
        let call = Operation::Call(self.shared.callee(entry));
        let results = self.emit(call, arguments, callee.results.len(), origin);
        for (index, &result) in results.iter().enumerate() {
            let offset = self.number(32 * index);
            self.opcode(Opcode::MStore, [offset, result].into(), origin);
        }
        let range: Values = [self.number(0), self.number(32 * results.len())].into();
        self.opcode(Opcode::Return, range, origin);
        self.finish();
    }

    pub fn lower_function(mut self, id: tree::FunctionId) {
        let source = &self.shared.code.functions[id.0 as usize];
        for &parameter in &source.parameters {
            let value = self.function.add_parameter(Function::ENTRY);
            self.assign(parameter, value, source.name_span);
        }
        self.zero(&source.results, source.name_span);
        self.statements(&source.body);
        self.leave(closing_brace(&source.body));
        self.finish();
    }

    fn origin(&mut self, span: Span) -> Origin {
        let function = self.source.map(|function| function.0);
        self.shared.module.origins.place(span, function)
    }

    fn number(&mut self, number: usize) -> Value {
        self.function.constant(word::from_u64(number as u64))
    }

    pub fn read(&self, variable: VariableId) -> Value {
        self.shared.variables[variable.0 as usize].expect("a variable is declared before its use")
    }

    pub fn write(&mut self, variable: VariableId, value: Value) {
        self.shared.variables[variable.0 as usize] = Some(value);
        if self.function.names[value].is_none() && !self.function.is_literal(value) {
            self.function.names[value] = Some(variable.0);
        }
    }

    fn write_all(&mut self, variables: &[VariableId], values: &[Value]) {
        for (&variable, &value) in variables.iter().zip(values) {
            self.write(variable, value);
        }
    }

    /// What the source reads from `variable`, be that in a cell.
    fn load(&mut self, variable: VariableId, span: Span) -> Value {
        let Some(cell) = self.shared.cell(variable) else {
            return self.read(variable);
        };
        let origin = self.origin(span);
        self.emit(Operation::LoadCell(cell), Values::new(), 1, origin)[0]
    }

    fn assign(&mut self, variable: VariableId, value: Value, span: Span) {
        let Some(cell) = self.shared.cell(variable) else {
            return self.write(variable, value);
        };
        let origin = self.origin(span);
        self.emit(Operation::StoreCell(cell), [value].into(), 0, origin);
    }

    fn zero(&mut self, variables: &[VariableId], span: Span) {
        for &variable in variables {
            let zero = self.function.constant(U256::ZERO);
            self.assign(variable, zero, span);
        }
    }

    pub fn terminate(&mut self, terminator: Terminator, origin: Origin) {
        if let Some(block) = self.block.take() {
            let data = &mut self.function.blocks[block];
            (data.terminator, data.origin) = (terminator, origin);
        }
    }

    fn leave(&mut self, span: Span) {
        if let (Some(source), Some(_)) = (self.source, self.block) {
            let results = &self.shared.code.functions[source.0 as usize].results;
            let origin = self.origin(span);
            let values = results.iter().map(|&it| self.load(it, span)).collect();
            self.terminate(Terminator::Return(values), origin);
        }
    }

    fn statements(&mut self, block: &'a tree::Block) {
        for statement in &block.statements {
            if self.block.is_none() {
                break;
            }
            self.statement(statement);
        }
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.kind {
            StatementKind::Block(block) => self.statements(block),
            StatementKind::Let(variables, None) => self.zero(variables, statement.span),
            StatementKind::Let(variables, Some(value))
            | StatementKind::Assign(variables, value) => {
                let values = self.values(value);
                for (&variable, &value) in variables.iter().zip(&values) {
                    self.assign(variable, value, statement.span);
                }
            }
            StatementKind::Expression(expression) => drop(self.values(expression)),
            StatementKind::If(condition, body) => self.branch(condition, body, statement.span),
            StatementKind::Switch {
                value,
                cases,
                default,
            } => self.switch(value, cases, default.as_ref(), statement.span),
            StatementKind::For {
                init,
                condition,
                post,
                body,
            } => {
                self.statements(init);
                if self.block.is_some() {
                    self.repeat(condition, post, body, statement.span);
                }
            }
            StatementKind::Break | StatementKind::Continue => {
                let origin = self.origin(statement.span);
                let mut joins = self.loops.pop().expect("the checker found a loop");
                let continues = matches!(statement.kind, StatementKind::Continue);
                self.jump_to(&mut joins[usize::from(continues)], origin);
                self.loops.push(joins);
            }
            StatementKind::Leave => self.leave(statement.span),
        }
    }

    /// Goes on in a new block if `condition` holds, and leaves for `otherwise` if not.
    fn enter_if(&mut self, condition: &'a Expression, otherwise: &mut Join, origin: Origin) {
        let condition = self.value(condition);
        let from = self
            .block
            .expect("control passes an expression that has a value");
        let then = self.function.add_block(origin);
        let edges = [Edge::to(then), self.edge_to(otherwise, from, 1)];
        self.terminate(Terminator::Branch(condition, edges), origin);
        self.block = Some(then);
    }

    fn branch(&mut self, condition: &'a Expression, body: &'a tree::Block, span: Span) {
        let origin = self.origin(span);
        let mut end = self.new_join(self.assigned_in([body]), origin);
        self.enter_if(condition, &mut end, origin);
        self.statements(body);
        self.jump_to(&mut end, origin);
        self.enter(end);
    }

    fn switch(
        &mut self,
        value: &'a Expression,
        cases: &'a [tree::Case],
        default: Option<&'a tree::Block>,
        span: Span,
    ) {
        let value = self.value(value);
        if cases.is_empty() {
            return default.into_iter().for_each(|body| self.statements(body));
        }
        let origin = self.origin(span);
        let from = self
            .block
            .expect("control passes an expression that has a value");
        let bodies = cases.iter().map(|case| &case.body).chain(default);
        let variables = self.assigned_in(bodies.clone());
        let before = self.values_of(&variables);
        let mut end = self.new_join(variables.clone(), origin);
        let mut edges = Vec::with_capacity(cases.len() + 1);
        for body in bodies {
            let block = self.function.add_block(origin);
            edges.push(Edge::to(block));
            self.block = Some(block);
            self.statements(body);
            self.jump_to(&mut end, origin);
            // The next case starts from the values before the `switch`.
            self.write_all(&variables, &before);
        }
        if default.is_none() {
            edges.push(self.edge_to(&mut end, from, cases.len()));
        }
        let cases: Vec<U256> = cases.iter().map(|case| case.value).collect();
        self.block = Some(from);
        self.terminate(
            Terminator::Switch {
                value,
                cases,
                edges,
            },
            origin,
        );
        self.enter(end);
    }

    fn repeat(
        &mut self,
        condition: &'a Expression,
        post: &'a tree::Block,
        body: &'a tree::Block,
        span: Span,
    ) {
        let origin = self.origin(span);
        // An expression cannot assign, so only these two blocks can change a variable in the loop.
        let variables = self.assigned_in([post, body]);
        let header = self.function.add_block(origin);
        self.jump_to_header(header, &variables, origin);
        self.block = Some(header);
        for &variable in &variables {
            let parameter = self.function.add_parameter(header);
            self.write(variable, parameter);
        }
        let mut end = self.new_join(variables.clone(), origin);
        let next = self.new_join(variables.clone(), origin);
        self.enter_if(condition, &mut end, origin);
        self.loops.push([end, next]);
        self.statements(body);
        let [end, mut next] = self.loops.pop().expect("pushed above");
        self.jump_to(&mut next, origin);
        self.enter(next);
        self.statements(post);
        self.jump_to_header(header, &variables, origin);
        self.enter(end);
    }

    fn jump_to_header(&mut self, target: Block, variables: &[VariableId], origin: Origin) {
        let arguments = self.values_of(variables);
        self.terminate(Terminator::Jump(Edge { target, arguments }), origin);
    }

    fn values(&mut self, expression: &'a Expression) -> Values {
        match &expression.kind {
            ExpressionKind::Call(callee, arguments) => {
                self.call(callee, arguments, expression.span)
            }
            _ => [self.value(expression)].into(),
        }
    }

    fn value(&mut self, expression: &'a Expression) -> Value {
        match &expression.kind {
            ExpressionKind::Literal(word) => self.function.constant(*word),
            ExpressionKind::Variable(variable) => self.load(*variable, expression.span),
            ExpressionKind::Symbol(symbol) => {
                let symbol = self.shared.symbol(symbol, expression.span);
                self.function.symbol(symbol)
            }
            ExpressionKind::MemoryGuard(size) => self.function.constant(self.shared.guard(*size)),
            ExpressionKind::Call(callee, arguments) => {
                self.call(callee, arguments, expression.span)[0]
            }
        }
    }

    fn call(&mut self, callee: &'a Callee, expressions: &'a [Expression], span: Span) -> Values {
        // A `gas()` that is lowered by itself could not be dropped after the call has taken it in.
        if self.shared.module.keeps_builtins
            && let Callee::Opcode(opcode) = callee
            && let Some(fused) = opcode.with_all_gas()
            && let ExpressionKind::Call(Callee::Opcode(Opcode::Gas), _) = expressions[0].kind
        {
            let mut arguments =
                Values::from_iter(expressions[1..].iter().rev().map(|it| self.value(it)));
            arguments.reverse();
            let origin = self.origin(span);
            return self.opcode(fused, arguments, origin);
        }
        // Yul evaluates arguments from right to left.
        let mut arguments = Values::new();
        for expression in expressions.iter().rev() {
            arguments.push(self.value(expression));
        }
        arguments.reverse();
        let origin = self.origin(span);
        let (operation, results) = match callee {
            Callee::Opcode(Opcode::Pop) => return Values::new(),
            Callee::Opcode(opcode) => return self.opcode(*opcode, arguments, origin),
            Callee::U256ToBool => {
                self.halt_unless_bool(arguments[0], origin);
                return arguments;
            }
            Callee::Function(function) => (
                Operation::Call(self.shared.callee(*function)),
                self.shared.code.functions[function.0 as usize]
                    .results
                    .len(),
            ),
            Callee::SetImmutable(name) => {
                let symbol = self.shared.symbol(&Symbol::Immutable(name.clone()), span);
                (Operation::SetImmutable(symbol), 0)
            }
            Callee::Verbatim { code, outputs } => (
                Operation::Verbatim(self.shared.verbatim(code, *outputs)),
                *outputs,
            ),
        };
        self.emit(operation, arguments, results, origin)
    }

    fn halt_unless_bool(&mut self, value: Value, origin: Origin) {
        let operands = [value, self.number(1)].into();
        let is_too_large = self.opcode(Opcode::Gt, operands, origin)[0];
        let [halt, next] = [(); 2].map(|()| self.function.add_block(origin));
        self.terminate(
            Terminator::Branch(is_too_large, [halt, next].map(Edge::to)),
            origin,
        );
        self.block = Some(halt);
        self.opcode(Opcode::Invalid, Values::new(), origin);
        self.block = Some(next);
    }

    fn opcode(&mut self, opcode: Opcode, arguments: Values, origin: Origin) -> Values {
        // Gas only falls, so a call that is given any earlier `gas()` asks for all that is left.
        if let Some(fused) = opcode.with_all_gas()
            && !self.shared.module.keeps_builtins
            && let Some((Opcode::Gas, _)) = self.function.as_opcode(arguments[0])
        {
            return self.opcode(fused, arguments[1..].iter().copied().collect(), origin);
        }
        self.shared.module.observes_memory_size |= matches!(opcode, Opcode::MSize);
        let outputs = opcode.facts().outputs;
        let results = self.emit(Operation::Opcode(opcode), arguments, outputs, origin);
        if opcode.halts() {
            self.terminate(Terminator::Unreachable, origin);
        }
        results
    }

    fn emit(
        &mut self,
        operation: Operation,
        arguments: Values,
        results: usize,
        origin: Origin,
    ) -> Values {
        let block = self.block.expect("unreachable code is not lowered");
        let inst = self
            .function
            .add_inst(operation, arguments, results, origin);
        self.function.blocks[block].insts.push(inst);
        self.function.insts[inst].results.clone()
    }
}

fn closing_brace(block: &tree::Block) -> Span {
    Span {
        start: block.span.end.saturating_sub(1),
        end: block.span.end,
    }
}
