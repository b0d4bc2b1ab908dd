//! The module form. The output is
//!
//! ```text
//! pub mod token {
//!     pub const BYTECODE: &[u8] = …;            // unless a symbol is open
//!     pub const DEPLOYED_BYTECODE: &[u8] = …;   // likewise
//!     pub const INIT_CODE_HASH: [u8; 32] = …;   // likewise
//!     pub const ABI: &str = "…";
//!     pub const ARTIFACT: Artifact = …;
//!     …                                         // the bindings
//!     pub struct __Values;
//! }
//! impl token::__Values { const LIBRARIES = …; const CONSTANTS = …; }
//! ```

use std::collections::BTreeMap;
use std::ops::Range;

use proc_macro2::{Delimiter, Group, Literal, TokenStream};
use quote::{ToTokens, quote};
use yul_compiler::abi::{Dispatcher, Interface};
use yul_compiler::source::SourceFile;
use yul_compiler::{Artifact, Bytecode, Reference};

use super::{bindings, constants, contract, lines, values};
use crate::compile::Build;
use crate::declarations::Declarations;
use crate::input::{Input, Module};
use crate::report::Report;

pub(crate) fn module(input: &Input, module: &Module, mut report: Report) -> TokenStream {
    let build = Build::run(input, &mut report);
    let artifact = build.as_ref().and_then(|build| build.artifact.as_ref());
    let (interface, bindings) =
        match Declarations::read(input.abi.as_ref(), build.as_ref(), &mut report) {
            Some(declared) => {
                let has_bytecode =
                    artifact.is_none_or(|it| open_symbols(input, &it.bytecode).next().is_none());
                let whole = artifact.and_then(|artifact| artifact.abi.clone());
                (
                    whole.unwrap_or_default(),
                    contract::bindings(input, module, &declared, has_bytecode),
                )
            }
            None => {
                let found = build
                    .as_ref()
                    .map(|build| undeclared_interface(input, build, &mut report));
                let found = found.unwrap_or_default();
                let bindings = bindings::found(input, &found);
                (found, bindings)
            }
        };

    let public = (build.as_ref()).map(|build| constants::public(input, build, &mut report));
    let (constants, beside) = match (&build, artifact) {
        (Some(build), Some(artifact)) if !report.has_errors() => (
            Compiled {
                input,
                build,
                artifact,
            }
            .constants(&interface),
            values_beside(input, module, build),
        ),
        _ => {
            let (conditions, uses) = (&module.conditions, values::uses(input, build.as_ref()));
            (
                placeholders(input),
                quote!(#conditions const _: () = { #uses };),
            )
        }
    };
    let (runtime, docs) = (&input.runtime, &input.options.docs);
    let diagnostics = report.into_tokens();
    let content = quote! {
        #docs
        #diagnostics
        #constants
        #runtime::__private::with_abi! { #public #bindings }
    };
    let mut braces = Group::new(Delimiter::Brace, content);
    braces.set_span(module.braces.span());
    let (header, name) = (&module.header, &module.name);
    quote!(#header #name #braces #beside)
}

/// The ABI of a module without an `abi` block: what its dispatcher names.
fn undeclared_interface(input: &Input, build: &Build, report: &mut Report) -> Interface {
    let source = &build.source;
    let dispatcher = match &build.artifact {
        Some(artifact) => artifact.reports.dispatcher.clone(),
        // If only the back end refused the source, the ABI's errors are shown along with its own.
        None => Dispatcher::find_in(&build.sources, input.options.compiler.evm_version).ok(),
    };
    let Some(dispatcher) = dispatcher else {
        return Interface::from_invalid_source(&source.text);
    };
    report.add(&dispatcher.check(None).on_code, source, source);
    dispatcher.interface()
}

/// After an error the constants still exist, so that their uses add no errors.
fn placeholders(input: &Input) -> TokenStream {
    let runtime = &input.runtime;
    quote! {
        pub const BYTECODE: &[u8] = &[];
        pub const DEPLOYED_BYTECODE: &[u8] = &[];
        pub const INIT_CODE_HASH: [u8; 32] = [0; 32];
        pub const ABI: &str = "[]";
        pub const ARTIFACT: #runtime::Artifact = #runtime::__private::NO_ARTIFACT;
    }
}

fn values_beside(input: &Input, module: &Module, build: &Build) -> TokenStream {
    let (conditions, name) = (&module.conditions, &module.name);
    let libraries = values::libraries(input);
    let names = build.constants.iter().map(|(name, _)| name);
    let constants = values::constants(input, build);
    quote! {
        #conditions
        impl #name::__Values {
            const LIBRARIES: &'static [(&'static str, [u8; 20])] = #libraries;
            const CONSTANTS: &'static [(&'static str, &'static [u8])] = &[#((#names, #constants)),*];
        }
    }
}

fn open_symbols<'a>(input: &'a Input, code: &'a Bytecode) -> impl Iterator<Item = &'a Reference> {
    let links = &input.options.links;
    let symbols = code.link_references.iter();
    symbols.filter(|symbol| links.iter().all(|link| link.symbol != symbol.name))
}

struct Compiled<'a> {
    input: &'a Input,
    build: &'a Build,
    artifact: &'a Artifact,
}

