//! Spells declarations that the module does not hold as tokens, for `sol!`: those of interfaces,
//! imports and files.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::quote;
use yul_compiler::abi::{Definition, Item, ItemKind, Mutability, Parameter, Type};

use super::bindings::{field_names, raw_identifier};
use crate::declarations::{MOST_PARAMETERS, fits_alloy, widest_within};

pub(super) struct Speller {
    /// The `contract` that holds the module's own types, unless they stand outside any.
    pub contract: Option<Ident>,
}

/// Rust's keywords that `sol!` does not turn into raw names, because Solidity reserves them too.
pub(super) const RESERVED: [&str; 13] = [
    "abstract", "as", "do", "final", "in", "let", "macro", "match", "override", "static", "try",
    "type", "typeof",
];

/// A name as `sol!` takes it, changed if Rust cannot have it. `sol!` tells `r#a` from `a`.
pub(super) fn identifier(name: &str) -> Ident {
    let name = name.replace('$', "_");
    match raw_identifier(&name) {
        Some(raw) if RESERVED.contains(&&*name) => raw,
        Some(_) => Ident::new(&name, Span::call_site()),
        None => Ident::new(&format!("{name}_"), Span::call_site()),
    }
}

/// The name that [`identifier`] has in Rust.
pub(super) fn in_rust(name: &Ident) -> Ident {
    Ident::new_raw(name.to_string().trim_start_matches("r#"), name.span())
}

/// `sol!` has no type for a tuple with no fields.
fn has_empty_tuple(ty: &Type) -> bool {
    match ty {
        Type::Array(element, _) => has_empty_tuple(element),
        Type::Tuple(fields) => fields.is_empty() || fields.iter().any(|it| has_empty_tuple(&it.ty)),
        _ => false,
    }
}

/// Whether alloy can have a type for it.
pub(super) fn has_binding(item: &Item) -> bool {
    let mut parameters = item.inputs.iter().chain(item.outputs.iter().flatten());
    (item.name.is_empty() || raw_identifier(&item.name).is_some())
        && fits_alloy(item)
        && !parameters.any(|parameter| has_empty_tuple(&parameter.ty))
}

impl Speller {
    /// Nothing, if alloy can have no type for it.
    pub fn definition(&self, definition: &Definition) -> Option<TokenStream> {
        let (name, ty) = (identifier(&definition.name), &definition.ty);
        if widest_within(ty) > MOST_PARAMETERS || has_empty_tuple(ty) {
            return None;
        }
        Some(match (ty, &definition.members[..]) {
            (Type::Tuple(fields), _) => {
                let names = fields.iter().map(|field| in_rust(&identifier(&field.name)));
                let types = fields.iter().map(|field| self.ty(&field.ty, field));
                quote!(struct #name { #(#types #names;)* })
            }
            (_, []) => {
                let ty = elementary(ty);
                quote!(type #name is #ty;)
            }
            (_, members) => {
                let members = members.iter().map(|member| identifier(member));
                quote!(enum #name { #(#members),* })
            }
        })
    }

    /// The item must [have a binding](has_binding).
    pub fn item(&self, item: &Item) -> TokenStream {
        let word = |text| Ident::new(text, Span::call_site());
        let keyword = word(item.kind.keyword());
        let name = (!item.name.is_empty()).then(|| identifier(&item.name));
        let inputs = self.list(&item.inputs);
        let modifier = match item.mutability {
            _ if item.anonymous => Some(word("anonymous")),
            Mutability::NonPayable => None,
            mutability => Some(word(mutability.name())),
        };
        let outputs = item.outputs.iter().filter(|list| !list.is_empty());
        let outputs = outputs.map(|list| self.list(list));
        match item.kind {
            ItemKind::Fallback | ItemKind::Receive => TokenStream::new(),
            _ => quote!(#keyword #name #inputs #modifier #(returns #outputs)*;),
        }
    }

    fn list(&self, list: &[Parameter]) -> TokenStream {
        let names = field_names(list).unwrap_or_default();
        let parameters = list.iter().enumerate().map(|(index, parameter)| {
            let ty = self.ty(&parameter.ty, parameter);
            let indexed = parameter.indexed.then(|| quote!(indexed));
            let name = names.get(index).cloned().flatten();
            quote!(#ty #indexed #name)
        });
        quote!((#(#parameters),*))
    }

    /// `ty` is the type of `parameter`, or that of its elements.
    fn ty(&self, ty: &Type, parameter: &Parameter) -> TokenStream {
        match (ty, &parameter.definition) {
            (Type::Array(element, length), _) => {
                let (element, length) = (
                    self.ty(element, parameter),
                    length.map(Literal::usize_unsuffixed),
                );
                quote!(#element[#length])
            }
            (_, Some((interface, name))) => {
                let owner = interface
                    .as_deref()
                    .map(identifier)
                    .or(self.contract.clone())
                    .into_iter();
                let name = identifier(name);
                quote!(#(#owner.)* #name)
            }
            (Type::Tuple(fields), None) => {
                let fields = fields.iter().map(|field| self.ty(&field.ty, field));
                quote!((#(#fields,)*))
            }
            _ => elementary(ty),
        }
    }
}

fn elementary(ty: &Type) -> TokenStream {
    let name = Ident::new(&ty.to_string(), Span::call_site());
    quote!(#name)
}
