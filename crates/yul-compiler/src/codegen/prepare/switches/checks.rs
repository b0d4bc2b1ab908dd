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

use super::{Case, Lowering, Method};
use crate::evm::Opcode;
use crate::ir::{
    Arena, Block, Cfg, Definition, Edge, Function, Inst, Operation, Terminator, Value,
};
use crate::source_map::Origin;

/// `CALLVALUE; OR` in a check that is there already.
const JOINED_GUARD: (f32, f32) = (2.0, 5.0);
/// `CALLVALUE; PUSH; JUMPI`.
const OWN_GUARD: (f32, f32) = (4.0, 15.0);
/// `CALLVALUE; ISZERO; MUL`.
const MASK: (f32, f32) = (3.0, 10.0);

/// A block of pure instructions that only one case leads to, and that branches to the default.
#[derive(Clone, Copy)]
pub(super) struct Check {
    pub block: Block,
    /// The index of the edge that fails.
    exit: usize,
}

fn is_pure(function: &Function, block: Block) -> bool {
    function.blocks[block].insts.iter().all(|&inst| {
        // The gas of `exp` depends on its operand, and can be large.
        matches!(function.insts[inst].operation,
            Operation::Opcode(opcode) if opcode.facts().effects.is_pure() && opcode != Opcode::Exp)
    })
}

/// The check that a case's `edge` leads to.
pub(super) fn first_check(
    function: &Function,
    cfg: &Cfg,
    edge: &Edge,
    default: &Edge,
) -> Option<Check> {
    let block: Block = edge.target;
    let Terminator::Branch(_, edges) = &function.blocks[block].terminator else {
        return None;
    };
    let exit: usize = edges.iter().position(|edge| edge == default)?;
    let is_private: bool = cfg.predecessors(block).len() == 1 && edge.arguments.is_empty();
    (is_private && is_pure(function, block)).then_some(Check { block, exit })
}

/// A branch just before the switch, which fails unless an opcode without operands gives zero.
struct Guard {
    block: Block,
    inst: Inst,
    opcode: Opcode,
}

impl Lowering<'_> {
    /// Makes `check` fail also where `value` is not zero.
    pub(super) fn join(&mut self, check: Check, value: Value) {
        let old: Value = self.function.blocks[check.block].terminator.operands()[0];
        let mut builder = self.builder(check.block);
        let new: Value = if check.exit == 0 {
            builder.value(Opcode::Or, old, value)
        } else {
            let passes: Value = builder.result(Opcode::IsZero, vec![value]);
            builder.value(Opcode::Mul, old, passes)
        };
        self.function.blocks[check.block].terminator.operands_mut()[0] = new;
    }

    fn guard(&self, cfg: &Cfg, uses: &Arena<Value, u32>, block: Block) -> Option<Guard> {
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
        let fits: bool = *fails == self.default
            && *passes == Edge::to(block)
            && opcode.facts().effects.is_pure()
            && uses.items.get(condition.0 as usize) == Some(&1)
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
        cfg: &Cfg,
        uses: &Arena<Value, u32>,
        block: Block,
        method: &Method,
        cases: &mut [Case],
    ) {
        let Some(guard) = self.guard(cfg, uses, block) else {
            return;
        };
        let price = |(bytes, gas): (f32, f32), cases: usize| {
            self.cost.cost(bytes, gas, self.share * cases as f32)
        };
        let mut in_cases: f32 = 0.0;
        for case in &*cases {
            let ends_row: bool = match method {
                Method::Row => cases.iter().all(|other| other.rank <= case.rank),
                Method::Hashed(hash) => cases.iter().all(|other| {
                    other.rank <= case.rank || other.bucket(*hash) != case.bucket(*hash)
                }),
                Method::Dense { .. } | Method::Split(_) => false,
            };
            let joins: bool = case.check.map_or(ends_row, |check| check.exit == 0);
            in_cases += price(if joins { JOINED_GUARD } else { OWN_GUARD }, 1);
            if in_cases > price(OWN_GUARD, cases.len()) {
                break;
            }
        }
        let can_mask: bool = cases.first().is_some_and(|case| !case.value.is_zero());
        let masks: bool = can_mask && in_cases > price(MASK, cases.len());
        if !masks && in_cases > price(OWN_GUARD, cases.len()) {
            return;
        }

        let data = &mut self.function.blocks[guard.block];
        data.insts.retain(|&inst| inst != guard.inst);
        data.terminator = Terminator::Jump(Edge::to(block));
        let guard_origin: Origin = data.origin;
        if masks {
            let value: Value = self.value;
            let mut builder = self.builder(block);
            let tested: Value = builder.result(guard.opcode, Vec::new());
            let passes: Value = builder.result(Opcode::IsZero, vec![tested]);
            self.value = builder.value(Opcode::Mul, value, passes);
            self.origin = self.origins.shared(self.origin, guard_origin);
            return;
        }
        for case in cases {
            let block: Block = case
                .check
                .map_or_else(|| self.add_block(1), |check| check.block);
            let tested: Value = self.builder(block).result(guard.opcode, Vec::new());
            if let Some(check) = case.check {
                self.join(check, tested);
                self.also_from(block, guard_origin);
            } else {
                let onward: Edge = std::mem::replace(&mut case.edge, Edge::to(block));
                self.end(
                    block,
                    Terminator::Branch(tested, [self.default.clone(), onward]),
                );
                self.function.blocks[block].origin = guard_origin;
                case.check = Some(Check { block, exit: 0 });
            }
        }
    }
}
