//! The table of passes.

use super::changes::Changes;
use super::{calls, dead_code, flow, loops, memory, ranges, scalar, trials};
use crate::ir::{Function, Module};

/// One pass. Each keeps the IR valid and its behaviour the same, whatever ran before it.
#[derive(Debug)]
pub(super) struct Pass {
    /// Written `{name}` in a step sequence.
    pub name: &'static str,
    /// The steps of solc whose job it does.
    pub letters: &'static str,
    pub run: Run,
}

#[derive(Debug)]
pub(super) enum Run {
    /// Runs on each function that changed since the pass last saw it, and says whether it changed
    /// it. Meanwhile the module holds a stand-in for that function, with its effects and no blocks.
    Function(fn(&mut Function, &mut Module) -> bool),
    /// Runs if anything changed since it last ran, and marks each function that it changes or adds.
    Module(fn(&mut Module, &mut Changes)),
}

const fn pass(name: &'static str, letters: &'static str, run: Run) -> Pass {
    Pass { name, letters, run }
}

#[rustfmt::skip]
pub(super) const PASSES: &[Pass] = &[
    pass("expressions", "cs", Run::Function(scalar::expressions::run)),
    pass("control-flow", "nt", Run::Function(flow::control_flow::run)),
    pass("dead-code", "ru", Run::Function(dead_code::run)),
    pass("simplify", "", Run::Function(scalar::simplify::run)),
    pass("thread-jumps", "", Run::Function(flow::threading::run)),
    pass("equal-blocks", "", Run::Function(flow::equal_blocks::run)),
    pass("equal-cases", "", Run::Function(flow::equal_cases::run)),
    pass("switches", "", Run::Function(flow::switches::run)),
    pass("branch-free", "", Run::Function(flow::branch_free::run)),
    pass("dispatch", "", Run::Function(flow::dispatch::run)),
    pass("merge-checks", "", Run::Function(flow::checks::run)),
    pass("implied-checks", "", Run::Function(flow::implied::run)),
    pass("select", "", Run::Function(scalar::select::run)),
    pass("sink", "", Run::Function(scalar::sink::run)),
    pass("recompute", "m", Run::Function(scalar::recompute::run)),
    pass("evaluate-calls", "", Run::Function(calls::evaluate::run)),
    pass("ranges", "CELU", Run::Module(ranges::run)),
    pass("loop-ranges", "", Run::Module(ranges::run_after_loops)),
    pass("demanded-bits", "", Run::Function(ranges::demanded::run)),
    pass("dead-stores", "S", Run::Module(memory::dead_stores::run)),
    pass("dead-slots", "S", Run::Function(memory::dead_slots::run)),
    pass("invariants", "M", Run::Module(loops::invariants::run)),
    pass("induction", "", Run::Module(loops::induction::run)),
    pass("carried-slots", "", Run::Module(loops::carried::run)),
    pass("rotation", "", Run::Module(loops::rotation::run)),
    pass("unrolling", "", Run::Module(loops::unrolling::run)),
    pass("dead-functions", "Dlu", Run::Module(calls::prune::run)),
    pass("inline-small", "ei", Run::Module(calls::inline::small::run)),
    pass("inline-single", "i", Run::Module(calls::inline::single::run)),
    pass("inline-hot", "i", Run::Module(calls::inline::hot::run)),
    pass("signatures", "p", Run::Module(calls::signatures::run)),
    pass("specialize", "F", Run::Module(calls::specialize::run)),
    pass("equal-functions", "v", Run::Module(calls::merge::equal)),
    pass("share-exits", "", Run::Module(calls::exits::run)),
    pass("share-prologues", "", Run::Module(calls::prologues::run)),
    pass("trials", "", Run::Module(trials::run)),
    pass("similar-functions", "", Run::Module(calls::merge::similar)),
];

/// The steps of solc that only put the syntax tree into a form which SSA has already.
pub(super) const NEEDLESS_LETTERS: &str = "adfghjoxIOTV";

/// What runs when no sequence is given, in three stages. Calls go first, because the analysis of
/// ranges sees more where they are gone. Then come loops and stores. Sharing and merging go last,
/// because they hide facts from the rest.
pub(super) const STANDARD: &str = "
    {dead-functions} {inline-small} {equal-functions} {signatures} {inline-single} {simplify}
    {evaluate-calls} {thread-jumps} {simplify} {sink} {ranges} {simplify} {unrolling}
    {dead-functions} {inline-hot} {specialize} {inline-single} {simplify}
    {dead-functions} {equal-functions} {inline-hot} {signatures} {inline-single} {simplify}
    {ranges} {demanded-bits} {simplify} {unrolling} {simplify} {trials}

    {induction} {simplify} {rotation} {simplify} {carried-slots} {loop-ranges} {simplify}
    {dead-stores} {dead-slots} {simplify} {invariants}

    {thread-jumps} {simplify} {branch-free} {equal-blocks} {simplify}
    {share-prologues} {share-exits} {inline-single} {signatures} {simplify} {equal-blocks}
    {similar-functions} {switches} {dispatch} {simplify} {dispatch} {simplify}
    {equal-cases} {inline-single} {simplify} {merge-checks} {simplify} {implied-checks}
";

/// What follows a sequence that has no colon.
pub(super) const CLEAN_UP: &str = "{dead-code} {select} {sink} {recompute} {share-exits}";
