//! The block-level form: scheduled instructions in labelled blocks, the passes that share and
//! arrange them, and the assembler.

mod assemble;
mod constant;
mod inversion;
mod layout;
mod outline;
mod peephole;
mod program;
mod tail_merge;
mod thread;

pub(crate) use assemble::{Assembled, TableOverflow, assemble};
pub(crate) use constant::word_price;
pub(crate) use program::{Block, CallSite, Exit, Item, Label, Op, Program, Target, byte};

/// Merging two tails can make their predecessors' tails equal. Real code settles in a few rounds.
const MERGE_ROUNDS: usize = 8;

/// Improves `program` and gives its blocks in their final order. Without `optimize` it only
/// drops needless jumps, and shares no code.
pub(crate) fn arrange(program: &mut Program, optimize: bool) -> Vec<Label> {
    thread::run(program);
    if optimize {
        peephole::run(program);
        for _ in 0..MERGE_ROUNDS {
            if !tail_merge::run(program) {
                break;
            }
            thread::run(program);
        }
        outline::run(program);
        thread::copy_short_endings(program);
        thread::run(program);
        peephole::run(program);
    }
    let order: Vec<Label> = layout::run(program);
    if optimize {
        constant::run(program, &order);
    }
    order
}
