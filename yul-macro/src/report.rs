//! Collects errors and warnings, and writes them as tokens that make rustc show them.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{quote, quote_spanned};
use yul_compiler::{Diagnostic, Severity};

use crate::source::Source;

/// A run of the user's tokens. Stable Rust cannot join spans, but rustc joins those of the first
/// and the last token of what it reports.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    pub first: Span,
    pub last: Span,
}

impl Place {
    pub fn at(span: Span) -> Self {
        Self {
            first: span,
            last: span,
        }
    }

    pub fn of(tokens: &[TokenTree]) -> Self {
        let span = |token: Option<&TokenTree>| token.map_or_else(Span::call_site, TokenTree::span);
        Self {
            first: span(tokens.first()),
            last: span(tokens.last()),
        }
    }
}

#[derive(Default)]
pub(crate) struct Report {
    errors: Vec<(Place, String)>,
    warnings: Vec<(Place, &'static str, String)>,
    /// The warnings that `#![allow(…)]` names.
    pub allowed: Vec<&'static str>,
}

impl Report {
    pub fn error(&mut self, place: Place, message: impl Into<String>) {
        self.errors.push((place, message.into()));
    }

    pub fn warning(&mut self, place: Place, code: &'static str, message: &str) {
        if !self.allowed.contains(&code) {
            let message = format!("{message}\nnote: `#![allow({code})]` in the macro hides this");
            self.warnings.push((place, code, message));
        }
    }

    /// Adds diagnostics whose spans lie in `source`, and whose notes lie in `notes`.
    pub fn add(&mut self, diagnostics: &[Diagnostic], source: &Source, notes: &Source) {
        let is_shown = |diagnostic: &&Diagnostic| {
            diagnostic.severity == Severity::Error || !self.allowed.contains(&diagnostic.code)
        };
        let shown: Vec<&Diagnostic> = diagnostics.iter().filter(is_shown).collect();
        for (diagnostic, (place, message)) in shown.iter().zip(source.explain(&shown, notes)) {
            match diagnostic.severity {
                Severity::Error => self.error(place, message),
                _ => self.warning(place, diagnostic.code, &message),
            }
        }
    }

    pub fn has_errors(&self) -> bool {
        !self.errors.is_empty()
    }

    /// The errors, or else the warnings. They are valid as items and as statements. If an error
    /// ends a block, rustc expects no type of that block.
    pub fn into_tokens(self) -> TokenStream {
        if self.has_errors() {
            let errors = self.errors.iter();
            return errors.map(|(at, text)| compile_error(*at, text)).collect();
        }
        let warnings = self.warnings.iter();
        warnings
            .map(|(place, code, message)| warning(*place, code, message))
            .collect()
    }
}

pub(crate) fn compile_error(place: Place, message: &str) -> TokenStream {
    let mut tokens = quote_spanned!(place.first=> ::core::compile_error!);
    tokens.extend(quote_spanned!(place.last=> { #message }));
    tokens
}

/// The one warning that a macro can cause with a text of its own on stable Rust is a deprecation.
/// A deprecated macro gets rustc's shortest preamble, and its whole path is underlined.
fn warning(place: Place, code: &str, message: &str) -> TokenStream {
    let module = Ident::new("yul", place.first);
    let name = Ident::new(code, place.last);
    let mut path = quote_spanned!(place.first=> #module::);
    path.extend(quote_spanned!(place.last=> #name));
    quote! {
        const _: () = {
            mod yul {
                #[deprecated(note = #message)]
                macro_rules! warning { () => {} }
                #[allow(deprecated)]
                pub(crate) use warning as #name;
            }
            #path! {}
        };
    }
}

/// A line of help that names the nearest of `names`, or all of them.
pub(crate) fn suggestion(wrong: &str, names: &[&str]) -> String {
    match yul_compiler::diagnostic::nearest_name(wrong, names.iter().copied()) {
        Some(name) => format!("\nhelp: did you mean `{name}`?"),
        None if names.is_empty() => String::new(),
        None => format!("\nhelp: choose from `{}`", names.join("`, `")),
    }
}
