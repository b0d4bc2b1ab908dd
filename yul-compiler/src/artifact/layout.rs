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
    /// The entries that grow with `const!` data: its name, whether it is an offset, and the part.
    pub(crate) late: Vec<(String, bool, Vec<usize>)>,
}

impl Layout {
    /// Notes a size or an offset that is `value` while all the `data` is empty.
    pub(crate) fn add_late(
        &mut self,
        is_offset: bool,
        part: &[usize],
        value: usize,
        data: &[String],
    ) {
        *self.entry_of(is_offset, part.to_vec()) = value;
        let entries = data
            .iter()
            .map(|name| (name.clone(), is_offset, part.to_vec()));
        self.late.extend(entries);
    }

    pub(crate) fn grow(&mut self, data: &str, length: usize) {
        for (_, is_offset, part) in Vec::from_iter(self.late.extract_if(.., |it| it.0 == data)) {
            *self.entry_of(is_offset, part) += length;
        }
    }

    fn entry_of(&mut self, is_offset: bool, part: Vec<usize>) -> &mut usize {
        let table = if is_offset {
            &mut self.offsets
        } else {
            &mut self.sizes
        };
        table.entry(part).or_default()
    }
}
