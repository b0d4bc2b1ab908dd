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
pub(super) struct SelectorCase<'a> {
    pub selector: u32,
    pub case: &'a Case,
    /// Where the previous case, or the `switch`'s expression, ends.
    pub previous_end: u32,
}

/// What the search found.
#[derive(Default)]
pub(super) struct Dispatches<'a> {
    /// The expression of each dispatching `switch`.
    pub switches: Vec<&'a Expression>,
    pub entries: Vec<SelectorCase<'a>>,
    /// Selectors that the code compares with outside a `switch`.
    pub compared: Vec<u32>,
    /// Whether some code was not searched.
    pub is_cut_short: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum AbstractValue {
    Constant(U256),
    /// `calldataload(0)`
    FirstWord,
    /// The selector, shifted left by this many bits.
    Selector(usize),
    Unknown,
}

pub(super) fn search(code: &Code) -> Dispatches<'_> {
    let mut tracker = SelectorTracker {
        code,
        values: vec![AbstractValue::Unknown; code.variables.len()],
        declared_under: vec![0; code.variables.len()],
        conditions: 0,
        call_depth: 0,
        steps: 0,
        selector_in_memory: None,
        search: Dispatches::default(),
    };
    tracker.block(&code.body);
    tracker.search
}

struct SelectorTracker<'a> {
    code: &'a Code,
    values: Vec<AbstractValue>,
    /// For each variable, `conditions` where it was declared.
    declared_under: Vec<usize>,
    /// How many branches and loops enclose the current statement.
    conditions: usize,
    call_depth: usize,
    steps: usize,
    /// The address of the word that `calldatacopy(address + 28, 0, 4)` has just filled.
    selector_in_memory: Option<U256>,
    search: Dispatches<'a>,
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
                let value = value.as_ref().map(|value| self.single(value, variables));
                for &variable in variables {
                    self.declare(
                        variable,
                        value.unwrap_or(AbstractValue::Constant(U256::ZERO)),
                    );
                }
            }
            StatementKind::Assign(variables, value) => {
                let value = self.single(value, variables);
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
                    AbstractValue::Selector(shift) => self.record(value, cases, shift),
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
        let switches = &mut self.search.switches;
        if switches.iter().any(|seen| seen.span == value.span) {
            return;
        }
        switches.push(value);
        let mut previous_end = value.span.end;
        for case in cases {
            if let Some(selector) = selector_in(case.value, shift) {
                self.search.entries.push(SelectorCase {
                    selector,
                    case,
                    previous_end,
                });
            }
            previous_end = case.body.span.end;
        }
    }

    fn declare(&mut self, variable: VariableId, value: AbstractValue) {
        self.values[variable.0 as usize] = value;
        self.declared_under[variable.0 as usize] = self.conditions;
    }

    fn assign(&mut self, variable: VariableId, value: AbstractValue) {
        let index = variable.0 as usize;
        let is_certain = self.declared_under[index] == self.conditions;
        // After `let s := 0 if gt(calldatasize(), 3) { s := … }`, `s` still counts as the selector:
        // it stays zero only in a call that has none.
        let guards_size = self.values[index] == AbstractValue::Constant(U256::ZERO)
            && matches!(value, AbstractValue::Selector(_));
        self.values[index] = if is_certain || guards_size {
            value
        } else {
            AbstractValue::Unknown
        };
    }

    /// The value for each of `targets`, which is known only if there is one.
    fn single(&mut self, expression: &'a Expression, targets: &[VariableId]) -> AbstractValue {
        match (self.evaluate(expression), targets) {
            (value, [_]) => value,
            _ => AbstractValue::Unknown,
        }
    }

    fn evaluate(&mut self, expression: &'a Expression) -> AbstractValue {
        self.steps += 1;
        let (callee, arguments) = match &expression.kind {
            ExpressionKind::Literal(word) => return AbstractValue::Constant(*word),
            ExpressionKind::Variable(variable) => return self.values[variable.0 as usize],
            ExpressionKind::Symbol(_) | ExpressionKind::MemoryGuard(_) => {
                return AbstractValue::Unknown;
            }
            ExpressionKind::Call(callee, arguments) => (callee, arguments),
        };
        let operands: Vec<AbstractValue> = arguments.iter().map(|a| self.evaluate(a)).collect();
        match callee {
            Callee::Opcode(opcode) => self.builtin(*opcode, &operands),
            Callee::Function(id) if self.call_depth < MAX_CALL_DEPTH => {
                let function = &self.code.functions[id.0 as usize];
                for (&parameter, &operand) in function.parameters.iter().zip(&operands) {
                    self.declare(parameter, operand);
                }
                for &result in &function.results {
                    self.declare(result, AbstractValue::Constant(U256::ZERO));
                }
                self.call_depth += 1;
                self.block(&function.body);
                self.call_depth -= 1;
                let result = function.results.first();
                result.map_or(AbstractValue::Unknown, |result| {
                    self.values[result.0 as usize]
                })
            }
            Callee::Function(_) => {
                self.search.is_cut_short = true;
                AbstractValue::Unknown
            }
            Callee::U256ToBool | Callee::SetImmutable(_) | Callee::Verbatim { .. } => {
                AbstractValue::Unknown
            }
        }
    }

    fn builtin(&mut self, opcode: Opcode, operands: &[AbstractValue]) -> AbstractValue {
        use AbstractValue::{Constant, FirstWord, Selector, Unknown};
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
                let selector = selector_in(word, 0).or(selector_in(word, ARGUMENT_BITS));
                self.search.compared.extend(selector);
                Unknown
            }
            _ => fold(opcode, operands).map_or(Unknown, Constant),
        }
    }
}

fn fold(opcode: Opcode, operands: &[AbstractValue]) -> Option<U256> {
    let constants = operands.iter().map(|operand| match operand {
        AbstractValue::Constant(word) => Some(*word),
        _ => None,
    });
    word::fold(opcode, &constants.collect::<Option<Vec<U256>>>()?)
}

/// The selector that gives `word` when shifted left.
pub(super) fn selector_in(word: U256, shift: usize) -> Option<u32> {
    let selector = u32::try_from(word >> shift).ok()?;
    (from_u64(selector.into()) << shift == word).then_some(selector)
}
