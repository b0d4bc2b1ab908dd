//! Runs the pipeline over an object and everything in it.

mod attempt;
mod contents;
mod deployment;
mod harness;
mod object;

use crate::inspect::Reports;
use crate::sema::{self, Checked, tree};
use crate::syntax::with_deep_stack;
use crate::{Artifact, Bytecode, Diagnostic, Options, ir};
use harness::Entry;
use object::{Builder, Role};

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
    /// The index of the child that the object deploys.
    pub deployed: Option<usize>,
}

/// Compiles a Yul object or a bare block.
///
/// # Errors
/// All errors in `source`, in source order. A fault in the compiler is an error too, never a panic.
pub fn compile(source: &str, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    with_deep_stack(|| {
        let checked = sema::check_in_dialect(source, options.evm_version, options.prefer_typed)?;
        build_artifact(source, options, &checked).map_err(|error| vec![error])
    })
}

fn build_artifact(
    source: &str,
    options: &Options,
    checked: &Checked,
) -> Result<Artifact, Diagnostic> {
    let (root, warnings) = (&checked.object, checked.warnings.clone());
    let mut builder = Builder {
        options,
        reports: Reports::default(),
        warnings,
    };
    let entry: Option<Entry<'_>> = options
        .entry_function
        .as_deref()
        .map(|name| harness::find(root, name))
        .transpose()?;
    let mut built: Built<'_> = match entry {
        Some(entry) => builder.build(entry.object, Role::Harness(entry.function))?,
        None => builder.build(root, Role::Outermost)?,
    };
    if let (None, [load, ..]) = (entry, &built.bytecode.immutable_references[..]) {
        return Err(sema::outermost_immutable(&load.name, load.span));
    }
    let Builder {
        mut reports,
        mut warnings,
        ..
    } = builder;
    reports.finish(source, checked, options, &built);
    warnings.sort_by_key(|warning| warning.span);
    let deployed: Option<Built<'_>> = built
        .deployed
        .and_then(|index| built.children[index].take());
    Ok(Artifact {
        name: built.object.name.clone(),
        evm_version: options.evm_version,
        bytecode: built.bytecode,
        deployed: deployed.map(|child| child.bytecode),
        entry_parameters: entry.map(|entry| entry.parameters()),
        warnings,
        reports,
    })
}
