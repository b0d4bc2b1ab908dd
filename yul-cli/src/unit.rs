//! Compiling, the same way for the command line and for standard JSON.

use std::collections::BTreeMap;

use yul_compiler::abi::Interface;
use yul_compiler::diagnostic::readable_name;
use yul_compiler::source::Sources;
use yul_compiler::{Artifact, Diagnostic, Options, Span};

/// Compiles `sources` to bytes that lack nothing but library addresses.
pub fn compile(sources: &Sources, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    let artifact = yul_compiler::compile_sources(sources, options)?;
    let code = &artifact.bytecode;
    let words = code
        .constant_references
        .iter()
        .map(|it| (&it.name, it.span));
    let data = code.size_references.iter().chain(&code.data_references);
    let open = BTreeMap::from_iter(words.chain(data.map(|it| (&it.name, it.span))));
    // Hex has no placeholder for these, and zeros in their place would be wrong code.
    let mut errors = Vec::from_iter(open.into_iter().map(|(name, span): (_, Span)| {
        let name = readable_name(name);
        let message = "this `const!` has no value: only the `yul!` macro can take it from Rust";
        Diagnostic::error("rust_constant", span, message).with_help(format!(
            "give it with `--define {name}=…`, or in `settings.defines`"
        ))
    }));
    errors.sort_by_key(|error| error.span);
    if errors.is_empty() {
        Ok(artifact)
    } else {
        Err(errors)
    }
}

/// What the `abi` block declares, or else what the dispatcher names, if that view was asked for.
pub fn interface(artifact: &Artifact) -> Option<Interface> {
    let dispatcher = artifact.reports.dispatcher.as_ref()?;
    Some(
        artifact
            .abi
            .clone()
            .unwrap_or_else(|| dispatcher.interface()),
    )
}

/// Finds the defines that no file of a run uses. That one file lacks a constant is no mistake.
#[derive(Default)]
pub struct UnusedDefines {
    /// `None` before the first file.
    so_far: Option<Vec<Diagnostic>>,
}

impl UnusedDefines {
    /// Takes these warnings out of one file's `outcome`.
    pub fn take_from(&mut self, outcome: &mut Result<Artifact, Vec<Diagnostic>>) {
        let is_unused = |warning: &mut Diagnostic| warning.code == "unused_define";
        let mut unused = match outcome {
            Ok(artifact) => Vec::from_iter(artifact.warnings.extract_if(.., is_unused)),
            Err(_) => Vec::new(),
        };
        if let Some(known) = &self.so_far {
            unused.retain(|warning| known.iter().any(|it| it.message == warning.message));
        }
        self.so_far = Some(unused);
    }

    /// Each warning as one line.
    pub fn into_messages(self) -> impl Iterator<Item = String> {
        let warnings = self.so_far.into_iter().flatten();
        warnings.map(|it| format!("{}; {}", it.message, it.help.unwrap_or_default()))
    }
}
