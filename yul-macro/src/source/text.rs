//! Yul that the user wrote as text: in a string literal, or in a file.

use std::cell::OnceCell;
use std::ops::Range;

use proc_macro2::{TokenStream, TokenTree};
use yul_compiler::source::Lines;
use yul_compiler::{Diagnostic, Span};

use super::file::File;
use super::{LineTable, OffsetMap, Origin, Row, Source};
use crate::extensions::Extensions;
use crate::literal::{Continuation, Quoted};
use crate::report::{Place, Report};
use crate::tokens::flattened;

/// The text as the user sees it.
pub(super) struct Written {
    pub lines: LineTable,
    /// See [`File::path`]. It is empty for a string.
    pub path: String,
    /// A file's text, or a string literal with its quotes and escapes.
    shown: String,
    /// The line and the column at which `shown` starts.
    start: (usize, usize),
    /// `shown` after as many lines and spaces as put it at `start`.
    padded: OnceCell<String>,
    /// From the Yul to `shown`.
    escapes: OffsetMap,
    /// From the compiled text to the Yul.
    extensions: OffsetMap,
    /// The literal or the path: no span can point into either.
    pub place: Place,
}

pub(super) fn from_string(
    literal: &TokenTree,
    extensions: &mut Extensions,
    report: &mut Report,
) -> Option<Source> {
    let shown = literal.to_string();
    let Quoted { bytes, offsets, .. } = Quoted::read(&shown, Continuation::Rust)?;
    let span = literal.span().unwrap();
    let mut written = Written::new(span.file(), shown, Place::at(literal.span()));
    written.start = (span.line().max(1), span.column().max(1));
    written.escapes = offsets;
    Some(written.into_source(&String::from_utf8(bytes).ok()?, extensions, report))
}

pub(super) fn from_file(file: File, extensions: &mut Extensions, report: &mut Report) -> Source {
    let mut written = Written::new(file.name, file.text.clone(), file.place);
    written.path = file.path;
    Source {
        dependencies: file.dependencies,
        ..written.into_source(&file.text, extensions, report)
    }
}

impl Written {
    fn new(file: String, shown: String, place: Place) -> Self {
        Self {
            lines: LineTable {
                files: vec![file],
                rows: Vec::new(),
            },
            path: String::new(),
            shown,
            start: (1, 1),
            padded: OnceCell::new(),
            escapes: OffsetMap::default(),
            extensions: OffsetMap::default(),
            place,
        }
    }

    fn into_source(
        mut self,
        yul: &str,
        extensions: &mut Extensions,
        report: &mut Report,
    ) -> Source {
        let mut text = String::new();
        let mut errors = Vec::new();
        let mut copied = 0;
        for range in constant_arguments(yul) {
            let Ok(expression) = yul[range.clone()].parse() else {
                continue;
            };
            let argument = extensions.constant(respanned(expression, self.place.first));
            text += &yul[copied..range.start];
            let start = text.len() as u32;
            text += &argument.literal;
            copied = range.end;
            self.extensions.mark(text.len(), copied);
            let end = text.len() as u32;
            errors.extend(argument.error.map(|message| {
                let (cause, help) = message.split_once("\nhelp: ").unwrap_or((&message, ""));
                let mut error = Diagnostic::error("extension_argument", Span { start, end }, cause);
                error.help = Some(help.to_owned()).filter(|help| !help.is_empty());
                error
            }));
        }
        text += &yul[copied..];
        for (place, message) in self.explain(&Vec::from_iter(&errors)) {
            report.error(place, message);
        }
        self.index_lines();
        Source {
            text,
            dependencies: TokenStream::new(),
            origin: Origin::Text(self),
        }
    }

    fn index_lines(&mut self) {
        let bytes = self.shown.as_bytes();
        let breaks = self.shown.match_indices('\n').map(|(index, _)| index);
        let returns = self.shown.match_indices('\r').map(|(index, _)| index);
        let lone_returns = returns.filter(|index| bytes.get(index + 1) != Some(&b'\n'));
        let mut starts: Vec<usize> = breaks.chain(lone_returns).map(|end| end + 1).collect();
        starts.sort_unstable();
        for (index, start) in [0].into_iter().chain(starts).enumerate() {
            let offset = self.extensions.to_new(self.escapes.to_new(start)) as u32;
            self.lines.rows.pop_if(|row| row.offset == offset);
            self.lines.rows.push(Row {
                offset,
                file: 0,
                line: (self.start.0 + index) as u32,
            });
        }
    }