impl Compiled<'_> {
    fn constants(&self, interface: &Interface) -> TokenStream {
        let runtime = &self.input.runtime;
        let nothing = Bytecode::default();
        let creation = &self.artifact.bytecode;
        let deployed = match &self.artifact.deployed {
            Some(deployed) => deployed,
            // A bare block is run-time code.
            None if self.artifact.name == "object" => creation,
            None => &nothing,
        };
        let mut tokens = self.build.source.dependencies.clone();
        if open_symbols(self.input, creation).next().is_none() {
            // rustc takes far longer over a hash than the compiler does.
            let hash = match creation.bytes() {
                Ok(_) => Literal::byte_string(&creation.hash()).into_token_stream(),
                Err(_) => quote!(&#runtime::__private::keccak256(BYTECODE)),
            };
            tokens.extend(quote! {
                /// The creation code.
                pub const BYTECODE: &[u8] = __PARTS.creation.bytes;
                /// The Keccak-256 hash of `BYTECODE`, from which `create2` derives an address.
                pub const INIT_CODE_HASH: [u8; 32] = *#hash;
            });
        }
        if open_symbols(self.input, deployed).next().is_none() {
            tokens.extend(quote! {
                /// The run-time code, with zeros where immutables go.
                pub const DEPLOYED_BYTECODE: &[u8] = __PARTS.deployed.bytes;
            });
        }
        let (name, fork) = (&self.artifact.name, self.artifact.evm_version.name());
        let abi = interface.to_json();
        let immutables = self.references(deployed, deployed.immutable_references.iter());
        let (creation, deployed) = (self.code(creation), self.code(deployed));
        let files = &self.build.source.lines().files;
        let recipe = self.recipe();
        tokens.extend(quote! {
            /// The ABI as JSON.
            pub const ABI: &str = #abi;
            /// The compiled contract, with its link references, immutables and source map.
            pub const ARTIFACT: #runtime::Artifact = #runtime::__private::artifact(__PARTS);

            #[doc(hidden)]
            pub(super) struct __Values;
            const __PARTS: &#runtime::__private::Parts = &#runtime::__private::Parts {
                name: #name,
                evm_version: #fork,
                abi: ABI,
                creation: #creation,
                deployed: #deployed,
                immutables: #immutables,
                files: &[#(#files),*],
                recipe: #recipe,
            };
        });
        tokens
    }

    fn references<'a>(
        &self,
        code: &Bytecode,
        references: impl Iterator<Item = &'a Reference>,
    ) -> TokenStream {
        let runtime = &self.input.runtime;
        let constants = self.constant_values();
        let entries = references.map(|Reference { name, offsets, .. }| {
            let offsets =
                (offsets.iter()).map(|&it| values::moved(self.build, code, &constants, it));
            quote!(#runtime::__private::reference(#name, const { &[#(#offsets),*] }))
        });
        quote!(&[#(#entries),*])
    }

    fn constant_values(&self) -> Vec<TokenStream> {
        let indices = 0..self.build.constants.len();
        (indices.map(|index| quote!(__Values::CONSTANTS[#index].1))).collect()
    }

    fn code(&self, code: &Bytecode) -> TokenStream {
        let (runtime, constants) = (&self.input.runtime, self.constant_values());
        let libraries = quote!(__Values::LIBRARIES);
        let bytes = values::bytes(self.input, self.build, code, &libraries, &constants);
        let link_references = self.references(code, open_symbols(self.input, code));
        let lines = lines::encoded(&lines::of_code(code, self.build.source.lines()));
        quote! {
            #runtime::__private::Code { bytes: #bytes, link_references: #link_references, lines: #lines }
        }
    }

    fn recipe(&self) -> TokenStream {
        let (runtime, options) = (&self.input.runtime, &self.input.options);
        let text = &self.build.source.text;
        let lines = lines::encoded(&self.build.source.lines().rows);
        let (optimize, runs) = (options.compiler.optimize, options.compiler.runs);
        let steps = match &options.steps {
            Some(steps) => quote!(::core::option::Option::Some(#steps)),
            None => quote!(::core::option::Option::None),
        };
        let size_limit = match options.compiler.size_limit {
            Some(bytes) => quote!(::core::option::Option::Some(#bytes)),
            None => quote!(::core::option::Option::None),
        };
        let sources = &self.build.sources;
        let own = sources.files().iter().filter(|file| !file.is_standard);
        let files = own.map(|file| {
            let (name, Range { start, end }) = (&file.name, file.span.range());
            quote!((#name, #start..#end))
        });
        let abi = match sources.files().get(1).filter(|it| it.imported_at.is_none()) {
            Some(SourceFile { name, .. }) => quote!(::core::option::Option::Some(#name)),
            None => quote!(::core::option::Option::None),
        };
        let data = sources.data().iter().map(|(name, bytes)| {
            let bytes = Literal::byte_string(bytes);
            quote!((#name, #bytes))
        });
        let pairs = |map: &BTreeMap<String, String>| {
            let (keys, values) = (map.keys(), map.values());
            quote!(&[#((#keys, #values)),*])
        };
        let (aliases, defines) = (pairs(sources.aliases()), pairs(&options.compiler.defines));
        quote! {
            #runtime::__private::Recipe {
                text: #text,
                sources: &[#(#files),*],
                abi: #abi,
                data: &[#(#data),*],
                aliases: #aliases,
                defines: #defines,
                lines: #lines,
                optimize: #optimize,
                runs: #runs,
                size_limit: #size_limit,
                steps: #steps,
                libraries: __Values::LIBRARIES,
                constants: __Values::CONSTANTS,
            }
        }
    }
}
