//! Views of the compiler's work.

use crate::driver::Built;
use crate::{Options, ir};

/// Which views to make.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Requests {
    /// Annotated assembly.
    pub assembly: bool,
}

/// The views that were asked for.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Reports {}

impl Reports {
    /// Called before an object is optimized. Spilling can make the compiler start an object again.
    pub(crate) fn begin_object(&mut self, _object: &crate::analysis::tree::Object) {}

    /// Called after lowering, with the name `lower`, and after each pass.
    pub(crate) fn after_pass(&mut self, _options: &Options, _pass: &str, _module: &ir::Module) {}

    /// Called once, with the outermost object.
    pub(crate) fn finish(&mut self, _source: &str, _options: &Options, _built: &Built<'_>) {}
}
