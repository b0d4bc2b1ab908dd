//! Folds and propagates constants, applies the rewrite rules and numbers values, in one walk.
//!
//! ```text
//! v1 = add(v0, 32)              v1 = add(v0, 32)
//! v2 = sub(v1, v0)        =>    mstore(v1, 32)
//! v3 = add(32, v0)              jump b1
//! mstore(v3, v2)
//! branch v2, b1, b2
//! ```
//!
//! Blocks are visited after their dominators and forward predecessors. So operands are already
//! in their final form, an equal expression in a dominator has run on every path, and a parameter
//! for which all edges that can be taken pass one value is that value. Only what reads and writes
//! no state is numbered; a call that may fail counts, since it has returned once. A branch tells
//! the truth of its condition to all that only one of its edges leads to.

use super::builder::ExpressionBuilder;
use crate::U256;
use crate::analysis::count_uses;
use crate::evm::{Effects, Opcode};
use crate::ir::{
    Arena, Block, Dominators, Edge, Function, Inst, Module, Operation, Replacements, Terminator,
    Value, Values,
};
use crate::opt::flow::branches::drop_needless_edges;
use crate::opt::rules::is_boolean;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let cfg = function.cfg();
    let dominators = cfg.dominators();
    let uses = count_uses(function);
    let mut reached = Arena::filled(false, function.blocks.len());
    reached[Function::ENTRY] = true;
    // By block, what the one branch that leads to it has found.
    let mut entered_if = Arena::filled(None, function.blocks.len());
    let mut rewriter = Rewriter {
        module,
        incoming: Arena::filled(Incoming::Nothing, function.values.len()),
        builder: ExpressionBuilder::new(function, dominators, module.cost.fork, uses),
        replacements: Replacements::default(),
        dominators,
        truths: Vec::new(),
        changed: false,
    };
    for &block in &dominators.preorder {
        if !reached[block] {
            continue;
        }
        rewriter.builder.block = block;
        if let Some((condition, holds)) = entered_if[block] {
            rewriter.learn(condition, holds);
        }
        // A header's back edges have not been seen yet.
        if !cfg.is_loop_header(block) {
            rewriter.parameters(block);
        }
        let insts = std::mem::take(&mut rewriter.builder.function.blocks[block].insts);
        rewriter.builder.insts.reserve(insts.len());
        let halts = matches!(
            rewriter.builder.function.blocks[block].terminator,
            Terminator::Unreachable
        );
        for (index, &inst) in insts.iter().enumerate() {
            rewriter.inst(inst, halts && index + 1 == insts.len());
        }
        rewriter.terminator(block);
        let function = &mut *rewriter.builder.function;
        function.blocks[block].insts = std::mem::take(&mut rewriter.builder.insts);
        if let Terminator::Branch(condition, edges) = &function.blocks[block].terminator
            && edges[0].target.0 != edges[1].target.0
        {
            for (edge, holds) in [(&edges[0], true), (&edges[1], false)] {
                // Another way in would not have passed this branch.
                if cfg.predecessors(edge.target).len() == 1 {
                    entered_if[edge.target] = Some((*condition, holds));
                }
            }
        }
        for edge in function.blocks[block].terminator.edges() {
            reached[edge.target] = true;
            for (index, &argument) in edge.arguments.iter().enumerate() {
                rewriter.incoming[function.blocks[edge.target].parameters[index]].add(argument);
            }
        }
    }
    rewriter.changed
}

/// What the edges so far pass to one parameter.
#[derive(Clone, Copy)]
enum Incoming {
    Nothing,
    Only(Value),
    Several,
}

impl Incoming {
    fn add(&mut self, value: Value) {
        *self = match *self {
            Self::Nothing => Self::Only(value),
            Self::Only(only) if only == value => Self::Only(value),
            _ => Self::Several,
        };
    }
}

struct Rewriter<'a> {
    module: &'a Module,
    builder: ExpressionBuilder<'a>,
    replacements: Replacements,
    incoming: Arena<Value, Incoming>,
    dominators: &'a Dominators,
    /// By value, a block in which its truth is known, as in all that the block dominates.
    truths: Vec<Option<(Block, bool)>>,
    changed: bool,
}

