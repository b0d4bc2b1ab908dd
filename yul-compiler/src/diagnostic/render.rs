//! Shows a diagnostic in rustc's layout.
//!
//! The renderer is handed a short excerpt and never the whole source, so its cost does not depend
//! on the length of the file or of a line.

use annotate_snippets::{AnnotationKind, Element, Group, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::Span;
use crate::source::{Lines, Sources};

/// Bytes of a long line that are kept on each side of a span, and the most that is underlined.
const CONTEXT_BYTES: usize = 100;

/// A span of more lines is shown by its first line.
const MOST_LINES: usize = 6;

/// The end of a `file:line:column` line. The renderer counts the column from the start of the
/// excerpt, which on a long line is not the start of the line.
struct Column {
    printed: String,
    actual: String,
}

impl Diagnostic {
    /// The diagnostic as rustc would show it, with file, line, column and the underlined source.
    ///
    /// ```
    /// let source = "{ sstor(0, 1) }";
    /// let errors = yul_compiler::compile(source, &Default::default()).unwrap_err();
    /// assert!(errors[0].render("a.yul", source, false).contains("--> a.yul:1:3"));
    /// ```
    pub fn render(&self, file: &str, source: &str, colour: bool) -> String {
        self.render_in(file, &Lines::new(source), colour)
    }

    /// Like [`render`](Self::render), for many diagnostics that share one index of the source.
    pub fn render_in(&self, file: &str, lines: &Lines<'_>, colour: bool) -> String {
        self.render_with(&|span| (file, lines, span), colour)
    }

    /// Like [`render`](Self::render), for a program of several files.
    pub fn render_among(&self, sources: &Sources, colour: bool) -> String {
        let lines = sources.lines();
        self.render_with(&|span| lines.locate(span), colour)
    }

    /// Renders it with the file's name, lines and span that `locate` gives for each of its spans,
    /// as [`SourceLines::locate`](crate::source::SourceLines::locate) does.
    pub fn render_with<'a>(
        &self,
        locate: &dyn Fn(Span) -> (&'a str, &'a Lines<'a>, Span),
        colour: bool,
    ) -> String {
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
        };
        let title = level.primary_title(&self.message).id(self.code);
        let mut columns = Vec::new();
        let mut main = title.element(excerpt(locate(self.span), &mut columns));
        if let (Some(help), []) = (&self.help, &self.notes[..]) {
            main = main.element(Level::HELP.message(help));
        }
        let mut groups = vec![main];
        for (span, note) in &self.notes {
            let title = Level::NOTE.secondary_title(note);
            groups.push(title.element(excerpt(locate(*span), &mut columns)));
        }
        if let (Some(help), [_, ..]) = (&self.help, &self.notes[..]) {
            groups.push(Group::with_title(Level::HELP.secondary_title(help)));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        let mut text = renderer.render(&groups);
        let mut done = 0;
        for Column { printed, actual } in columns {
            if let Some(offset) = text[done..].find(&printed) {
                done += offset;
                text.replace_range(done..done + printed.len(), &actual);
                done += actual.len();
            }
        }
        text
    }
}

/// The place and the underlined text of `span`. The default span stands for the whole file.
fn excerpt<'a>(
    (file, lines, span): (&'a str, &Lines<'_>, Span),
    columns: &mut Vec<Column>,
) -> Element<'a> {
    if span == Span::default() {
        return Origin::path(file).into();
    }
    let text = lines.text();
    let (line, column) = lines.position(span.start);
    let first = lines.line_range(line);
    let start = text.floor_char_boundary((span.start as usize).clamp(first.start, first.end));
    let mut end = text.floor_char_boundary(span.end as usize).max(start);
    let last_line = lines.position(end as u32).0;
    let mut last = lines.line_range(last_line);
    if last_line - line >= MOST_LINES || end - start > MOST_LINES * CONTEXT_BYTES {
        end = text.floor_char_boundary(first.end.min(start + CONTEXT_BYTES).min(end));
        last = first.clone();
    }
    let end = end.min(last.end);
    let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES).max(first.start));
    let to = text.floor_char_boundary(last.end.min(end + CONTEXT_BYTES));

    let unify = |part: &str| part.replace("\r\n", "\n").replace('\r', "\n");
    let mut shown = String::from(if from > first.start { "..." } else { "" });
    shown += &text[from..start];
    columns.push(Column {
        printed: format!(":{line}:{}\n", shown.chars().count() + 1),
        actual: format!(":{line}:{column}\n"),
    });
    let underline_start = shown.len();
    shown += &unify(&text[start..end]);
    let underline = underline_start..shown.len();
    shown += &text[end..to];
    shown += if to < last.end { "..." } else { "" };
    let annotation = AnnotationKind::Primary.span(underline);
    let snippet = Snippet::source(shown).path(file).line_start(line);
    snippet.annotation(annotation).into()
}
