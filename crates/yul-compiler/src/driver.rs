//! Runs the pipeline over an object and everything in it.

use crate::analysis::tree;
use crate::{Artifact, Bytecode, Diagnostic, Options, ir};

/// Stages recurse on the tree, whose depth the parser limits. This holds the deepest tree in an
/// unoptimized build; only the pages that are used cost memory.
const STACK_BYTES: usize = 128 << 20;

/// One compiled object, with what the views need.
pub(crate) struct Built<'a> {
    pub object: &'a tree::Object,
    /// After the optimizer, and before anything that the back end adds.
    pub module: ir::Module,
    pub bytecode: Bytecode,
    /// By index into `object.children`: `None` for data, and for objects that were not compiled.
    pub children: Vec<Option<Built<'a>>>,
    /// For each of the source map's instructions the running function's stack after it, bottom
    /// first, where known. Empty unless assembly was asked for.
    pub stacks: Vec<Option<Vec<String>>>,
}

/// Compiles a Yul object or a bare block.
///
/// # Errors
/// All errors in `source`, in source order. A fault in the compiler is an error too, never a panic.
pub fn compile(source: &str, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    guarded(|| todo!("{source}{options:?}"))
}

/// Runs `work` on a stack that holds the deepest tree, and turns a panic into an error.
pub(crate) fn guarded<T: Send>(
    work: impl FnOnce() -> Result<T, Vec<Diagnostic>> + Send,
) -> Result<T, Vec<Diagnostic>> {
    std::thread::scope(|scope| {
        let thread = std::thread::Builder::new()
            .stack_size(STACK_BYTES)
            .spawn_scoped(scope, work);
        let thread = thread.map_err(|error| {
            vec![Diagnostic::internal(&format!(
                "cannot start a thread: {error}"
            ))]
        })?;
        thread.join().unwrap_or_else(|panic| {
            let text = panic.downcast_ref::<String>().map(String::as_str);
            let detail = text.or_else(|| panic.downcast_ref::<&str>().copied());
            Err(vec![Diagnostic::internal(detail.unwrap_or("a panic"))])
        })
    })
}
