//! The three passes that feed each other, in turns: control flow, expressions and dead code.
//!
//! They share one snapshot of the graph, which makes this quicker than running them one by one.

use super::expressions;
use crate::ir::{Cfg, Function, Module, Restraint, drop_unused};
use crate::opt::dead_code;
use crate::opt::flow::control_flow;

/// Nearly all functions settle in two turns; the rest continue when the pass next runs.
const MAX_TURNS: usize = 4;

pub(crate) fn run(function: &mut Function, module: &mut Module) -> bool {
    if function.restraint == Restraint::AsWritten {
        return dead_code::run(function, module);
    }
    let mut cfg = Cfg::new(function);
    let mut changed = control_flow::straighten(function, &mut cfg);
    for _ in 0..MAX_TURNS {
        let walk = expressions::walk(function, module, &cfg);
        if walk.edges {
            cfg = Cfg::new(function);
        }
        if !(drop_unused(function, module, &cfg) || walk.values) {
            break;
        }
        changed = true;
        if !control_flow::straighten(function, &mut cfg) {
            break;
        }
    }
    changed
}
