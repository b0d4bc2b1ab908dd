//! Finds the runs that occur more than once in a sequence of numbers.
//!
//! Positions are grouped by a hash of what follows them, and each group is then followed onward,
//! and divided where its members part. A budget keeps that linear on periodic input.

use super::regions::mix;

/// How many numbers may be compared for each one in the sequence.
const WORK_PER_NUMBER: usize = 24;

/// A run that cannot be extended to either side without losing an occurrence.
pub(super) struct Repeat {
    /// Ascending. The occurrences may overlap.
    pub starts: Vec<usize>,
    pub length: usize,
}

/// The repeats that cover at least `shortest(start)` numbers; `None` rules a start out. The first
/// and the last of `codes` must occur only once.
pub(super) fn find(codes: &[u64], shortest: impl Fn(usize) -> Option<usize>) -> Vec<Repeat> {
    // The high half of each is a hash and the low half a start, so plain sorting groups them.
    let mut keys = Vec::with_capacity(codes.len());
    for start in 1..codes.len() {
        if let Some(length) = shortest(start) {
            let mut hash = 0;
            for &code in &codes[start..start + length] {
                hash = mix(hash, code);
            }
            keys.push(hash >> 32 << 32 | start as u64);
        }
    }
    sort_by_high_half(&mut keys);

    let groups = keys
        .chunk_by(|one, other| one >> 32 == other >> 32)
        .filter(|group| group.len() > 1);
    let mut open: Vec<Repeat> = groups
        .map(|group| Repeat {
            starts: group.iter().map(|&key| key as u32 as usize).collect(),
            length: 0,
        })
        .collect();
    let mut budget = WORK_PER_NUMBER * codes.len();
    let mut found = Vec::new();
    // Breadth first, so that one periodic stretch cannot use up the budget of all the others.
    while !open.is_empty() {
        for Repeat { starts, mut length } in std::mem::take(&mut open) {
            let agree = |offset: usize, back: usize| {
                let first = codes[starts[0] + offset - back];
                starts[1..]
                    .iter()
                    .all(|&start| codes[start + offset - back] == first)
            };
            if budget == 0 || agree(0, 1) {
                continue;
            }
            let known = length;
            while agree(length, 0) {
                length += 1;
            }
            budget = budget.saturating_sub((length - known + 1) * starts.len());
            if starts.len() > 2 {
                let mut sorted = starts.clone();
                sorted.sort_by_key(|&start| codes[start + length]);
                let parts =
                    sorted.chunk_by(|one, other| codes[one + length] == codes[other + length]);
                open.extend(parts.filter(|part| part.len() > 1).map(|part| Repeat {
                    starts: part.to_vec(),
                    length,
                }));
            }
            if shortest(starts[0]).is_some_and(|least| length >= least) {
                found.push(Repeat { starts, length });
            }
        }
    }
    found
}

/// A stable radix sort, which is several times quicker than the library's in an unoptimized build.
fn sort_by_high_half(keys: &mut Vec<u64>) {
    let mut other = vec![0; keys.len()];
    for shift in [32, 40, 48, 56] {
        let mut offsets = [0usize; 257];
        for &key in keys.iter() {
            offsets[(key >> shift) as u8 as usize + 1] += 1;
        }
        for digit in 0..256 {
            offsets[digit + 1] += offsets[digit];
        }
        let sorted = &mut other;
        for &key in keys.iter() {
            let offset = &mut offsets[(key >> shift) as u8 as usize];
            sorted[*offset] = key;
            *offset += 1;
        }
        std::mem::swap(keys, &mut other);
    }
}
