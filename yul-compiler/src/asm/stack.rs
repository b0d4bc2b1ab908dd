//! What a run of instructions does to the stack, and how it makes room for more slots below it.

use super::{Exit, Item, Label, Op, Program};
use crate::evm::byte::REACH;
use crate::evm::deep::DEEP_REACH;

/// How many jumps to follow on the way to a halt.
const MOST_JUMPS: usize = 4;

/// The effect of the instructions so far, measured from the stack before the first.
#[derive(Clone, Copy, Default)]
pub(super) struct Footprint {
    /// By how many slots the stack has grown.
    pub height: i32,
    /// How many of the old slots were popped, or swapped away from the top.
    pub taken: i32,
    /// How many of the old slots were touched at all.
    pub reached: i32,
}

impl Footprint {
    /// Adds one instruction. It is `false` for `verbatim`, whose effect is not known here.
    pub fn step(&mut self, op: Op) -> bool {
        let (taken, reached, growth) = match op {
            Op::Dup(depth) => (0, depth as i32, 1),
            Op::Swap(depth) => (1, depth as i32 + 1, 0),
            Op::Opcode(opcode) => {
                let (inputs, outputs) =
                    (opcode.facts().inputs as i32, opcode.facts().outputs as i32);
                (inputs, inputs, outputs - inputs)
            }
            Op::Verbatim(_) => return false,
            _ => (0, 0, 1),
        };
        if taken - self.height > self.taken {
            self.taken = taken - self.height;
        }
        if reached - self.height > self.reached {
            self.reached = reached - self.height;
        }
        self.height += growth;
        true
    }
}

/// `op` as it must be written once `added` slots lie below the top `above` ones. It is `None` if
/// that is out of reach. `op` must not take any slot from below those.
pub(super) fn over_added_slots(op: Op, above: i32, added: u8) -> Option<Op> {
    let deeper = |depth: u8| {
        // Only what is a `DUPN` or a `SWAPN` already may be one afterwards.
        let reach = if depth > REACH as u8 {
            DEEP_REACH
        } else {
            REACH
        };
        (depth + added <= reach as u8).then_some(depth + added)
    };
    match op {
        Op::Dup(depth) if depth as i32 > above => deeper(depth).map(Op::Dup),
        Op::Swap(depth) if depth as i32 >= above => deeper(depth).map(Op::Swap),
        _ => Some(op),
    }
}

/// Makes `items` run over one more slot, which lies below the top `above` ones. It returns how
/// many lie above that slot afterwards; with `None` some are out of reach, and `items` is spoilt.
pub(super) fn pass_over_slot(items: &mut [Item], above: i32) -> Option<i32> {
    let mut footprint = Footprint {
        height: above,
        ..Footprint::default()
    };
    for item in items {
        let old = item.op;
        (item.op, item.stack) = (over_added_slots(old, footprint.height, 1)?, None);
        footprint.step(old);
    }
    Some(footprint.height)
}

/// Whether the code from `label` halts without a look at the stack that it finds.
pub(super) fn ignores_stack(program: &Program, mut label: Label) -> bool {
    let mut footprint = Footprint::default();
    for _ in 0..=MOST_JUMPS {
        let block = &program.blocks[label];
        if !block
            .items
            .iter()
            .all(|item| footprint.step(item.op) && footprint.reached == 0)
        {
            return false;
        }
        match &block.exit {
            Exit::Halt => return true,
            Exit::Jump(target) => label = target.label,
            Exit::Branch(_) | Exit::Computed(_) => return false,
        }
    }
    false
}
