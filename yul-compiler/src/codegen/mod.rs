//! The back end: from the IR to an object's instructions.
//!
//! The IR is [`prepare`]d, each function's stack is [`schedule`]d, spilled values get their
//! [`slots`], and [`check`] proves the result before it is [`emit`]ted. [`placement`] finds the
//! memory for the slots.

mod check;
mod depth;
mod emit;
mod flow;
mod names;
mod placement;
mod plan;
mod prepare;
mod schedule;
mod slots;
#[cfg(test)]
mod tests;
mod trespass;

use rustc_hash::FxHashMap;

pub(crate) use prepare::Resolved;

use crate::asm::{self, Assembled, Label, Program, TableOverflow};
use crate::ir::{Arena, FunctionId, Module, SymbolId};
use crate::{Diagnostic, Span};
use check::Footprint;
use placement::Placement;
use plan::{Convention, Plan};
use prepare::{Freedom, NARROW_ENTRY, Prepared, WIDE_ENTRY};

/// In code up to this size, all of a jump table's targets may well start in the first 256 bytes.
const LONGEST_FOR_NARROW_TABLES: usize = 400;

/// What the back end needs to know beyond the IR.
pub(crate) struct Target<'a> {
    pub resolved: &'a Resolved,
    /// The offset of each piece of data from the end of the code, and last their total size.
    pub data_offsets: &'a [usize],
    /// For each `dataoffset` symbol, an index into `data_offsets`.
    pub data: &'a FxHashMap<SymbolId, u32>,
    /// Gives the module as it was before the optimizer.
    pub as_written: &'a dyn Fn() -> Module,
    pub optimize: bool,
    /// Whether to relocate memory, or refuse, where there is no better place for spills.
    pub is_resigned: bool,
    /// Whether a chain of calls that overflows the stack gets a warning, in place of a failure.
    pub may_overflow: bool,
    /// Whether to note the stack's contents after each instruction.
    pub names_stacks: bool,
}

pub(crate) struct Generated {
    pub assembled: Assembled,
    pub warnings: Vec<Diagnostic>,
}

/// Why there is no code.
pub(crate) enum Failure {
    /// The object must be lowered again, with this many bytes set aside by `memoryguard`.
    NeedsRoom(usize),
    /// The functions whose names stand here need to spill, and there is no cheap place for that.
    Crowded(Vec<Span>),
    /// Some chain of calls needs more stack than there is.
    Overflows,
    /// It needs to spill, and no memory is safe to use.
    Refused(Diagnostic),
    Internal(Diagnostic),
}

/// A module whose stacks are decided and checked.
struct Scheduled {
    prepared: Prepared,
    plans: Arena<FunctionId, Plan>,
    conventions: Arena<FunctionId, Convention>,
    footprints: Arena<FunctionId, Footprint>,
    spill_bytes: usize,
}

