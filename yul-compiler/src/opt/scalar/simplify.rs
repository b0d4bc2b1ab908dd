//! The three passes that feed each other, in turns: control flow, expressions and dead code.

use super::expressions;
use crate::ir::{Function, Module, Restraint};
use crate::opt::dead_code;
use crate::opt::flow::control_flow;

/// Nearly all functions settle in two turns; the rest continue when the pass next runs.
const MAX_TURNS: usize = 4;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.restraint == Restraint::AsWritten {
        return dead_code::run(function, module);
    }
    let mut changed = control_flow::run(function, module);
    for _ in 0..MAX_TURNS {
        let is_rewritten = expressions::run(function, module);
        if !(dead_code::run(function, module) || is_rewritten) {
            break;
        }
        changed = true;
        if !control_flow::run(function, module) {
            break;
        }
    }
    changed
}
