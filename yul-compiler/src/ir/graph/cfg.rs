//! The order of a function's blocks, and the edges into each.

use std::cell::OnceCell;

use super::{Dominators, Loops};
use crate::ir::{Arena, Block, Function};

/// An edge, named by the block that it leaves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Predecessor {
    pub block: Block,
    /// An index into the edges of that block's terminator.
    pub edge: usize,
}

/// A snapshot of the control-flow graph, without the blocks that the entry cannot reach.
#[derive(Debug)]
pub(crate) struct Cfg {
    /// Reverse postorder: every edge but a loop's back edge leads to a later block.
    pub order: Vec<Block>,
    /// Each block's index in `order`.
    pub position: Arena<Block, u32>,
    /// Where each block's run in `predecessors` starts, and one more entry for the end.
    starts: Vec<u32>,
    predecessors: Vec<Predecessor>,
    /// For each block in order, the number of its edges and then their targets.
    successors: Vec<u32>,
    dominators: OnceCell<Dominators>,
    loops: OnceCell<Loops>,
    /// The blocks in loops, by outermost loop.
    nests: OnceCell<Vec<Block>>,
}

const UNREACHABLE: u32 = u32::MAX;

impl Cfg {
    pub(super) fn new(function: &Function) -> Self {
        let count = function.blocks.len();
        let mut position = Arena::filled(UNREACHABLE, count);
        let mut order = Vec::with_capacity(count);
        let mut starts = vec![0; count + 2];
        // Each entry is a block with the edges still to follow. The last is followed first, which
        // puts the first edge's target first in the order.
        let mut path = vec![(
            Function::ENTRY,
            function.blocks[Function::ENTRY].terminator.edges(),
        )];
        position[Function::ENTRY] = 0;
        while let [.., (block, edges)] = path.as_mut_slice() {
            let [rest @ .., edge] = *edges else {
                order.push(*block);
                path.pop();
                continue;
            };
            *edges = rest;
            starts[edge.target.0 as usize + 2] += 1;
            if position[edge.target] == UNREACHABLE {
                position[edge.target] = 0;
                path.push((edge.target, function.blocks[edge.target].terminator.edges()));
            }
        }
        order.reverse();

        let mut total = 0;
        for start in &mut starts {
            total += *start;
            *start = total;
        }
        let unset = Predecessor {
            block: Function::ENTRY,
            edge: 0,
        };
        let mut predecessors = vec![unset; total as usize];
        let mut successors = Vec::with_capacity(order.len() + total as usize);
        for (index, &block) in order.iter().enumerate() {
            position[block] = index as u32;
            let edges = function.blocks[block].terminator.edges();
            successors.push(edges.len() as u32);
            for (edge, data) in edges.iter().enumerate() {
                successors.push(data.target.0);
                let next = &mut starts[data.target.0 as usize + 1];
                predecessors[*next as usize] = Predecessor { block, edge };
                *next += 1;
            }
        }
        Self {
            order,
            position,
            starts,
            predecessors,
            successors,
            dominators: OnceCell::new(),
            loops: OnceCell::new(),
            nests: OnceCell::new(),
        }
    }

    /// Whether `function` still has exactly these blocks and edges.
    pub(super) fn describes(&self, function: &Function) -> bool {
        if function.blocks.len() != self.position.len() {
            return false;
        }
        let mut rest = self.successors.as_slice();
        for &block in &self.order {
            let mut edges = function.blocks[block].terminator.edges();
            if rest[0] as usize != edges.len() {
                return false;
            }
            rest = &rest[1..];
            while let ([edge, later @ ..], [target, others @ ..]) = (edges, rest) {
                if edge.target.0 != *target {
                    return false;
                }
                (edges, rest) = (later, others);
            }
        }
        true
    }

    pub fn dominators(&self) -> &Dominators {
        self.dominators.get_or_init(|| Dominators::new(self))
    }

    pub fn loops(&self) -> &Loops {
        self.loops.get_or_init(|| Loops::new(self))
    }

    /// The blocks of the outermost loop `header`, in the dominator tree's preorder.
    pub fn nest(&self, header: Block) -> &[Block] {
        let loops = self.loops();
        let nests = self.nests.get_or_init(|| {
            let mut blocks = self.dominators().preorder.clone();
            blocks.retain(|&block| loops.innermost(block).is_some());
            blocks.sort_by_key(|&block| loops.outermost(block));
            blocks
        });
        let start = nests.partition_point(|&block| loops.outermost(block) < Some(header));
        let end = nests.partition_point(|&block| loops.outermost(block) <= Some(header));
        &nests[start..end]
    }

    pub fn is_reachable(&self, block: Block) -> bool {
        self.position[block] != UNREACHABLE
    }

    /// The edges into `block`, in the order of the blocks that they leave: back edges come last.
    pub fn predecessors(&self, block: Block) -> &[Predecessor] {
        let index = block.0 as usize;
        &self.predecessors[self.starts[index] as usize..self.starts[index + 1] as usize]
    }

    pub fn is_back_edge(&self, from: Block, to: Block) -> bool {
        self.position[to] <= self.position[from]
    }

    pub fn is_loop_header(&self, block: Block) -> bool {
        matches!(self.predecessors(block), [.., last] if self.is_back_edge(last.block, block))
    }
}
