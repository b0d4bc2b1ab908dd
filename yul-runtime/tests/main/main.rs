//! The macros as a user's crate sees them. Their output must raise no lint.
#![deny(warnings)]
#![forbid(unused_imports)]

#[cfg(feature = "abi")]
mod bindings;
#[cfg(feature = "abi")]
mod composition;
#[cfg(feature = "abi")]
mod dispatcher;
mod forms;
#[cfg(feature = "abi")]
mod interfaces;
#[cfg(feature = "abi")]
mod linking;
mod values;

use yul_compiler::Options;

/// What the compiler makes of `source` when no macro is involved.
fn compiled(source: &str) -> Vec<u8> {
    compiled_with(source, |_| {})
}

fn compiled_with(source: &str, configure: impl FnOnce(&mut Options)) -> Vec<u8> {
    let mut options = Options::default();
    configure(&mut options);
    let artifact = yul_compiler::compile(source, &options).unwrap();
    artifact.bytecode.bytes().unwrap().to_vec()
}

fn occurrences(code: &[u8], part: &[u8]) -> usize {
    code.windows(part.len()).filter(|w| *w == part).count()
}
