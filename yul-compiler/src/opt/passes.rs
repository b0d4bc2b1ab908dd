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
    /// it. Meanwhile the module holds a placeholder for that function, with its effects and no blocks.
    Function(fn(&mut Function, &mut Module) -> bool),
    /// Runs if anything changed since it last ran, and marks each function that it changes or adds.
    Module(fn(&mut Module, &mut Changes)),
    /// As `Module`, for one of a few passes that need the same costly analysis. They stand in a row in
    /// the table, and this one has the given position among them. Those that stand in that order in a
    /// sequence too run as one, on one analysis.
    Joint(fn(&mut Module, &mut Changes, Chosen), usize),
    /// As `Function`, for a pass that is made of the named ones.
    Compound(
        fn(&mut Function, &mut Module) -> bool,
        &'static [&'static str],
    ),
}

/// By position, which of the [`Run::Joint`] passes are to run.
pub(super) type Chosen = [bool; 3];

const fn pass(name: &'static str, letters: &'static str, run: Run) -> Pass {
    Pass { name, letters, run }
}

#[rustfmt::skip]
pub(super) const PASSES: &[Pass] = &[
    pass("expressions", "cs", Run::Function(scalar::expressions::run)),
    pass("control-flow", "nt", Run::Function(flow::control_flow::run)),
    pass("dead-code", "ru", Run::Function(dead_code::run)),
    pass("simplify", "", Run::Compound(scalar::simplify::run, &["control-flow", "expressions", "dead-code"])),
    pass("thread-jumps", "", Run::Function(flow::threading::run)),
    pass("equal-blocks", "", Run::Function(flow::equal_blocks::run)),
    pass("equal-cases", "", Run::Function(flow::equal_cases::run)),
    pass("switches", "", Run::Function(flow::switches::run)),
    pass("branch-free", "", Run::Function(flow::branch_free::run)),
    pass("dispatch", "", Run::Function(flow::dispatch::run)),
    pass("merge-checks", "", Run::Function(flow::checks::run)),
    pass("implied-checks", "", Run::Function(flow::implied::run)),
    pass("offset-checks", "", Run::Function(flow::offsets::run)),
    pass("shifts", "", Run::Function(scalar::shifts::run)),
    pass("bit-tests", "", Run::Function(scalar::bit_tests::run)),
    pass("select", "", Run::Function(scalar::select::run)),
    pass("sink", "", Run::Function(scalar::sink::run)),
    pass("evaluate-calls", "", Run::Function(calls::evaluate::run)),
    pass("ranges", "CELU", Run::Joint(ranges::run, 0)),
    pass("output", "CELU", Run::Joint(ranges::run, 1)),
    pass("failures", "CELU", Run::Joint(ranges::run, 2)),
    pass("loop-ranges", "", Run::Module(ranges::run_after_loops)),
    pass("demanded-bits", "", Run::Function(scalar::demanded_bits::run)),
    pass("dead-stores", "S", Run::Joint(memory::run, 0)),
    pass("buffers", "S", Run::Joint(memory::run, 1)),
    pass("first-store", "S", Run::Joint(memory::run, 2)),
    pass("dead-slots", "S", Run::Function(memory::dead_slots::run)),
    pass("fixed-stores", "", Run::Function(memory::fixed_stores::run)),
    pass("invariants", "M", Run::Module(loops::invariants::run)),
    pass("copies", "", Run::Joint(loops::induction::run, 0)),
    pass("induction", "", Run::Joint(loops::induction::run, 1)),
    pass("carried-slots", "", Run::Module(loops::carried::run)),
    pass("rotation", "", Run::Module(loops::rotation::run)),
    pass("unrolling", "", Run::Module(loops::unrolling::run)),
    pass("partial-unrolling", "", Run::Module(loops::partial::run)),
    pass("in-place", "", Run::Module(loops::in_place::run)),
    pass("dead-functions", "Dlu", Run::Module(calls::prune::run)),
    pass("inline-small", "ei", Run::Module(calls::inline::small::run)),
    pass("inline-single", "i", Run::Module(calls::inline::single::run)),
    pass("inline-hot", "i", Run::Module(calls::inline::hot::run)),
    pass("signatures", "p", Run::Module(calls::signatures::run)),
    pass("specialize", "F", Run::Module(calls::specialize::run)),
    pass("equal-functions", "v", Run::Module(calls::merge::run)),
    pass("continuations", "", Run::Module(calls::continuations::run)),
    pass("share-exits", "", Run::Module(calls::exits::run)),
    pass("share-prologues", "", Run::Module(calls::prologues::run)),
    pass("trials", "", Run::Module(trials::run)),
];

/// The steps of solc whose job the SSA form or the back end does.
pub(super) const NEEDLESS_LETTERS: &str = "adfghjmoxIOTV";

/// Names that a sequence may hold, and that run nothing.
pub(super) const RETIRED_NAMES: [&str; 2] = ["recompute", "similar-functions"];

/// What runs when no sequence is given, in three stages. Calls go first, because the analysis of
/// ranges sees more where they are gone. Then come loops and stores. Sharing and merging go last,
/// because they hide facts from the rest.
pub(super) const STANDARD: &str = "
    {dead-functions} {inline-small} {equal-functions} {signatures} {inline-single} {simplify}
    {evaluate-calls} {thread-jumps} {simplify} {sink} {ranges} {output} {failures} {simplify} {unrolling}
    {dead-functions} {inline-hot} {specialize} {inline-single} {simplify}
    {dead-functions} {equal-functions} {inline-hot} {signatures} {inline-single} {simplify}
    {ranges} {output} {failures} {demanded-bits} {simplify} {unrolling} {simplify} {trials}

    {copies} {induction} {simplify} {partial-unrolling} {simplify} {rotation} {simplify}
    {carried-slots} {loop-ranges} {simplify}
    {dead-stores} {buffers} {first-store} {dead-slots} {fixed-stores} {simplify} {invariants}

    {thread-jumps} {simplify} {branch-free} {equal-blocks} {simplify}
    {continuations} {share-prologues} {share-exits} {inline-single} {signatures} {simplify} {equal-blocks}
    {switches} {dispatch} {simplify} {dispatch} {simplify}
    {equal-cases} {inline-single} {simplify} {merge-checks} {simplify} {implied-checks}
    {offset-checks} {shifts} {bit-tests} {in-place}
";

/// What follows a sequence that has no colon.
pub(super) const CLEAN_UP: &str = "{dead-code} {select} {sink} {share-exits}";
