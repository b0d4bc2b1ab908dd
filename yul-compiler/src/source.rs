//! Source text: places in it, its limits, and reading it from a file's bytes.

mod comments;
mod set;

use std::ops::Range;

pub(crate) use set::Loaded;
pub use set::{Resolver, SourceFile, SourceLines, Sources};

use crate::Diagnostic;

/// The longest source text that is compiled, imports included: 16 MiB of UTF-8.
pub const MAX_SOURCE_BYTES: usize = 16 << 20;

/// How deep objects, blocks and calls may nest, all counted together.
pub const MAX_NESTING: usize = 1000;

pub(crate) const BYTE_ORDER_MARK: char = '\u{feff}';

/// A range of bytes in the source text. Imported files follow the root in [`Sources::text`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

impl Span {
    pub(crate) const fn new(start: usize, end: usize) -> Self {
        Self {
            start: start as u32,
            end: end as u32,
        }
    }

    /// From the start of this span to the end of `last`.
    pub(crate) const fn to(self, last: Self) -> Self {
        Self {
            start: self.start,
            end: last.end,
        }
    }

    /// The span as an index into the source text.
    pub const fn range(self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    pub(crate) fn text(self, source: &str) -> &str {
        &source[self.start as usize..self.end as usize]
    }
}

pub(crate) fn too_large(bytes: usize) -> Diagnostic {
    let message = format!("the source has {bytes} bytes, which is over the limit of 16 MiB");
    Diagnostic::error("source_too_large", Span::default(), message)
        .with_help("split it into objects that are compiled separately")
}

/// A file's bytes as text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The text to compile, without a byte-order mark. Spans are offsets into it.
    pub text: String,
}

/// Reads a file's bytes as source text.
///
/// A byte-order mark selects UTF-8, UTF-16 or UTF-32. Without one the text is UTF-8, and a byte
/// that is not valid there is read as Windows-1252. That guess cannot change the bytecode, because
/// only comments may hold characters outside ASCII.
///
/// ```
/// let decoded = yul_compiler::source::decode(b"{ } // caf\xe9").unwrap();
/// assert_eq!(decoded.text, "{ } // café");
/// ```
///
/// # Errors
/// If the bytes are not text, or if the text is longer than [`MAX_SOURCE_BYTES`].
pub fn decode(bytes: &[u8]) -> Result<Decoded, Diagnostic> {
    let (body, width, is_big_endian) = match bytes {
        [0xff, 0xfe, 0, 0, body @ ..] => (body, 4, false),
        [0, 0, 0xfe, 0xff, body @ ..] => (body, 4, true),
        [0xff, 0xfe, body @ ..] => (body, 2, false),
        [0xfe, 0xff, body @ ..] => (body, 2, true),
        [0xef, 0xbb, 0xbf, body @ ..] => (body, 1, false),
        [1..=0x7f, 0, 1..=0x7f, 0, ..] | [0, 1..=0x7f, 0, 1..=0x7f, ..] => {
            return Err(not_text(
                "the file looks like UTF-16 without a byte-order mark",
            ));
        }
        _ => (bytes, 1, false),
    };
    if body.len() / width > MAX_SOURCE_BYTES {
        return Err(too_large(bytes.len()));
    }
    let text = if width == 1 {
        decode_narrow(body)?
    } else {
        decode_wide(body, width, is_big_endian)?
    };
    if text.len() > MAX_SOURCE_BYTES {
        return Err(too_large(text.len()));
    }
    Ok(Decoded { text })
}

fn not_text(message: &str) -> Diagnostic {
    Diagnostic::error("invalid_encoding", Span::default(), message)
        .with_help("save the Yul source as UTF-8")
}

