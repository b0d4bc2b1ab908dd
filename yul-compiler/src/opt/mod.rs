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
use passes::{PASSES, Run};
use steps::Step;
pub use steps::{InvalidSteps, Steps};

use crate::analysis::{CallGraph, infer_effects};
use crate::ir::{self, Module, Restraint};

/// How often one bracket repeats at most, as in solc. Two passes may undo each other for ever.
const MAX_ROUNDS: u32 = 12;
/// How many repeats all brackets share, so that nesting them cannot take exponential time.
const MAX_REPEATS: u32 = 120;

/// Is given the name of each pass, and the module after it.
type Observe<'a> = dyn FnMut(&str, &Module) + 'a;

/// Runs `steps`, or the standard sequence. Says whether anything changed.
pub(crate) fn optimize(
    module: &mut Module,
    steps: Option<&Steps>,
    observe: Option<&mut Observe<'_>>,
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

struct Runner<'a, 'o> {
    module: &'a mut Module,
    changes: Changes,
    /// By pass, the clock of `changes` when it last ran.
    last_runs: Vec<u64>,
    repeats_left: u32,
    observe: Option<&'a mut Observe<'o>>,
}

impl Runner<'_, '_> {
    fn run(&mut self, steps: &[Step]) {
        let first_of_row = |index: usize| match PASSES[index].run {
            Run::Joint(_, position) => index - position,
            _ => index,
        };
        let run_as_one = |first: &Step, second: &Step| {
            matches!((first, second), (&Step::Pass(first), &Step::Pass(second))
                if first < second && first_of_row(first) == first_of_row(second))
        };
        for group in steps.chunk_by(run_as_one) {
            let mut passes = Vec::new();
            for step in group {
                match step {
                    Step::Pass(index) => passes.push(*index),
                    Step::Repeat(inner) => self.repeat(inner),
                }
            }
            self.run_passes(&passes);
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

    /// Runs one pass, or several joint ones as one.
    fn run_passes(&mut self, indices: &[usize]) {
        let Some(&last) = indices.last() else {
            return;
        };
        let (pass, last_run, start) = (&PASSES[last], self.last_runs[last], self.changes.now());
        match pass.run {
            Run::Joint(run, _) => {
                let mut chosen = [false; 3];
                for &index in indices {
                    if let Run::Joint(_, position) = PASSES[index].run {
                        chosen[position] = true;
                    }
                    // The state between two joint passes exists only for whoever wants to see it.
                    if let Some(observe) = self.observe.as_mut().filter(|_| index != last) {
                        let mut copy = self.module.clone();
                        run(&mut copy, &mut Changes::new(self.module), chosen);
                        observe(PASSES[index].name, &copy);
                    }
                }
                if indices.iter().any(|&index| self.last_runs[index] != start) {
                    run(self.module, &mut self.changes, chosen);
                }
            }
            _ if start == last_run => {}
            Run::Module(run) => run(self.module, &mut self.changes),
            Run::Function(run) | Run::Compound(run, _) => {
                for id in self.module.functions.indices() {
                    if self.changes.since(last_run, id)
                        && self.module.functions[id].blocks.len() > 0
                        && self.module.functions[id].restraint != Restraint::AsWritten
                    {
                        if self.module.edit(id, run) {
                            self.changes.mark(id);
                        }
                        // Between passes nothing holds an index into the function.
                        if let Run::Compound(..) = pass.run {
                            self.module.functions[id].compact();
                        }
                    }
                }
            }
        }
        for &index in indices {
            self.last_runs[index] = match pass.run {
                Run::Function(_) | Run::Compound(..) => self.changes.now(),
                // What it changed in one function may give it more to do in another.
                Run::Module(_) | Run::Joint(..) => start,
            };
        }
        if (VALIDATE || self.module.self_check.is_some())
            && self.changes.now() != start
            && let Err(fault) = ir::validate(self.module)
        {
            panic!("the pass {} left invalid IR: {fault}", pass.name);
        }
        if let Some(observe) = &mut self.observe {
            observe(pass.name, self.module);
            if let Run::Compound(_, parts) = pass.run {
                parts.iter().for_each(|part| observe(part, self.module));
            }
        }
    }
}

/// Validating after every pass takes longer than the passes, so only tests ask for it.
const VALIDATE: bool = cfg!(any(test, feature = "validate"));
