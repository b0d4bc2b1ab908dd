//! The block-level form: scheduled instructions in labelled blocks, the passes that share and
//! arrange them, and the assembler. `docs/assembly.md` gives an overview.

mod assemble;
mod chains;
mod constant;
mod duplicate;
mod inversion;
mod known;
mod layout;
mod outline;
mod peephole;
mod program;
mod regions;
mod repeats;
mod stack;
mod tail_merge;
#[cfg(test)]
pub(crate) mod tests;
mod thread;

pub(crate) use assemble::{Assembled, TableOverflow, assemble};
pub(crate) use program::{Block, CallSite, Exit, Item, Label, Op, Program, Target, Via};

/// The optimizing passes raise the stack by fewer slots than this: return addresses of outlined
/// code, a constant that is kept for its next use, and the parts of a computed constant.
pub(crate) const SPARE_SLOTS: usize = 64;
/// Merging two tails can make their predecessors' tails equal. Real code settles in a few rounds.
const MERGE_ROUNDS: usize = 6;
/// Outlined code can repeat parts of itself, and a run that overlapped another gets a new chance.
const OUTLINE_ROUNDS: usize = 3;
/// How many blocks the further rounds of one pass may visit.
const ROUND_BUDGET: usize = 1 << 15;

/// Improves `program` and gives its blocks in their final order. Without `optimize` it only drops
/// needless jumps, shares no code and takes no further stack slot.
pub(crate) fn arrange(program: &mut Program, optimize: bool) -> Vec<Label> {
    thread::run(program);
    program.estimate_labels();
    if optimize {
        peephole::fold_constants(program);
        peephole::run(program);
        repeat(program, 1, regions::run);
        repeat(program, MERGE_ROUNDS, tail_merge::run);
        program.estimate_labels();
        repeat(program, OUTLINE_ROUNDS, outline::run);
        repeat(program, 1, duplicate::run);
        peephole::run(program);
        layout::orient(program);
        known::run(program);
        peephole::carry_constants(program);
        constant::expand(program);
    }
    layout::run(program)
}

/// Runs `pass`, and removes the jumps that it leaves, until it finds nothing or `rounds` are over.
fn repeat(program: &mut Program, rounds: usize, pass: fn(&mut Program) -> bool) {
    for _ in 0..rounds.min(1 + ROUND_BUDGET / program.blocks.len()) {
        if !pass(program) {
            break;
        }
        thread::run(program);
    }
}
