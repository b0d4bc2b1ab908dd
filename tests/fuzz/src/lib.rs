//! What the fuzz targets share.

mod mutate;

use std::collections::BTreeMap;

pub use mutate::mutate;
use yul_compiler::source::Sources;
use yul_compiler::{Diagnostic, EvmVersion, Options};

/// A fork that varies with the input, and is mostly the newest so that most inputs stay valid.
pub fn fork_for(input: &[u8]) -> EvmVersion {
    let index = input.len() % (4 * EvmVersion::ALL.len());
    EvmVersion::ALL.get(index).copied().unwrap_or_default()
}

/// The input as a program. Each line `#file` starts another file, and they are named `0`, `1`, ….
pub fn sources_of(input: &str) -> Sources {
    let texts = input.split("\n#file\n").enumerate();
    let mut files = BTreeMap::from_iter(texts.map(|(index, text)| (index.to_string(), text)));
    Sources::load("0", files["0"], &mut files)
}

/// Unoptimized, with a value for `const!(A)` and `const!(D)` in some inputs.
pub fn options_for(input: &[u8]) -> Options {
    let mut options = Options::default();
    options.evm_version = fork_for(input);
    options.optimize = false;
    if input.len().is_multiple_of(2) {
        let defines = [("A", "7"), ("D", "0xc0ffee")];
        options.defines = defines
            .map(|(name, value)| (name.into(), value.into()))
            .into();
    }
    options
}

/// Panics on a fault in the compiler, on a span outside the source, and if rendering does.
pub fn inspect(sources: &Sources, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        assert_ne!(diagnostic.code, "internal", "{}", diagnostic.message);
        let notes = diagnostic.notes.iter().map(|&(span, _)| span);
        for span in notes.chain([diagnostic.span]) {
            assert!(sources.text().get(span.range()).is_some(), "{diagnostic:?}");
        }
    }
    // Rendering is slower than compiling, and each kind of error comes first in some input.
    if let Some(first) = diagnostics.first() {
        first.render_among(sources, false);
    }
}
