//! From an offset in code to a file and a line.

use core::fmt;

/// One row of a line table: an offset, a file's index and a line, each a little-endian `u32`.
///
/// Rows ascend by offset, and hold until the next greater offset. Rows with one offset are
/// alternatives. Line 0 means that there is no source. A table is a byte string because rustc reads
/// one literal far more quickly than an array of numbers.
type Row = [u8; 12];

/// Maps one object's instructions to the lines that they come from.
#[derive(Clone, Copy)]
pub struct SourceMap {
    rows: &'static [Row],
    files: &'static [&'static str],
}

/// A line of a Rust or Yul file. It prints as `file:line`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub struct Location {
    /// A Rust file as `file!()` names it, or a Yul file as it was included.
    pub file: &'static str,
    /// Counts from 1.
    pub line: u32,
}

impl SourceMap {
    pub(crate) const fn new(table: &'static [u8], files: &'static [&'static str]) -> Self {
        let rows = table.as_chunks().0;
        Self { rows, files }
    }

    /// Every line that the instruction at a byte offset may come from: several where the optimizer
    /// shared code, and none past the last instruction.
    pub fn locations(&self, offset: usize) -> impl Iterator<Item = Location> + use<> {
        let Self { rows, files } = *self;
        let before = &rows[..rows.partition_point(|row| field(row, 0) as usize <= offset)];
        let start = before.last().map_or(0, |row| field(row, 0));
        before[before.partition_point(|row| field(row, 0) < start)..]
            .iter()
            .filter(|row| field(row, 2) != 0)
            .map(move |row| Location {
                file: files[field(row, 1) as usize],
                line: field(row, 2),
            })
    }
}

fn field(row: &Row, index: usize) -> u32 {
    u32::from_le_bytes(row.as_chunks().0[index])
}

impl fmt::Debug for SourceMap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("SourceMap")
            .field("files", &self.files)
            .finish_non_exhaustive()
    }
}

impl fmt::Display for Location {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}