impl Rewriter<'_> {
    fn learn(&mut self, condition: Value, holds: bool) {
        if condition.0 as usize >= self.truths.len() {
            self.truths.resize(self.builder.function.values.len(), None);
        }
        self.truths[condition.0 as usize] = Some((self.builder.block, holds));
    }

    /// Whether the branches that lead here found `value` to be other than zero.
    fn truth(&self, value: Value) -> Option<bool> {
        let (block, holds) = (*self.truths.get(value.0 as usize)?)?;
        (self.dominators.dominates(block, self.builder.block)).then_some(holds)
    }

    fn replace(&mut self, old: Value, new: Value) {
        let ExpressionBuilder { function, uses, .. } = &mut self.builder;
        uses[new] += uses[old];
        if function.names[new].is_none() && !function.is_literal(new) {
            function.names[new] = function.names[old];
        }
        self.replacements.replace(old, new);
        self.changed = true;
    }

    fn parameters(&mut self, block: Block) {
        for index in 0..self.builder.function.blocks[block].parameters.len() {
            let parameter = self.builder.function.blocks[block].parameters[index];
            if let Incoming::Only(value) = self.incoming[parameter]
                && self.builder.uses[parameter] > 0
            {
                self.replace(parameter, value);
            }
        }
    }

    fn inst(&mut self, inst: Inst, is_final: bool) {
        let data = &mut self.builder.function.insts[inst];
        self.replacements.resolve_all(&mut data.arguments);
        let effects = self.module.effects(data.operation);
        match data.operation {
            Operation::Opcode(opcode) if effects.is_pure() => self.expression(inst, opcode),
            Operation::Opcode(Opcode::Balance) => self.balance(inst),
            Operation::Opcode(Opcode::Return) => self.output(inst),
            // A final call must stay, for its block has no other way to end.
            Operation::Call(_)
                if effects
                    .without(Effects::REVERT | Effects::DIVERGE)
                    .is_pure()
                    && !is_final =>
            {
                self.pure_call(inst);
            }
            _ => self.builder.insts.push(inst),
        }
    }

    fn expression(&mut self, inst: Inst, opcode: Opcode) {
        let data = &mut self.builder.function.insts[inst];
        let (result, origin) = (data.results[0], data.origin);
        let mut arguments = std::mem::take(&mut data.arguments);
        self.builder.begin(origin);
        let simpler = if matches!(opcode, Opcode::IsZero)
            && let Some(holds) = self.truth(arguments[0])
        {
            Some(self.builder.constant(U256::from(!holds)))
        } else {
            self.builder.simplified(opcode, &mut arguments)
        };
        if simpler.is_some() {
            self.release(&arguments);
        }
        self.builder.function.insts[inst].arguments = arguments;
        match simpler {
            Some(value) => self.replace(result, value),
            None => self.builder.push_numbered(inst),
        }
    }

    /// An account's own balance has an opcode of its own.
    fn balance(&mut self, inst: Inst) {
        let function = &mut *self.builder.function;
        if let Some((Opcode::Address, _)) = function.as_opcode(function.insts[inst].arguments[0])
            && Opcode::SelfBalance.exists_in(self.module.cost.fork)
        {
            self.drop_operands(inst, Opcode::SelfBalance);
        }
        self.builder.insts.push(inst);
    }

    fn drop_operands(&mut self, inst: Inst, opcode: Opcode) {
        let data = &mut self.builder.function.insts[inst];
        data.operation = Operation::Opcode(opcode);
        data.arguments = Values::new();
        self.changed = true;
    }

    /// A `return` of nothing is a `stop`.
    fn output(&mut self, inst: Inst) {
        let function = &mut *self.builder.function;
        if function.as_constant(function.insts[inst].arguments[1]) == Some(&U256::ZERO) {
            self.drop_operands(inst, Opcode::Stop);
        }
        self.builder.insts.push(inst);
    }

    /// Notes that `values` have each lost a use.
    fn release(&mut self, values: &[Value]) {
        for &value in values {
            let uses = &mut self.builder.uses[value];
            *uses = uses.saturating_sub(1);
        }
    }

    fn pure_call(&mut self, inst: Inst) {
        let data = &self.builder.function.insts[inst];
        let Some(earlier) = self.builder.available(data.operation, &data.arguments) else {
            return self.builder.push_numbered(inst);
        };
        for index in 0..data.results.len() {
            let insts = &self.builder.function.insts;
            self.replace(insts[inst].results[index], insts[earlier].results[index]);
        }
        self.changed = true;
    }

    fn terminator(&mut self, block: Block) {
        let data = &mut self.builder.function.blocks[block];
        let mut terminator = std::mem::replace(&mut data.terminator, Terminator::Unreachable);
        let origin = data.origin;
        self.builder.begin(origin);
        terminator.map_uses(|value| self.replacements.resolve(value));
        let mut reshaped = drop_needless_edges(self.builder.function, &mut terminator);
        if let Some(branch) = self.switch_as_branch(&terminator) {
            terminator = branch;
            reshaped = true;
        }
        if let Terminator::Branch(condition, edges) = &mut terminator {
            loop {
                if let Some((Opcode::IsZero, &[inner])) =
                    self.builder.function.as_opcode(*condition)
                {
                    *condition = inner;
                    edges.swap(0, 1);
                } else if let Some(simpler) = self.builder.simplified_condition(*condition) {
                    *condition = simpler;
                } else {
                    break;
                }
                reshaped = true;
            }
            if let Some(holds) = self.truth(*condition) {
                *condition = self.builder.constant(U256::from(holds));
            }
            self.changed |= self.settle_arguments(*condition, edges);
            reshaped |= drop_needless_edges(self.builder.function, &mut terminator);
        }
        self.builder.function.blocks[block].terminator = terminator;
        self.changed |= reshaped;
    }

    /// Passes constants in place of the negations of `condition`, which each edge knows.
    fn settle_arguments(&mut self, condition: Value, edges: &mut [Edge; 2]) -> bool {
        let mut changed = false;
        for (edge, holds) in edges.iter_mut().zip([true, false]) {
            for argument in &mut edge.arguments {
                let (mut value, mut truth) = (*argument, holds);
                while value != condition
                    && let Some((Opcode::IsZero, &[inner])) = self.builder.function.as_opcode(value)
                {
                    (value, truth) = (inner, !truth);
                }
                if value == condition && *argument != condition {
                    self.release(&[*argument]);
                    *argument = self.builder.constant(U256::from(truth));
                    changed = true;
                }
            }
        }
        changed
    }

    /// The branch that does the work of a `switch` with one case, or on a truth value.
    fn switch_as_branch(&mut self, terminator: &Terminator) -> Option<Terminator> {
        let Terminator::Switch {
            value,
            cases,
            edges,
        } = terminator
        else {
            return None;
        };
        let edge_for = |word: U256| edges[terminator.edge_for(&word)].clone();
        if is_boolean(self.builder.function, *value) {
            return Some(Terminator::Branch(
                *value,
                [edge_for(U256::ONE), edge_for(U256::ZERO)],
            ));
        }
        let &[case] = cases.as_slice() else {
            return None;
        };
        let case = self.builder.constant(case);
        let condition = self.builder.expression(Opcode::Eq, &mut [*value, case]);
        Some(Terminator::Branch(
            condition,
            [edges[0].clone(), edges[1].clone()],
        ))
    }
}

