//! Replaces imports, constants and helpers by plain Yul, whose spans are still the true ones.
//!
//! Each file has names of its own, so a library neither sees nor shadows those of its importer. An
//! object gets a copy of each library function that its code can reach, and of no other.

mod constants;
mod context;
mod defines;
mod files;
mod helpers;
mod load;
mod objects;
mod scope;
mod standard;
mod walk;

use std::collections::BTreeMap;

pub(crate) use defines::LateValues;

use crate::diagnostic::Errors;
use crate::interface::Interface;
use crate::source::Sources;
use crate::syntax::tree::{Name, Object};
use crate::syntax::{self, Parsed};
use crate::{Diagnostic, EvmVersion, Span, U256};

/// The options that decide what a program means.
#[derive(Clone, Copy)]
pub(crate) struct Settings<'a> {
    pub fork: EvmVersion,
    /// Whether a source whose types check is typed Yul even if nothing in it says so.
    pub prefer_typed: bool,
    pub defines: &'a BTreeMap<String, String>,
    /// A library function of this name is kept even if nothing calls it.
    pub entry_function: Option<&'a str>,
}

impl Settings<'_> {
    pub fn new(fork: EvmVersion) -> Self {
        Self {
            fork,
            prefer_typed: false,
            defines: const { &BTreeMap::new() },
            entry_function: None,
        }
    }
}

/// A `pub const` that is in scope somewhere in the root file.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct PublicConstant {
    /// Its name.
    pub name: String,
    /// Its value, after any `define`.
    pub value: U256,
    /// Its name where it is declared.
    pub span: Span,
}

/// What expansion learns beside the tree.
#[derive(Default)]
pub(crate) struct Findings {
    /// Whether the root file is a library.
    pub is_library: bool,
    /// Whether the tree differs from the root file's text.
    pub is_rewritten: bool,
    /// The first import or helper that brought in code.
    pub first_addition: Option<Span>,
    /// Every function of every library in one block, to be checked even if nothing calls it.
    pub libraries: Option<Object>,
    /// The names of all constants where they are declared.
    pub constants: Vec<Name>,
    pub public_constants: Vec<PublicConstant>,
    /// The names of imported functions, and then of constants, that a misspelt one may be near.
    pub spellings: [Vec<String>; 2],
    pub late_values: LateValues,
    /// What the root file's `abi` block declares.
    pub abi: Option<Interface>,
    pub warnings: Vec<Diagnostic>,
}

/// Parses and expands a program. Recurses, so it needs a [deep stack](syntax::with_deep_stack).
pub(crate) fn expand<'a>(sources: &'a Sources, settings: &Settings<'_>) -> (Parsed<'a>, Findings) {
    let mut parsed = syntax::parse(sources.files()[0].span.text(sources.text()));
    if let Some(apart) = sources.0.abi
        && let Some(own) = parsed.abi.replace(apart)
    {
        let opening = Span::new(own.start as usize - 1, own.start as usize);
        let message = "the module has an `abi` block, and so has its file";
        let error = Diagnostic::error("duplicate_abi", opening, message);
        parsed.errors.push(error.with_help("keep one of them"));
    }
    let is_plain = !parsed.needs_expansion && !parsed.lacks_braces && parsed.abi.is_none();
    if parsed.is_too_deep || is_plain && settings.defines.is_empty() {
        return (parsed, Findings::default());
    }
    let root = std::mem::replace(&mut parsed.root, Object::bare(Default::default()));
    let mut expander = Expander {
        sources,
        settings,
        findings: Findings {
            is_rewritten: !is_plain,
            ..Findings::default()
        },
        files: files::Files::new(sources),
        scope: scope::Scope::default(),
        unit: objects::Unit::default(),
        constants: constants::Constants::default(),
        defines_used: Default::default(),
        helpers: helpers::State::default(),
        parsed,
    };
    expander.parsed.root = expander.root(root);
    if let Some(block) = expander.parsed.abi {
        expander.findings.abi = Some(helpers::whole_abi(&mut expander.context(), block));
    }
    expander.findings.libraries = expander.all_libraries();
    expander.check_defines_are_used();
    for spellings in &mut expander.findings.spellings {
        spellings.sort_unstable();
        spellings.dedup();
    }
    (expander.parsed, expander.findings)
}

struct Expander<'a, 's> {
    sources: &'a Sources,
    settings: &'s Settings<'s>,
    /// The root file's, into which the names, errors and origins of the others are merged.
    parsed: Parsed<'a>,
    findings: Findings,
    files: files::Files,
    scope: scope::Scope,
    unit: objects::Unit,
    constants: constants::Constants,
    defines_used: rustc_hash::FxHashSet<String>,
    helpers: helpers::State,
}

impl<'a, 's> Expander<'a, 's> {
    fn context(&mut self) -> context::Context<'_, 'a, 's> {
        context::Context { expander: self }
    }

    fn errors(&mut self) -> &mut Errors {
        &mut self.parsed.errors
    }

    /// A file is expanded for each object that uses it, so the same error may come again.
    fn report(&mut self, error: Diagnostic) {
        self.errors().push_new(error);
    }

    fn text(&self, name: Name) -> &str {
        self.parsed.names.text(name.id)
    }
}
