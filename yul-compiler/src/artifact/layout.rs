//! The values that compilation gives to the words which the source leaves open.

use std::collections::BTreeMap;

use crate::Span;

/// What the test kit needs to run an object's source as its bytes run. It may change in any release.
///
/// A part of the object is named by its index at each level. What the optimizer removed is missing.
#[derive(Clone, Debug, Default)]
pub struct Layout {
    /// The place of the object's name, which tells it from the others.
    pub object: Span,
    /// The index of the function that a test harness calls.
    pub entry: Option<u32>,
    /// What `memoryguard` adds to its argument.
    pub reserved_bytes: usize,
    /// `dataoffset` of each part.
    pub offsets: BTreeMap<Vec<usize>, usize>,
    /// `datasize` of each part.
    pub sizes: BTreeMap<Vec<usize>, usize>,
    /// The places that `setimmutable` writes, from its first argument on.
    pub immutables: BTreeMap<String, Vec<usize>>,
}
