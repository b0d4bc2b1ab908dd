//! Errors and warnings, and how they are shown.

mod errors;
mod names;
mod render;
mod suggest;

pub(crate) use errors::Errors;
pub(crate) use suggest::Speller;
pub use suggest::nearest_name;

pub use names::readable_name;
pub(crate) use names::{FIRST_STAND_IN, quoted_name};

use crate::Span;

/// The [`Diagnostic::code`] of every warning that the compiler gives.
pub const WARNINGS: &[&str] = &[
    "bitwise_not",
    "code_size",
    "future_reserved_name",
    "init_code_size",
    "memory_relocation",
    "memoryguard_mismatch",
    "pc",
    "selfdestruct",
    "stack_overflow",
    "unreachable_code",
    "unused_define",
    "unused_function",
    "unused_variable",
];

/// Whether a [`Diagnostic`] stops the compilation.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// There is no bytecode.
    Error,
    /// There is bytecode, but the source may not say what its author meant.
    Warning,
    /// Nothing is wrong, but the compiler did something that it was not asked to.
    Note,
}

/// An error, a warning or a note about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it is an error, a warning or a note.
    pub severity: Severity,
    /// Its kind, in snake case. A warning's code is its name in `#![allow(…)]`.
    pub code: &'static str,
    /// The cause, in one line.
    pub message: String,
    /// The offending text.
    pub span: Span,
    /// Other places that matter, each with its reason.
    pub notes: Vec<(Span, String)>,
    /// How to fix it.
    pub help: Option<String>,
}

impl Diagnostic {
    /// An error with no notes and no help.
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            span,
            notes: Vec::new(),
            help: None,
        }
    }

    /// A warning with no notes and no help.
    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    /// The error for a fault in the compiler itself.
    pub(crate) fn internal(detail: &str) -> Self {
        Self::error(
            "internal",
            Span::default(),
            format!("internal compiler error: {detail}"),
        )
        .with_help("this is a bug in the Yul compiler; please report it with this source")
    }

    /// Adds how to fix it.
    #[must_use]
    pub fn with_help(mut self, help: impl Into<String>) -> Self {
        self.help = Some(help.into());
        self
    }

    /// Adds another place that matters.
    #[must_use]
    pub fn with_note(mut self, span: Span, note: impl Into<String>) -> Self {
        self.notes.push((span, note.into()));
        self
    }
}

/// `text` in backticks, fit for a message: short, on one line, and without control characters.
pub(crate) fn quoted(text: &str) -> String {
    /// Room for a word in hex, or in decimal.
    const LONGEST: usize = 80;
    quoted_up_to(text, LONGEST)
}

/// Like [`quoted`], for a file's name, whose end matters most.
pub(crate) fn quoted_path(name: &str) -> String {
    const LONGEST: usize = 4096;
    quoted_up_to(name, LONGEST)
}

fn quoted_up_to(text: &str, longest: usize) -> String {
    let mut quote = String::from("`");
    let text = readable_name(text);
    let mut characters = text.chars();
    for character in characters.by_ref().take(longest) {
        if character.is_control() {
            quote.extend(character.escape_default());
        } else {
            quote.push(character);
        }
    }
    if characters.next().is_some() {
        quote.push('…');
    }
    quote + "`"
}

/// `1 argument`, `2 arguments`, `no arguments`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}
