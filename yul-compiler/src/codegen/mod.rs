//! Stack scheduling: from the IR to blocks of instructions.
//!
//! The IR is [`prepare`]d, each function's stack is [`schedule`](mod@schedule)d, and spilled values
//! get their [`slots`]. [`placement`] finds the memory for those, and [`emit`](mod@emit) writes the
//! instructions. The driver has the result checked in between.

mod emit;
mod flow;
mod guard_violations;
mod names;
mod placement;
pub(crate) mod plan;
mod prepare;
mod schedule;
mod slots;

pub(crate) use emit::emit;
pub(crate) use placement::Placement;
pub(crate) use prepare::{NARROW_ENTRY, Prepared, Resolved, USUAL_ENTRY, WIDE_ENTRY};

use crate::diagnostic::quoted;
use crate::ir::{Arena, Function, FunctionId, Module};
use plan::{Convention, Plan};

/// How the back end goes about an object.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Settings {
    pub optimize: bool,
    /// The bytes of each address in a jump table. Only optimized code has tables.
    pub table_entry_bytes: usize,
    /// Whether to keep junk and constants off the stack, because it comes near its limit.
    pub keeps_stack_low: bool,
    /// Whether to reach only 16 slots on a fork that can reach more, for the same reason.
    pub has_short_reach: bool,
    /// Whether a long search is worth it to do without spills, because memory for them is dear.
    pub searches_widely: bool,
    /// How many bytes to move the program's memory up by.
    pub relocation: usize,
}

impl Settings {
    pub fn new(optimize: bool) -> Self {
        Self {
            optimize,
            table_entry_bytes: USUAL_ENTRY,
            keeps_stack_low: false,
            has_short_reach: false,
            searches_widely: false,
            relocation: 0,
        }
    }
}

/// A module whose stacks are decided.
pub(crate) struct Scheduled {
    pub prepared: Prepared,
    pub plans: Arena<FunctionId, Plan>,
    pub conventions: Arena<FunctionId, Convention>,
    pub spill_bytes: usize,
}

pub(crate) fn schedule(module: &Module, resolved: &Resolved, settings: Settings) -> Scheduled {
    let prepared = prepare::prepare(module.clone(), resolved, settings);
    let count = module.functions.len();
    let mut conventions = Arena::filled(Convention::default(), count);
    let mut plans = Arena::filled(Plan::default(), count);
    for &id in &prepared.calls.bottom_up {
        conventions[id] =
            schedule::plain_convention(&prepared.module.functions[id], prepared.flow(id));
    }
    for &id in &prepared.calls.bottom_up {
        (plans[id], conventions[id]) = schedule::schedule(&prepared, &conventions, id, settings);
    }
    let spill_bytes = 32 * slots::assign(&prepared, &mut plans);
    Scheduled {
        prepared,
        plans,
        conventions,
        spill_bytes,
    }
}

/// How a message names a function.
pub(crate) fn title(function: &Function) -> String {
    match function.name.as_str() {
        "" => "the top-level code".to_owned(),
        name => format!("function {}", quoted(name)),
    }
}
