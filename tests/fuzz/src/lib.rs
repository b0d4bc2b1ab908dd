//! What the fuzz targets share.

mod mutate;

pub use mutate::mutate;
use yul_compiler::source::Lines;
use yul_compiler::{Diagnostic, EvmVersion};

/// A fork that varies with the input, and is mostly the newest so that most inputs stay valid.
pub fn fork_for(input: &[u8]) -> EvmVersion {
    let index = input.len() % (4 * EvmVersion::ALL.len());
    EvmVersion::ALL.get(index).copied().unwrap_or_default()
}

/// Panics on a fault in the compiler, on a span outside the source, and if rendering does.
pub fn inspect(source: &str, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        assert_ne!(diagnostic.code, "internal", "{}", diagnostic.message);
        let notes = diagnostic.notes.iter().map(|&(span, _)| span);
        for span in notes.chain([diagnostic.span]) {
            assert!(source.get(span.range()).is_some(), "{diagnostic:?}");
        }
    }
    // Rendering is slower than compiling, and each kind of error comes first in some input.
    if let Some(first) = diagnostics.first() {
        first.render_in("input.yul", &Lines::new(source), false);
    }
}
