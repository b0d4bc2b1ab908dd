//! Reads Rust's string literals, and writes Yul's.

use proc_macro2::TokenTree;

use crate::source::OffsetMap;

/// A quoted Rust literal: a string, a byte string or a character, raw or not.
pub(crate) struct Quoted<'a> {
    pub bytes: Vec<u8>,
    /// From offsets into `bytes` to offsets into the literal as it is written.
    pub offsets: OffsetMap,
    /// What follows the closing quote.
    pub suffix: &'a str,
}

/// What becomes of the spaces that follow a backslash and a line break.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Continuation {
    /// Rust drops them.
    Rust,
    /// Yul keeps them.
    Yul,
}

impl<'a> Quoted<'a> {
    /// `None` for any other literal, and for one that rustc has refused.
    pub fn read(written: &'a str, continuation: Continuation) -> Option<Self> {
        let quote = written.find(['"', '\''])?;
        let prefix = written[..quote].trim_end_matches('#');
        if !matches!(prefix, "" | "b" | "r" | "br") {
            return None;
        }
        let end = written.rfind(['"', '\'']).filter(|&end| end > quote)?;
        let mut quoted = Self {
            bytes: Vec::new(),
            offsets: OffsetMap::default(),
            suffix: written[end + 1..].trim_start_matches('#'),
        };
        let mut rest = &written[quote + 1..end];
        loop {
            quoted.offsets.mark(quoted.bytes.len(), end - rest.len());
            let escape = rest.split_once('\\').filter(|_| !prefix.ends_with('r'));
            let Some((plain, escape)) = escape else {
                quoted.bytes.extend_from_slice(rest.as_bytes());
                return Some(quoted);
            };
            quoted.bytes.extend_from_slice(plain.as_bytes());
            rest = unescape(escape, continuation, &mut quoted.bytes)?;
        }
    }
}

/// Appends the value of the escape that `text` starts with, and gives the text after it.
fn unescape<'a>(text: &'a str, continuation: Continuation, bytes: &mut Vec<u8>) -> Option<&'a str> {
    let rest = text.get(1..)?;
    match text.as_bytes()[0] {
        b'n' => bytes.push(b'\n'),
        b'r' => bytes.push(b'\r'),
        b't' => bytes.push(b'\t'),
        b'0' => bytes.push(0),
        same @ (b'\\' | b'"' | b'\'') => bytes.push(same),
        b'\n' if continuation == Continuation::Yul => {}
        b'\n' => return Some(rest.trim_start_matches([' ', '\t', '\n', '\r'])),
        b'x' => {
            bytes.push(u8::from_str_radix(rest.get(..2)?, 16).ok()?);
            return Some(&rest[2..]);
        }
        b'u' => {
            let (digits, rest) = rest.strip_prefix('{')?.split_once('}')?;
            let code = u32::from_str_radix(&digits.replace('_', ""), 16).ok()?;
            bytes.extend(char::from_u32(code)?.encode_utf8(&mut [0; 4]).bytes());
            return Some(rest);
        }
        _ => return None,
    }
    Some(rest)
}

/// The value of a `"…"` or an `r"…"`.
pub(crate) fn string_value(token: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = token else {
        return None;
    };
    let written = literal.to_string();
    let quoted = Quoted::read(&written, Continuation::Rust)?;
    let is_string = written.starts_with(['"', 'r']) && quoted.suffix.is_empty();
    String::from_utf8(quoted.bytes).ok().filter(|_| is_string)
}

/// A Yul string literal that has these bytes.
pub(crate) fn yul_string(bytes: &[u8]) -> String {
    let mut literal = String::from('"');
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => literal.extend(['\\', char::from(byte)]),
            b' '..=b'~' => literal.push(char::from(byte)),
            _ => literal += &format!("\\x{byte:02x}"),
        }
    }
    literal + "\""
}
