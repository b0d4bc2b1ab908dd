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

use super::Bits;
use super::transfer::ADDRESS_WIDTH;
use crate::evm::Opcode;
use crate::ir::{Arena, Function, InstData, Module, Operation, Replacements, Value};

pub(in crate::opt) fn run(function: &mut Function, _: &mut Module) -> bool {
    let cfg = function.cfg();
    let mut demanded: Arena<Value, Bits> = Arena::filled(Bits::ZERO, function.values.len());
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
    replacements.apply(function)
}

fn constant(function: &Function, data: &InstData, index: usize) -> Option<Bits> {
    function
        .as_constant(data.arguments[index])
        .map(Bits::from_word)
}

/// The operand that agrees with the result on the `wanted` bits.
fn equivalent(function: &Function, opcode: Opcode, data: &InstData, wanted: Bits) -> Option<Value> {
    if !matches!(
        opcode,
        Opcode::And | Opcode::Or | Opcode::Xor | Opcode::SignExtend
    ) {
        return None;
    }
    let index = constant(function, data, 0).is_none() as usize;
    let word = constant(function, data, index)?;
    let unchanged = match opcode {
        Opcode::And => word,
        Opcode::SignExtend if index == 0 => Bits::ones(8 * word.capped(31) as u32 + 8),
        Opcode::SignExtend => return None,
        _ => !word,
    };
    wanted
        .is_within(unchanged)
        .then_some(data.arguments[1 - index])
}

/// The bits of one operand on which the `wanted` bits of the result, and the effects, depend.
fn needs(function: &Function, opcode: Opcode, data: &InstData, index: usize, wanted: Bits) -> Bits {
    let count = || constant(function, data, 0).map(|word| word.capped(256) as u32);
    let up_to_highest = Bits::ones(wanted.width());
    match (opcode, index) {
        (Opcode::Add | Opcode::Sub | Opcode::Mul, _) => up_to_highest,
        (Opcode::And, _) => wanted & constant(function, data, 1 - index).unwrap_or(Bits::MAX),
        (Opcode::Or | Opcode::Xor | Opcode::Not, _) => wanted,
        (Opcode::Shl, 1) => count().map_or(up_to_highest, |count| wanted >> count),
        (Opcode::Shr, 1) => count().map_or(Bits::MAX, |count| wanted << count),
        (Opcode::SignExtend, 1) => count().map_or(Bits::MAX, |index| Bits::ones(8 * index + 8)),
        (Opcode::Byte, 1) => {
            count().map_or(Bits::MAX, |index| Bits::new(0xff) << 248 >> (8 * index))
        }
        (Opcode::MStore8, 1) => Bits::ones(8),
        (call, 0) if call.call_after_gas().is_some() => Bits::ones(ADDRESS_WIDTH),
        (Opcode::Balance | Opcode::ExtCodeSize | Opcode::ExtCodeHash | Opcode::ExtCodeCopy, 0)
        | (Opcode::SelfDestruct, 0)
        | (Opcode::Call | Opcode::CallCode | Opcode::DelegateCall | Opcode::StaticCall, 1) => {
            Bits::ones(ADDRESS_WIDTH)
        }
        _ => Bits::MAX,
    }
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
