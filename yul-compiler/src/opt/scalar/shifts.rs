//! Lets the shifts and rotations of one value share their work.
//!
//! ```text
//! or(shr(6, x), shl(26, x))             y = or(x, shl(32, x))
//! or(shr(11, x), shl(21, x))      =>    shr(6, y)   shr(11, y)
//!
//! xor(shr(6, y), shr(11, y))      =>    shr(6, xor(y, shr(5, y)))
//! ```
//!
//! A rotation by `a` taken from the doubled word lacks its top `a` bits, so either nothing may look at
//! those or `x` must be too short to reach them. The chain is exact, since shifts distribute over
//! `or` and `xor`; it takes as many shifts, and needs no `SWAP`. `expressions` would undo both.

use super::demanded_bits;
use crate::U256;
use crate::analysis::count_uses;
use crate::analysis::values::Bits;
use crate::cost::block_frequencies;
use crate::cost::estimate::constant_cost;
use crate::cost::instructions::{INDEX_STEP, SHUFFLE};
use crate::evm::{Opcode, word};
use crate::ir::{Arena, Block, CostModel, Definition, Function, Inst, Module, Operation, Value};
use crate::opt::dead_code;
use crate::opt::rules::possible_bits;

/// A tree of more operands than this is left alone.
const MAX_LEAVES: usize = 8;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    let cfg = function.cfg();
    let combines_shifts = |&inst: &Inst| {
        bitwise(function, inst).is_some_and(|(_, operands)| {
            (operands.iter()).all(|&operand| shift(function, operand).is_some())
        })
    };
    let mut blocks = cfg.order.clone();
    blocks.retain(|&block| function.blocks[block].insts.iter().any(combines_shifts));
    if blocks.is_empty() {
        return false;
    }
    let frequencies = block_frequencies(module, function);
    let (demanded, _) = demanded_bits::survey(function);
    let uses = count_uses(function);
    let mut changed = false;
    for &block in &blocks {
        let rotations = rotations(function, block, &demanded, &uses);
        changed |= double(function, block, rotations, &module.cost, frequencies[block]);
    }
    if changed {
        dead_code::run(function, module);
    }
    let uses = count_uses(function);
    for &block in &blocks {
        changed |= chain(function, block, &uses);
    }
    if changed {
        dead_code::run(function, module);
    }
    changed
}

/// An `or` or a `xor`, with its operands.
fn bitwise(function: &Function, inst: Inst) -> Option<(Opcode, [Value; 2])> {
    let data = &function.insts[inst];
    match data.operation {
        Operation::Opcode(opcode @ (Opcode::Or | Opcode::Xor)) => {
            Some((opcode, [data.arguments[0], data.arguments[1]]))
        }
        _ => None,
    }
}

#[derive(Clone, Copy)]
struct Shift {
    opcode: Opcode,
    distance: u64,
    base: Value,
}

fn shift(function: &Function, value: Value) -> Option<Shift> {
    let (opcode @ (Opcode::Shl | Opcode::Shr), &[distance, base]) = function.as_opcode(value)?
    else {
        return None;
    };
    let distance = word::small(function.as_constant(distance)?).filter(|&it| it < 256)?;
    Some(Shift {
        opcode,
        distance,
        base,
    })
}

fn set(function: &mut Function, inst: Inst, opcode: Opcode, operands: [Value; 2]) {
    let data = &mut function.insts[inst];
    (data.operation, data.arguments) = (Operation::Opcode(opcode), operands.into());
}

/// A rotation to the right that can be taken from the doubled word.
struct Rotation {
    /// The value, its width, and whether its halves are joined by `xor`.
    key: (Value, u64, bool),
    distance: u64,
    inst: Inst,
    position: usize,
}

fn rotations(
    function: &Function,
    block: Block,
    demanded: &Arena<Value, Bits>,
    uses: &Arena<Value, u32>,
) -> Vec<Rotation> {
    let rotation = |(position, &inst): (usize, &Inst)| {
        let (opcode, operands) = bitwise(function, inst)?;
        let [first, second] = operands.map(|it| shift(function, it).filter(|_| uses[it] == 1));
        let (left, right) = match (first?, second?) {
            (first, second) if first.opcode == Opcode::Shl => (first, second),
            (first, second) => (second, first),
        };
        let width = left.distance + right.distance;
        let wanted = demanded[function.insts[inst].results[0]].width();
        let is_exact = u64::from(wanted) + right.distance <= 256
            || possible_bits(function, left.base).bit_len() as u64 + width <= 256;
        let is_rotation = (left.opcode, right.opcode) == (Opcode::Shl, Opcode::Shr)
            && left.base == right.base
            && width < 256;
        (is_rotation && is_exact).then_some(Rotation {
            key: (left.base, width, opcode == Opcode::Xor),
            distance: right.distance,
            inst,
            position,
        })
    };
    let insts = function.blocks[block].insts.iter().enumerate();
    insts.filter_map(rotation).collect()
}

