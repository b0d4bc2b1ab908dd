//! Turns a run of instructions that occurs several times into a subroutine.
//!
//! ```text
//! a: X; R; Y       a: X; PUSH a2; jump r    a2: Y
//! b: Z; R; W  =>   b: Z; PUSH b2; jump r    b2: W       r: R; JUMP
//! ```
//!
//! The subroutine sinks its return address below the slots that the run takes, reaches over it
//! for deeper ones, and brings it up again at the end. A run may pass a guard: a branch to code
//! that halts without a look at the stack, to which the return address is then no obstacle.

use std::collections::BinaryHeap;

use super::program::References;
use super::repeats::{self, Repeat};
use super::stack::{Footprint, ignores_stack, over_added_slots, pass_over_slot};
use super::{Block, Exit, Item, Label, Op, Program, Via};
use crate::cost::instructions::{BARE_JUMP_GAS, SUBROUTINE_GAS};
use crate::cost::prices::SHUFFLE_GAS;
use crate::evm::Opcode;
use crate::evm::byte::REACH;
use crate::ir::Arena;

/// Code so hot that a call costs more bytes than this is not searched.
const HIGHEST_CALL_COST: f32 = 400.0;
/// How many instructions may be left off either end of a run, to spare it swaps.
const MOST_TRIMMED: usize = 3;
/// The codes of guards and of separators, apart from those of instructions and from each other.
const GUARD: u64 = 1 << 62;
const SEPARATOR: u64 = 1 << 63;
/// To the stack, a guard is a pop.
const GUARD_OP: Op = Op::Opcode(Opcode::Pop);

/// The program's instructions in one row, with a separator wherever a run must end.
#[derive(Default)]
struct Text {
    codes: Vec<u64>,
    ops: Vec<Op>,
    /// The block, and the index of the item. A guard and a last separator stand after all items.
    places: Vec<(Label, usize)>,
    /// The bytes up to each position, and last in all.
    offsets: Vec<f64>,
    /// The position of the next separator.
    ends: Vec<usize>,
}

/// A run, and the places at which calling it pays.
struct Candidate {
    starts: Vec<usize>,
    length: usize,
    /// How many slots it takes, and how many swaps its subroutine needs in all.
    taken: i32,
    swaps: f32,
}

/// Outlines what pays, and tells whether anything did.
pub(super) fn run(program: &mut Program) -> bool {
    let text = Text::new(program);
    let least = f64::from(call_bytes(program));
    let (offsets, ends) = (&text.offsets, &text.ends);
    let shortest = |start: usize| -> Option<usize> {
        let mut end = start;
        while end < ends[start] {
            end += 1;
            // Rounding must not tell equal runs apart.
            if offsets[end] - offsets[start] > least + 0.01 {
                return Some(end - start);
            }
        }
        None
    };
    let mut is_used = vec![false; text.codes.len()];
    let mut candidates = Vec::new();
    // Positive floats are ordered as their bits are.
    let mut queue = BinaryHeap::new();
    for repeat in repeats::find(&text.codes, shortest) {
        if let Some((gain, candidate)) = text.trim(program, &repeat) {
            queue.push((gain.to_bits(), candidates.len()));
            candidates.push(candidate);
        }
    }

    let mut sites = Vec::new();
    while let Some((promised, index)) = queue.pop() {
        let candidate = &mut candidates[index];
        let length = candidate.length;
        candidate
            .starts
            .retain(|&start| !is_used[start..start + length].contains(&true));
        let (gain, starts) = text.weigh(program, candidate);
        if gain > 0.0 && gain.to_bits() < promised {
            queue.push((gain.to_bits(), index));
        } else if gain > 0.0 {
            for start in starts {
                is_used[start..start + length].fill(true);
                sites.push((start, index));
            }
        }
    }

    // From the last site back, so that the places of the earlier ones stay true.
    sites.sort_unstable();
    let mut bodies = vec![Vec::new(); candidates.len()];
    for &(start, index) in sites.iter().rev() {
        let blocks = text.cut_out(program, start, candidates[index].length);
        if bodies[index].is_empty() {
            bodies[index] = blocks;
        } else {
            for (&kept, merged) in bodies[index].iter().zip(blocks) {
                program.absorb(kept, merged);
            }
        }
    }
    for (blocks, candidate) in bodies.iter().zip(&candidates) {
        make_subroutine(program, blocks, candidate.taken);
    }
    !sites.is_empty()
}

