//! Errors and warnings, and how they are shown.

use crate::Span;

/// How grave a [`Diagnostic`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// There is no bytecode.
    Error,
    /// There is bytecode, but the source may not say what its author meant.
    Warning,
}

/// An error or a warning about a place in the source.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// How grave it is.
    pub severity: Severity,
    /// Its kind, in snake case. A warning's code is its name in `#![allow(…)]`.
    pub code: &'static str,
    /// The cause, in one line.
    pub message: String,
    /// The offending text.
    pub span: Span,
    /// Other places that matter, each with its reason.
    pub notes: Vec<(Span, String)>,
    /// The cure.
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

    /// Adds the cure.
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

    /// The diagnostic as rustc would show it, with file, line, column and the underlined source.
    pub fn render(&self, file: &str, source: &str, colour: bool) -> String {
        todo!("{file}{source}{colour}")
    }
}
