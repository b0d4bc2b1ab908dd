//! The `abi { … }` block.

use proc_macro2::{Delimiter, Group, TokenTree};
use yul_compiler::abi::Interface;

use crate::report::Report;
use crate::source::{Source, transcribe_declarations};
use crate::tokens::{as_group, flattened, is_punct, is_word};

pub(crate) struct Declarations {
    pub interface: Interface,
    pub source: Source,
    pub has_errors: bool,
    /// The tokens of each declaration that `sol!` will accept. Even after an error these get their
    /// bindings, so that their uses add no errors.
    pub sound: Vec<Vec<TokenTree>>,
}

impl Declarations {
    pub fn read(block: &Group, report: &mut Report) -> Self {
        let tokens = flattened(block.stream());
        let (source, ends) = transcribe_declarations(&tokens);
        let (interface, errors) = Interface::parse(&source.text);
        report.add(&errors, &source, &source);

        let is_last = |t: &TokenTree| is_punct(t, ';') || as_group(t, Delimiter::Brace).is_some();
        let mut sound = Vec::new();
        let (mut taken, mut start) = (0, 0);
        for declaration in tokens.split_inclusive(is_last) {
            taken += declaration.len();
            let range = start..ends[taken - 1];
            start = range.end;
            if !errors.iter().any(|error| range.contains(&error.span.start)) {
                sound.push(declaration.to_vec());
            } else if declaration.iter().any(defines_type) {
                // Any other declaration may need this type.
                sound.clear();
                break;
            }
        }
        Self {
            interface,
            source,
            has_errors: !errors.is_empty(),
            sound,
        }
    }
}

fn defines_type(token: &TokenTree) -> bool {
    ["struct", "enum", "type"]
        .iter()
        .any(|word| is_word(token, word))
}
