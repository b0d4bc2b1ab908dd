//! Runs the pipeline over an object and everything in it.

mod back_end;
mod contents;
mod harness;
mod object;
mod size_limit;
mod strategy;

use crate::inspect::Recorder;
use crate::sema::{self, Checked};
use crate::syntax::with_deep_stack;
use crate::{Artifact, Diagnostic, Options, Severity};
use object::{ObjectCompiler, Role};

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
    let mut compiler = ObjectCompiler {
        options,
        recorder: Recorder::new(&options.inspect),
        warnings,
    };
    let entry = options
        .entry_function
        .as_deref()
        .map(|name| harness::find(root, name))
        .transpose()?;
    let mut built = match entry {
        Some(entry) => compiler.build(entry.object, Role::Harness(entry.function))?,
        None => compiler.build(root, Role::Outermost)?,
    };
    if let (None, [load, ..]) = (entry, &built.bytecode.immutable_references[..]) {
        return Err(sema::outermost_immutable(&load.name, load.span));
    }
    let ObjectCompiler {
        recorder,
        mut warnings,
        ..
    } = compiler;
    let reports = recorder.finish(source, checked, options.evm_version, &built);
    warnings.sort_by_key(|warning| warning.span);
    let is_warning = |it: &Diagnostic| it.severity == Severity::Warning;
    let (warnings, notes) = warnings.into_iter().partition(is_warning);
    let deployed = built
        .deployed
        .and_then(|index| built.children[index].take());
    Ok(Artifact {
        name: built.object.name.clone(),
        evm_version: options.evm_version,
        bytecode: built.bytecode,
        deployed: deployed.map(|child| child.bytecode),
        entry_parameters: entry.map(|entry| entry.parameters()),
        warnings,
        notes,
        reports,
    })
}
