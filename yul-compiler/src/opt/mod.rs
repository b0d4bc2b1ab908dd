//! The optimizer: passes over the IR, and the sequences that run them.

mod calls;
mod changes;
mod dead_code;
mod flow;
mod loops;
mod memory;
mod passes;
mod ranges;
mod rules;
mod scalar;
mod shape;
#[cfg(test)]
mod snapshot;
mod steps;
mod trials;

use changes::Changes;
pub(crate) use memory::memory_bound;
use passes::{PASSES, Run};
use steps::Step;
pub use steps::{InvalidSteps, Steps};

use crate::analysis::{CallGraph, infer_effects};
use crate::ir::{self, Module, Restraint};

/// How often one bracket repeats at most, as in solc. Two passes may undo each other for ever.
const MAX_ROUNDS: u32 = 12;
/// How many repeats all brackets share, so that nesting them cannot take exponential time.
const MAX_REPEATS: u32 = 120;

/// Runs `steps`, or the standard sequence, and calls `observe` after each pass with its name.
/// Says whether anything changed.
pub(crate) fn optimize(
    module: &mut Module,
    steps: Option<&Steps>,
    observe: &mut dyn FnMut(&str, &Module),
) -> bool {
    let calls = CallGraph::new(module);
    infer_effects(module, &calls);
    let mut runner = Runner {
        changes: Changes::new(module),
        module,
        last_runs: vec![0; PASSES.len()],
        repeats_left: MAX_REPEATS,
        observe,
    };
    let start = runner.changes.now();
    match steps {
        Some(steps) => runner.run(&steps.0),
        None => runner.run(&Steps::default().0),
    }
    runner.changes.now() != start
}

struct Runner<'a> {
    module: &'a mut Module,
    changes: Changes,
    /// By pass, the clock of `changes` when it last ran.
    last_runs: Vec<u64>,
    repeats_left: u32,
    observe: &'a mut dyn FnMut(&str, &Module),
}

impl Runner<'_> {
    fn run(&mut self, steps: &[Step]) {
        for step in steps {
            match step {
                Step::Pass(index) => self.run_pass(*index),
                Step::Repeat(inner) => self.repeat(inner),
            }
        }
    }

    fn repeat(&mut self, steps: &[Step]) {
        for _ in 0..MAX_ROUNDS {
            let before = self.changes.now();
            self.run(steps);
            if self.changes.now() == before || self.repeats_left == 0 {
                return;
            }
            self.repeats_left -= 1;
        }
    }

    fn run_pass(&mut self, index: usize) {
        let pass = &PASSES[index];
        let last_run = self.last_runs[index];
        let start = self.changes.now();
        match pass.run {
            _ if start == last_run => {}
            Run::Function(run) => {
                for id in self.module.functions.indices() {
                    if self.changes.since(last_run, id)
                        && self.module.functions[id].blocks.len() > 0
                        && self.module.functions[id].restraint != Restraint::AsWritten
                        && self.module.edit(id, run)
                    {
                        self.changes.mark(id);
                    }
                }
                self.last_runs[index] = self.changes.now();
            }
            Run::Module(run) => {
                run(self.module, &mut self.changes);
                // What it changed in one function may give it more to do in another.
                self.last_runs[index] = start;
            }
        }
        if VALIDATE
            && self.changes.now() != start
            && let Err(fault) = ir::validate(self.module)
        {
            panic!("the pass {} left invalid IR: {fault}", pass.name);
        }
        (self.observe)(pass.name, self.module);
    }
}

/// Validating after every pass takes longer than the passes, so only tests ask for it.
const VALIDATE: bool = cfg!(any(test, feature = "validate"));
