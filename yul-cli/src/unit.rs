//! Compiling one source, the same way for the command line and for standard JSON.

use yul_compiler::{Artifact, Diagnostic, Options};

/// Compiles `source` to bytes that lack nothing but library addresses.
pub fn compile(source: &str, options: &Options) -> Result<Artifact, Vec<Diagnostic>> {
    let artifact = yul_compiler::compile(source, options)?;
    // Hex has no placeholder for these, and zeros in their place would be wrong code.
    let errors: Vec<Diagnostic> = (artifact.bytecode.constant_references.iter())
        .map(|constant| {
            let message = "`const!` takes a Rust constant, which only the `yul!` macro can supply";
            Diagnostic::error("rust_constant", constant.span, message)
                .with_help("write the value as a literal")
        })
        .collect();
    if errors.is_empty() {
        Ok(artifact)
    } else {
        Err(errors)
    }
}
