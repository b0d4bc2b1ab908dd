//! Rust constants, and the const evaluation that puts them into the bytes.

use proc_macro2::{Delimiter, Group, Ident, Literal, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use yul_compiler::Bytecode;

use crate::compile::Build;
use crate::input::Input;
use crate::report::Place;
use crate::tokens::{is_punct, is_word};

/// The link entries as an expression of the type `&[(&str, [u8; 20])]`.
pub(super) fn libraries(input: &Input) -> TokenStream {
    let entries = input.options.links.iter().map(|link| {
        let symbol = &link.symbol;
        let message = format!(
            "the address for {symbol:?} is malformed: it must be 20 bytes, or `0x` and 40 hex digits"
        );
        let address = converted(input, &link.address, "address");
        let Place { first, last } = Place::of(&link.address);
        let mut panic = quote_spanned!(first=> ::core::panic!);
        panic.extend(quote_spanned!(last=> ("{}", #message)));
        quote! {
            (#symbol, match #address {
                ::core::option::Option::Some(address) => address,
                ::core::option::Option::None => #panic,
            })
        }
    });
    quote!(&[#(#entries),*])
}

/// Each `const!` as an expression of the type `[u8; 32]`.
pub(super) fn words(input: &Input, build: &Build) -> Vec<TokenStream> {
    let expressions = build.constants.iter();
    expressions
        .map(|(_, expression)| converted(input, expression, "word"))
        .collect()
}

/// Statements that mention each of the user's expressions. After an error they keep rustc from
/// calling the names in them unused, and let it report their own errors at once.
pub(super) fn uses(input: &Input, build: Option<&Build>) -> TokenStream {
    let links = input.options.links.iter();
    let addresses = links.map(|link| converted(input, &link.address, "address"));
    let words = build.into_iter().flat_map(|build| words(input, build));
    let values = addresses.chain(words);
    quote!(#(let _ = #values;)*)
}

/// Calls the conversion that the runtime has for the expression's type.
fn converted(input: &Input, expression: &[TokenTree], conversion: &str) -> TokenStream {
    let runtime = &input.runtime;
    let method = Ident::new(conversion, Place::of(expression).last);
    let mut expression: TokenStream = expression.iter().cloned().collect();
    if input.module.is_some() {
        expression = from_parent(expression);
    }
    quote! {{
        use #runtime::__private::Refuse as _;
        #runtime::__private::Value(#expression).#method()
    }}
}

/// A module's constants are evaluated beside it, where they can name even a function's local items.
/// A path that starts with `super` was written from within, so it must start with `self` there.
fn from_parent(expression: TokenStream) -> TokenStream {
    let mut moved = Vec::new();
    for token in expression {
        let continues_path =
            matches!(&moved[..], [.., a, b] if is_punct(a, ':') && is_punct(b, ':'));
        moved.push(match token {
            TokenTree::Group(group) if group.delimiter() != Delimiter::Brace => {
                let mut inner = Group::new(group.delimiter(), from_parent(group.stream()));
                inner.set_span(group.span());
                inner.into()
            }
            _ if is_word(&token, "super") && !continues_path => {
                Ident::new("self", token.span()).into()
            }
            _ => token,
        });
    }
    moved.into_iter().collect()
}

/// `code` as a constant expression of the type `&'static [u8]`, with the link entries from the
/// list `libraries` and the `words` in their places.
pub(super) fn bytes(
    input: &Input,
    build: &Build,
    code: &Bytecode,
    libraries: &TokenStream,
    words: &[TokenStream],
) -> TokenStream {
    let literal = Literal::byte_string(code.unlinked_bytes());
    let mut patches = Vec::new();
    for (index, link) in input.options.links.iter().enumerate() {
        let offsets = offsets(&code.link_references, &link.symbol);
        patches.push(quote!((&(#libraries)[#index].1, #offsets)));
    }
    for ((name, _), word) in build.constants.iter().zip(words) {
        let offsets = offsets(&code.constant_references, name);
        patches.push(quote!((&#word, #offsets)));
    }
    if patches.is_empty() {
        return quote!(#literal as &'static [u8]);
    }
    let runtime = &input.runtime;
    quote!(const { &#runtime::__private::patch(#literal, &[#(#patches),*]) } as &'static [u8])
}

fn offsets(references: &[yul_compiler::Reference], name: &str) -> TokenStream {
    let references = references.iter().filter(|reference| reference.name == name);
    let offsets = references.flat_map(|reference| &reference.offsets);
    quote!(&[#(#offsets),*])
}
