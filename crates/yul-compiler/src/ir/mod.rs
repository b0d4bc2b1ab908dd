//! The intermediate representation: a control-flow graph in SSA form with block parameters.

mod arena;
mod cost;
mod function;
mod module;

pub(crate) use arena::{Arena, index_type};
pub(crate) use cost::CostModel;
pub(crate) use function::{
    Block, BlockData, Definition, Edge, Function, Inst, InstData, Operation, Terminator, Value,
};
pub(crate) use module::{FunctionId, Module, SymbolId, Verbatim, VerbatimId};
