//! The block-level form: scheduled instructions in labelled blocks, the passes that share and
//! arrange them, and the assembler. `docs/assembly.md` gives an overview.

mod assemble;
mod chains;
mod constant;
mod duplicate;
mod early;
mod exchange;
mod frames;
mod inversion;
mod known;
mod layout;
mod outline;
mod padded;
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

/// Merging two tails can make their predecessors' tails equal. Real code settles in a few rounds.
const MERGE_ROUNDS: usize = 6;
/// Outlined code can repeat parts of itself, and a run that overlapped another gets a new chance.
const OUTLINE_ROUNDS: usize = 3;
/// How many blocks the further rounds of one pass may visit.
const ROUND_BUDGET: usize = 1 << 15;

/// Changes a program, and keeps what it does.
type Pass = fn(&mut Program);

/// The optimizing passes in order, each with its name.
const PASSES: [(&str, Pass); 12] = [
    ("fold", peephole::fold_constants),
    ("peephole", peephole::run),
    ("early", early::run),
    ("regions", |program| repeat(program, 1, regions::run)),
    ("tail_merge", |program| {
        repeat(program, MERGE_ROUNDS, tail_merge::run)
    }),
    ("outline", |program| {
        program.estimate_labels();
        repeat(program, OUTLINE_ROUNDS, outline::run);
    }),
    ("duplicate", |program| repeat(program, 1, duplicate::run)),
    ("peephole", peephole::run),
    ("inversion", layout::orient),
    // What it finds holds only for the code as it stands, so none is shared from here on.
    ("known", known::run),
    ("carry", peephole::carry_constants),
    ("constant", constant::expand),
];

/// Improves `program` and gives its blocks in their final order. Without `optimize` it only drops
/// needless jumps, shares no code and takes no further stack slot.
pub(crate) fn arrange(program: &mut Program, optimize: bool) -> Vec<Label> {
    arrange_observed(program, optimize, &mut |_, _| {})
}

/// Calls `after` with each pass's name and result. Tests of the byte checker plant faults by it.
pub(crate) fn arrange_observed(
    program: &mut Program,
    optimize: bool,
    after: &mut dyn FnMut(&str, &mut Program),
) -> Vec<Label> {
    program.jumps_into_functions = !optimize;
    thread::run(program);
    after("thread", program);
    program.estimate_labels();
    for (name, pass) in PASSES.into_iter().filter(|_| optimize) {
        pass(program);
        after(name, program);
    }
    let order = layout::run(program);
    after("layout", program);
    if program.cost.fork.has_deep_stack() {
        exchange::run(program, &order);
        after("exchange", program);
    }
    order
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
