//! The text that is compiled, and the way back from its offsets to what the user wrote.

mod comments;
mod file;
mod inline;
mod layout;
mod offsets;
mod several;
mod spacing;
mod text;

use proc_macro2::TokenStream;
use yul_compiler::{Diagnostic, Span};

pub(crate) use file::evaluate;
pub(crate) use inline::transcribe_declarations;
pub(crate) use offsets::OffsetMap;

use crate::extensions::Extensions;
use crate::input::{Body, Input};
use crate::report::{Place, Report};

pub(crate) struct Source {
    pub text: String,
    /// Items that make cargo build again when an included file or its path changes.
    pub dependencies: TokenStream,
    origin: Origin,
}

enum Origin {
    Tokens(layout::Tokens),
    Text(text::Written),
    Several(several::Several),
}

/// Which line of which file each part of a text, or of bytecode, comes from.
#[derive(Default)]
pub(crate) struct LineTable {
    pub files: Vec<String>,
    /// By ascending offset.
    pub rows: Vec<Row>,
}

/// Holds from `offset` up to the next greater one. Line 0 means that the place is not known.
#[derive(Clone, Copy, Default)]
pub(crate) struct Row {
    pub offset: u32,
    pub file: u32,
    pub line: u32,
}

impl Source {
    /// `None` after an error that leaves nothing to compile.
    pub fn read(input: &Input, extensions: &mut Extensions, report: &mut Report) -> Option<Self> {
        match input.body.as_ref()? {
            Body::Inline(tokens) => {
                let braces = input.module.as_ref().map(|module| &module.braces);
                Some(inline::transcribe(tokens, braces, extensions, report))
            }
            Body::String(literal) => text::from_string(literal, extensions, report),
            Body::File(path) => match file::read(path) {
                Ok(file) => Some(text::from_file(file, extensions, report)),
                Err((place, message)) => {
                    report.error(place, message);
                    None
                }
            },
        }
    }

    pub fn lines(&self) -> &LineTable {
        match &self.origin {
            Origin::Tokens(tokens) => &tokens.lines,
            Origin::Text(written) => &written.lines,
            Origin::Several(several) => &several.lines,
        }
    }

    /// For each diagnostic the tokens to put it on, and its whole message. Notes lie in `notes`.
    pub fn explain(&self, diagnostics: &[&Diagnostic], notes: &Self) -> Vec<(Place, String)> {
        let tokens = match &self.origin {
            Origin::Tokens(tokens) => tokens,
            Origin::Text(written) => return written.explain(diagnostics),
            Origin::Several(several) => return several.explain(diagnostics),
        };
        let explained = diagnostics.iter().map(|diagnostic| {
            let mut message = diagnostic.message.clone();
            for (span, note) in &diagnostic.notes {
                message += &format!("\nnote: {note}: {}", notes.position(*span));
            }
            if let Some(help) = &diagnostic.help {
                message += &format!("\nhelp: {help}");
            }
            (tokens.place(diagnostic.span), message)
        });
        explained.collect()
    }

    /// The tokens that stand for `span`.
    fn place(&self, span: Span) -> Place {
        match &self.origin {
            Origin::Tokens(tokens) => tokens.place(span),
            Origin::Text(written) => written.place,
            Origin::Several(several) => several.place(span),
        }
    }

    /// `file:line:column`
    fn position(&self, span: Span) -> String {
        match &self.origin {
            Origin::Tokens(tokens) => {
                let span = tokens.place(span).first.unwrap();
                format!("{}:{}:{}", span.file(), span.line(), span.column())
            }
            Origin::Text(written) => written.position(span),
            Origin::Several(several) => several.position(span),
        }
    }
}

impl LineTable {
    pub fn row_at(&self, offset: u32) -> Row {
        let after = self.rows.partition_point(|row| row.offset <= offset);
        self.rows[..after].last().copied().unwrap_or_default()
    }
}
