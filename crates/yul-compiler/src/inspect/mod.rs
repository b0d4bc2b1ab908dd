//! Views of the compiler's work.

use crate::driver::Built;
use crate::{Options, ir};

/// Which views to make.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requests {
    /// Annotated assembly.
    pub assembly: bool,
    /// The optimized program, as plain Yul.
    pub optimized_yul: bool,
    /// The syntax tree, as solc's JSON.
    pub syntax_tree: bool,
    /// The SSA form after each run of the pass of this name. `lower` is the form before the first
    /// pass, `final` the form after the last, and `all` every form that differs from the one before.
    pub ir_after: Option<String>,
    /// The control-flow graph, for Graphviz.
    pub graph: bool,
    /// Bytes by function.
    pub sizes: bool,
    /// The number that stands for this source in solc's `start:length:source` locations.
    pub source_id: usize,
}

/// The views that were asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reports {
    /// See [`Requests::assembly`].
    pub assembly: Option<String>,
    /// See [`Requests::optimized_yul`].
    pub optimized_yul: Option<String>,
    /// See [`Requests::syntax_tree`].
    pub syntax_tree: Option<String>,
    /// See [`Requests::ir_after`].
    pub ir: Option<String>,
    /// See [`Requests::graph`].
    pub graph: Option<String>,
    /// See [`Requests::sizes`].
    pub sizes: Option<String>,
}

/// Bytes as lower-case hex digits, with no prefix.
pub fn hex(bytes: &[u8]) -> String {
    let digit = |nibble: u8| char::from(b"0123456789abcdef"[usize::from(nibble)]);
    let digits = bytes.iter().flat_map(|byte| [byte >> 4, byte & 15]);
    digits.map(digit).collect()
}

impl Reports {
    /// Called before an object is optimized. Spilling can make the compiler start an object again.
    pub(crate) fn begin_object(&mut self, _object: &crate::analysis::tree::Object) {}

    /// Called after lowering, with the name `lower`, and after each pass.
    pub(crate) fn after_pass(&mut self, _options: &Options, _pass: &str, _module: &ir::Module) {}

    /// Called once, with the outermost object.
    pub(crate) fn finish(&mut self, _source: &str, _options: &Options, _built: &Built<'_>) {}
}
