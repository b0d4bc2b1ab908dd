//! The expression forms. Where nothing is linked, included or warned of, the output is
//!
//! ```text
//! b"…" as &'static [u8]
//! ```

use proc_macro2::TokenStream;
use quote::quote;

use super::values;
use crate::compile::Build;
use crate::input::Input;
use crate::report::Report;
use crate::tokens::mentions;

pub(crate) fn expression(input: &Input, mut report: Report) -> TokenStream {
    let build = Build::run(input, &mut report);
    let artifact = build.as_ref().and_then(|build| build.artifact.as_ref());
    let (Some(build), Some(artifact), false) = (&build, artifact, report.has_errors()) else {
        let (uses, errors) = (values::uses(input, build.as_ref()), report.into_tokens());
        return quote!({ #uses #errors });
    };
    let mut items = report.into_tokens();
    items.extend(build.source.dependencies.clone());
    // An item, unlike an inline constant, is evaluated even by `cargo check` and in dead code.
    // But it cannot see `Self`.
    let mut libraries = values::libraries(input);
    if !input.options.links.is_empty() && !mentions(libraries.clone(), "Self") {
        items.extend(quote!(const __YUL_LIBRARIES: &[(&str, [u8; 20])] = #libraries;));
        libraries = quote!(__YUL_LIBRARIES);
    }
    let constants = values::constants(input, build);
    let bytes = values::bytes(input, build, &artifact.bytecode, &libraries, &constants);
    if items.is_empty() {
        quote!((#bytes))
    } else {
        quote!({ #items (#bytes) })
    }
}
