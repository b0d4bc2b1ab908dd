//! Compiles a case with our compiler.

use yul_bench::Result;
use yul_compiler::Options;

use crate::cases::{Case, contract};

/// What both compilers optimize for unless they are told otherwise.
pub const DEFAULT_RUNS: u64 = 200;

/// The creation code for each of `sources`. Without `runs` the optimizer is off.
pub fn compile(case: &Case, sources: &[String], runs: Option<u64>) -> Result<Vec<Vec<u8>>> {
    let mut options = Options::default();
    options.optimize = runs.is_some();
    options.runs = runs.unwrap_or(DEFAULT_RUNS);
    let library = |symbol: &str| (symbol.to_owned(), contract(0).into_array());
    options.libraries.extend(case.library.map(library));
    let compile = |source: &String| bytes(source, &options);
    sources.iter().map(compile).collect()
}

pub fn bytes(source: &str, options: &Options) -> Result<Vec<u8>> {
    let artifact = yul_compiler::compile(source, options);
    let artifact = artifact.map_err(|errors| errors[0].render("input.yul", source, false))?;
    Ok(artifact.bytecode.bytes()?.to_vec())
}
