//! The intermediate representation: a control-flow graph in SSA form with block parameters.

mod arena;
mod compact;
mod editing;
mod function;
mod graph;
mod lower;
mod module;
mod print;
mod replacements;
mod self_check;
mod unused;
mod validate;
mod values;

pub(crate) use arena::{Arena, index_type};
pub(crate) use function::{
    Block, BlockData, Definition, Edge, Function, Inst, InstData, Operation, Restraint, SLOT_BYTES,
    TableKind, Terminator, Value,
};
pub(crate) use graph::{Cfg, Dominators, Loops, Predecessor};
pub(crate) use lower::{Lowering, lower};
pub(crate) use module::{Cell, CostModel, FunctionId, Module, SymbolId, Verbatim, VerbatimId};
pub(crate) use print::{Printer, print_module};
pub(crate) use replacements::Replacements;
pub(crate) use self_check::SelfCheck;
pub(crate) use unused::{drop_unused, retain_parameters};
pub(crate) use validate::validate;
pub(crate) use values::Values;
