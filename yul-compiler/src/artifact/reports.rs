//! The views of the compiler's work that can be asked for, and their texts.

use std::collections::BTreeMap;

use crate::abi::Dispatcher;

/// Which views to make.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requests {
    /// Assembly, annotated with offsets, source lines and the stack's contents.
    pub assembly: bool,
    /// The source as plain Yul: an object, with extensions expanded and no type annotations.
    pub plain_source: bool,
    /// The optimized program, as plain Yul.
    pub optimized_yul: bool,
    /// The syntax tree, as solc's JSON.
    pub syntax_tree: bool,
    /// Source maps in solc's format, which follow `@use-src` and `@src` comments.
    pub source_maps: bool,
    /// The SSA form after each run of the pass of this name. `lower` is the form before the first
    /// pass, `final` the form after the last, and `all` each form that differs from the one before.
    pub ir_after: Option<String>,
    /// The control-flow graph, for Graphviz.
    pub graph: bool,
    /// Bytes by function.
    pub sizes: bool,
    /// The strategies that were tried for each object, and what stopped each.
    pub strategies: bool,
    /// The run-time code's dispatcher, from which its ABI can be read and checked.
    pub dispatcher: bool,
    /// The number that stands for this source in solc's `start:length:source` locations.
    pub source_id: usize,
    /// Likewise for imported files, by name. One that is not listed gets `source_id` plus its index
    /// in [`Sources::files`](crate::source::Sources::files).
    pub imported_ids: BTreeMap<String, usize>,
}

/// The views that were asked for. Only the formats that are solc's are meant for programs to read.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reports {
    /// See [`Requests::assembly`].
    pub assembly: Option<String>,
    /// See [`Requests::plain_source`].
    pub plain_source: Option<String>,
    /// See [`Requests::optimized_yul`].
    pub optimized_yul: Option<String>,
    /// See [`Requests::syntax_tree`].
    pub syntax_tree: Option<String>,
    /// See [`Requests::source_maps`]. By name: the outermost object and those directly in it.
    pub source_maps: BTreeMap<String, String>,
    /// See [`Requests::ir_after`].
    pub ir: Option<String>,
    /// See [`Requests::graph`].
    pub graph: Option<String>,
    /// See [`Requests::sizes`].
    pub sizes: Option<String>,
    /// See [`Requests::strategies`].
    pub strategies: Option<String>,
    /// See [`Requests::dispatcher`].
    pub dispatcher: Option<Dispatcher>,
}
