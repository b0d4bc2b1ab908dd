//! Blanks the comments of a source, for output that quotes it.

use std::sync::Arc;

use super::Sources;

impl Sources {
    /// The same files with white space in place of their comments. Every offset, line and column
    /// stays. Tools that search a compiler's output for the word `Error` must not find it there.
    ///
    /// ```
    /// let sources = yul_compiler::source::Sources::new("a.yul", r#"f(/* x */"//") // y"#);
    /// assert_eq!(sources.without_comments().text().trim_end(), r#"f(       "//")"#);
    /// ```
    #[must_use]
    pub fn without_comments(&self) -> Self {
        let mut loaded = (*self.0).clone();
        for file in self.files() {
            let range = file.span.start as usize..file.span.end as usize;
            (loaded.text).replace_range(range, &blank_comments(file.span.text(self.text())));
        }
        Self(Arc::new(loaded))
    }
}

fn blank_comments(source: &str) -> String {
    let mut text = String::with_capacity(source.len());
    let mut rest = source;
    while let Some(start) = rest.find(['/', '"', '\'']) {
        text += &rest[..start];
        rest = &rest[start..];
        let comment = match rest.as_bytes() {
            [b'/', b'/', ..] => Some(rest.find(['\n', '\r']).unwrap_or(rest.len())),
            [b'/', b'*', ..] => Some(rest[2..].find("*/").map_or(rest.len(), |end| end + 4)),
            _ => None,
        };
        let length = comment.unwrap_or_else(|| string_length(rest));
        match comment {
            Some(_) => text.extend(rest[..length].chars().map(blank)),
            None => text += &rest[..length],
        }
        rest = &rest[length..];
    }
    text + rest
}

/// The length of the string that `text` starts with, or 1 if it starts with none.
fn string_length(text: &str) -> usize {
    let [quote @ (b'"' | b'\''), rest @ ..] = text.as_bytes() else {
        return 1;
    };
    let mut is_escaped = false;
    let end = rest.iter().position(|byte| {
        let ends = !is_escaped && (byte == quote || *byte == b'\n');
        is_escaped = !is_escaped && *byte == b'\\';
        ends
    });
    end.map_or(text.len(), |end| end + 2)
}

/// A character that shows nothing, and takes as many bytes.
fn blank(character: char) -> char {
    match character {
        '\n' | '\r' => character,
        _ => [' ', '\u{a0}', '\u{2002}', '\u{e0020}'][character.len_utf8() - 1],
    }
}
