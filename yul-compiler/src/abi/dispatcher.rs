//! Finds the `switch` statements that dispatch on the call's selector.
//!
//! It runs the top-level code on values that are a constant, the selector, or unknown, and follows
//! calls, so that `switch selector()` and `dispatch(shr(224, calldataload(0)))` are both found. It
//! does not enter the cases: a `switch` in there is about something else.

use crate::U256;
use crate::evm::Opcode;
use crate::evm::word::{self, from_u64};
use crate::sema::tree::{
    Block, Callee, Case, Code, Expression, ExpressionKind, Statement, StatementKind, VariableId,
};

/// The code before a dispatcher is short; this bounds the search in code that has none.
const MAX_STEPS: usize = 100_000;

/// How many calls deep the dispatcher, or the reading of the selector, may lie.
const MAX_CALL_DEPTH: usize = 8;

/// The bits of the first word of call data that follow the selector.
const ARGUMENT_BITS: usize = 224;

/// One case of a dispatcher.
pub(super) struct Entry<'a> {
    pub selector: u32,
    pub case: &'a Case,
    /// Where the previous case, or the `switch`'s expression, ends.
    pub previous_end: u32,
}

/// What the search found.
#[derive(Default)]
pub(super) struct Search<'a> {
    /// The expression of each dispatching `switch`.
    pub switches: Vec<&'a Expression>,
    pub entries: Vec<Entry<'a>>,
    /// Selectors that the code compares with outside a `switch`.
    pub compared: Vec<u32>,
    /// Whether some code was not searched.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Value {
    Constant(U256),
    /// `calldataload(0)`
    FirstWord,
    /// The selector, shifted left by this many bits.
    Selector(usize),
    Unknown,
}

pub(super) fn search(code: &Code) -> Search<'_> {
    let mut tracker: SelectorTracker<'_> = SelectorTracker {
        code,
        values: vec![Value::Unknown; code.variables.len()],
        declared_under: vec![0; code.variables.len()],
        conditions: 0,
        call_depth: 0,
        steps: 0,
        selector_in_memory: None,
        search: Search::default(),
    };
    tracker.block(&code.body);
    tracker.search
}

struct SelectorTracker<'a> {
    code: &'a Code,
    values: Vec<Value>,
    /// For each variable, `conditions` where it was declared.
    declared_under: Vec<usize>,
    /// How many branches and loops enclose the current statement.
    conditions: usize,
    call_depth: usize,
    steps: usize,
    /// The address of the word that `calldatacopy(address + 28, 0, 4)` has just filled.
    selector_in_memory: Option<U256>,
    search: Search<'a>,
}

impl<'a> SelectorTracker<'a> {
    fn block(&mut self, block: &'a Block) {
        for statement in &block.statements {
            if self.steps > MAX_STEPS {
                self.search.is_cut_short = true;
                return;
            }
            self.statement(statement);
        }
    }

    fn branch(&mut self, block: &'a Block) {
        self.conditions += 1;
        self.block(block);
        self.conditions -= 1;
    }

    fn statement(&mut self, statement: &'a Statement) {
        self.steps += 1;
        match &statement.kind {
            StatementKind::Block(block) => self.block(block),
            StatementKind::Let(variables, value) => {
                let value: Option<Value> =
                    value.as_ref().map(|value| self.single(value, variables));
                for &variable in variables {
                    self.declare(variable, value.unwrap_or(Value::Constant(U256::ZERO)));
                }
            }
            StatementKind::Assign(variables, value) => {
                let value: Value = self.single(value, variables);
                for &variable in variables {
                    self.assign(variable, value);
                }
            }
            StatementKind::Expression(expression) => drop(self.evaluate(expression)),
            StatementKind::If(condition, body) => {
                self.evaluate(condition);
                self.branch(body);
            }
            StatementKind::Switch {
                value,
                cases,
                default,
            } => {
                match self.evaluate(value) {
                    Value::Selector(shift) => self.record(value, cases, shift),
                    _ => cases.iter().for_each(|case| self.branch(&case.body)),
                }
                default.iter().for_each(|body| self.branch(body));
            }
            StatementKind::For {
                init, post, body, ..
            } => {
                self.block(init);
                self.branch(body);
                self.branch(post);
            }
            StatementKind::Break | StatementKind::Continue | StatementKind::Leave => {}
        }
    }

    fn record(&mut self, value: &'a Expression, cases: &'a [Case], shift: usize) {
        let switches: &mut Vec<&Expression> = &mut self.search.switches;
        if switches.iter().any(|seen| seen.span == value.span) {
            return;
        }
        switches.push(value);
        let mut previous_end: u32 = value.span.end;
        for case in cases {
            if let Some(selector) = selector_in(case.value, shift) {
                self.search.entries.push(Entry {
                    selector,
                    case,
                    previous_end,
                });
            }
            previous_end = case.body.span.end;
        }
    }

    fn declare(&mut self, variable: VariableId, value: Value) {
        self.values[variable.0 as usize] = value;
        self.declared_under[variable.0 as usize] = self.conditions;
    }

