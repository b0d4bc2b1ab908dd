//! Finds memory for the spill area that the program cannot see.

use super::{Scheduled, Target, prepare, title};
use crate::asm::byte;
use crate::diagnostic::quoted;
use crate::evm::{Opcode, word};
use crate::ir::{CallGraph, Cfg, Function, FunctionId, Module, Operation, Value};
use crate::{Diagnostic, Span, U256, opt};

/// Touching a word grows memory up to it, in every call that spills. Above this address, which
/// takes 45,000 gas to reach, moving the program's memory is the lesser harm.
const HIGHEST_BASE: u64 = 128 << 10;
/// A refusal names no more variables than this.
const MOST_NAMED: usize = 24;

#[derive(Clone, Copy)]
pub(super) enum Placement {
    /// From the literal of `memoryguard` on.
    Guarded(usize),
    /// From this address on, which is above every access.
    Above(usize),
    /// From zero on, with the program's memory moved up.
    Relocated,
    /// The `verbatim` block at this place may touch any memory.
    Nowhere(Span),
}

pub(super) fn choose(module: &Module, target: &Target<'_>) -> Placement {
    let (mut reads_size, mut verbatim): (bool, Option<Span>) = (false, None);
    let mut trespasses: bool = false;
    for id in CallGraph::new(module).bottom_up {
        let function: &Function = &module.functions[id];
        for block in Cfg::new(function).order {
            for &inst in &function.blocks[block].insts {
                match function.insts[inst].operation {
                    Operation::Opcode(Opcode::MSize) => reads_size = true,
                    Operation::Opcode(opcode) => {
                        trespasses |=
                            is_trespass(module, function, opcode, &function.insts[inst].arguments)
                    }
                    Operation::Verbatim(id) if may_touch_memory(&module.verbatims[id].code) => {
                        verbatim.get_or_insert_with(|| {
                            module.origins.span(function.insts[inst].origin)
                        });
                    }
                    _ => {}
                }
            }
        }
    }
    let guard: Option<u64> = module.memory_guard.as_ref().and_then(word::small);
    let guard: Option<usize> = guard
        .and_then(|size| u32::try_from(size).ok())
        .map(|size| size as usize);
    match (guard, verbatim) {
        (Some(size), Some(_)) => Placement::Guarded(size),
        (None, Some(span)) => Placement::Nowhere(span),
        // A spill would show in `msize`, which only relocation can make up for.
        _ if reads_size => Placement::Relocated,
        (Some(size), None) if size as u64 <= HIGHEST_BASE && !trespasses => {
            Placement::Guarded(size)
        }
        _ => match memory_bound(module, target) {
            Some(bound @ ..=HIGHEST_BASE) => Placement::Above(bound.next_multiple_of(32) as usize),
            _ => Placement::Relocated,
        },
    }
}

/// Whether an access is plainly within what `memoryguard` has set aside. The program has then
/// broken its promise, and is treated as if it had made none.
fn is_trespass(module: &Module, function: &Function, opcode: Opcode, arguments: &[Value]) -> bool {
    let Some(size) = module.memory_guard.filter(|_| module.reserved_bytes > 0) else {
        return false;
    };
    opcode.memory_ranges().iter().any(|range| {
        // A range of unknown length is given the benefit of the doubt.
        let length: U256 = function
            .constant_length(range, arguments)
            .unwrap_or(U256::ONE);
        let end: U256 = size.saturating_add(U256::from(module.reserved_bytes));
        let overlaps = |&offset: &U256| offset < end && offset.saturating_add(length) > size;
        !length.is_zero()
            && function
                .as_constant(arguments[range.offset])
                .is_some_and(overlaps)
    })
}

/// The end of all memory that the program can touch, with its sub-objects' sizes known.
fn memory_bound(module: &Module, target: &Target<'_>) -> Option<u64> {
    let mut module: Module = module.clone();
    for function in &mut module.functions.items {
        prepare::resolve(function, target.resolved);
    }
    opt::memory_bound(&module)
}

/// Whether any instruction of raw code reads, writes or measures memory. Bytes that are no opcode
/// today may be one in a later fork.
fn may_touch_memory(code: &[u8]) -> bool {
    let mut offset: usize = 0;
    while let Some(&first) = code.get(offset) {
        offset += 1;
        match Opcode::from_byte(first) {
            Some(opcode) if opcode == Opcode::MSize || !opcode.memory_ranges().is_empty() => {
                return true;
            }
            Some(_) => {}
            None if (byte::PUSH0..=byte::DUP0).contains(&first) => {
                offset += usize::from(first - byte::PUSH0)
            }
            None if (byte::DUP0..=byte::SWAP0 + 16).contains(&first) => {}
            None if [byte::JUMP, byte::JUMPI, byte::JUMPDEST].contains(&first) => {}
            None => return true,
        }
    }
    false
}

/// The function that spills most.
fn most_crowded(scheduled: &Scheduled) -> FunctionId {
    let functions = scheduled.prepared.calls.bottom_up.iter().copied();
    functions
        .max_by_key(|&id| scheduled.plans[id].spilled.len())
        .unwrap_or(Module::MAIN)
}

pub(super) fn relocation_warning(scheduled: &Scheduled) -> Diagnostic {
    let function: &Function = &scheduled.prepared.module.functions[most_crowded(scheduled)];
    let message: String = format!(
        "{} has more live values than the stack can reach, so all memory is moved up to make room \
         for them, which costs gas on each access",
        title(function)
    );
    let help: &str = if scheduled.prepared.module.memory_guard.is_some() {
        "`memoryguard` is of no use if the code calls `msize`, uses fixed addresses above its \
         size, or gives a size above 128 KiB"
    } else {
        "take the start of free memory from `memoryguard`, as in `mstore(0x40, memoryguard(0x80))`"
    };
    Diagnostic::warning("memory_relocation", function.name_span, message).with_help(help)
}

pub(super) fn refusal(scheduled: &Scheduled, verbatim: Span) -> Diagnostic {
    let (module, id) = (&scheduled.prepared.module, most_crowded(scheduled));
    let function: &Function = &module.functions[id];
    let mut variables: Vec<u32> = scheduled.plans[id]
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
    let live: String = if names.is_empty() {
        String::new()
    } else {
        format!(" ({})", names.join(", "))
    };
    let message: String = format!(
        "{} has more live values than the stack can reach{live}, and `verbatim` code may use any \
         memory that they could be moved to",
        title(function)
    );
    Diagnostic::error("stack_too_deep", function.name_span, message)
        .with_note(verbatim, "this may touch memory")
        .with_help(
            "call `memoryguard`, as in `mstore(0x40, memoryguard(0x80))`, and keep all memory use \
             below its size or from its result on; or keep fewer values live at once",
        )
}
