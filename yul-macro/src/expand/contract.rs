//! The bindings for an `abi` block: all that `sol!` gives for a contract. The output is
//!
//! ```text
//! mod __bindings { sol! { contract token { … } interface IOracle { … } } }
//! pub use __bindings::{token::*, IOracle};
//! pub fn deploy(…)                              // with the feature `contract`
//! ```

use std::collections::BTreeSet;

use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use yul_compiler::Span;
use yul_compiler::abi::{Interface, Item, ItemKind};

use super::bindings::{field_names, sol_type};
use super::solidity::{RESERVED, Speller, has_binding, identifier, in_rust};
use crate::declarations::Declarations;
use crate::input::{Input, Module};
use crate::tokens::{Attribute, as_group, comma_separated, flattened, is_word};

/// What `sol!` derives by itself under `all_derives`.
const DERIVED: [&str; 6] = ["Clone", "Debug", "Default", "Eq", "Hash", "PartialEq"];

/// `can_deploy` tells whether the module has a `BYTECODE`.
pub(super) fn bindings(
    input: &Input,
    module: &Module,
    abi: &Declarations,
    can_deploy: bool,
) -> TokenStream {
    let (runtime, own) = (&input.runtime, &abi.interface);
    let contract = (!has_clashing_constructors(own)).then(|| contract_name(module, own));
    let speller = Speller {
        contract: contract.clone(),
    };
    let written = abi.written.iter().map(|tokens| with_derives(tokens));
    let mut declarations = TokenStream::from_iter(written);
    declarations.extend(spell(&speller, own, |_, span| {
        (!abi.is_written(span)).then(TokenStream::new)
    }));

    let mut exports = Vec::new();
    let mut deploy = TokenStream::new();
    if let Some(name) = &contract {
        declarations = quote!(contract #name { #declarations });
        let path = in_rust(name);
        exports.push(quote!(#path::*));
        if can_deploy {
            deploy = deployment(input, name, own);
        }
    } else {
        exports.push(quote!(*));
    }
    for (name, interface) in &own.interfaces {
        let attributes = |member: &str, _| Some(with_derives(abi.attributes(name, member)));
        let (members, name) = (spell(&speller, interface, attributes), identifier(name));
        declarations.extend(quote!(interface #name { #members }));
        exports.push(in_rust(&name).into_token_stream());
    }
    quote! {
        mod __bindings {
            #runtime::__private::sol_contract! { #declarations }
        }
        pub use self::__bindings::{#(#exports),*};
        #deploy
    }
}

/// The module's name, unless `sol!` would take a type or an interface of that name for the contract.
fn contract_name(module: &Module, own: &Interface) -> Ident {
    let mut name = module.name.to_string().trim_start_matches("r#").to_owned();
    let scopes = || own.interfaces.iter().map(|(_, it)| it).chain([own]);
    while own.interfaces.iter().any(|(known, _)| *known == name)
        || scopes()
            .flat_map(|it| &it.definitions)
            .any(|it| it.name == name)
    {
        name.push('_');
    }
    identifier(&name)
}

/// The declarations to which `attributes` gives some, by their name and place.
fn spell(
    speller: &Speller,
    scope: &Interface,
    attributes: impl Fn(&str, Span) -> Option<TokenStream>,
) -> TokenStream {
    let mut tokens = TokenStream::new();
    for definition in &scope.definitions {
        let spelled =
            attributes(&definition.name, definition.span).zip(speller.definition(definition));
        tokens.extend(spelled.map(|(attributes, it)| quote!(#attributes #it)));
    }
    // Without one of its overloads, `sol!` would number the others differently from the Yul.
    let has_clash = speller.contract.is_some() && has_clashing_constructors(scope);
    let is_left_out =
        |item: &&Item| !has_binding(item) || has_clash && item.kind != ItemKind::Function;
    let left_out = BTreeSet::from_iter(scope.items.iter().filter(is_left_out).map(|it| &it.name));
    for item in scope
        .items
        .iter()
        .filter(|item| !left_out.contains(&item.name))
    {
        if let Some(attributes) = attributes(&item.name, item.span) {
            tokens.extend([attributes, speller.item(item)]);
        }
    }
    tokens
}

/// Whether `sol!` would fail on the enums of a contract with these events and errors. It gives
/// each variant a function, and each field a parameter, by its name in snake case.
fn has_clashing_constructors(scope: &Interface) -> bool {
    fn clash<'a>(names: impl Iterator<Item = &'a String>) -> bool {
        let mut seen = BTreeSet::from(["crate", "self", "super"].map(str::to_owned));
        // `sol!` renames these two by itself.
        names
            .filter(|name| !matches!(&***name, "" | "self" | "Self"))
            .any(|name| {
                let (underscores, words) =
                    name.split_at(name.len() - name.trim_start_matches('_').len());
                !seen.insert(underscores.to_owned() + &words.replace('_', "").to_lowercase())
            })
    }
    let names = scope.binding_names();
    [ItemKind::Event, ItemKind::Error].into_iter().any(|kind| {
        let variants = scope
            .items
            .iter()
            .zip(&names)
            .filter(|(item, _)| item.kind == kind);
        clash(variants.map(|(_, name)| name))
            || scope
                .of_kind(kind)
                .any(|item| clash(item.inputs.iter().map(|it| &it.name)))
    })
}

/// `sol!` writes `deploy` only for bytecode that it is given as a literal, and ours may wait for
/// constants that rustc evaluates.
fn deployment(input: &Input, contract: &Ident, own: &Interface) -> TokenStream {
    let runtime = &input.runtime;
    let constructor = own.of_kind(ItemKind::Constructor).next();
    if constructor.is_some_and(|it| !has_binding(it)) {
        return TokenStream::new();
    }
    let inputs = constructor.map_or(&[][..], |it| &it.inputs);
    let names = field_names(inputs).unwrap_or_default();
    let parameters = inputs.iter().enumerate().map(|(index, parameter)| {
        let name = names
            .get(index)
            .cloned()
            .flatten()
            .unwrap_or(format_ident!("_{index}"));
        let ty = sol_type(runtime, &parameter.ty, parameter);
        quote!(#name: #ty)
    });
    let instance = format_ident!("{}Instance", contract);
    quote!(#runtime::__private::deploy! { #instance, BYTECODE, #(#parameters),* })
}

/// The declaration without those of the user's derives that it gets anyway.
fn with_derives(mut declaration: &[TokenTree]) -> TokenStream {
    let is_constructor = declaration.iter().any(|t| is_word(t, "constructor"));
    let mut tokens = TokenStream::new();
    while let Some(attribute) = Attribute::first(declaration) {
        declaration = &declaration[attribute.tokens.len()..];
        let list = attribute.content.get(1);
        match list.and_then(|list| as_group(list, Delimiter::Parenthesis)) {
            Some(list) if attribute.is_named("derive") && !is_constructor => {
                let list = flattened(list.stream());
                let is_derived = |path: &[TokenTree]| {
                    DERIVED
                        .iter()
                        .any(|name| is_word(&path[path.len() - 1], name))
                };
                let paths = comma_separated(&list).filter(|path| !is_derived(path));
                tokens.extend(quote!(#[derive(#(#(#paths)*),*)]));
            }
            _ => tokens.extend(attribute.tokens.iter().cloned()),
        }
    }
    tokens.extend(declaration.iter().map(with_raw_names));
    tokens
}

/// Lets a parameter or a field have a name like `type`.
fn with_raw_names(token: &TokenTree) -> TokenTree {
    let group = match token {
        TokenTree::Group(group) if group.delimiter() != Delimiter::Bracket => group,
        _ => return token.clone(),
    };
    let names = group.stream().into_iter().map(|inner| {
        match RESERVED.iter().find(|word| is_word(&inner, word)) {
            Some(word) => Ident::new_raw(word, inner.span()).into(),
            None => inner,
        }
    });
    let mut raw = Group::new(group.delimiter(), names.collect());
    raw.set_span(group.span());
    raw.into()
}
