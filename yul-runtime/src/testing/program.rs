//! A contract's source map, and finding the object that some running code was compiled from.

use std::prelude::rust_2024::*;
use std::sync::OnceLock;
use std::{format, ptr, vec};

use alloy_primitives::U256;
use yul_compiler::{Bytecode, Diagnostic, Span};

use crate::{Artifact, Linked, Location};

/// The most characters of a source line that a trace or a profile shows: room for a usual line,
/// but not for a generated file that is all one line.
const SHOWN_CHARACTERS: usize = 72;

#[derive(Debug)]
pub(super) struct Program {
    pub linked: Linked,
    /// Compiled on first use, so a test that passes never pays for it.
    compiled: OnceLock<Option<yul_compiler::Artifact>>,
}

/// One object of a program.
#[derive(Clone, Copy)]
pub(super) struct Object<'a> {
    pub program: &'a Program,
    pub bytecode: &'a Bytecode,
}

impl Program {
    pub fn new(linked: Linked) -> Self {
        let compiled = OnceLock::new();
        Self { linked, compiled }
    }

    pub fn artifact(&self) -> Artifact {
        self.linked.artifact()
    }

    pub fn is_built_from(&self, linked: &Linked) -> bool {
        ptr::eq(self.artifact().parts, linked.artifact().parts)
            && self.linked.libraries() == linked.libraries()
    }

    /// Whether the top-level code is not the user's, but a [`harness`](Self::harness).
    pub fn is_harness(&self) -> bool {
        let compiled = self.compiled.get().and_then(Option::as_ref);
        compiled.is_some_and(|artifact| artifact.entry_parameters.is_some())
    }

    /// Compiles run-time code that calls one function, and gives it the immutables of `deployed`.
    pub fn harness(
        &self,
        function: &str,
        arguments: &[U256],
        deployed: &[u8],
    ) -> Result<(Self, Vec<u8>), String> {
        let compiled = self.linked.recompile(Some(function)).map_err(describe)?;
        if let Some(expected) = compiled.entry_parameters
            && expected != arguments.len()
        {
            let plural = if expected == 1 { "" } else { "s" };
            let given = arguments.len();
            return Err(format!(
                "`{function}` takes {expected} argument{plural}, not {given}"
            ));
        }
        let code = compiled.bytecode.bytes();
        let mut code = code.map_err(|unlinked| unlinked.to_string())?.to_vec();
        for immutable in &compiled.bytecode.immutable_references {
            let places = self.artifact().immutable_references().iter();
            let value = places
                .filter(|known| known.name == immutable.name)
                .flat_map(|known| known.offsets)
                .find_map(|&offset| deployed.get(offset..offset + 32));
            for &offset in &immutable.offsets {
                let value = value.ok_or_else(|| {
                    let name = &immutable.name;
                    format!("the deployed code does not hold the immutable `{name}`")
                })?;
                code[offset..offset + 32].copy_from_slice(value);
            }
        }
        let harness = Self {
            linked: self.linked.clone(),
            compiled: OnceLock::from(Some(compiled)),
        };
        Ok((harness, code))
    }

    /// Every object whose bytes `code` starts with. What follows them may be constructor arguments.
    pub fn objects_matching<'a>(&'a self, code: &[u8]) -> Vec<Object<'a>> {
        let compiled = self
            .compiled
            .get_or_init(|| self.linked.recompile(None).ok());
        let mut open: Vec<&Bytecode> = compiled.iter().map(|root| &root.bytecode).collect();
        let mut found = vec![];
        while let Some(bytecode) = open.pop() {
            if is_start_of(bytecode, code) {
                let program = self;
                found.push(Object { program, bytecode });
            }
            open.extend(bytecode.objects.iter().map(|(_, object)| &**object));
        }
        found
    }

    pub fn locate(&self, span: Span) -> Location {
        let file = self.artifact().name();
        let location = self.artifact().locate(span.start);
        location.unwrap_or(Location { file, line: 0 })
    }

    /// The text from the start of `span` to the end of the source.
    fn text_from(&self, span: Span) -> &'static str {
        let text = self.artifact().parts.recipe.text;
        text.get(span.start as usize..).unwrap_or_default()
    }

    /// The name of the function that the call at `span` calls.
    pub fn callee(&self, span: Span) -> &'static str {
        let ends_name = |next: char| !next.is_ascii_alphanumeric() && !"_$.".contains(next);
        let name = self.text_from(span).split(ends_name).next();
        name.unwrap_or_default()
    }

    /// The line on which `span` starts, without its indentation.
    pub fn line(&self, span: Span) -> String {
        let text = self.artifact().parts.recipe.text;
        let before = &text[..text.len() - self.text_from(span).len()];
        let start = before.rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line = text[start..].split(['\n', '\r']).next();
        let line = line.unwrap_or_default().trim();
        match line.char_indices().nth(SHOWN_CHARACTERS) {
            Some((cut, _)) => format!("{}…", &line[..cut]),
            None => line.to_owned(),
        }
    }
}

fn is_start_of(object: &Bytecode, code: &[u8]) -> bool {
    let expected = object.unlinked_bytes();
    let Some(start) = code.get(..expected.len()) else {
        return false;
    };
    let mut start = start.to_vec();
    for immutable in &object.immutable_references {
        for &offset in &immutable.offsets {
            start[offset..offset + 32].fill(0);
        }
    }
    !expected.is_empty() && start == expected
}

fn describe(errors: Vec<Diagnostic>) -> String {
    let describe_one = |error: Diagnostic| match error.help {
        Some(help) => format!("{}; {help}", error.message),
        None => error.message,
    };
    let errors: Vec<String> = errors.into_iter().map(describe_one).collect();
    errors.join("\n")
}
