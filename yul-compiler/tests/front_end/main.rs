//! The language as a user meets it: source text in, bytecode or diagnostics out.

mod annotations;
mod constants;
mod debug;
mod deployment;
mod encodings;
mod extensions;
mod helpers;
mod imports;
mod limits;
mod literals;
mod mistakes;
mod objects;
mod rendering;
mod rules;
mod typed;
mod warnings;

use yul_compiler::{Artifact, Diagnostic, EvmVersion, Options, compile};

fn build_on(fork: EvmVersion, source: &str) -> Result<Artifact, Vec<Diagnostic>> {
    let mut options = Options::default();
    options.evm_version = fork;
    options.optimize = false;
    compile(source, &options)
}

#[track_caller]
fn accepted(source: &str) -> Artifact {
    match build_on(EvmVersion::default(), source) {
        Ok(artifact) => artifact,
        Err(errors) => panic!("refused {source:.300}\n{errors:#?}"),
    }
}

#[track_caller]
fn bytecode(source: &str) -> Vec<u8> {
    accepted(source).bytecode.bytes().unwrap().to_vec()
}

#[track_caller]
fn errors(source: &str) -> Vec<Diagnostic> {
    match build_on(EvmVersion::default(), source) {
        Ok(_) => panic!("accepted {source:.300}"),
        Err(errors) => errors,
    }
}

/// Each diagnostic's code and the text under it.
fn places<'a>(source: &'a str, diagnostics: &[Diagnostic]) -> Vec<(&'static str, &'a str)> {
    let place = |found: &Diagnostic| (found.code, &source[found.span.range()]);
    diagnostics.iter().map(place).collect()
}

/// Checks that `marked` has exactly one error: of kind `code`, on the text between `⟦` and `⟧`,
/// with `phrase` in its message or help.
#[track_caller]
fn refused(marked: &str, code: &str, phrase: &str) -> Diagnostic {
    refused_on(EvmVersion::default(), marked, code, phrase)
}

#[track_caller]
fn refused_on(fork: EvmVersion, marked: &str, code: &str, phrase: &str) -> Diagnostic {
    let span = marked.find('⟦').unwrap()..marked.find('⟧').unwrap() - '⟦'.len_utf8();
    let Err(mut errors) = build_on(fork, &marked.replace(['⟦', '⟧'], "")) else {
        panic!("accepted {marked}");
    };
    assert_eq!(errors.len(), 1, "{marked}\n{errors:#?}");
    let error = errors.remove(0);
    assert_eq!(
        (error.code, error.span.range()),
        (code, span),
        "{marked}\n{error:#?}"
    );
    let words = format!("{}\n{}", error.message, error.help.as_deref().unwrap_or(""));
    assert!(words.contains(phrase), "{marked}\n{words}");
    error
}

/// Checks that two expressions compile to the same code.
#[track_caller]
fn same_value(left: &str, right: &str) {
    let stored = |value| bytecode(&format!("{{ sstore(0, {value}) }}"));
    assert_eq!(stored(left), stored(right), "{left} against {right}");
}
