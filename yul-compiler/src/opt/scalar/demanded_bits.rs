//! Removes masks and sign extensions that change only bits which no user looks at.
//!
//! ```text
//! mstore8(p, and(x, 0xff))                 mstore8(p, x)
//! shl(96, and(a, 0xff…ff))           =>    shl(96, a)
//! and(add(and(x, 0xff), 1), 0xff)          and(add(x, 1), 0xff)
//! ```
//!
//! A walk backwards gathers, for each value, the bits on which anything observable depends. Another
//! value may stand for it if the two agree on those bits. Loop variables are needed whole.

use crate::analysis::values::Bits;
use crate::analysis::values::demanded::{equivalent, needs};
use crate::ir::{Arena, Function, Module, Operation, Replacements, Value};

pub(crate) fn run(function: &mut Function, _: &mut Module) -> bool {
    let (_, replacements) = survey(function);
    replacements.apply(function)
}

/// The bits of each value that matter, and the values that an operand can therefore stand for.
pub(super) fn survey(function: &Function) -> (Arena<Value, Bits>, Replacements) {
    let cfg = function.cfg();
    let mut demanded = Arena::filled(Bits::ZERO, function.values.len());
    let mut replacements = Replacements::default();
    for &block in cfg.order.iter().rev() {
        let data = &function.blocks[block];
        for &operand in data.terminator.operands() {
            demanded[operand] = Bits::MAX;
        }
        for edge in data.terminator.edges() {
            let is_back_edge = cfg.is_back_edge(block, edge.target);
            let parameters = &function.blocks[edge.target].parameters;
            for (&argument, &parameter) in edge.arguments.iter().zip(parameters) {
                let bits = if is_back_edge {
                    Bits::MAX
                } else {
                    demanded[parameter]
                };
                demanded[argument] = demanded[argument] | bits;
            }
        }
        for &inst in data.insts.iter().rev() {
            let data = &function.insts[inst];
            let (opcode, wanted) = match (data.operation, data.results.as_slice()) {
                (Operation::Opcode(opcode), &[result]) => (Some(opcode), demanded[result]),
                (Operation::Opcode(opcode), _) => (Some(opcode), Bits::MAX),
                _ => (None, Bits::MAX),
            };
            // A value that nothing needs is left for the removal of dead code.
            if !wanted.is_zero()
                && let Some(same) = opcode.and_then(|it| equivalent(function, it, data, wanted))
            {
                replacements.replace(data.results[0], same);
                demanded[same] = demanded[same] | wanted;
                continue;
            }
            for (index, &argument) in data.arguments.iter().enumerate() {
                if !function.is_literal(argument) {
                    let bits =
                        opcode.map_or(Bits::MAX, |it| needs(function, it, data, index, wanted));
                    demanded[argument] = demanded[argument] | bits;
                }
            }
        }
    }
    (demanded, replacements)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::snapshot;

    snapshot!(
        masks_go_only_where_no_user_sees_them,
        "{demanded-bits}{dead-code}",
        "{
            mstore8(0, and(calldataload(0), 0xff))
            mstore8(1, and(calldataload(32), 0x7f))
            sstore(0, shl(248, add(and(calldataload(64), 0xff), 1)))
            sstore(1, shr(8, and(calldataload(96), 0xffff)))
        }"
    );
}
