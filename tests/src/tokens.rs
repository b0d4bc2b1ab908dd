//! Splits Yul text into tokens, for tools that edit it. It accepts any text.

use std::ops::Range;

/// The place of each token in `source`. Comments and white space are none.
pub fn tokens(source: &str) -> Vec<Range<usize>> {
    let is_word = |character: char| character.is_ascii_alphanumeric() || "_$.!".contains(character);
    let mut tokens = Vec::new();
    let mut start = 0;
    while let Some(first) = source[start..].chars().next() {
        let rest = &source[start..];
        let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let quote = if rest.starts_with("hex\"") { 3 } else { 0 };
        let (length, is_token) = match first {
            _ if rest.starts_with("//") => (through("\n"), false),
            _ if rest.starts_with("/*") => (through("*/"), false),
            _ if rest.starts_with(":=") || rest.starts_with("->") => (2, true),
            _ if rest[quote..].starts_with(['"', '\'']) => {
                (quote + string_length(&rest[quote..]), true)
            }
            _ if is_word(first) => (rest.find(|c| !is_word(c)).unwrap_or(rest.len()), true),
            _ => (first.len_utf8(), !first.is_whitespace()),
        };
        if is_token {
            tokens.push(start..start + length);
        }
        start += length;
    }
    tokens
}

fn string_length(text: &str) -> usize {
    let bytes = text.as_bytes();
    let mut at = 1;
    while at < bytes.len() && bytes[at] != bytes[0] {
        at += if bytes[at] == b'\\' { 2 } else { 1 };
    }
    bytes.len().min(at + 1)
}
