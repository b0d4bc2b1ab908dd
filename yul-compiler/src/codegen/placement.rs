//! Finds memory for the spill area that the program cannot see.

use super::{Resolved, Scheduled, guard_violations, prepare, title};
use crate::analysis::{CallGraph, memory_bound};
use crate::cost::instructions::HIGHEST_SPILL_BASE;
use crate::diagnostic::quoted;
use crate::evm::{Opcode, byte, word};
use crate::ir::{FunctionId, Module, Operation};
use crate::{Diagnostic, EvmVersion, Span};

/// A refusal names no more variables than this.
const MOST_NAMED: usize = 24;

#[derive(Clone, Copy)]
pub(crate) enum Placement {
    /// From the literal of `memoryguard` on.
    Guarded(usize),
    /// From this address on, which is above every access.
    Above(usize),
    /// From zero on, with the program's memory moved up.
    Relocated,
    /// The `verbatim` block at this place may touch any memory.
    Nowhere(Span),
}

impl Placement {
    /// `as_written` gives the module as it was before the optimizer.
    pub fn choose(module: &Module, resolved: &Resolved, as_written: &dyn Fn() -> Module) -> Self {
        let (mut reads_size, mut verbatim) = (false, None);
        for id in CallGraph::new(module).bottom_up {
            let function = &module.functions[id];
            for &block in &function.cfg().order {
                for &inst in &function.blocks[block].insts {
                    match function.insts[inst].operation {
                        Operation::Opcode(Opcode::MSize) => reads_size = true,
                        Operation::Verbatim(id) => {
                            let reach = reach(&module.verbatims[id].code, module.cost.fork);
                            reads_size |= reach == Reach::MemorySize;
                            if reach != Reach::Stack && verbatim.is_none() {
                                verbatim = Some(module.origins.span(function.insts[inst].origin));
                            }
                        }
                        _ => {}
                    }
                }
            }
        }
        // Passes lay some constant addresses bare and turn others into parameters, so a broken promise
        // is looked for before and after them.
        let is_kept = || {
            !guard_violations::any(module, resolved)
                && !guard_violations::any(&as_written(), resolved)
        };
        // A spill would show in `msize`, which only relocation can make up for.
        let guard = (module.memory_guard.as_ref().and_then(word::small))
            .filter(|&size| size <= u64::from(u32::MAX) && !reads_size && is_kept());
        match (guard, verbatim) {
            (Some(size), _) if size <= HIGHEST_SPILL_BASE || verbatim.is_some() => {
                Placement::Guarded(size as usize)
            }
            (_, Some(span)) => Placement::Nowhere(span),
            _ if reads_size => Placement::Relocated,
            _ => match memory_bound(&prepare::resolved_copy(module, resolved)) {
                Some(bound @ ..=HIGHEST_SPILL_BASE) => {
                    Placement::Above(bound.next_multiple_of(32) as usize)
                }
                _ => Placement::Relocated,
            },
        }
    }
}

/// What raw code may get at.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Reach {
    Stack,
    Memory,
    /// Memory, and also how much of it is in use.
    MemorySize,
}

/// Bytes that are no opcode today may be one in a later fork.
fn reach(code: &[u8], fork: EvmVersion) -> Reach {
    let mut reach = Reach::Stack;
    for byte::Decoded {
        byte: first, deep, ..
    } in byte::decode(code, fork)
    {
        match Opcode::from_byte(first) {
            Some(Opcode::MSize) => return Reach::MemorySize,
            Some(opcode) if opcode.memory_ranges().is_empty() => {}
            None if deep.is_some() || (byte::PUSH0..=byte::SWAP16).contains(&first) => {}
            None if [byte::JUMP, byte::JUMPI, byte::JUMPDEST].contains(&first) => {}
            _ => reach = Reach::Memory,
        }
    }
    reach
}

impl Scheduled {
    /// The place of the name of each function that spills.
    pub fn spilling_functions(&self) -> Vec<Span> {
        let functions = self
            .prepared
            .module
            .functions
            .items
            .iter()
            .zip(&self.plans.items);
        let spilling = functions.filter(|(_, plan)| !plan.spilled.is_empty());
        let mut names: Vec<Span> = spilling.map(|(function, _)| function.name_span).collect();
        names.sort_unstable();
        names.dedup();
        names
    }

    /// The function that spills most.
    fn most_crowded(&self) -> FunctionId {
        let functions = self.prepared.calls.bottom_up.iter().copied();
        let stores = |id: FunctionId| {
            let insts = self.prepared.module.functions[id].insts.items.iter();
            insts
                .filter(|inst| matches!(inst.operation, Operation::StoreCell(_)))
                .count()
        };
        functions
            .max_by_key(|&id| self.plans[id].spilled.len() + stores(id))
            .unwrap_or(Module::MAIN)
    }

    pub fn relocation_warning(&self) -> Diagnostic {
        let function = &self.prepared.module.functions[self.most_crowded()];
        let message = format!(
            "{} has more live values than the stack can reach, so all memory is moved up to make room \
         for them, which costs gas on each access",
            title(function)
        );
        let help = if self.prepared.module.memory_guard.is_some() {
            "`memoryguard` is of no use if the code calls `msize`, uses fixed addresses above its \
         size, or gives a size above 128 KiB"
        } else {
            "take the start of free memory from `memoryguard`, as in `mstore(0x40, memoryguard(0x80))`"
        };
        Diagnostic::warning("memory_relocation", function.name_span, message).with_help(help)
    }

    /// The error for spills beside the `verbatim` block at this place.
    pub fn refusal(&self, verbatim: Span) -> Diagnostic {
        let (module, id) = (&self.prepared.module, self.most_crowded());
        let function = &module.functions[id];
        let mut variables: Vec<u32> = self.plans[id]
            .crowd
            .iter()
            .filter_map(|&value| function.names[value])
            .collect();
        variables.sort_unstable();
        variables.dedup();
        let mut names: Vec<String> = variables
            .iter()
            .take(MOST_NAMED)
            .map(|&index| quoted(&module.variable_names[index as usize]))
            .collect();
        if variables.len() > MOST_NAMED {
            names.push(format!("and {} more", variables.len() - MOST_NAMED));
        }
        let live = if names.is_empty() {
            String::new()
        } else {
            format!(" ({})", names.join(", "))
        };
        let message = format!(
            "{} has more live values than the stack can reach{live}, and `verbatim` code may use any \
         memory that they could be moved to",
            title(function)
        );
        let help = if module.memory_guard.is_some() {
            "`memoryguard` is of no use if the code calls `msize` or uses fixed addresses above its \
         size; do without those, or keep fewer values live at once"
        } else {
            "call `memoryguard`, as in `mstore(0x40, memoryguard(0x80))`, and keep all memory use \
         below its size or from its result on; or keep fewer values live at once"
        };
        Diagnostic::error("stack_too_deep", function.name_span, message)
            .with_note(verbatim, "this may touch memory")
            .with_help(help)
    }
}
