//! Computes a choice between values without a branch, where that is cheaper.
//!
//! ```text
//!     branch v0, b1, b2(v1)           v3 = mul(v0, 8)
//! b1: v2 = add(v1, 8)           =>    v4 = add(v1, v3)
//!     jump b2(v2)                     jump b2(v4)
//! ```
//!
//! Both arms are short and pure, so running both costs only gas. The condition is first made 0 or
//! 1, and each form below gives the one value for 1 and the other for 0.

use super::checks::pure_gas;
use crate::U256;
use crate::cost::Frequencies;
use crate::cost::prices::{BRANCH_BYTES, BRANCH_GAS, JUMP_BYTES, JUMP_GAS, SHUFFLE_GAS};
use crate::evm::Opcode;
use crate::ir::{Block, Cfg, Edge, Function, Module, Terminator, Value};
use crate::opt::rules::is_boolean;

const MAX_ARM_INSTS: usize = 4;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.blocks.len() < 2 {
        return false;
    }
    let cfg = function.cfg();
    let mut frequencies = None;
    let mut choices = Vec::new();
    for &block in &cfg.order {
        if let Some(choice) = Choice::at(function, &cfg, block) {
            let frequencies = frequencies.get_or_insert_with(|| Frequencies::new(module, function));
            if module.cost.cost(
                choice.saved_bytes,
                choice.saved_gas,
                frequencies.blocks[block],
            ) > 0.0
            {
                choices.push(choice);
            }
        }
    }
    choices.iter().for_each(|choice| choice.apply(function));
    !choices.is_empty()
}

/// How to get one of two values from a truth value `c`. `yes` is for 1, and `no` for 0.
#[derive(Clone, Copy)]
enum Form {
    Same(Value),
    /// `mul(c, yes)`: `no` is zero.
    Scaled(Value),
    /// `or(c, no)`: `yes` is 1, and `no` a truth value.
    Either(Value),
    /// `opcode(no, mul(c, step))`: `yes` is `opcode(no, step)`, for which zero is neutral.
    Step(Opcode, Value, Value),
    /// `add(no, mul(c, yes - no))`: both are constant.
    Between(U256, U256),
}

impl Form {
    /// With `is_negated`, `c` stands for the opposite of `condition`.
    fn find(
        function: &Function,
        (condition, is_negated): (Value, bool),
        yes: Value,
        no: Value,
    ) -> Option<Self> {
        let word = |value: Value, holds: bool| match function.as_constant(value) {
            None if value == condition && !holds => Some(U256::ZERO),
            None if value == condition && is_boolean(function, value) => Some(U256::ONE),
            word => word.copied(),
        };
        Some(
            match (
                word(yes, !is_negated),
                word(no, is_negated),
                function.as_opcode(yes),
            ) {
                _ if yes == no => Self::Same(yes),
                (Some(yes), Some(no), _) if yes >= no => Self::Between(yes, no),
                (_, Some(U256::ZERO), _) => Self::Scaled(yes),
                (Some(U256::ONE), ..) if is_boolean(function, no) => Self::Either(no),
                (
                    ..,
                    Some((
                        opcode @ (Opcode::Add | Opcode::Sub | Opcode::Or | Opcode::Xor),
                        &[base, step],
                    )),
                ) if base == no => Self::Step(opcode, no, step),
                (.., Some((opcode @ (Opcode::Shl | Opcode::Shr), &[step, base]))) if base == no => {
                    Self::Step(opcode, no, step)
                }
                _ => return None,
            },
        )
    }

    /// The instructions that it adds to those of the arms, with the copies and pushes they need.
    fn added_insts(self, function: &Function) -> f32 {
        match self {
            Self::Same(_) => 0.0,
            Self::Either(_) => 1.0,
            Self::Scaled(yes) if is_boolean(function, yes) => 1.0,
            Self::Scaled(_) | Self::Step(..) => 2.0,
            Self::Between(U256::ONE, U256::ZERO) => 0.0,
            Self::Between(_, U256::ZERO) => 2.0,
            Self::Between(..) => 4.0,
        }
    }