pub(crate) fn generate(module: &Module, target: &Target<'_>) -> Result<Generated, Failure> {
    let mut freedom = Freedom::new(target.optimize);
    let mut placement: Option<Placement> = None;
    let mut with_usual_tables: Option<Generated> = None;
    // Each round that does not end the loop gives up a freedom, changes the width of the jump
    // tables, or widens the spill area.
    loop {
        let scheduled: Scheduled = Scheduled::new(module, target.resolved, freedom)?;
        let overflow: Option<Diagnostic> = depth::overflow(&scheduled, 0);
        if overflow.is_some() && !freedom.is_frugal {
            freedom.is_frugal = true;
            continue;
        }
        if overflow.is_some() && !target.may_overflow {
            return Err(Failure::Overflows);
        }
        let mut warnings: Vec<Diagnostic> = Vec::from_iter(overflow);
        let spill_base: usize = if scheduled.spill_bytes == 0 {
            0
        } else if scheduled.spill_bytes <= freedom.relocation {
            warnings.push(placement::relocation_warning(&scheduled));
            0
        } else {
            match *placement.get_or_insert_with(|| placement::choose(module, target)) {
                Placement::Guarded(_) if scheduled.spill_bytes > module.reserved_bytes => {
                    return Err(Failure::NeedsRoom(scheduled.spill_bytes));
                }
                Placement::Guarded(base) | Placement::Above(base) => base,
                _ if !freedom.dreads_spills => {
                    freedom.dreads_spills = true;
                    continue;
                }
                _ if !target.is_resigned => return Err(Failure::Crowded(scheduled.crowded())),
                Placement::Relocated => {
                    freedom.relocation = scheduled.spill_bytes;
                    continue;
                }
                Placement::Nowhere(verbatim) => {
                    return Err(Failure::Refused(placement::refusal(&scheduled, verbatim)));
                }
            }
        };
        let Scheduled {
            prepared,
            plans,
            conventions,
            ..
        } = &scheduled;
        let mut program: Program = emit::emit(prepared, plans, conventions, target, spill_base);
        let has_room: bool = depth::overflow(&scheduled, asm::SPARE_SLOTS).is_none();
        let order: Vec<Label> = asm::arrange(&mut program, target.optimize && has_room);
        match asm::assemble(&program, &order, target.data_offsets) {
            Ok(mut assembled) => {
                assembled.source_map.origins = program.origins;
                let is_short: bool = assembled.code.len() <= LONGEST_FOR_NARROW_TABLES;
                let generated = Generated {
                    assembled,
                    warnings,
                };
                if program.tables.is_empty() || !is_short || with_usual_tables.is_some() {
                    return Ok(generated);
                }
                (with_usual_tables, freedom.table_entry_bytes) =
                    (Some(generated), Some(NARROW_ENTRY));
            }
            Err(TableOverflow) => match with_usual_tables {
                Some(generated) => return Ok(generated),
                None => {
                    let may_widen: bool = prepared.table_entry_bytes < WIDE_ENTRY;
                    freedom.table_entry_bytes = may_widen.then_some(WIDE_ENTRY);
                }
            },
        }
    }
}

impl Scheduled {
    /// The place of the name of each function that spills.
    fn crowded(&self) -> Vec<Span> {
        let functions = self
            .prepared
            .module
            .functions
            .items
            .iter()
            .zip(&self.plans.items);
        let mut names: Vec<Span> = functions
            .filter(|(_, plan)| !plan.spilled.is_empty())
            .map(|(function, _)| function.name_span)
            .collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    fn new(module: &Module, resolved: &Resolved, freedom: Freedom) -> Result<Self, Failure> {
        let prepared: Prepared = prepare::prepare(module.clone(), resolved, freedom);
        let count: usize = module.functions.len();
        let mut conventions: Arena<FunctionId, Convention> =
            Arena::filled(Convention::default(), count);
        let mut plans: Arena<FunctionId, Plan> = Arena::filled(Plan::default(), count);
        for &id in &prepared.calls.bottom_up {
            conventions[id] =
                schedule::plain_convention(&prepared.module.functions[id], prepared.flow(id));
        }
        for &id in &prepared.calls.bottom_up {
            (plans[id], conventions[id]) = schedule::schedule(&prepared, &conventions, id, freedom);
        }
        let spill_bytes: usize = 32 * slots::assign(&prepared, &mut plans);
        let footprints: Arena<FunctionId, Footprint> =
            check::check(&prepared, &plans, &conventions)
                .map_err(|fault| Failure::Internal(Diagnostic::internal(&fault)))?;
        Ok(Self {
            prepared,
            plans,
            conventions,
            footprints,
            spill_bytes,
        })
    }
}

/// How a message names a function.
fn title(function: &crate::ir::Function) -> String {
    match function.name.as_str() {
        "" => "the top-level code".to_owned(),
        name => format!("function {}", crate::diagnostic::quoted(name)),
    }
}