/// Takes the `rotations` of each value from its doubled word, where that pays.
fn double(
    function: &mut Function,
    block: Block,
    mut rotations: Vec<Rotation>,
    cost: &CostModel,
    frequency: f32,
) -> bool {
    let (shuffle, step) = (cost.of(SHUFFLE, frequency), cost.of(INDEX_STEP, frequency));
    rotations.sort_by_key(|rotation| rotation.key);
    let mut added = Vec::new();
    for group in rotations.chunk_by(|first, second| first.key == second.key) {
        let (value, width, is_xor) = group[0].key;
        let origin = function.insts[group[0].inst].origin;
        let factor = U256::ONE << width as usize | U256::ONE;
        // A product equals the doubled word only if the two halves have no bit in common.
        let bits = possible_bits(function, value);
        let product = (bits & bits << width as usize).is_zero().then(|| {
            let gas = Opcode::Mul.facts().gas as f32;
            constant_cost(&factor, cost, frequency) + cost.cost(1.0, gas, frequency)
        });
        let halves = step + 2.0 * shuffle;
        let product = product.filter(|&product| product < halves);
        if product.unwrap_or(halves) >= halves * group.len() as f32 {
            continue;
        }
        let mut add = |function: &mut Function, opcode: Opcode, operands: [Value; 2]| {
            let inst = function.add_opcode(opcode, &operands, origin);
            added.push((group[0].position, inst));
            function.insts[inst].results[0]
        };
        let doubled = if product.is_some() {
            let factor = function.constant(factor);
            add(function, Opcode::Mul, [value, factor])
        } else {
            let width = function.constant(word::from_u64(width));
            let upper = add(function, Opcode::Shl, [width, value]);
            let join = if is_xor { Opcode::Xor } else { Opcode::Or };
            add(function, join, [upper, value])
        };
        for rotation in group {
            let distance = function.constant(word::from_u64(rotation.distance));
            set(function, rotation.inst, Opcode::Shr, [distance, doubled]);
        }
    }
    function.insert_insts(block, added)
}

/// Makes a chain of each tree of `or` or `xor` in which one value is shifted twice.
fn chain(function: &mut Function, block: Block, uses: &Arena<Value, u32>) -> bool {
    let insts = function.blocks[block].insts.clone();
    let mut sorted = insts.clone();
    sorted.sort_unstable();
    // Only what the tree alone uses is taken apart, and nothing comes into a loop from outside it.
    let own = |function: &Function, value: Value| match function.values[value] {
        Definition::Result(inst) if uses.items.get(value.0 as usize) == Some(&1) => {
            sorted.binary_search(&inst).ok()
        }
        _ => None,
    };
    let mut is_inner = vec![false; sorted.len()];
    let mut added = Vec::new();
    for (position, &root) in insts.iter().enumerate().rev() {
        let Some((opcode, operands)) = bitwise(function, root) else {
            continue;
        };
        if own(function, function.insts[root].results[0]).is_some_and(|index| is_inner[index]) {
            continue;
        }
        let (mut open, mut leaves) = (operands.to_vec(), Vec::new());
        while let Some(value) = open.pop() {
            match own(function, value).map(|index| (index, bitwise(function, sorted[index]))) {
                Some((index, Some((inner, operands))))
                    if inner == opcode && open.len() + leaves.len() + 2 <= MAX_LEAVES =>
                {
                    is_inner[index] = true;
                    open.extend(operands);
                }
                found => leaves.push((value, found.and_then(|_| shift(function, value)))),
            }
        }
        let mut shifts: Vec<Shift> = leaves.iter().filter_map(|leaf| leaf.1).collect();
        let repeated = shifts.iter().enumerate().find(|(index, shift)| {
            (shifts[..*index].iter()).any(|it| (it.opcode, it.base) == (shift.opcode, shift.base))
        });
        let Some((_, &Shift { opcode: way, .. })) = repeated else {
            continue;
        };
        shifts.retain(|shift| shift.opcode == way);
        shifts.sort_by_key(|shift| std::cmp::Reverse(shift.distance));
        leaves.retain(|leaf| leaf.1.is_none_or(|shift| shift.opcode != way));

        let origin = function.insts[root].origin;
        let mut add = |function: &mut Function, opcode: Opcode, operands: [Value; 2]| {
            let inst = function.add_opcode(opcode, &operands, origin);
            added.push((position, inst));
            function.insts[inst].results[0]
        };
        let mut value = shifts[0].base;
        for (index, shift) in shifts.iter().enumerate() {
            let next = shifts.get(index + 1);
            let distance = shift.distance - next.map_or(0, |next| next.distance);
            if distance > 0 {
                let distance = function.constant(word::from_u64(distance));
                value = add(function, way, [distance, value]);
            }
            if let Some(next) = next {
                value = add(function, opcode, [value, next.base]);
            }
        }
        for (leaf, _) in leaves {
            value = add(function, opcode, [value, leaf]);
        }
        // The root takes the place of the last instruction.
        let (_, last) = added.pop().expect("two shifts were joined");
        let data = function.insts[last].clone();
        let root = &mut function.insts[root];
        (root.operation, root.arguments) = (data.operation, data.arguments);
    }
    function.insert_insts(block, added)
}

#[cfg(test)]
mod tests {
    use crate::opt::snapshot::{after, snapshot};

    snapshot!(
        three_rotations_become_one_product_and_a_chain,
        "{inline-hot}{simplify}{demanded-bits}{simplify}{shifts}",
        "{
            function rotate(x, n) -> r { r := and(or(shr(n, x), shl(sub(32, n), x)), 0xffffffff) }
            let x := shr(224, calldataload(0))
            sstore(0, xor(xor(rotate(x, 6), rotate(x, 11)), rotate(x, 25)))
        }"
    );

    #[test]
    fn a_rotation_whose_top_bits_are_seen_stays() {
        let doubles = |mask: &str| {
            let source = format!(
                "{{ let x := calldataload(0)
                    sstore(0, and(or(shr(8, x), shl(24, x)), {mask}))
                    sstore(1, and(or(shr(8, x), shl(24, x)), {mask})) }}"
            );
            after("{shifts}", &source).contains("shl(32")
        };
        assert!(doubles(&format!("0x{}", "ff".repeat(31))));
        assert!(!doubles(&format!("0x01{}", "ff".repeat(31))));
    }
}
