//! Where each value must be kept, as ranges of points in one numbering of the function.
//!
//! A block has a point for its parameters, two for each statement (it reads, then it writes), one
//! for its test and one for its edges. Two values can share a variable if their ranges are apart.

use std::collections::BTreeMap;

use super::expressions::Code;
use super::tree::{Statement, Variable};
use crate::ir::{Arena, Block, Cfg};

/// Finding ranges takes values times blocks at worst. Past this many steps, values get variables
/// of their own, which reads worse and means the same.
const MAX_STEPS: usize = 4_000_000;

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
            let before: Option<(&usize, &usize)> = self.0.range(..=last).next_back();
            before.is_some_and(|(_, end)| end >= first)
        })
    }

    pub fn absorb(&mut self, other: Self) {
        self.0.extend(other.0);
    }
}

pub(super) struct Liveness<'a> {
    cfg: &'a Cfg,
    /// Each block's first and last point.
    pub bounds: Arena<Block, (usize, usize)>,
    definitions: Vec<Option<(Block, usize)>>,
    uses: Vec<Vec<(Block, usize)>>,
    steps: usize,
}

impl<'a> Liveness<'a> {
    /// Knows the statements and tests. Parameters and arguments are for the caller to add.
    pub fn new(cfg: &'a Cfg, blocks: &mut Arena<Block, Code>, variable_count: usize) -> Self {
        let mut bounds: Arena<Block, (usize, usize)> = Arena::filled((0, 0), blocks.len());
        let mut definitions: Vec<Option<(Block, usize)>> = vec![None; variable_count];
        let mut uses: Vec<Vec<(Block, usize)>> = vec![Vec::new(); variable_count];
        let mut point: usize = 0;
        for &block in &cfg.order {
            let first: usize = point;
            for statement in &mut blocks[block].statements {
                if let Statement::Assign(targets, value) = statement {
                    value.for_each_variable(&mut |&mut read| uses[read].push((block, point + 1)));
                    for &mut target in targets {
                        definitions[target] = Some((block, point + 2));
                    }
                }
                point += 2;
            }
            if let Some(tested) = &mut blocks[block].tested {
                tested.for_each_variable(&mut |&mut read| uses[read].push((block, point + 1)));
            }
            bounds[block] = (first, point + 2);
            point += 3;
        }
        Self {
            cfg,
            bounds,
            definitions,
            uses,
            steps: 0,
        }
    }

    pub fn define_at_start(&mut self, variable: Variable, block: Block) {
        self.definitions[variable] = Some((block, self.bounds[block].0));
    }

    pub fn use_at_end(&mut self, variable: Variable, block: Block) {
        self.uses[variable].push((block, self.bounds[block].1));
    }

    /// Walks back from each use to the definition. Without one there are no ranges.
    pub fn ranges(&mut self, variable: Variable) -> Ranges {
        let Some((home, defined)) = self.definitions[variable] else {
            return Ranges::default();
        };
        let mut ranges = Ranges::new(defined, defined);
        let mut open: Vec<(Block, usize)> = std::mem::take(&mut self.uses[variable]);
        while let Some((block, point)) = open.pop() {
            self.steps += 1;
            if self.steps > MAX_STEPS {
                return Ranges::new(0, usize::MAX);
            }
            let first: usize = if block == home {
                defined
            } else {
                self.bounds[block].0
            };
            let last: &mut usize = ranges.0.entry(first).or_insert_with(|| {
                let predecessors = self.cfg.predecessors(block).iter();
                open.extend(predecessors.map(|from| (from.block, self.bounds[from.block].1)));
                point
            });
            *last = point.max(*last);
        }
        ranges
    }
}
