//! The state of the one walk that checks a syntax tree and builds the checked tree from it.
//!
//! After an error the walk goes on with a placeholder, and the checked tree is thrown away.

use super::builtin::Meaning;
use super::object::Directory;
use super::scope::Scopes;
use super::tree::{Function, FunctionId, Variable};
use super::warnings::Warnings;
use crate::diagnostic::{Errors, Speller, quoted};
use crate::syntax::tree::Name;
use crate::syntax::{NameId, Names};
use crate::{Diagnostic, EvmVersion, Span, U256};

/// The errors that stay errors wherever a missing or surplus brace belongs.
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
    pub errors: Errors,
    /// Whether the scopes are the ones that the author meant.
    pub is_well_nested: bool,
    pub warnings: Warnings,
    pub code: CodeState,
    pub place: Place,
}

/// What is gathered from one object's code.
#[derive(Default)]
pub(super) struct CodeState {
    pub directory: Directory,
    pub functions: Vec<Function>,
    pub variables: Vec<Variable>,
    pub usage: Usage,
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

/// Where the walk is.
#[derive(Clone, Copy, Default)]
pub(super) struct Place {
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
    pub fn new(source: &'a str, names: &'a Names<'a>, fork: EvmVersion, errors: Errors) -> Self {
        let meaning = |index| Meaning::of(names.text(NameId(index as u32)), fork);
        Self {
            source,
            names,
            fork,
            meanings: (0..names.len()).map(meaning).collect(),
            scopes: Scopes::new(names.len()),
            speller: Speller::default(),
            errors,
            is_well_nested: true,
            warnings: Warnings::default(),
            code: CodeState::default(),
            place: Place::default(),
        }
    }

    pub fn report(&mut self, error: Diagnostic) {
        if self.is_well_nested || LOCAL_ERRORS.contains(&error.code) {
            self.errors.push(error);
        }
    }

    /// The name in backticks.
    pub fn quote(&self, name: Name) -> String {
        quoted(self.names.text(name.id))
    }
}
