//! Offsets in a text before and after parts of it were replaced.

/// Pairs of offsets, new and old, that stand for one place. Both ascend, and the two texts are
/// alike from each pair up to the next replacement.
#[derive(Default)]
pub(crate) struct OffsetMap {
    marks: Vec<[usize; 2]>,
}

const NEW: usize = 0;
const OLD: usize = 1;

impl OffsetMap {
    pub fn mark(&mut self, new: usize, old: usize) {
        self.marks.push([new, old]);
    }

    pub fn to_old(&self, new: usize) -> usize {
        self.translate(new, NEW, OLD)
    }

    pub fn to_new(&self, old: usize) -> usize {
        self.translate(old, OLD, NEW)
    }

    fn translate(&self, offset: usize, from: usize, to: usize) -> usize {
        let after = self.marks.partition_point(|mark| mark[from] <= offset);
        let mark = self.marks[..after].last().unwrap_or(&[0, 0]);
        let limit = self.marks.get(after).map_or(usize::MAX, |next| next[to]);
        (mark[to] + (offset - mark[from])).min(limit)
    }
}
