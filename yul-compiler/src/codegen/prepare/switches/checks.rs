//! Joins a `switch`'s own tests with the checks around it that fail by its default edge.
//!
//! ```text
//! if callvalue() { fail }              switch s
//! switch s                             case 1 { if or(a, callvalue()) { fail } … }
//! case 1 { if a { fail } … }      =>   default {
//! case 2 { if b { fail } … }               if or(or(b, callvalue()), xor(s, 2)) { fail } …
//! default { fail }                     }
//! ```
//!
//! Only pure instructions stand between the branches that are joined, so running them on the way
//! to the failure costs some gas and changes nothing else.

use super::{Case, Method, SwitchLowering};
use crate::U256;
use crate::cost::instructions::{JOINED_GUARD, MASKING_GUARD, OWN_GUARD};
use crate::evm::Opcode;
use crate::ir::{Block, Cfg, Definition, Edge, Function, Inst, Operation, Terminator, Value};

fn is_pure(function: &Function, block: Block) -> bool {
    function.blocks[block].insts.iter().all(|&inst| {
        // The gas of `exp` depends on its operand, and can be large.
        matches!(function.insts[inst].operation,
            Operation::Opcode(opcode) if opcode.facts().effects.is_pure() && opcode != Opcode::Exp)
    })
}

/// The check that a case's `edge` leads to: a block of pure instructions that nothing else leads
/// to, and that branches to the default.
pub(super) fn first_check(
    function: &Function,
    cfg: &Cfg,
    edge: &Edge,
    default: &Edge,
) -> Option<Block> {
    let block = edge.target;
    let Terminator::Branch(_, edges) = &function.blocks[block].terminator else {
        return None;
    };
    // The check gains a condition, which must not apply to any other way into it.
    let is_private = cfg.predecessors(block).len() == 1 && edge.arguments.is_empty();
    (is_private && edges.contains(default) && is_pure(function, block)).then_some(block)
}

/// A branch just before the switch, which fails unless an opcode without operands gives zero.
pub(super) struct Guard {
    pub block: Block,
    inst: Inst,
    opcode: Opcode,
}

impl SwitchLowering<'_> {
    /// Makes `check` fail also where `value` is not zero.
    pub(super) fn join(&mut self, check: Block, value: Value) {
        let Terminator::Branch(mut fails, mut edges) =
            self.function.blocks[check].terminator.clone()
        else {
            unreachable!("a check is a branch");
        };
        if edges[0] != self.default {
            fails = self.negate(check, fails);
            edges.swap(0, 1);
        }
        let either = self.builder(check).value(Opcode::Or, fails, value);
        self.end(check, Terminator::Branch(either, edges));
    }

    /// A value that is zero unless `condition` is. A comparison that has no other use becomes it.
    fn negate(&mut self, check: Block, condition: Value) -> Value {
        let function: &mut Function = self.function;
        let moved = |value: Value, step: fn(U256, U256) -> Option<U256>| {
            step(*function.as_constant(value)?, U256::ONE)
        };
        let opposite = match function.as_opcode(condition) {
            // Another use would see the opposite.
            _ if self.uses.items.get(condition.0 as usize) != Some(&1) => None,
            Some((Opcode::Eq, &[left, right])) => Some((Opcode::Xor, [left, right])),
            Some((Opcode::Lt, &[left, right])) => match (
                moved(left, U256::checked_add),
                moved(right, U256::checked_sub),
            ) {
                (Some(above), _) => Some((Opcode::Lt, [right, function.constant(above)])),
                (_, Some(below)) => Some((Opcode::Lt, [function.constant(below), left])),
                _ => None,
            },
            _ => None,
        };
        let (Some((opcode, operands)), Definition::Result(inst)) =
            (opposite, function.values[condition])
        else {
            return self.builder(check).result(Opcode::IsZero, vec![condition]);
        };
        let data = &mut function.insts[inst];
        (data.operation, data.arguments) = (Operation::Opcode(opcode), operands.into());
        condition
    }

    pub(super) fn guard(&self, cfg: &Cfg, block: Block) -> Option<Guard> {
        let [before] = cfg.predecessors(block) else {
            return None;
        };
        let data = &self.function.blocks[before.block];
        let Terminator::Branch(condition, [fails, passes]) = &data.terminator else {
            return None;
        };
        let (Definition::Result(inst), (opcode, [])) = (
            self.function.values[*condition],
            self.function.as_opcode(*condition)?,
        ) else {
            return None;
        };
        // The guard will run later, so nothing on the way may have an effect or use its value.
        let fits = *fails == self.default
            && *passes == Edge::to(block)
            && opcode.facts().effects.is_pure()
            && self.uses.items.get(condition.0 as usize) == Some(&1)
            && data.insts.contains(&inst)
            && is_pure(self.function, block);
        fits.then_some(Guard {
            block: before.block,
            inst,
            opcode,
        })
    }

    /// Takes over the guard before the switch in `block`: each case's check tests it too, or it
    /// turns the value into zero, which no case matches.
    pub(super) fn absorb_guard(
        &mut self,
        guard: &Guard,
        block: Block,
        method: &Method,
        cases: &mut [Case],
    ) {
        let price = |code, cases: usize| self.cost.of(code, self.share * cases as f32);
        let mut in_cases = 0.0;
        for case in &*cases {
            let ends_row = match method {
                Method::Row => cases.iter().all(|other| other.rank <= case.rank),
                Method::Hashed(hash) => cases.iter().all(|other| {
                    other.rank <= case.rank || other.bucket(*hash) != case.bucket(*hash)
                }),
                Method::Dense { .. } | Method::Split(..) => false,
            };
            let joins = case.check.is_some() || ends_row;
            in_cases += price(if joins { JOINED_GUARD } else { OWN_GUARD }, 1);
            if in_cases > price(OWN_GUARD, cases.len()) {
                break;
            }
        }
        // The cases are sorted, and a masked value must match none.
        let can_mask = cases.first().is_some_and(|case| !case.value.is_zero());
        let masks = can_mask && in_cases > price(MASKING_GUARD, cases.len());
        if !masks && in_cases > price(OWN_GUARD, cases.len()) {
            return;
        }

        let data = &mut self.function.blocks[guard.block];
        data.insts.retain(|&inst| inst != guard.inst);
        data.terminator = Terminator::Jump(Edge::to(block));
        let guard_origin = data.origin;
        if masks {
            let value = self.value;
            let mut builder = self.builder(block);
            let tested = builder.result(guard.opcode, Vec::new());
            let passes = builder.result(Opcode::IsZero, vec![tested]);
            self.value = builder.value(Opcode::Mul, value, passes);
            self.origin = self.origins.shared(self.origin, guard_origin);
            return;
        }
        for case in cases {
            let block = case.check.unwrap_or_else(|| self.add_block(1));
            let tested = self.builder(block).result(guard.opcode, Vec::new());
            if case.check.is_some() {
                self.join(block, tested);
                self.also_from(block, guard_origin);
            } else {
                let onward = std::mem::replace(&mut case.edge, Edge::to(block));
                self.end(
                    block,
                    Terminator::Branch(tested, [self.default.clone(), onward]),
                );
                self.function.blocks[block].origin = guard_origin;
                case.check = Some(block);
            }
        }
    }
}
