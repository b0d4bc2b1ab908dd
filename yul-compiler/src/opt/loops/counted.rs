//! Finds the loops that run while a variable, which each turn adds a constant to, is below a limit.

use super::survey::Survey;
use crate::U256;
use crate::analysis::propagation::{Observer, Propagator};
use crate::evm::Opcode;
use crate::ir::{Block, Function, Predecessor, Terminator, Value};

/// One of a header's parameters.
#[derive(Clone, Copy)]
pub(super) struct Variable {
    pub value: Value,
    pub start: Value,
    /// What the back edge passes, and the constant by which that exceeds `value`, if it does.
    pub next: Value,
    pub step: Option<U256>,
}

/// A loop with one entrance and one back edge, whose header goes on if `lt(counter, limit)`.
pub(super) struct Counted {
    pub header: Block,
    pub entrance: Predecessor,
    pub latch: Predecessor,
    pub variables: Vec<Variable>,
    /// An index into `variables`.
    pub counter: usize,
    /// Defined before the loop.
    pub limit: Value,
    pub test: Value,
}

impl Counted {
    pub fn find(function: &Function, survey: &Survey, header: Block) -> Option<Self> {
        let data = &function.blocks[header];
        let (&[entrance, latch], Terminator::Branch(test, [stays, leaves])) =
            (survey.cfg.predecessors(header), &data.terminator)
        else {
            return None;
        };
        let (Opcode::Lt, &[counter, limit]) = function.as_opcode(*test)? else {
            return None;
        };
        if !survey.is_in_loop(header, stays.target)
            || survey.is_in_loop(header, leaves.target)
            || survey.is_inside(function, header, limit)
            || survey.home(function, *test) != Some(header)
        {
            return None;
        }
        let [starts, nexts] = [entrance, latch]
            .map(|from| &function.blocks[from.block].terminator.edges()[from.edge].arguments);
        let mut variables = Vec::new();
        for (index, &value) in data.parameters.iter().enumerate() {
            let step = match function.as_opcode(nexts[index]) {
                Some((Opcode::Add, &[base, step])) if base == value => function.as_constant(step),
                _ => None,
            };
            variables.push(Variable {
                value,
                start: starts[index],
                next: nexts[index],
                step: step.copied(),
            });
        }
        let counter = variables
            .iter()
            .position(|it| it.value == counter && it.step.is_some())?;
        Some(Self {
            header,
            entrance,
            latch,
            variables,
            counter,
            limit,
            test: *test,
        })
    }

    /// Whether the counter goes 0, 1, 2 and so on, which makes the limit the number of turns.
    pub fn counts_turns(&self, function: &Function) -> bool {
        let counter = &self.variables[self.counter];
        counter.step == Some(U256::ONE) && function.as_constant(counter.start) == Some(&U256::ZERO)
    }
}

/// What is known of the value that a loop's variable runs up to.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    /// It is below 2^`width`.
    pub width: u32,
    /// Whether the variable starts at or below it.
    pub starts_below: bool,
}

/// The limit of each loop whose header goes on while one of its variables is less than some value.
#[derive(Clone, Default)]
pub(super) struct Limits(pub Vec<(Block, Limit)>);

impl Observer for Limits {
    fn terminator(&mut self, at: &Propagator, _: &[usize]) {
        let (known, blocks) = (&at.known, &at.known.function.blocks);
        if let Terminator::Branch(condition, _) = blocks[at.block].terminator
            && at.cfg.is_loop_header(at.block)
            && let Some((Opcode::Lt, &[variable, limit])) = known.function.as_opcode(condition)
            && let Some(index) = blocks[at.block]
                .parameters
                .iter()
                .position(|&it| it == variable)
        {
            let from = at.cfg.predecessors(at.block)[0];
            let start = blocks[from.block].terminator.edges()[from.edge].arguments[index];
            let limit = Limit {
                width: known.fact(limit).max().width(),
                starts_below: known.is_ordered(start, 0, limit),
            };
            self.0.push((at.block, limit));
        }
    }
}

/// Makes a header go on if `condition` is not zero.
pub(super) fn set_test(function: &mut Function, header: Block, condition: Value) {
    function.blocks[header].terminator.operands_mut()[0] = condition;
}

/// Appends `value` times `factor` to `block`.
pub(super) fn times(function: &mut Function, block: Block, value: Value, factor: U256) -> Value {
    let factor = function.constant(factor);
    function.append(block, Opcode::Mul, &[value, factor])
}
