//! Reads the request's text as leniently as solc does.

use std::borrow::Cow;

use serde_json::Value;

pub fn parse(bytes: &[u8]) -> Result<Value, String> {
    serde_json::from_slice(bytes).or_else(|strict| {
        let outcome = match text_of(bytes) {
            Some(text) => serde_json::from_str(&as_strict_json(&text)),
            None => Err(strict),
        };
        outcome.map_err(|error| format!("The input is not valid JSON: {error}."))
    })
}

/// A shell on Windows saves and pipes text with a byte-order mark, or as UTF-16.
fn text_of(bytes: &[u8]) -> Option<Cow<'_, str>> {
    if bytes.starts_with(b"\xff\xfe") || bytes.starts_with(b"\xfe\xff") {
        return Some(yul_compiler::source::decode(bytes).ok()?.text.into());
    }
    let text = str::from_utf8(bytes).ok()?;
    Some(text.strip_prefix('\u{feff}').unwrap_or(text).into())
}

/// Blanks comments, and escapes the line breaks and tabs in strings. The line breaks of a string
/// are repeated after it, so that a later error is reported on its own line.
fn as_strict_json(text: &str) -> String {
    let mut strict = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(start) = rest.find(['"', '/']) {
        strict += &rest[..start];
        rest = &rest[start..];
        let length = match rest.as_bytes() {
            [b'"', ..] => copy_string(rest, &mut strict),
            [b'/', b'/', ..] => blank(
                &rest[..rest.find(['\n', '\r']).unwrap_or(rest.len())],
                &mut strict,
            ),
            [b'/', b'*', ..] => match rest[2..].find("*/") {
                Some(inner) => blank(&rest[..inner + 4], &mut strict),
                None => break,
            },
            _ => break,
        };
        rest = &rest[length..];
    }
    strict + rest
}

/// Gives the comment's length.
fn blank(comment: &str, strict: &mut String) -> usize {
    strict.extend(
        comment
            .bytes()
            .map(|it| if it == b'\n' { '\n' } else { ' ' }),
    );
    comment.len()
}

/// Copies the string that `text` starts with, and gives its length.
fn copy_string(text: &str, strict: &mut String) -> usize {
    let mut is_escaped = true;
    for (offset, character) in text.char_indices() {
        match character {
            '\n' if !is_escaped => *strict += "\\n",
            '\r' if !is_escaped => *strict += "\\r",
            '\t' if !is_escaped => *strict += "\\t",
            _ => strict.push(character),
        }
        if character == '"' && !is_escaped {
            strict.extend(text[..offset].matches('\n'));
            return offset + 1;
        }
        is_escaped = character == '\\' && !is_escaped;
    }
    text.len()
}
