//! The state of the one walk that checks a syntax tree and builds the checked tree from it.
//!
//! After an error the walk goes on with a placeholder, and the checked tree is thrown away.

use super::builtin::{Builtin, Meaning};
use super::object::NameTree;
use super::scope::Scopes;
use super::tree::{Function, FunctionId, Variable};
use super::types::{TypedBuiltin, Typing};
use super::warnings::Warnings;
use crate::diagnostic::{Errors, Speller, quoted};
use crate::expand::Findings;
use crate::syntax::tree::{Name, Type};
use crate::syntax::{NameId, Names, Parsed};
use crate::{Diagnostic, EvmVersion, Span, U256};

/// The errors that do not depend on scopes, and so are reported even if braces do not match.
const LOCAL_ERRORS: [&str; 11] = [
    "argument_count",
    "duplicate_target",
    "hidden_instruction",
    "invalid_verbatim",
    "literal_required",
    "not_a_variable",
    "not_called",
    "reserved_name",
    "string_too_long",
    "unused_value",
    "value_count",
];

pub(super) struct Checker<'a> {
    pub source: &'a str,
    pub names: &'a Names<'a>,
    pub fork: EvmVersion,
    /// By name.
    pub meanings: Box<[Meaning]>,
    pub scopes: Scopes,
    pub speller: Speller,
    /// See [`Findings::spellings`].
    pub spellings: &'a [Vec<String>; 2],
    /// Whether the code is that of all libraries, which no object holds and no fork has to run.
    pub is_in_libraries: bool,
    pub errors: Errors,
    /// Whether all braces matched, so that the scopes can be trusted.
    pub is_well_nested: bool,
    pub warnings: Warnings,
    pub typing: Typing,
    pub code: CodeState,
    pub context: Context,
}

/// What is gathered from one object's code.
#[derive(Default)]
pub(super) struct CodeState {
    pub name_tree: NameTree,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    /// By function: the types of its parameters, then of its results.
    pub function_types: Vec<Vec<Type>>,
    pub variable_types: Vec<Type>,
    pub usage: Usage,
    pub has_debug: bool,
    pub memory_guard: Option<(U256, Span)>,
    /// Each with the function that sets it.
    pub immutables_set: Vec<(String, Option<FunctionId>)>,
}

/// Which declarations the code refers to.
#[derive(Default)]
pub(super) struct Usage {
    /// By variable. A function's results count as read.
    pub is_read: Vec<bool>,
    /// By function, with repeats.
    pub callees: Vec<Vec<FunctionId>>,
    /// The functions that are called from outside any function.
    pub roots: Vec<FunctionId>,
    /// Whether it holds `msize` or `verbatim`, which keep unused reads of memory in place.
    pub observes_memory_size: bool,
}

/// What encloses the statement that is being checked.
#[derive(Clone, Copy, Default)]
pub(super) struct Context {
    pub function: Option<FunctionId>,
    /// Variables below this index were declared outside the function.
    pub first_variable: u32,
    /// The part of the function's innermost loop.
    pub loop_part: Option<LoopPart>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum LoopPart {
    Init,
    Post,
    Body,
}

impl<'a> Checker<'a> {
    /// A checker for plain Yul, until `typing.is_typed` is set.
    pub fn new(
        source: &'a str,
        parsed: &'a Parsed<'a>,
        findings: &'a Findings,
        fork: EvmVersion,
    ) -> Self {
        let names = &parsed.names;
        let meaning = |index| {
            let name = NameId(index as u32);
            match TypedBuiltin::from_name(names.text(name)) {
                // Plain Yul may use these names for its own functions and variables.
                Some(typed) if !names.is_declared(name) => Meaning::Builtin(Builtin::Typed(typed)),
                _ => Meaning::of(names.text(name), fork),
            }
        };
        let mut warnings = Warnings::default();
        warnings.is_generated = parsed.origins.at(parsed.root.code.span.start).is_some();
        warnings.has_annotation = parsed.has_annotation;
        Self {
            source,
            names,
            fork,
            meanings: (0..names.len()).map(meaning).collect(),
            scopes: Scopes::new(names.len()),
            speller: Speller::default(),
            spellings: &findings.spellings,
            is_in_libraries: false,
            errors: parsed.errors.clone(),
            is_well_nested: parsed.is_well_nested,
            warnings,
            typing: Typing::default(),
            code: CodeState::default(),
            context: Context::default(),
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        let depends_on_use = matches!(error.code, "unknown_object" | "wrong_evm_version");
        if self.is_in_libraries && depends_on_use {
            return;
        }
        if self.is_well_nested || LOCAL_ERRORS.contains(&error.code) {
            self.errors.push_new(error);
        }
    }

    /// The name in backticks.
    pub fn quote(&self, name: Name) -> String {
        quoted(self.names.text(name.id))
    }
}
