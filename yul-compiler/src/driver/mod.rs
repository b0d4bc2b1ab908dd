//! Runs the pipeline over an object and everything in it.

mod back_end;
mod contents;
mod harness;
mod late_sizes;
mod object;
mod size_limit;
mod strategy;

use crate::inspect::Recorder;
use crate::sema::{self, Checked};
use crate::source::Sources;
use crate::syntax::with_deep_stack;
use crate::{Artifact, Diagnostic, Options, Severity, abi};
use object::{ObjectCompiler, Role};

/// Compiles a Yul object or a bare block that imports nothing but the standard library.
///
/// # Errors
/// All errors in `source`, in source order. A fault in the compiler is an error too, never a panic.
pub fn compile(source: &str, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    compile_sources(&Sources::new("source", source), options)
}

/// Compiles a program of several files.
///
/// # Errors
/// As [`compile`]. A diagnostic in an imported file has notes for the chain of imports.
pub fn compile_sources(sources: &Sources, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    let mut result = with_deep_stack(|| {
        let mut checked = sema::check_sources(sources, &options.settings())?;
        let mut errors = abi::check_program(sources.text(), &mut checked);
        match build_artifact(sources, options, &checked) {
            Ok(artifact) if errors.is_empty() => return Ok(artifact),
            built => errors.extend(built.err()),
        }
        errors.sort_by_key(|error| error.span);
        Err(errors)
    });
    let diagnostics = match &mut result {
        Ok(artifact) => &mut artifact.warnings,
        Err(errors) => errors,
    };
    for diagnostic in diagnostics {
        sources.add_import_chain(diagnostic);
    }
    result
}

fn build_artifact(
    sources: &Sources,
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
    let reports = recorder.finish(sources, checked, options.evm_version, &built);
    warnings.sort_by_key(|warning| warning.span);
    warnings.dedup();
    let is_warning = |it: &Diagnostic| it.severity == Severity::Warning;
    let (warnings, notes) = warnings.into_iter().partition(is_warning);
    let deployed = built
        .deployed
        .and_then(|index| built.children[index].take());
    let late = &checked.findings.late_values;
    let mut artifact = Artifact {
        name: built.object.name.clone(),
        evm_version: options.evm_version,
        bytecode: built.bytecode,
        deployed: deployed.map(|child| child.bytecode),
        entry_parameters: entry.map(|entry| entry.parameters()),
        abi: checked.findings.abi.clone(),
        warnings,
        notes,
        reports,
        sources: sources.clone(),
        open_words: late.open_words.clone(),
        open_data: late.open_data.clone(),
        is_library: checked.findings.is_library,
        constants: checked.findings.public_constants.clone(),
    };
    for (name, value) in &late.words {
        artifact.set_constant(name, *value);
    }
    for (name, data) in &late.data {
        artifact.set_data(name, data)?;
    }
    Ok(artifact)
}