fn decode_narrow(bytes: &[u8]) -> Result<String, Diagnostic> {
    /// Where Windows-1252 differs from Latin-1: the bytes 0x80 to 0x9f.
    const WINDOWS_1252: &str =
        "€\u{fffd}‚ƒ„…†‡ˆ‰Š‹Œ\u{fffd}Ž\u{fffd}\u{fffd}‘’“”•–—˜™š›œ\u{fffd}žŸ";
    if let Ok(text) = str::from_utf8(bytes) {
        return Ok(text.to_owned());
    } else if bytes.contains(&0) {
        return Err(not_text("the file is binary data, not text"));
    }
    let special: Vec<char> = WINDOWS_1252.chars().collect();
    let mut text = String::with_capacity(bytes.len());
    for chunk in bytes.utf8_chunks() {
        text.push_str(chunk.valid());
        for &byte in chunk.invalid() {
            let index = usize::from(byte) - 0x80;
            text.push(special.get(index).copied().unwrap_or(char::from(byte)));
        }
    }
    Ok(text)
}

fn decode_wide(bytes: &[u8], width: usize, is_big_endian: bool) -> Result<String, Diagnostic> {
    if !bytes.len().is_multiple_of(width) {
        let bits = width * 8;
        return Err(not_text(&format!(
            "the file is marked as UTF-{bits}, but ends in the middle of a character"
        )));
    }
    let append = |unit: u32, byte: &u8| unit << 8 | u32::from(*byte);
    let units = bytes.chunks_exact(width).map(|unit| match is_big_endian {
        true => unit.iter().fold(0, append),
        false => unit.iter().rfold(0, append),
    });
    // A damaged character is harmless in a comment, and the lexer points at it anywhere else.
    let lost = char::REPLACEMENT_CHARACTER;
    Ok(if width == 2 {
        let characters = char::decode_utf16(units.map(|unit| unit as u16));
        characters.map(|found| found.unwrap_or(lost)).collect()
    } else {
        let characters = units.map(char::from_u32);
        characters.map(|found| found.unwrap_or(lost)).collect()
    })
}

/// Finds lines and columns in one text. A line ends with LF, CRLF or CR.
///
/// ```
/// let lines = yul_compiler::source::Lines::new("{\r\n/* é */ x");
/// assert_eq!(lines.position(12), (2, 9));
/// ```
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    text: &'a str,
    starts: Vec<u32>,
    /// The offsets of the bytes that continue a character, so that no look-up walks along a line.
    continuations: Vec<u32>,
}

impl<'a> Lines<'a> {
    /// Indexes `text`.
    pub fn new(text: &'a str) -> Self {
        let bytes = text.as_bytes();
        let mut offset = text.len() - text.trim_start_matches(BYTE_ORDER_MARK).len();
        let mut starts = vec![offset as u32];
        let mut continuations = Vec::new();
        let length = bytes.len();
        while offset < length {
            match bytes[offset] {
                b' '..=0x7f => {}
                b'\r' if offset + 1 < length && bytes[offset + 1] == b'\n' => {}
                b'\n' | b'\r' => starts.push(offset as u32 + 1),
                0x80..=0xbf => continuations.push(offset as u32),
                _ => {}
            }
            offset += 1;
        }
        Self {
            text,
            starts,
            continuations,
        }
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        let offset = offset.min(self.text.len() as u32).max(self.starts[0]);
        let line = self.starts.partition_point(|&start| start <= offset);
        let start = self.starts[line - 1];
        let before = |limit: u32| self.continuations.partition_point(|&byte| byte < limit);
        let continuations = before(offset) - before(start);
        (line, (offset - start) as usize - continuations + 1)
    }

    pub(crate) fn text(&self) -> &'a str {
        self.text
    }

    /// The bytes of a line, counted from 1, without its line break.
    pub(crate) fn line_range(&self, line: usize) -> Range<usize> {
        let start = self.starts[line - 1] as usize;
        let end = self
            .starts
            .get(line)
            .map_or(self.text.len(), |&next| next as usize);
        start..start + self.text[start..end].trim_end_matches(['\r', '\n']).len()
    }
}