/// `PUSH back; PUSH run; JUMP; JUMPDEST`.
fn call_bytes(program: &Program) -> f32 {
    2.0 * program.label_bytes + 2.0
}

/// If `block` ends in a guard: a number that equal guards share, and the block that it goes on to.
fn guard(
    block: &Block,
    count: &Arena<Label, u32>,
    mut halts: impl FnMut(Label) -> bool,
) -> Option<(u64, Label)> {
    let Exit::Branch(targets) = &block.exit else {
        return None;
    };
    let colder = usize::from(block.chance > 0.5);
    let (exit, successor) = (&targets[colder], &targets[1 - colder]);
    // Another way into the next block would arrive without a return address. The number that
    // stands for a guard has room for 16 calls.
    let fits = count[successor.label] == 1 && successor.calls.is_empty() && exit.calls.len() <= 16;
    let calls: u64 = exit
        .calls
        .iter()
        .fold(1, |bits, call| bits << 1 | u64::from(call.is_tail));
    // The code that halts finds the return address on the stack, so it must not look there.
    (fits && halts(exit.label)).then_some((
        GUARD | calls << 33 | (colder as u64) << 32 | u64::from(exit.label.0),
        successor.label,
    ))
}

impl Text {
    fn new(program: &Program) -> Self {
        let References { reachable, count } = program.references();
        let mut halts = Arena::filled(None, program.blocks.len());
        let mut is_listed = Arena::filled(false, program.blocks.len());
        let mut text = Self {
            offsets: vec![0.0],
            ..Self::default()
        };
        text.separate((Program::ENTRY, 0));
        for mut label in reachable {
            while !std::mem::replace(&mut is_listed[label], true) {
                let block = &program.blocks[label];
                let is_too_hot =
                    program.cost.cost(0.0, SUBROUTINE_GAS, block.frequency) > HIGHEST_CALL_COST;
                if is_too_hot {
                    text.separate((label, 0));
                    break;
                }
                for (index, item) in block.items.iter().enumerate() {
                    if item.op.reads_own_address()
                        || matches!(item.op, Op::Opcode(opcode) if opcode.halts())
                    {
                        text.separate((label, index));
                    } else {
                        text.add(
                            item.op.code(),
                            item.op,
                            (label, index),
                            program.bytes(item.op),
                        );
                    }
                }
                let place = (label, block.items.len());
                match guard(block, &count, |exit| {
                    *halts[exit].get_or_insert_with(|| ignores_stack(program, exit))
                }) {
                    Some((code, successor)) if !is_listed[successor] => {
                        text.add(code, GUARD_OP, place, program.jump_bytes());
                        label = successor;
                    }
                    _ => text.separate(place),
                }
            }
        }
        text
    }

    fn add(&mut self, code: u64, op: Op, place: (Label, usize), bytes: f32) {
        self.offsets
            .push(self.offsets[self.codes.len()] + f64::from(bytes));
        self.codes.push(code);
        self.ops.push(op);
        self.places.push(place);
    }

    fn separate(&mut self, place: (Label, usize)) {
        let position = self.codes.len();
        self.add(SEPARATOR | position as u64, GUARD_OP, place, 0.0);
        self.ends.resize(position + 1, position);
    }

