//! Exchanges a branch's targets by negating its condition, without an `ISZERO` where it can.
//!
//! ```text
//! EQ            =>  SUB
//! PUSH 5; LT    =>  PUSH 6; GT        not (5 < x)  is  6 > x
//! ```

use super::{Exit, Item, Label, Op, Program};
use crate::U256;
use crate::cost::constants::{push_price, word_price};
use crate::cost::instructions::SHUFFLE;
use crate::evm::Opcode;

/// How far back to look for the push of a comparison's constant.
const SEARCH_LENGTH: usize = 12;

enum Negation {
    AddIsZero,
    DropIsZero,
    Replace(Opcode),
    /// Mirrors the comparison, and changes the constant that the item at `index` pushes.
    Shift {
        opcode: Opcode,
        index: usize,
        word: U256,
        added_bytes: f32,
    },
}

/// The bytes and the gas that inverting the branch of `label` adds.
pub(super) fn price(program: &Program, label: Label) -> (f32, f32) {
    match negation(program, &program.blocks[label].items) {
        Negation::AddIsZero => SHUFFLE,
        Negation::DropIsZero => (-SHUFFLE.0, -SHUFFLE.1),
        Negation::Replace(_) => (0.0, 0.0),
        Negation::Shift { added_bytes, .. } => (added_bytes, 0.0),
    }
}

pub(super) fn invert(program: &mut Program, label: Label) {
    let mut items = std::mem::take(&mut program.blocks[label].items);
    let last = items.len().wrapping_sub(1);
    match negation(program, &items) {
        Negation::AddIsZero => items.push(Item::new(
            Op::Opcode(Opcode::IsZero),
            program.blocks[label].origin,
        )),
        Negation::DropIsZero => items.truncate(last),
        Negation::Replace(opcode) => items[last].op = Op::Opcode(opcode),
        Negation::Shift {
            opcode,
            index,
            word,
            ..
        } => {
            items[last].op = Op::Opcode(opcode);
            items[index].op = program.word(word);
        }
    }
    let block = &mut program.blocks[label];
    block.items = items;
    block.chance = 1.0 - block.chance;
    if let Exit::Branch(targets) = &mut block.exit {
        targets.swap(0, 1);
    }
}

fn negation(program: &Program, items: &[Item]) -> Negation {
    let [
        before @ ..,
        Item {
            op: Op::Opcode(opcode),
            ..
        },
    ] = items
    else {
        return Negation::AddIsZero;
    };
    match opcode {
        Opcode::IsZero => Negation::DropIsZero,
        Opcode::Eq => Negation::Replace(Opcode::Sub),
        Opcode::Sub | Opcode::Xor => Negation::Replace(Opcode::Eq),
        Opcode::Lt | Opcode::Gt | Opcode::SLt | Opcode::SGt => (0..2)
            .find_map(|operand| shifted(program, before, *opcode, operand))
            .unwrap_or(Negation::AddIsZero),
        _ => Negation::AddIsZero,
    }
}

/// The negation of a comparison whose `operand` is a constant, if that takes no more bytes.
fn shifted(program: &Program, items: &[Item], opcode: Opcode, operand: usize) -> Option<Negation> {
    let index = producer(items, operand)?;
    let Op::Word(word) = items[index].op else {
        return None;
    };
    let old = program.words[word];
    let is_smaller = matches!(opcode, Opcode::Lt | Opcode::SLt) == (operand == 0);
    let new = if is_smaller {
        old.value.checked_add(U256::ONE)?
    } else {
        old.value.checked_sub(U256::ONE)?
    };
    // Past the end of the signed range, the comparison would mean its opposite.
    let wraps = matches!(opcode, Opcode::SLt | Opcode::SGt) && new.bit(255) != old.value.bit(255);
    // The constant may end up pushed as it stands or in its shortest form.
    let plain = |value: &U256| push_price(value, program.cost.fork).0 as f32;
    let shortest = word_price(&new, &program.cost, 0.0).0 as f32 - old.bytes as f32;
    let added_bytes = shortest.max(plain(&new) - plain(&old.value));
    // One byte more is still the size of an `ISZERO`, without its gas.
    (!wraps && added_bytes <= 1.0).then_some(Negation::Shift {
        opcode: opcode.mirrored()?,
        index,
        word: new,
        added_bytes,
    })
}

/// The item that pushed the slot at `depth` after `items`, if nothing has copied the slot.
fn producer(items: &[Item], mut depth: usize) -> Option<usize> {
    for (index, item) in items.iter().enumerate().rev().take(SEARCH_LENGTH) {
        let (inputs, outputs) = item.op.arity()?;
        match item.op {
            Op::Swap(other) if depth == 0 => depth = usize::from(other),
            Op::Swap(other) if depth == usize::from(other) => depth = 0,
            // The copy would change with the constant.
            Op::Dup(source) if depth == usize::from(source) => return None,
            _ if depth < outputs => return Some(index),
            _ => depth = depth - outputs + inputs,
        }
    }
    None
}
