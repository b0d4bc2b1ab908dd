//! The procedural macros behind [`yul-runtime`](https://docs.rs/yul-runtime), which is the crate to
//! depend on.
//!
//! An invocation is parsed (`input`, `options`), its Yul is turned into text that remembers where
//! it came from (`source`), the text is compiled (`compile`), and the result becomes tokens
//! (`expand`). Errors and warnings from every stage collect in one `report`.

mod compile;
mod declarations;
mod expand;
mod extensions;
mod input;
mod literal;
mod options;
mod panic;
mod report;
mod source;
mod tokens;

use proc_macro::TokenStream;

use input::{Entry, Input};

/// Compiles Yul. See `yul_runtime::yul!`.
#[proc_macro]
pub fn yul(tokens: TokenStream) -> TokenStream {
    run(Entry::Yul, tokens)
}

/// Compiles a file of Yul. See `yul_runtime::include_yul!`.
#[proc_macro]
pub fn include_yul(tokens: TokenStream) -> TokenStream {
    run(Entry::IncludeYul, tokens)
}

fn run(entry: Entry, tokens: TokenStream) -> TokenStream {
    panic::silence();
    let expansion = panic::to_error(|| {
        let mut report = report::Report::default();
        let input = Input::parse(entry, tokens.into(), &mut report);
        match &input.module {
            Some(module) => expand::module(&input, module, report),
            None => expand::expression(&input, report),
        }
    });
    expansion.into()
}
