//! Recovers the comments that Rust's lexer drops, since a module's bindings may come from them.

use proc_macro2::Group;

use super::layout::Position;

/// The source text of one group.
pub(super) struct Excerpt {
    file: String,
    start: Position,
    text: String,
    /// The offset of each line in `text`.
    lines: Vec<usize>,
}

impl Excerpt {
    pub fn of(group: &Group) -> Option<Self> {
        let span = group.span().unwrap();
        let text = span.source_text()?;
        let breaks = text.match_indices('\n').map(|(index, _)| index + 1);
        Some(Self {
            file: span.file(),
            start: Position::of(span),
            lines: [0].into_iter().chain(breaks).collect(),
            text,
        })
    }

    pub fn contains(&self, file: &str, position: Position) -> bool {
        self.file == file && self.offset(position).is_some()
    }

    fn offset(&self, position: Position) -> Option<usize> {
        let line = position.line.checked_sub(self.start.line)?;
        let first_column = if line == 0 { self.start.column } else { 1 };
        let start = *self.lines.get(line)?;
        let column = position.column.checked_sub(first_column)?;
        match self.text.get(start..start + column) {
            Some(before) if before.is_ascii() => Some(start + column),
            _ => Some(start + self.text[start..].char_indices().nth(column)?.0),
        }
    }

    /// What lies between two tokens, if that is only space and comments, as Yul of the same layout.
    pub fn gap(&self, file: &str, from: Position, to: Position) -> Option<String> {
        if self.file != file {
            return None;
        }
        let mut rest = self.text.get(self.offset(from)?..self.offset(to)?)?;
        let mut gap = String::new();
        loop {
            let next = rest.trim_ascii_start();
            let space = &rest[..rest.len() - next.len()];
            gap += &space.replace(['\r', '\x0c'], " ");
            let (content, opening, closing) = if next.is_empty() {
                return Some(gap);
            } else if let Some(comment) = next.strip_prefix("//") {
                (comment.split_once('\n')?.0, "//", "")
            } else {
                (block_comment(next.strip_prefix("/*")?)?, "/*", "*/")
            };
            gap += opening;
            gap.extend(content.chars().map(harmless));
            gap += closing;
            rest = &next[opening.len() + content.len() + closing.len()..];
        }
    }
}

/// The text up to the `*/` that closes a comment. Rust's comments nest.
fn block_comment(text: &str) -> Option<&str> {
    let (mut depth, mut index) = (0, 0);
    loop {
        match text.as_bytes().get(index..index + 2)? {
            b"*/" if depth == 0 => return Some(&text[..index]),
            b"*/" => (depth, index) = (depth - 1, index + 2),
            b"/*" => (depth, index) = (depth + 1, index + 2),
            _ => index += 1,
        }
    }
}

/// Replaces with spaces what could end a Yul comment early, or make it an annotation or an error.
fn harmless(character: char) -> char {
    match character {
        '*' | '@' => ' ',
        ' '..='~' | '\n' | '\t' => character,
        _ if character.is_alphanumeric() => character,
        _ => ' ',
    }
}
