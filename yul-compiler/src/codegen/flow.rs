//! What the scheduler knows of a function's control flow: frequencies and live values.

use std::rc::Rc;

use crate::analysis::Liveness;
use crate::cost::{Frequencies, edge_frequency};
use crate::ir::{Arena, Block, Cfg, Function, Terminator, Value};

/// Blocks after a join that hides junk cannot see that junk, and so cannot pop it. To bound the
/// stack's height, a path passes only this many such joins.
const MOST_JUNK_HIDING_JOINS: u8 = 6;

pub(crate) struct Flow {
    pub cfg: Rc<Cfg>,
    /// In one run of the object.
    pub frequencies: Frequencies,
    /// A value of the function that stands for its return address.
    pub return_address: Value,
    pub liveness: Liveness,
    /// Whether the stack's height matters: the block is in a loop, or can reach a return.
    pub needs_exact_height: Arena<Block, bool>,
    /// Whether the block is a join whose edges may leave any junk below the values that it needs.
    /// That is sound only where the height does not matter.
    pub hides_junk: Arena<Block, bool>,
}

impl Flow {
    pub fn new(function: &Function, frequencies: Frequencies, return_address: Value) -> Self {
        let cfg = function.cfg();
        let loops = cfg.loops();
        let count = function.blocks.len();
        let mut returning = cfg.order.clone();
        returning
            .retain(|&block| matches!(function.blocks[block].terminator, Terminator::Return(_)));
        let mut needs_exact_height = Arena::filled(false, count);
        while let Some(block) = returning.pop() {
            if !std::mem::replace(&mut needs_exact_height[block], true) {
                returning.extend(cfg.predecessors(block).iter().map(|edge| edge.block));
            }
        }
        let mut hides_junk = Arena::filled(false, count);
        let mut passed = Arena::filled(0, count);
        for &block in &cfg.order {
            needs_exact_height[block] |= loops.innermost(block).is_some();
            let edges = function.blocks[block].terminator.edges();
            if !needs_exact_height[block] && cfg.predecessors(block).len() > 1 {
                hides_junk[block] = edges.is_empty() || passed[block] < MOST_JUNK_HIDING_JOINS;
                passed[block] += u8::from(hides_junk[block]);
            }
            for edge in edges {
                passed[edge.target] = passed[edge.target].max(passed[block]);
            }
        }
        Self {
            cfg,
            frequencies,
            return_address,
            liveness: Liveness::exact(function, Some(return_address)),
            needs_exact_height,
            hides_junk,
        }
    }

    pub fn find_live_values(&mut self, function: &Function) {
        self.liveness = Liveness::exact(function, Some(self.return_address));
    }

    pub fn is_join(&self, block: Block) -> bool {
        self.cfg.predecessors(block).len() > 1
    }

    pub fn frequency(&self, block: Block) -> f32 {
        self.frequencies.blocks[block]
    }

    /// How often the edge `index` out of `block` is taken.
    pub fn edge_frequency(&self, function: &Function, block: Block, index: usize) -> f32 {
        edge_frequency(function, &self.cfg, &self.frequencies, block, index)
    }
}
