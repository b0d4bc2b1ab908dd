//! Each `pub const` of the Yul, as a Rust constant of the module:
//!
//! ```text
//! pub const FEE: U256 = U256::from_limbs([30, 0, 0, 0]);
//! ```

use proc_macro2::{Ident, Span, TokenStream};
use quote::quote;
use yul_compiler::{Diagnostic, PublicConstant, U256};

use crate::compile::Build;
use crate::input::Input;
use crate::report::Report;

/// The module's own constants, and the words that not even a raw name can be.
const TAKEN: [&str; 11] = [
    "ABI",
    "ARTIFACT",
    "BYTECODE",
    "DEPLOYED_BYTECODE",
    "INIT_CODE_HASH",
    "__PARTS",
    "_",
    "crate",
    "self",
    "Self",
    "super",
];

pub(super) fn public(input: &Input, build: &Build, report: &mut Report) -> TokenStream {
    let Some(artifact) = &build.artifact else {
        return placeholders(input, &build.source.text);
    };
    let mut items = TokenStream::new();
    for PublicConstant {
        name, value, span, ..
    } in &artifact.constants
    {
        items.extend(item(input, name, *value).or_else(|| {
            let message = format!("the module cannot have a Rust constant named `{name}`");
            let error = Diagnostic::error("reserved_name", *span, message)
                .with_help("rename it, or remove its `pub`");
            report.add(&[error], &build.source, &build.source);
            None
        }));
    }
    items
}

/// After an error the constants still exist, so that their uses add no errors.
fn placeholders(input: &Input, text: &str) -> TokenStream {
    let words = text.split(|it: char| it.is_whitespace() || ":{}".contains(it));
    let words: Vec<&str> = words.filter(|word| !word.is_empty()).collect();
    let declarations = words.windows(3).filter(|it| it[..2] == ["pub", "const"]);
    let names = std::collections::BTreeSet::from_iter(declarations.map(|it| it[2]));
    (names
        .into_iter()
        .filter_map(|name| item(input, name, U256::ZERO)))
    .collect()
}

fn item(input: &Input, name: &str, value: U256) -> Option<TokenStream> {
    let is_name = name
        .bytes()
        .all(|it| it.is_ascii_alphanumeric() || it == b'_')
        && !name.starts_with(|it: char| it.is_ascii_digit());
    if !is_name || TAKEN.contains(&name) {
        return None;
    }
    let doc = format!("The Yul constant `{name}`: {value}.");
    let (name, limbs) = (Ident::new_raw(name, Span::call_site()), value.into_limbs());
    let runtime = &input.runtime;
    Some(quote! {
        #[doc = #doc]
        #[allow(non_upper_case_globals)]
        pub const #name: #runtime::primitives::U256 =
            #runtime::primitives::U256::from_limbs([#(#limbs),*]);
    })
}
