//! What the scheduler knows of a function's control flow: frequencies and live values.

use std::rc::Rc;

use crate::analysis::Liveness;
use crate::cost::{Frequencies, edge_frequency};
use crate::ir::{Arena, Block, Cfg, Function, Terminator, Value};

/// A join that hides_junk hides the junk below its values from later blocks, which then cannot bound
/// it. So a path passes only this many.
const MOST_FLOATING_JOINS: u8 = 6;

pub(crate) struct Flow {
    pub cfg: Rc<Cfg>,
    /// In one run of the object.
    pub frequencies: Frequencies,
    /// A value of the function that stands for its return address.
    pub return_address: Value,
    pub liveness: Liveness,
    /// Whether the stack's height matters: the block is in a loop, or can reach a return.
    pub is_exact: Arena<Block, bool>,
    /// Whether the block is a join that accepts any junk below the values that it needs.
    pub hides_junk: Arena<Block, bool>,
}

impl Flow {
    pub fn new(function: &Function, frequencies: Frequencies, return_address: Value) -> Self {
        let cfg = function.cfg();
        let loops = cfg.loops();
        let count: usize = function.blocks.len();
        let mut returning: Vec<Block> = cfg.order.clone();
        returning
            .retain(|&block| matches!(function.blocks[block].terminator, Terminator::Return(_)));
        let mut is_exact: Arena<Block, bool> = Arena::filled(false, count);
        while let Some(block) = returning.pop() {
            if !std::mem::replace(&mut is_exact[block], true) {
                returning.extend(cfg.predecessors(block).iter().map(|edge| edge.block));
            }
        }
        let mut hides_junk: Arena<Block, bool> = Arena::filled(false, count);
        let mut passed: Arena<Block, u8> = Arena::filled(0, count);
        for &block in &cfg.order {
            is_exact[block] |= loops.innermost(block).is_some();
            let edges = function.blocks[block].terminator.edges();
            if !is_exact[block] && cfg.predecessors(block).len() > 1 {
                hides_junk[block] = edges.is_empty() || passed[block] < MOST_FLOATING_JOINS;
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
            liveness: Liveness::exact(function, return_address),
            is_exact,
            hides_junk,
        }
    }

    pub fn find_live_values(&mut self, function: &Function) {
        self.liveness = Liveness::exact(function, self.return_address);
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
