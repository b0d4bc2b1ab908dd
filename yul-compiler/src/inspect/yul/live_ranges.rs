//! Where each value must be kept, as ranges of points in one numbering of the function.
//!
//! A block has a point for its parameters, two for each statement (it reads, then it writes), one
//! for its test and one for its edges. Two values can share a variable if their ranges are apart.

use std::collections::BTreeMap;

use super::expressions::Code;
use super::tree::Statement;
use crate::analysis::Liveness;
use crate::ir::{Arena, Block, Function, Terminator};

/// Disjoint ranges, as the last point of each by its first.
#[derive(Default)]
pub(super) struct Ranges(BTreeMap<usize, usize>);

impl Ranges {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn new(first: usize, last: usize) -> Self {
        Self(BTreeMap::from([(first, last)]))
    }

    /// Takes time in the length of `other`.
    pub fn overlaps(&self, other: &Self) -> bool {
        other.0.iter().any(|(first, last)| {
            let before = self.0.range(..=last).next_back();
            before.is_some_and(|(_, end)| end >= first)
        })
    }

    /// Lengthens the last range. A literal has none.
    fn extend_to(&mut self, point: usize) {
        if let Some(mut last) = self.0.last_entry() {
            last.insert(point);
        }
    }

    pub fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

/// The ranges of each of `count` variables, and each block's last point.
pub(super) fn find(
    function: &Function,
    blocks: &mut Arena<Block, Code>,
    count: usize,
) -> (Vec<Ranges>, Arena<Block, usize>) {
    let liveness = Liveness::exact(function, None);
    let mut ranges: Vec<_> = (0..count).map(|_| Ranges::default()).collect();
    let mut ends = Arena::filled(0, blocks.len());
    let mut point = 0;
    for &block in &function.cfg().order {
        let data = &function.blocks[block];
        for value in liveness.live_in[block].iter().chain(&data.parameters) {
            ranges[value.0 as usize].0.insert(point, point);
        }
        for statement in &mut blocks[block].statements {
            if let Statement::Assign(targets, value) = statement {
                value.for_each_variable(&mut |&mut read| ranges[read].extend_to(point + 1));
                for &mut target in targets {
                    ranges[target].0.insert(point + 2, point + 2);
                }
            }
            point += 2;
        }
        if let Some(tested) = &mut blocks[block].tested {
            tested.for_each_variable(&mut |&mut read| ranges[read].extend_to(point + 1));
        }
        let returned = match &data.terminator {
            Terminator::Return(values) => values.as_slice(),
            _ => &[],
        };
        let edges = data.terminator.edges().iter();
        let passed =
            edges.flat_map(|edge| edge.arguments.iter().chain(&liveness.live_in[edge.target]));
        for value in passed.chain(returned) {
            ranges[value.0 as usize].extend_to(point + 2);
        }
        ends[block] = point + 2;
        point += 3;
    }
    (ranges, ends)
}
