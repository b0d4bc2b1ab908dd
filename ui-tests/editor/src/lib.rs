//! Hands on tokens as an editor does, for the tests of the macros.

use proc_macro::{Group, Punct, Spacing, Span, TokenStream, TokenTree};

/// Its input, with one span on every token and no two punctuation marks joined.
#[proc_macro]
pub fn without_positions(tokens: TokenStream) -> TokenStream {
    strip(tokens)
}

fn strip(tokens: TokenStream) -> TokenStream {
    let stripped = tokens.into_iter().map(|token| {
        let mut token = match token {
            TokenTree::Group(group) => Group::new(group.delimiter(), strip(group.stream())).into(),
            TokenTree::Punct(punct) => Punct::new(punct.as_char(), Spacing::Alone).into(),
            other => other,
        };
        token.set_span(Span::call_site());
        token
    });
    stripped.collect()
}
