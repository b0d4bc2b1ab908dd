//! Rewrites the IR into what the scheduler takes.
//!
//! Afterwards there is no `setimmutable`, no `Switch`, no unused block parameter, and no code after
//! a call that cannot return. There may be copies and jump tables, which no earlier stage has.

mod branches;
mod copies;
mod relocate;
mod switches;
mod symbols;

pub(super) use copies::copied;
pub(crate) use symbols::Resolved;
pub(super) use symbols::resolved_copy;

use super::Settings;
use super::flow::Flow;
use super::plan::LoweredSwitch;
use crate::analysis::{CallGraph, infer_effects};
use crate::cost::{Frequencies, function_frequencies};
use crate::evm::Opcode;
use crate::ir::{Arena, Block, Definition, Function, FunctionId, Inst, Module, Operation, Value};
use crate::source_map::Origin;

/// The bytes of an address in a jump table: in short code, below 64 KiB, and beyond. Each is a power
/// of two, so that a shift finds an entry.
pub(crate) const NARROW_ENTRY: usize = 1;
pub(crate) const USUAL_ENTRY: usize = 2;
pub(crate) const WIDE_ENTRY: usize = 4;
/// With more instructions the code passes 64 KiB, and an attempt with usual entries would be wasted.
const MOST_INSTS_FOR_USUAL_ENTRIES: usize = 1 << 15;

pub(crate) struct Prepared {
    pub module: Module,
    pub calls: CallGraph,
    pub table_entry_bytes: usize,
    pub switches: Vec<(FunctionId, LoweredSwitch)>,
    /// Set for each function in `calls`.
    flows: Arena<FunctionId, Option<Flow>>,
}

impl Prepared {
    pub fn flow(&self, function: FunctionId) -> &Flow {
        self.flows[function]
            .as_ref()
            .expect("the function is reachable")
    }
}

pub(super) fn prepare(mut module: Module, resolved: &Resolved, mut settings: Settings) -> Prepared {
    branches::cut_after_final_calls(&mut module);
    let calls = CallGraph::new(&module);
    infer_effects(&mut module, &calls);
    for &id in &calls.bottom_up {
        module.edit(id, branches::simplify);
        symbols::resolve(&mut module.functions[id], resolved);
    }
    let calls = CallGraph::new(&module);
    if settings.relocation > 0 {
        relocate::run(&mut module, &calls, settings.relocation);
    }
    infer_effects(&mut module, &calls);

    let count = module.functions.len();
    let mut frequencies = Arena::filled(None, count);
    let mut size = 0;
    for &id in &calls.bottom_up {
        let cfg = module.functions[id].cfg();
        let blocks = cfg
            .order
            .iter()
            .map(|&block| &module.functions[id].blocks[block]);
        // An edge takes a push and a jump, and in a `switch` a comparison too.
        size += blocks
            .map(|block| block.insts.len() + 2 * block.terminator.edges().len())
            .sum::<usize>();
        frequencies[id] = Some(Frequencies::new(&module, &module.functions[id]));
    }
    if size > MOST_INSTS_FOR_USUAL_ENTRIES && settings.table_entry_bytes == USUAL_ENTRY {
        settings.table_entry_bytes = WIDE_ENTRY;
    }
    let entries = function_frequencies(&module, &calls, |id, block| {
        frequencies[id]
            .as_ref()
            .map_or(0.0, |known| known.blocks[block])
    });

    let mut switches = Vec::new();
    let mut flows: Arena<FunctionId, Option<Flow>> = Arena::default();
    for id in module.functions.indices() {
        flows.push(frequencies[id].take().map(|mut frequencies| {
            for frequency in &mut frequencies.blocks.items {
                *frequency *= entries[id];
            }
            let function: &mut Function = &mut module.functions[id];
            let lowered = switches::lower(
                function,
                &mut frequencies,
                &mut module.origins,
                &module.cost,
                settings,
            );
            switches.extend(lowered.into_iter().map(|switch| (id, switch)));
            let return_address: Value = function.add_value(Definition::Parameter(Function::ENTRY));
            let mut flow = Flow::new(function, frequencies, return_address);
            // An unoptimized build that has met spills needs all its slots for variables.
            let has_room = settings.optimize || !settings.searches_widely;
            let constants = has_room && !settings.keeps_stack_low && !calls.is_recursive(id);
            copies::insert(
                function,
                &mut flow,
                &module.symbols,
                &module.cost,
                constants,
            );
            flow
        }));
    }
    Prepared {
        module,
        calls,
        table_entry_bytes: settings.table_entry_bytes,
        switches,
        flows,
    }
}

/// Appends instructions to one block.
struct InstBuilder<'a> {
    function: &'a mut Function,
    block: Block,
    origin: Origin,
}

impl InstBuilder<'_> {
    fn number(&mut self, number: u64) -> Value {
        self.function.constant(crate::evm::word::from_u64(number))
    }

    fn effect(&mut self, opcode: Opcode, arguments: Vec<Value>) -> Inst {
        let outputs = opcode.facts().outputs;
        let inst =
            self.function
                .add_inst(Operation::Opcode(opcode), arguments, outputs, self.origin);
        self.function.blocks[self.block].insts.push(inst);
        inst
    }

    fn value(&mut self, opcode: Opcode, first: Value, second: Value) -> Value {
        self.result(opcode, vec![first, second])
    }

    fn result(&mut self, opcode: Opcode, arguments: Vec<Value>) -> Value {
        let inst = self.effect(opcode, arguments);
        self.function.insts[inst].results[0]
    }
}
