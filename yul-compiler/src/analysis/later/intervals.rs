//! Sets of bytes of memory.

use crate::analysis::memory::words;

/// With more intervals than this, the two nearest are merged.
const MAX_INTERVALS: usize = 16;

/// A set of offsets, as sorted intervals that do not touch.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Intervals(Vec<(u64, u64)>);

impl Intervals {
    /// Exactly the union of `intervals`, however many they are.
    pub fn union_of(mut intervals: Vec<(u64, u64)>) -> Self {
        intervals.sort_unstable();
        intervals.dedup_by(|next, last| {
            let touches = next.0 <= last.1;
            if touches {
                last.1 = last.1.max(next.1);
            }
            touches
        });
        Self(intervals)
    }

    /// The index of the first interval that ends after `offset`.
    fn first_after(&self, offset: u64) -> usize {
        let intervals = self.0.as_slice();
        let (mut low, mut high) = (0, intervals.len());
        while low < high {
            let middle = (low + high) / 2;
            if intervals[middle].1 > offset {
                high = middle;
            } else {
                low = middle + 1;
            }
        }
        low
    }

    pub fn overlaps(&self, start: u64, end: u64) -> bool {
        let index = self.first_after(start);
        start < end && index < self.0.len() && self.0[index].0 < end
    }

    /// Its [`words`].
    pub fn words(&self) -> u64 {
        self.0
            .iter()
            .fold(0, |all, &(start, end)| all | words(start, end))
    }

    pub fn covers(&self, other: &Self) -> bool {
        other.0.iter().all(|&(start, end)| {
            let around = self.0.get(self.first_after(start));
            around.is_some_and(|around| around.0 <= start && end <= around.1)
        })
    }

    /// Adds `start..end`, and perhaps more.
    pub fn add(&mut self, mut start: u64, mut end: u64) {
        if start >= end {
            return;
        }
        let index = self.first_after(start.saturating_sub(1));
        while let Some(&(first, last)) = self.0.get(index)
            && first <= end
        {
            if first <= start && end <= last {
                return;
            }
            (start, end) = (start.min(first), end.max(last));
            self.0.remove(index);
        }
        self.0.insert(index, (start, end));
        if self.0.len() > MAX_INTERVALS {
            let gap = |&index: &usize| self.0[index].0 - self.0[index - 1].1;
            let nearest = (1..self.0.len()).rev().min_by_key(gap).unwrap_or(1);
            self.0[nearest - 1].1 = self.0.remove(nearest).1;
        }
    }

    /// Adds `other`, and perhaps more.
    pub fn add_all(&mut self, other: &Self) {
        for &(start, end) in &other.0 {
            self.add(start, end);
        }
    }

    /// Takes out `start..end`, or perhaps less.
    pub fn remove(&mut self, start: u64, end: u64) {
        let index = self.first_after(start);
        let mut rest = [(0, 0); 2];
        while let Some(&(first, last)) = self.0.get(index)
            && first < end
        {
            self.0.remove(index);
            if first < start {
                rest[0] = (first, start);
            }
            rest[1] = (end, last);
        }
        for (start, end) in rest {
            self.add(start, end);
        }
    }
}
