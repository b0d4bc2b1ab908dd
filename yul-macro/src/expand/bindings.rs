//! The bindings of a module with no `abi` block, for the functions that its dispatcher names. `sol!`
//! makes them, but for a function whose results are not known: `sol!` would decode nothing for it,
//! and the caller is to get the raw bytes.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{format_ident, quote};
use yul_compiler::abi::{Interface, Item, Parameter, Type};

use super::solidity::{Speller, has_binding, identifier, in_rust};
use crate::declarations::{fits_alloy, widest_within};
use crate::input::Input;

/// The longest tuple that the standard library can compare and print.
const LONGEST_TUPLE: usize = 12;

/// The bindings for the functions that the dispatcher names.
pub(super) fn found(input: &Input, interface: &Interface) -> TokenStream {
    let mut tokens = TokenStream::new();
    let mut taken = Vec::new();
    for (function, name) in interface.items.iter().zip(interface.binding_names()) {
        if name.contains('$') || !fits_alloy(function) || taken.contains(&name) {
            continue;
        }
        tokens.extend(match &function.outputs {
            Some(_) => typed_call(input, &name, function),
            None => raw_call(input, &name, function),
        });
        taken.push(name);
    }
    tokens
}

/// Each function has a module of its own, so that `sol!` does not number overloads differently.
fn typed_call(input: &Input, name: &str, function: &Item) -> TokenStream {
    let Some(declared) = raw_identifier(&function.name).filter(|_| has_binding(function)) else {
        return TokenStream::new();
    };
    let (runtime, module) = (&input.runtime, format_ident!("__{name}"));
    let declaration = Speller { contract: None }.item(function);
    let (call, result) = (
        format_ident!("{declared}Call"),
        format_ident!("{declared}Return"),
    );
    let (call_name, result_name) = (format_ident!("{name}Call"), format_ident!("{name}Return"));
    quote! {
        #[allow(non_snake_case)]
        mod #module { #runtime::__private::sol_contract! { #declaration } }
        pub use #module::{#call as #call_name, #result as #result_name};
    }
}

/// `None` if one of the names cannot be a field's: then all go unnamed.
pub(super) fn field_names(list: &[Parameter]) -> Option<Vec<Option<Ident>>> {
    let names = list.iter().map(|parameter| match &*parameter.name {
        "" => Some(None),
        name if name
            .strip_prefix('_')
            .is_some_and(|n| n.parse::<u8>().is_ok()) =>
        {
            None
        }
        name => raw_identifier(name).map(Some),
    });
    names.collect()
}

pub(super) fn raw_identifier(name: &str) -> Option<Ident> {
    let is_reserved = matches!(name, "_" | "self" | "Self" | "super" | "crate");
    (!is_reserved && !name.contains('$')).then(|| Ident::new_raw(name, Span::call_site()))
}

/// A struct of the shape that `sol!` would give it.
fn raw_call(input: &Input, name: &str, function: &Item) -> TokenStream {
    let runtime = &input.runtime;
    let call = format_ident!("{name}Call");
    let names = field_names(&function.inputs).unwrap_or_else(|| vec![None; function.inputs.len()]);
    let types: Vec<TokenStream> = (function.inputs.iter())
        .map(|parameter| sol_type(runtime, &parameter.ty, parameter))
        .collect();
    let values: Vec<TokenStream> = (types.iter())
        .map(|ty| quote!(<#ty as #runtime::sol_types::SolType>::RustType))
        .collect();
    let bindings: Vec<Ident> = (0..names.len()).map(|i| format_ident!("_{i}")).collect();
    let (fields, shape) = match &names[..] {
        [] => (Vec::new(), quote!(;)),
        [None] => (vec![quote!(0)], quote!((#(pub #values)*);)),
        _ => {
            let named = names.iter().zip(&bindings);
            let fields: Vec<&Ident> = named.map(|(n, i)| n.as_ref().unwrap_or(i)).collect();
            let shape = quote!({ #(#[doc = "An argument."] pub #fields: #values),* });
            (fields.iter().map(|field| quote!(#field)).collect(), shape)
        }
    };
    let is_comparable = |input: &Parameter| widest_within(&input.ty) <= LONGEST_TUPLE;
    let derives = (function.inputs.iter().all(is_comparable))
        .then(|| quote!(#[derive(Debug, PartialEq, Eq, Hash)]));
    let (signature, selector) = (
        function.signature(),
        Literal::byte_string(&function.selector()),
    );
    let doc = format!("A call of `{signature}`. Its result is the raw return data.");
    quote! {
        #[doc = #doc]
        #[allow(non_camel_case_types, non_snake_case)]
        #[derive(Clone)]
        #derives
        pub struct #call #shape
        #runtime::__private::raw_call! { #call, #signature, *#selector, #(#fields #bindings: #types),* }
    }
}

/// The `SolType` for `ty`, which is the type of `parameter` or that of its elements.
pub(super) fn sol_type(runtime: &TokenStream, ty: &Type, parameter: &Parameter) -> TokenStream {
    if let Some((interface, name)) = &parameter.definition
        && !matches!(ty, Type::Array(..))
    {
        let path = interface
            .iter()
            .chain([name])
            .map(|name| in_rust(&identifier(name)));
        return quote!(self #(::#path)*);
    }
    let name = match ty {
        Type::Address => quote!(Address),
        Type::Bool => quote!(Bool),
        Type::String => quote!(String),
        Type::Bytes => quote!(Bytes),
        Type::FixedBytes(length) => quote!(FixedBytes<#length>),
        Type::Uint(bits) => quote!(Uint<#bits>),
        Type::Int(bits) => quote!(Int<#bits>),
        Type::Array(element, length) => match (sol_type(runtime, element, parameter), length) {
            (element, Some(length)) => quote!(FixedArray<#element, #length>),
            (element, None) => quote!(Array<#element>),
        },
        Type::Tuple(fields) => {
            let fields = fields
                .iter()
                .map(|field| sol_type(runtime, &field.ty, field));
            return quote!((#(#fields,)*));
        }
        _ => unreachable!("the compiler's version is pinned, and has no type `{ty}`"),
    };
    quote!(#runtime::sol_types::sol_data::#name)
}
