//! Source text: places in it, and reading it from a file's bytes.

/// A range of bytes in the source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Span {
    /// The offset of the first byte.
    pub start: u32,
    /// The offset just past the last byte.
    pub end: u32,
}

/// A file's bytes as text.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Decoded {
    /// The text to compile.
    pub text: String,
}

/// Reads a file's bytes as source text.
///
/// # Errors
/// If the bytes are not text.
pub fn decode(bytes: &[u8]) -> Result<Decoded, crate::Diagnostic> {
    todo!("{bytes:?}")
}

/// Finds lines and columns in one text.
#[derive(Clone, Debug)]
pub struct Lines<'a> {
    text: &'a str,
}

impl<'a> Lines<'a> {
    /// Indexes `text`.
    pub fn new(text: &'a str) -> Self {
        Self { text }
    }

    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn position(&self, offset: u32) -> (usize, usize) {
        todo!("{offset}{}", self.text)
    }
}