    /// The part of `repeat` that gains most, with that gain.
    fn trim(&self, program: &Program, repeat: &Repeat) -> Option<(f32, Candidate)> {
        let mut best: Option<(f32, Candidate)> = None;
        let whole = Candidate {
            starts: repeat.starts.clone(),
            length: repeat.length,
            taken: 0,
            swaps: 0.0,
        };
        if self.weigh(program, &whole).0 <= 0.0 {
            return None;
        }
        let ops = &self.ops[repeat.starts[0]..][..repeat.length];
        for skipped in 0..ops.len().min(MOST_TRIMMED + 1) {
            let mut footprint = Footprint::default();
            for (index, &op) in ops[skipped..].iter().enumerate() {
                // Whatever the run takes in the end, at least these slots lie above the address.
                let above = footprint.height + footprint.taken;
                if over_added_slots(op, above, 1).is_none() {
                    break;
                }
                footprint.step(op);
                let (taken, left) = (footprint.taken, footprint.height + footprint.taken);
                if skipped + index + MOST_TRIMMED + 1 < ops.len() || taken.max(left) > REACH as i32
                {
                    continue;
                }
                let starts: Vec<usize> =
                    repeat.starts.iter().map(|start| start + skipped).collect();
                let candidate = Candidate {
                    starts,
                    length: index + 1,
                    taken,
                    swaps: (taken + left) as f32,
                };
                let (gain, _) = self.weigh(program, &candidate);
                if gain > best.as_ref().map_or(0.0, |best| best.0) {
                    best = Some((gain, candidate));
                }
            }
        }
        best
    }

    /// The gain of outlining `candidate`, and the occurrences that make it.
    fn weigh(&self, program: &Program, candidate: &Candidate) -> (f32, Vec<usize>) {
        let mut chosen = Vec::new();
        let Some(&first) = candidate.starts.first() else {
            return (0.0, chosen);
        };
        let bytes = (self.offsets[first + candidate.length] - self.offsets[first]) as f32;
        let (mut gain, mut hottest): (f32, f32) = (-(bytes + candidate.swaps + 2.0), 0.0);
        let mut free = 0;
        for &start in &candidate.starts {
            let frequency: f32 = program.blocks[self.places[start].0].frequency;
            let saved = bytes
                - program.cost.cost(
                    call_bytes(program),
                    SUBROUTINE_GAS + SHUFFLE_GAS * candidate.swaps,
                    frequency,
                );
            if start >= free && saved > 0.0 {
                (gain, hottest, free) = (
                    gain + saved,
                    hottest.max(frequency),
                    start + candidate.length,
                );
                chosen.push(start);
            }
        }
        // One call falls into the subroutine.
        gain += program
            .cost
            .cost(program.jump_bytes(), BARE_JUMP_GAS, hottest);
        (if chosen.len() > 1 { gain } else { 0.0 }, chosen)
    }

    /// Moves a run into blocks of its own, before which the address after it is pushed.
    fn cut_out(&self, program: &mut Program, start: usize, length: usize) -> Vec<Label> {
        let ((first, from), (last, to)) = (self.places[start], self.places[start + length]);
        let back = program.split(last, to);
        let mut blocks = vec![program.split(first, from)];
        let places = self.places[start..=start + length].windows(2);
        blocks.extend(
            places
                .filter(|pair| pair[0].0 != pair[1].0)
                .map(|pair| pair[1].0),
        );
        let body = &program.blocks[blocks[0]];
        let origin = body.items.first().map_or(body.origin, |item| item.origin);
        program.blocks[first]
            .items
            .push(Item::new(Op::Label(back), origin));
        program.blocks[first].origin = origin;
        blocks
    }
}

fn make_subroutine(program: &mut Program, blocks: &[Label], taken: i32) {
    let mut above = taken;
    for (index, &label) in blocks.iter().enumerate() {
        let block = &mut program.blocks[label];
        above =
            pass_over_slot(&mut block.items, above).expect("the run was cut to what is in reach");
        if index == 0 {
            let origin = block.items.first().map_or(block.origin, |item| item.origin);
            let sinking = (1..=taken as u8)
                .rev()
                .map(|depth| Item::new(Op::Swap(depth), origin));
            block.items.splice(0..0, sinking);
        }
        if index + 1 < blocks.len() {
            above -= 1;
        } else {
            let origin = block.origin;
            block
                .items
                .extend((1..=above as u8).map(|depth| Item::new(Op::Swap(depth), origin)));
            block.exit = Exit::Computed(Via::Resume);
        }
    }
}