    fn build(self, function: &mut Function, block: Block, truth: Value) -> Value {
        match self {
            Self::Same(value) => value,
            Self::Scaled(yes) => function.append(block, Opcode::Mul, &[truth, yes]),
            Self::Either(no) => function.append(block, Opcode::Or, &[truth, no]),
            Self::Step(opcode, no, step) => {
                let step = function.append(block, Opcode::Mul, &[truth, step]);
                let is_shift = matches!(opcode, Opcode::Shl | Opcode::Shr);
                function.append(
                    block,
                    opcode,
                    &if is_shift { [step, no] } else { [no, step] },
                )
            }
            Self::Between(yes, no) => {
                let (no, step) = (function.constant(no), function.constant(yes - no));
                Self::Step(Opcode::Add, no, step).build(function, block, truth)
            }
        }
    }
}

/// A branch whose arms meet again at once.
struct Choice {
    block: Block,
    condition: Value,
    is_negated: bool,
    arms: Vec<Block>,
    join: Block,
    forms: Vec<Form>,
    saved_bytes: f32,
    saved_gas: f32,
}

impl Choice {
    fn at(function: &Function, cfg: &Cfg, block: Block) -> Option<Self> {
        let Terminator::Branch(condition, edges) = &function.blocks[block].terminator else {
            return None;
        };
        let [(first_arm, first), (second_arm, second)] =
            [0, 1].map(|index| through_arm(function, cfg, &edges[index]));
        if first.target != second.target || first.arguments.is_empty() {
            return None;
        }
        let arms: Vec<Block> = [first_arm, second_arm].into_iter().flatten().collect();
        let arm_gas = arms
            .iter()
            .map(|&arm| pure_gas(function, arm))
            .sum::<Option<f32>>()?;
        let (is_negated, forms) = [(false, first, second), (true, second, first)]
            .into_iter()
            .find_map(|(is_negated, yes, no)| {
                let pairs = yes.arguments.iter().zip(&no.arguments);
                let forms = pairs
                    .map(|(&yes, &no)| Form::find(function, (*condition, is_negated), yes, no));
                Some((is_negated, forms.collect::<Option<Vec<Form>>>()?))
            })?;
        let chosen = forms
            .iter()
            .filter(|form| !matches!(form, Form::Same(_)))
            .count() as f32;
        let preparing = if is_negated {
            1.0
        } else if is_boolean(function, *condition) {
            0.0
        } else {
            2.0
        };
        let added = preparing
            + (chosen - 1.0)
            + forms
                .iter()
                .map(|form| form.added_insts(function))
                .sum::<f32>();
        let jumps = f32::from(arms.len() != 1);
        Some(Self {
            block,
            condition: *condition,
            is_negated,
            arms,
            join: first.target,
            forms,
            saved_bytes: BRANCH_BYTES + JUMP_BYTES * jumps + chosen - added,
            saved_gas: BRANCH_GAS + (JUMP_GAS * jumps - arm_gas) / 2.0 + SHUFFLE_GAS * chosen
                - SHUFFLE_GAS * added,
        })
    }

    fn apply(&self, function: &mut Function) {
        for &arm in &self.arms {
            let insts = std::mem::take(&mut function.blocks[arm].insts);
            function.blocks[self.block].insts.extend(insts);
        }
        let mut truth = function.append(self.block, Opcode::IsZero, &[self.condition]);
        if !self.is_negated {
            truth = function.append(self.block, Opcode::IsZero, &[truth]);
        }
        let arguments = self
            .forms
            .iter()
            .map(|form| form.build(function, self.block, truth))
            .collect();
        function.blocks[self.block].terminator = Terminator::Jump(Edge {
            target: self.join,
            arguments,
        });
    }
}

/// The short block that only `edge` leads to, if there is one, and the edge that goes on.
fn through_arm<'a>(function: &'a Function, cfg: &Cfg, edge: &'a Edge) -> (Option<Block>, &'a Edge) {
    let data = &function.blocks[edge.target];
    match &data.terminator {
        Terminator::Jump(onward)
            if cfg.predecessors(edge.target).len() == 1
                && data.parameters.is_empty()
                && data.insts.len() <= MAX_ARM_INSTS =>
        {
            (Some(edge.target), onward)
        }
        _ => (None, edge),
    }
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        a_conditional_step_becomes_arithmetic,
        "{simplify}{branch-free}{simplify}",
        "{
            let x := calldataload(0)
            if lt(x, callvalue()) { x := add(x, 8) }
            sstore(0, x)
        }"
    );
    snapshot!(
        a_load_is_not_run_unasked,
        "{simplify}{branch-free}",
        "{
            let x := 0
            if callvalue() { x := mload(calldataload(0)) }
            sstore(0, x)
        }"
    );
}
