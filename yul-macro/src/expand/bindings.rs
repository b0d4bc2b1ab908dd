//! The types that implement alloy's traits. `sol!` makes them all, but for a function whose results
//! are not known: `sol!` would decode nothing for it, and the caller is to get the raw bytes.

use proc_macro2::{Delimiter, Group, Ident, Literal, Span, TokenStream, TokenTree};
use quote::{format_ident, quote};
use yul_compiler::abi::{Interface, Item, Parameter, Type};

use crate::declarations::{Declarations, fits_alloy, widest_within};
use crate::extensions::binding_name;
use crate::input::Input;
use crate::tokens::{Attribute, as_group, comma_separated, flattened, is_word};

/// What `sol!` derives by itself under `all_derives`.
const DERIVED: [&str; 6] = ["Clone", "Debug", "Default", "Eq", "Hash", "PartialEq"];

/// The longest tuple that the standard library can compare and print.
const LONGEST_TUPLE: usize = 12;

/// Rust's keywords that `sol!` does not turn into raw names, because Solidity reserves them too.
const RESERVED: [&str; 13] = [
    "abstract", "as", "do", "final", "in", "let", "macro", "match", "override", "static", "try",
    "type", "typeof",
];

/// The bindings for an `abi` block.
pub(super) fn declared(input: &Input, abi: &Declarations) -> TokenStream {
    let declarations = abi.valid.iter().map(|tokens| with_derives(tokens));
    sol(input, declarations.collect())
}

fn sol(input: &Input, declarations: TokenStream) -> TokenStream {
    if declarations.is_empty() {
        return declarations;
    }
    let runtime = &input.runtime;
    quote! {
        #runtime::sol_types::sol! {
            #![sol(alloy_sol_types = #runtime::sol_types, all_derives)]
            #declarations
        }
    }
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

/// The bindings for the functions that the dispatcher names.
pub(super) fn found(input: &Input, interface: &Interface) -> TokenStream {
    let items = &interface.items;
    let mut tokens = TokenStream::new();
    let mut taken = Vec::new();
    for (index, function) in items.iter().enumerate() {
        let name = binding_name(items, index);
        if function.kind != yul_compiler::abi::ItemKind::Function
            || name.contains('$')
            || !fits_alloy(function)
            || taken.contains(&name)
        {
            continue;
        }
        tokens.extend(match &function.outputs {
            Some(outputs) => typed_call(input, &name, function, outputs),
            None => raw_call(input, &name, function),
        });
        taken.push(name);
    }
    tokens
}

/// Each function has a module of its own, so that `sol!` does not number overloads differently.
fn typed_call(input: &Input, name: &str, function: &Item, outputs: &[Parameter]) -> TokenStream {
    let Some(declared) = raw_identifier(&function.name) else {
        return TokenStream::new();
    };
    let module = format_ident!("__{name}");
    let inputs = solidity_list(&function.inputs);
    let returns = (!outputs.is_empty())
        .then(|| solidity_list(outputs))
        .into_iter();
    let sol = sol(
        input,
        quote!(function #declared #inputs #(returns #returns)*;),
    );
    let (call, result) = (
        format_ident!("{declared}Call"),
        format_ident!("{declared}Return"),
    );
    let (call_name, result_name) = (format_ident!("{name}Call"), format_ident!("{name}Return"));
    quote! {
        #[allow(non_snake_case)]
        mod #module { #sol }
        pub use #module::{#call as #call_name, #result as #result_name};
    }
}

fn solidity_list(list: &[Parameter]) -> Group {
    let names = field_names(list).unwrap_or_default();
    let parameters = list.iter().enumerate().map(|(index, parameter)| {
        let ty: TokenStream = parameter.ty.to_string().parse().expect("a type is tokens");
        let name = names.get(index).cloned().flatten();
        quote!(#ty #name)
    });
    Group::new(Delimiter::Parenthesis, quote!(#(#parameters),*))
}

/// `None` if one of the names cannot be a field's: then all go unnamed.
fn field_names(list: &[Parameter]) -> Option<Vec<Option<Ident>>> {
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

fn raw_identifier(name: &str) -> Option<Ident> {
    let is_reserved = matches!(name, "_" | "self" | "Self" | "super" | "crate");
    (!is_reserved && !name.contains('$')).then(|| Ident::new_raw(name, Span::call_site()))
}

/// A struct of the shape that `sol!` would give it.
fn raw_call(input: &Input, name: &str, function: &Item) -> TokenStream {
    let runtime = &input.runtime;
    let call = format_ident!("{name}Call");
    let names = field_names(&function.inputs).unwrap_or_else(|| vec![None; function.inputs.len()]);
    let types: Vec<TokenStream> = (function.inputs.iter())
        .map(|parameter| sol_type(runtime, &parameter.ty))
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

fn sol_type(runtime: &TokenStream, ty: &Type) -> TokenStream {
    let name = match ty {
        Type::Address => quote!(Address),
        Type::Bool => quote!(Bool),
        Type::String => quote!(String),
        Type::Bytes => quote!(Bytes),
        Type::FixedBytes(length) => quote!(FixedBytes<#length>),
        Type::Uint(bits) => quote!(Uint<#bits>),
        Type::Int(bits) => quote!(Int<#bits>),
        Type::Array(element, length) => match (sol_type(runtime, element), length) {
            (element, Some(length)) => quote!(FixedArray<#element, #length>),
            (element, None) => quote!(Array<#element>),
        },
        Type::Tuple(fields) => {
            let fields = fields.iter().map(|field| sol_type(runtime, &field.ty));
            return quote!((#(#fields,)*));
        }
        _ => unreachable!("the compiler's version is pinned, and has no type `{ty}`"),
    };
    quote!(#runtime::sol_types::sol_data::#name)
}
