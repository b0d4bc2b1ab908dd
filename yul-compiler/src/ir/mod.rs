//! The intermediate representation: a control-flow graph in SSA form with block parameters.

mod arena;
mod calls;
mod cfg;
mod cost;
mod dominators;
mod frequency;
mod function;
mod loops;
mod lower;
mod module;
mod print;
mod unused;
mod validate;
mod values;

pub(crate) use arena::{Arena, index_type};
pub(crate) use calls::{CallGraph, infer_effects};
pub(crate) use cfg::{Cfg, Predecessor};
pub(crate) use cost::CostModel;
pub(crate) use dominators::Dominators;
pub(crate) use frequency::{Frequencies, LOOP_TURNS, function_frequencies};
pub(crate) use function::{
    Block, BlockData, Definition, Edge, Function, Inst, InstData, Operation, Restraint, Terminator,
    Value,
};
pub(crate) use loops::Loops;
pub(crate) use lower::{Lowering, lower};
pub(crate) use module::{FunctionId, Module, SymbolId, Verbatim, VerbatimId};
pub(crate) use print::{Printer, print_module};
pub(crate) use unused::{drop_unused, drop_unused_if, retain_parameters};
pub(crate) use validate::validate;
pub(crate) use values::Values;