    fn padded(&self) -> &str {
        self.padded.get_or_init(|| {
            let (line, column) = self.start;
            "\n".repeat(line - 1) + &" ".repeat(column - 1) + &self.shown
        })
    }

    /// From a span in the compiled text to one in `padded`.
    fn translate(&self, span: Span) -> Span {
        let padding = self.padded().len() - self.shown.len();
        let offset = |offset: u32| {
            let shown = self.escapes.to_old(self.extensions.to_old(offset as usize));
            (padding + self.shown.floor_char_boundary(shown)) as u32
        };
        if span == Span::default() {
            return span;
        }
        Span {
            start: offset(span.start),
            end: offset(span.end),
        }
    }

    pub fn position(&self, span: Span) -> String {
        let (line, column) = Lines::new(self.padded()).position(self.translate(span).start);
        format!("{}:{line}:{column}", self.lines.files[0])
    }

    pub fn explain(&self, diagnostics: &[&Diagnostic]) -> Vec<(Place, String)> {
        if diagnostics.is_empty() {
            return Vec::new();
        }
        let lines = Lines::new(self.padded());
        let explained = diagnostics.iter().map(|&diagnostic| {
            let mut shown = diagnostic.clone();
            shown.span = self.translate(shown.span);
            for (span, _) in &mut shown.notes {
                *span = self.translate(*span);
            }
            let rendered = shown.render_in(&self.lines.files[0], &lines, false);
            // rustc writes an `error:` of its own in place of `error[code]:`.
            let message = rendered
                .split_once("]: ")
                .map_or(&*rendered, |(_, rest)| rest);
            (self.place, message.to_owned())
        });
        explained.collect()
    }
}

fn is_word_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'$' | b'.')
}

/// The range of the argument of each `const!` outside comments and strings.
fn constant_arguments(yul: &str) -> Vec<Range<usize>> {
    let mut calls = Vec::new();
    if !yul.contains('!') {
        return calls;
    }
    // The call that is open: its argument's start and the parentheses open within it.
    let mut open = None;
    let mut position = 0;
    while position < yul.len() {
        let rest = &yul.as_bytes()[position..];
        let mut next = position + 1;
        match (rest, &mut open) {
            ([b'/', b'/', ..], _) => next = skip(yul, position, |r| matches!(r[0], b'\n' | b'\r')),
            ([b'/', b'*', ..], _) => next = skip(yul, position + 2, |r| r.starts_with(b"*/")) + 2,
            ([quote @ (b'"' | b'\''), ..], _) => {
                let is_special =
                    |rest: &[u8]| rest[0] == *quote || matches!(rest[0], b'\\' | b'\n');
                next = skip(yul, next, is_special);
                while yul.as_bytes().get(next) == Some(&b'\\') {
                    next = skip(yul, next + 2, is_special);
                }
                next += 1;
            }
            ([b'!', ..], None) if yul[next..].trim_start().starts_with('(') => {
                let before = yul[..position].trim_end();
                let length = before
                    .bytes()
                    .rev()
                    .take_while(|&b| is_word_byte(b))
                    .count();
                next = skip(yul, next, |rest| rest[0] == b'(') + 1;
                open = (&before[before.len() - length..] == "const").then_some((next, 0));
            }
            ([b')', ..], Some((start, 0))) => {
                calls.push(*start..position);
                open = None;
            }
            ([b')', ..], Some((_, depth))) => *depth -= 1,
            ([b'(', ..], Some((_, depth))) => *depth += 1,
            _ => {}
        }
        position = next;
    }
    calls
}

/// The first position from `start` at which the rest of the text satisfies `stop`, or the end.
fn skip(text: &str, start: usize, stop: impl Fn(&[u8]) -> bool) -> usize {
    let found = (start..text.len()).find(|&index| stop(&text.as_bytes()[index..]));
    found.unwrap_or(text.len())
}

/// Makes rustc report an error in `expression` at `span`, and resolve its names there.
fn respanned(expression: TokenStream, span: proc_macro2::Span) -> TokenStream {
    let mut tokens = flattened(expression);
    for token in &mut tokens {
        token.set_span(span);
    }
    tokens.into_iter().collect()
}