#[cfg(test)]
mod tests {
    use crate::EvmVersion;
    use crate::ir::CostModel;
    use crate::opt::snapshot::{after_with, snapshot};

    #[test]
    fn shifts_appear_only_where_the_fork_has_them() {
        let source = "{ sstore(0, div(calldataload(0), 256)) }";
        let text = |fork| after_with(CostModel::for_runtime(fork, 200), "{simplify}", source);
        assert!(text(EvmVersion::Byzantium).contains("div(v0, 256)"));
        assert!(text(EvmVersion::Constantinople).contains("shr(8, v0)"));
    }

    snapshot!(
        folds_rewrites_and_numbers,
        "{expressions}{dead-code}",
        "{
            let p := calldataload(0)
            let end := add(add(p, 16), mul(4, 4))
            mstore(add(32, p), sub(end, p))
            sstore(end, div(mload(p), 256))
        }"
    );
    snapshot!(
        a_constant_passes_a_decided_branch,
        "{expressions}{dead-code}",
        "{
            let x := 1
            if gt(x, 5) { x := calldataload(0) }
            sstore(0, add(x, 1))
        }"
    );
    snapshot!(
        numbers_only_what_dominates_and_reads_no_state,
        "{expressions}{dead-code}",
        "{
            if callvalue() { sstore(0, calldataload(0)) }
            sstore(1, calldataload(0))
            sstore(2, sub(gas(), gas()))
            sstore(3, sub(sload(0), sload(0)))
        }"
    );
    snapshot!(
        a_branch_decides_the_later_ones_that_it_dominates,
        "{simplify}",
        "{
            let x := calldataload(0)
            if x { sstore(0, iszero(x)) if x { sstore(1, balance(address())) } }
            if x { return(x, 0) }
        }"
    );
    snapshot!(
        a_search_for_the_highest_bit_becomes_clz,
        "{simplify}",
        "{
            let x := calldataload(0)
            let r := shl(7, gt(x, 0xffffffffffffffffffffffffffffffff))
            r := or(r, shl(6, gt(shr(r, x), 0xffffffffffffffff)))
            sstore(0, or(r, shl(5, gt(shr(r, x), 0xffffffff))))
        }"
    );
    snapshot!(
        a_second_call_that_could_only_fail_goes,
        "{expressions}",
        "{
            function checked(x) -> y { if iszero(x) { invalid() } y := not(x) }
            let x := calldataload(0)
            sstore(checked(x), checked(x))
        }"
    );
}