    fn assign(&mut self, variable: VariableId, value: Value) {
        let index: usize = variable.0 as usize;
        let is_certain: bool = self.declared_under[index] == self.conditions;
        // `if gt(calldatasize(), 3) { s := … }` leaves zero only where there is no selector.
        let guards_size: bool = self.values[index] == Value::Constant(U256::ZERO)
            && matches!(value, Value::Selector(_));
        self.values[index] = if is_certain || guards_size {
            value
        } else {
            Value::Unknown
        };
    }

    /// The value for each of `targets`, which is known only if there is one.
    fn single(&mut self, expression: &'a Expression, targets: &[VariableId]) -> Value {
        match (self.evaluate(expression), targets) {
            (value, [_]) => value,
            _ => Value::Unknown,
        }
    }

    fn evaluate(&mut self, expression: &'a Expression) -> Value {
        self.steps += 1;
        let (callee, arguments) = match &expression.kind {
            ExpressionKind::Literal(word) => return Value::Constant(*word),
            ExpressionKind::Variable(variable) => return self.values[variable.0 as usize],
            ExpressionKind::Symbol(_) | ExpressionKind::MemoryGuard(_) => return Value::Unknown,
            ExpressionKind::Call(callee, arguments) => (callee, arguments),
        };
        let operands: Vec<Value> = arguments.iter().map(|a| self.evaluate(a)).collect();
        match callee {
            Callee::Opcode(opcode) => self.builtin(*opcode, &operands),
            Callee::Function(id) if self.call_depth < MAX_CALL_DEPTH => {
                let function = &self.code.functions[id.0 as usize];
                for (&parameter, &operand) in function.parameters.iter().zip(&operands) {
                    self.declare(parameter, operand);
                }
                for &result in &function.results {
                    self.declare(result, Value::Constant(U256::ZERO));
                }
                self.call_depth += 1;
                self.block(&function.body);
                self.call_depth -= 1;
                let result: Option<&VariableId> = function.results.first();
                result.map_or(Value::Unknown, |result| self.values[result.0 as usize])
            }
            Callee::Function(_) => {
                self.search.is_cut_short = true;
                Value::Unknown
            }
            Callee::U256ToBool | Callee::SetImmutable(_) | Callee::Verbatim { .. } => {
                Value::Unknown
            }
        }
    }

    fn builtin(&mut self, opcode: Opcode, operands: &[Value]) -> Value {
        use Value::{Constant, FirstWord, Selector, Unknown};
        let mask = |shift: usize| from_u64(u32::MAX.into()) << shift;
        if opcode.memory_ranges().iter().any(|range| range.written) {
            self.selector_in_memory = None;
        }
        match (opcode, operands) {
            (Opcode::CallDataLoad, [Constant(offset)]) if offset.is_zero() => FirstWord,
            (Opcode::Shr, &[Constant(bits), FirstWord | Selector(ARGUMENT_BITS)])
                if bits == from_u64(ARGUMENT_BITS as u64) =>
            {
                Selector(0)
            }
            (Opcode::Div, &[FirstWord | Selector(ARGUMENT_BITS), Constant(divisor)])
                if divisor == U256::ONE << ARGUMENT_BITS =>
            {
                Selector(0)
            }
            (Opcode::And, &[Constant(bits), FirstWord] | &[FirstWord, Constant(bits)])
                if bits == mask(ARGUMENT_BITS) =>
            {
                Selector(ARGUMENT_BITS)
            }
            (
                Opcode::And,
                &[Constant(bits), Selector(shift)] | &[Selector(shift), Constant(bits)],
            ) if bits & mask(shift) == mask(shift) => Selector(shift),
            (Opcode::CallDataCopy, &[Constant(to), Constant(from), Constant(length)])
                if from.is_zero() && length == from_u64(4) =>
            {
                self.selector_in_memory = to.checked_sub(from_u64(28));
                Unknown
            }
            (Opcode::MLoad, &[Constant(address)]) if self.selector_in_memory == Some(address) => {
                Selector(0)
            }
            (
                Opcode::Eq | Opcode::Xor | Opcode::Sub,
                &[Constant(word), Selector(_) | FirstWord | Unknown]
                | &[Selector(_) | FirstWord | Unknown, Constant(word)],
            ) => {
                let selector: Option<u32> =
                    selector_in(word, 0).or(selector_in(word, ARGUMENT_BITS));
                self.search.compared.extend(selector);
                Unknown
            }
            _ => fold(opcode, operands).map_or(Unknown, Constant),
        }
    }
}

fn fold(opcode: Opcode, operands: &[Value]) -> Option<U256> {
    let constants = operands.iter().map(|operand| match operand {
        Value::Constant(word) => Some(*word),
        _ => None,
    });
    word::fold(opcode, &constants.collect::<Option<Vec<U256>>>()?)
}

/// The selector that gives `word` when shifted left.
fn selector_in(word: U256, shift: usize) -> Option<u32> {
    let selector: u32 = u32::try_from(word >> shift).ok()?;
    (from_u64(selector.into()) << shift == word).then_some(selector)
}
