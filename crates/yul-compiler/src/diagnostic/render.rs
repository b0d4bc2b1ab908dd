//! Shows a diagnostic in rustc's layout.
//!
//! The renderer is handed a short excerpt and never the whole source, so its cost does not depend
//! on the length of the file or of a line.

use annotate_snippets::{AnnotationKind, Element, Level, Origin, Renderer, Snippet};

use super::{Diagnostic, Severity};
use crate::Span;
use crate::source::Lines;

/// Bytes of a long line that are kept on each side of a span, and the most that is underlined.
const CONTEXT_BYTES: usize = 100;

/// A span of more lines is shown by its first line.
const MOST_LINES: usize = 6;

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
        let level = match self.severity {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
        };
        let title = level.primary_title(&self.message).id(self.code);
        let mut groups = vec![title.elements(excerpt(file, lines, self.span))];
        for (span, note) in &self.notes {
            let title = Level::NOTE.secondary_title(note);
            groups.push(title.elements(excerpt(file, lines, *span)));
        }
        if let Some(help) = &self.help
            && let Some(last) = groups.pop()
        {
            groups.push(last.element(Level::HELP.message(help)));
        }
        let renderer = if colour {
            Renderer::styled()
        } else {
            Renderer::plain()
        };
        renderer.render(&groups)
    }
}

/// The place and the underlined text of `span`. The default span stands for the whole file.
fn excerpt<'a>(file: &'a str, lines: &Lines<'_>, span: Span) -> Vec<Element<'a>> {
    if span == Span::default() {
        return vec![Origin::path(file).into()];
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
    let underline_start = shown.len();
    shown += &unify(&text[start..end]);
    let underline = underline_start..shown.len();
    shown += &text[end..to];
    shown += if to < last.end { "..." } else { "" };
    let snippet = Snippet::source(shown)
        .line_start(line)
        .annotation(AnnotationKind::Primary.span(underline));
    if from == first.start {
        return vec![snippet.path(file).into()];
    }
    // The renderer would count the column from the start of the excerpt.
    let origin = Origin::path(file).line(line).char_column(column);
    vec![origin.into(), snippet.into()]
}
