//! Rust constants, and the const evaluation that puts them into the bytes.

use proc_macro2::{Delimiter, Group, Ident, Literal, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use yul_compiler::{Bytecode, DataReference, Reference};

use crate::compile::Build;
use crate::input::Input;
use crate::literal::yul_string;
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

/// Each `const!` as an expression of the type `&[u8]`: its data, or else its word.
pub(super) fn constants(input: &Input, build: &Build) -> Vec<TokenStream> {
    let convert = |(name, expression): &(String, Vec<TokenTree>)| {
        if is_data(build, name) {
            return converted(input, expression, "data");
        }
        let is_negative = starts_with_minus(expression);
        let word = converted(
            input,
            expression,
            if is_negative { "negative" } else { "word" },
        );
        quote!(&#word as &[u8])
    };
    build.constants.iter().map(convert).collect()
}

fn starts_with_minus(expression: &[TokenTree]) -> bool {
    match expression.first() {
        Some(TokenTree::Group(group))
            if group.delimiter() == Delimiter::Parenthesis && expression.len() == 1 =>
        {
            starts_with_minus(&Vec::from_iter(group.stream()))
        }
        first => first.is_some_and(|first| is_punct(first, '-')),
    }
}

fn is_data(build: &Build, name: &str) -> bool {
    match &build.artifact {
        Some(artifact) => artifact.open_data.contains(name),
        // After an error this only decides which further error the expression may get.
        None => {
            let call = format!("const!({}", yul_string(name.as_bytes()));
            let before = build.source.text.split(&call).next();
            before.is_some_and(|before| before.trim_end().ends_with('"'))
        }
    }
}

/// Statements that mention each of the user's expressions. After an error they keep rustc from
/// calling the names in them unused, and let it report their own errors at once.
pub(super) fn uses(input: &Input, build: Option<&Build>) -> TokenStream {
    let links = input.options.links.iter();
    let addresses = links.map(|link| converted(input, &link.address, "address"));
    let words = build.into_iter().flat_map(|build| constants(input, build));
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
    if conversion == "data" {
        // The constant block makes an array outlive the call.
        expression = quote!(const { &(#expression) });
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
/// list `libraries` and the `constants` in their places.
pub(super) fn bytes(
    input: &Input,
    build: &Build,
    code: &Bytecode,
    libraries: &TokenStream,
    constants: &[TokenStream],
) -> TokenStream {
    let literal = Literal::byte_string(code.unlinked_bytes());
    let mut patches = Vec::new();
    for (index, link) in input.options.links.iter().enumerate() {
        let places = places(&code.link_references, &link.symbol);
        patches.push(quote!((&(#libraries)[#index].1, #places)));
    }
    for ((name, _), value) in build.constants.iter().zip(constants) {
        let places = places(&code.constant_references, name);
        patches.push(quote!((#value, #places)));
    }
    if patches.is_empty() {
        return quote!(#literal as &'static [u8]);
    }
    let runtime = &input.runtime;
    let mut bytes = quote!(#runtime::__private::patch(#literal, &[#(#patches),*]));
    if !code.data_references.is_empty() || !code.size_references.is_empty() {
        let entries = |references: &[DataReference]| {
            let entries = references.iter().map(|DataReference { name, offset, .. }| {
                let data = value_of(build, constants, name);
                quote!((#offset, #data))
            });
            quote!(&[#(#entries),*])
        };
        let (data, sizes) = (
            entries(&code.data_references),
            entries(&code.size_references),
        );
        let length = moved(build, code, constants, code.unlinked_bytes().len());
        bytes = quote!(#runtime::__private::insert::<{ #length }>(&mut #bytes, #data, #sizes));
    }
    quote!(const { &#bytes } as &'static [u8])
}

/// Where `offset` lies once the data of each `const!` before it is inserted.
pub(super) fn moved(
    build: &Build,
    code: &Bytecode,
    constants: &[TokenStream],
    offset: usize,
) -> TokenStream {
    let before = code.data_references.iter().filter(|it| it.offset <= offset);
    let data = before.map(|reference| value_of(build, constants, &reference.name));
    quote!(#offset #(+ (#data).len())*)
}

fn value_of<'a>(build: &Build, constants: &'a [TokenStream], name: &str) -> &'a TokenStream {
    let index = build.constants.iter().position(|(known, _)| known == name);
    &constants[index.expect("a `const!` without a value has been reported")]
}

/// The offset and the width of each place of `name`.
fn places(references: &[Reference], name: &str) -> TokenStream {
    let references = references.iter().filter(|reference| reference.name == name);
    let places = references.flat_map(|Reference { offsets, width, .. }| {
        offsets.iter().map(move |offset| quote!((#offset, #width)))
    });
    quote!(&[#(#places),*])
}
